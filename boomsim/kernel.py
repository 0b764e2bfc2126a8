"""The time-stepping loop, compiled. Imported at first use."""

import numpy as np
from numpy.typing import NDArray

from boomcore.compiling import kernel, part_of_kernel

_NEWTON_STEPS = 60


@part_of_kernel
def _spring_travel(travel: float, start: float, width: float, pieces: NDArray) -> tuple[float, float]:
    piece = int(min(max((travel - start) / width, 0.0), len(pieces) - 1.0))
    x = travel - start - piece * width
    a, b, c, d = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2], pieces[piece, 3]
    return ((a * x + b) * x + c) * x + d, (3 * a * x + 2 * b) * x + c


@kernel
def step_modes(
    base: NDArray,
    base_velocity: NDArray,
    step_s: float,
    omega: NDArray,
    damping_ratio: float,
    at_mount: NDArray,
    stiffness: float,
    damping: float,
    start: float,
    width: float,
    pieces: NDArray,
    readout: NDArray,
    outputs: NDArray,
    state: NDArray,
) -> int:
    """Step unit-mass modes, carried by one spring-damper on a moving base, from rest.

    Newmark's average-acceleration rule is stable at any stiffness, so the cost is fixed by the samples.
    `state` is zeroed room for [displacements, velocities, accelerations, upward force]; each column of
    `outputs` gets readout @ state. Returns the number of samples done: fewer than all means no convergence.
    """
    modes = len(omega)
    force = 0.0
    for sample in range(len(base)):
        h = step_s if sample else 0.0
        travel, speed, compliance = -base[sample], -base_velocity[sample], 0.0
        for m in range(modes):
            # Advance as if there were no force, and note how much a unit force would add.
            viscous, elastic = 2 * damping_ratio * omega[m], omega[m] * omega[m]
            inertia = 1 + viscous * h / 2 + elastic * h * h / 4
            q = state[m] + h * state[modes + m] + h * h / 4 * state[2 * modes + m]
            v = state[modes + m] + h / 2 * state[2 * modes + m]
            a = -(viscous * v + elastic * q) / inertia
            state[m], state[modes + m], state[2 * modes + m] = q + h * h / 4 * a, v + h / 2 * a, a
            travel += at_mount[m] * state[m]
            speed += at_mount[m] * state[modes + m]
            compliance += at_mount[m] * at_mount[m] / inertia

        # Newton's method for the force, falling back on bisection where the linkage curves sharply.
        low, high, converged = -np.inf, np.inf, False
        for attempt in range(_NEWTON_STEPS):
            spring, ratio = _spring_travel(travel + compliance * h * h / 4 * force, start, width, pieces)
            error = force + stiffness * spring + damping * ratio * (speed + compliance * h / 2 * force)
            change = error / (1 + ratio * compliance * (stiffness * h * h / 4 + damping * h / 2))
            if min(abs(change), high - low) <= 1e-9 * (1 + abs(force)):
                force -= change
                converged = True
                break
            if error > 0:
                high = force
            else:
                low = force
            force -= change
            if high - low < np.inf and (attempt > 8 or not low < force < high):
                force = (low + high) / 2
        if not converged:
            return sample

        for m in range(modes):
            inertia = 1 + damping_ratio * omega[m] * h + omega[m] * omega[m] * h * h / 4
            a = at_mount[m] * force / inertia
            state[m] += h * h / 4 * a
            state[modes + m] += h / 2 * a
            state[2 * modes + m] += a
        state[3 * modes] = force
        for row in range(len(readout)):
            total = 0.0
            for column in range(len(state)):
                total += readout[row, column] * state[column]
            outputs[row, sample] = total
    return len(base)
