"""Finite elements for a through crack in an endless elastic tube.

Half of the cross-section is meshed with nine-node quadrilaterals, which do not lock in a thin wall. Along
the axis the displacements are a Fourier integral, so that direction has no mesh and the tube has no ends.
The model is condensed onto the crack's opening. One Cholesky factor then gives the energy released by every
crack size, and K is sqrt(E G) of the energy released between two sizes.
"""

import itertools

import numpy as np
from scipy import linalg, sparse

from boomcore.arrays import Floats
from lifecalc.tube import RoundTube, Section

POISSON = 0.3
SHEAR = 1 / (2 * (1 + POISSON))  # Young's modulus is 1: K does not depend on it.
LAME = 2 * SHEAR * POISSON / (1 - 2 * POISSON)


def _subdivide(edges: Floats, parts: int) -> Floats:
    return np.interp(np.arange((len(edges) - 1) * parts + 1) / parts, np.arange(len(edges)), edges)


def _fronts(section: Section, half_lengths_mm: Floats) -> tuple[Floats, Floats]:
    """The outer and inner ends of straight crack fronts. In a corner they turn about its inner edge."""
    half_width, half_height, wall = section.width_mm / 2, section.height_mm / 2, section.wall_mm
    if isinstance(section, RoundTube):
        angle = half_lengths_mm / half_width
        radial = np.column_stack([np.sin(angle), np.cos(angle)])
        return half_width * radial, (half_width - wall) * radial
    turns = np.cumsum([0, half_width, 2 * half_height, half_width])
    x = np.interp(half_lengths_mm, turns, [0, half_width, half_width, 0])
    y = np.interp(half_lengths_mm, turns, [half_height, half_height, -half_height, -half_height])
    outer = np.column_stack([x, y])
    hollow = np.array([half_width - wall, half_height - wall])
    return outer, np.clip(outer, -hollow, hollow)


def _mesh(section: Section, edges_mm: Floats, layers: int) -> tuple[Floats, np.ndarray]:
    """The nodes, numbered in the order in which the crack frees them, and their numbers on each front."""
    outer, inner = _fronts(section, _subdivide(edges_mm, 2))
    points = outer[:, None] + np.linspace(0, 1, 2 * layers + 1)[:, None] * (inner - outer)[:, None]
    kept = np.ones(points.shape[:2], dtype=bool)
    kept[:-1, -1] = np.linalg.norm(np.diff(inner, axis=0), axis=1) > 1e-9 * section.wall_mm
    numbers = kept.cumsum().reshape(kept.shape) - 1
    for front in np.flatnonzero(~kept[:, -1])[::-1]:
        numbers[front, -1] = numbers[front + 1, -1]
    return points[kept], numbers


def _sampling(nodes: Floats, numbers: np.ndarray) -> list[sparse.csr_array]:
    """Matrices from nodal values to the value, d/dx and d/dy at Gauss points, times sqrt(their area)."""
    point, weight = np.polynomial.legendre.leggauss(3)
    shape = np.column_stack([point * (point - 1) / 2, 1 - point**2, point * (point + 1) / 2])
    slope = np.column_stack([point - 0.5, -2 * point, point + 0.5])
    elements = np.lib.stride_tricks.sliding_window_view(numbers, (3, 3))[::2, ::2].reshape(-1, 9)
    local = np.stack([np.kron(slope, shape), np.kron(shape, slope)], axis=1)
    jacobian = local @ nodes[elements][:, None]
    gradient = np.linalg.solve(jacobian, local[None])
    root_area = np.sqrt(abs(np.linalg.det(jacobian)) * np.kron(weight, weight))[..., None]
    rows = np.repeat(np.arange(9 * len(elements)), 9)
    columns = np.repeat(elements, 9, axis=0).ravel()
    return [
        sparse.csr_array(((root_area * values).ravel(), (rows, columns)))
        for values in (np.kron(shape, shape), gradient[:, :, 0], gradient[:, :, 1])
    ]


def _wave_stiffness(sampling: list[sparse.csr_array], free: np.ndarray, wave_per_mm: float) -> Floats:
    """The stiffness against an axial misfit that varies as cos(wave z), with the displacements condensed."""
    value, d_x, d_y = sampling
    wave = wave_per_mm * value
    dilatation = sparse.hstack([d_x, d_y, wave], format="csc")[:, free]
    normal = sparse.block_diag([d_x, d_y, wave], format="csc")[:, free]
    shear = sparse.block_array([[d_y, d_x, None], [-wave, None, d_x], [None, -wave, d_y]], format="csc")
    shear = shear[:, free]
    stiffness = LAME * dilatation.T @ dilatation + SHEAR * (2 * normal.T @ normal + shear.T @ shear)
    coupling = (LAME * dilatation + 2 * SHEAR * normal[-value.shape[0] :]).T @ value
    upper = sparse.triu(stiffness, format="coo")
    width = (upper.col - upper.row).max()
    band = np.zeros((width + 1, len(free)))
    band[width + upper.row - upper.col, upper.col] = upper.data
    relief = coupling.T @ linalg.solveh_banded(band, coupling.toarray())
    return (LAME + 2 * SHEAR) * (value.T @ value).toarray() - relief


def _opening_stiffness(nodes: Floats, sampling: list[sparse.csr_array], wave_step: float) -> Floats:
    """The stiffness against opening the crack's plane: an integral over the logarithm of the wave number."""
    free = np.arange(3 * len(nodes)).reshape(3, -1).T.ravel()
    free = free[~np.isin(free, np.flatnonzero(nodes[:, 0] < 1e-9 * nodes[:, 0].max()))]
    gaps_mm = linalg.norm(nodes[:, None] - nodes, axis=2)
    waves = np.exp(
        np.arange(np.log(0.03 / gaps_mm.max()), np.log(20 / gaps_mm[gaps_mm > 0].min()), wave_step)
    )
    weights = waves * wave_step / np.pi
    # The integrand is constant below the first wave and falls as its square above the last.
    weights[[0, -1]] /= 1 - np.exp(-wave_step)
    stiffness = sum(
        weight * _wave_stiffness(sampling, free, wave) for wave, weight in zip(waves, weights, strict=True)
    )
    # Parting and hinging the two halves costs nothing. Rounding in the longest waves would hide that.
    value = sampling[0]
    rigid = np.column_stack([np.ones(len(nodes)), nodes[:, 1]])
    loads = value.T @ (value @ rigid)
    elastic = np.eye(len(nodes)) - rigid @ np.linalg.solve(loads.T @ rigid, loads.T)
    return elastic.T @ stiffness @ elastic


def _whole_path(section: Section, edges_mm: Floats) -> Floats:
    """Continue the element edges through the ligament, and put one on each corner."""
    end_mm = section.perimeter_mm / 2
    growth = np.array([0.03, 0.07, 0.13, 0.22, 0.35, 0.52, 0.73, 1])
    if isinstance(section, RoundTube):
        return np.r_[edges_mm, edges_mm[-1] + (end_mm - edges_mm[-1]) * growth]
    flange_mm = section.width_mm / 2 - section.wall_mm
    near_corner_mm = flange_mm + section.wall_mm * np.array([1, 2])
    far_mm = end_mm - np.r_[flange_mm + section.wall_mm, flange_mm, flange_mm * (1 - growth)]
    return np.sort(np.r_[edges_mm, near_corner_mm, far_mm])


def release_rates(
    section: Section, edges_mm: Floats, *, parts: int, layers: int = 1, wave_step: float = 0.7
) -> Floats:
    """The mean of E G in mm per MPa^2 between successive half-lengths, under bending and axial stress.

    Each step between `edges_mm` is `parts` elements long and the wall is `layers` elements thick. In a
    rectangular tube one step must run from the start of the corner to a little past it, since the corner's
    inner edge holds until the front has left it. The last edge must be at the far flange.
    """
    mesh_mm = _subdivide(_whole_path(section, edges_mm), parts)
    nodes, numbers = _mesh(section, mesh_mm, layers)
    sampling = _sampling(nodes, numbers)
    stiffness = _opening_stiffness(nodes, sampling, wave_step)
    tips = 2 * abs(mesh_mm - edges_mm[:, None]).argmin(axis=1)
    freed = numbers[tips, 0]
    stresses = np.column_stack([2 * nodes[:, 1] / section.height_mm, np.ones(len(nodes))])
    forces = (sampling[0].T @ (sampling[0] @ stresses))[: freed[-1]]
    factor = linalg.cholesky(stiffness[: freed[-1], : freed[-1]], lower=True)
    energies = linalg.solve_triangular(factor, forces, lower=True) ** 2 / 2
    areas = (sampling[0].sum(axis=1) ** 2).reshape(len(mesh_mm) - 1, -1).sum(axis=1)
    released = [energies[start:stop].sum(axis=0) for start, stop in itertools.pairwise(freed)]
    swept = [areas[start:stop].sum() for start, stop in itertools.pairwise(tips // 2)]
    return np.transpose(released) / swept


def converged_intensity(section: Section, edges_mm: Floats, *, parts: int = 1, layers: int = 1) -> Floats:
    """K in mm^0.5 per MPa, extrapolated from two meshes: the error of G is proportional to element size."""
    coarse, fine = (release_rates(section, edges_mm, parts=n, layers=layers) for n in (parts, 2 * parts))
    return np.sqrt(2 * fine - coarse)
