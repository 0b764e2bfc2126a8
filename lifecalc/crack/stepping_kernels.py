"""The compiled loops of `step_crack`. The laws are written out again, so the integrators check each other.

Each loop walks along a table of crack sizes. It returns the size reached, the cycles applied, and whether
the crack ran or passed the end of the table.
"""

from boomcore.arrays import Floats
from boomcore.compiling import kernel

Reached = tuple[float, float, bool]


@kernel(fastmath={"contract"})
def step_paris(
    cycles: tuple[Floats, Floats, Floats],
    repeats: int,
    table: tuple[Floats, Floats],
    constants: tuple[float, ...],
) -> Reached:
    (ranges, means, counts), (sizes, intensity) = cycles, table
    coefficient_mm, exponent, threshold, toughness, closed_below, closure_gain, shallow_mm = constants
    per_range = coefficient_mm * intensity**exponent
    widths = sizes[1:] - sizes[:-1]
    rises, slopes = (intensity[1:] - intensity[:-1]) / widths, (per_range[1:] - per_range[:-1]) / widths
    # The way past a node is kept apart from its size, so that tiny steps are not rounded away.
    node, past_node, applied = 0, 0.0, 0.0
    for _ in range(repeats):
        for row in range(len(ranges)):
            peak, valley = means[row] + ranges[row] / 2, means[row] - ranges[row] / 2
            y = intensity[node] + rises[node] * past_node
            if peak * y >= toughness:
                return sizes[node] + past_node, applied, True
            applied += counts[row]
            opening = max(peak, closed_below) - max(valley, closed_below)
            gain = 1.0
            if closure_gain > 1 and peak > 0 and sizes[node] + past_node >= shallow_mm:
                gain += (closure_gain - 1) * max(1 - 2 * max(valley, 0.0) / peak, 0.0)
            if opening * y > gain * threshold:
                power = opening * opening * opening if exponent == 3.0 else opening**exponent
                past_node += counts[row] * power * (per_range[node] + slopes[node] * past_node)
                while past_node >= widths[node]:
                    past_node -= widths[node]
                    node += 1
                    if node == len(widths):
                        return sizes[node], applied, True
    return sizes[node] + past_node, applied, False


@kernel(fastmath={"contract"})
def step_energy(
    cycles: tuple[Floats, Floats, Floats],
    repeats: int,
    table: tuple[Floats, Floats],
    constants: tuple[float, ...],
    timed_mm: Floats,
) -> Reached:
    """The laws for air and for a medium, which differ in the threshold's softening and the timed term."""
    (ranges, means, counts), (sizes, intensity) = cycles, table
    coefficient_mm, threshold, softening, toughness, flow_mpa = constants
    widths = sizes[1:] - sizes[:-1]
    rises = (intensity[1:] - intensity[:-1]) / widths
    node, past_node, applied = 0, 0.0, 0.0
    for _ in range(repeats):
        for row in range(len(ranges)):
            peak, valley = means[row] + ranges[row] / 2, means[row] - ranges[row] / 2
            k = peak * (intensity[node] + rises[node] * past_node)
            if k >= toughness or peak >= flow_mpa:
                return sizes[node] + past_node, applied, True
            applied += counts[row]
            x2 = (peak / flow_mpa) ** 2
            threshold2 = threshold**2 * (1 - softening * x2)
            if k > 0 and k * k > threshold2:
                cyclic = coefficient_mm * (1 - (max(valley, 0.0) / peak) ** 2) ** 2 / (1 - x2)
                both = counts[row] * cyclic * (k * k + threshold2) + timed_mm[row]
                past_node += both * (k * k - threshold2) / (toughness**2 - k * k)
                while past_node >= widths[node]:
                    past_node -= widths[node]
                    node += 1
                    if node == len(widths):
                        return sizes[node], applied, True
    return sizes[node] + past_node, applied, False
