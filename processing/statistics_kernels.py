"""The compiled sums behind the statistics of a long signal."""

from numpy.typing import NDArray

from processing.compiling import kernel


@kernel(fastmath={"reassoc", "contract"})
def central_moments(samples: NDArray, unit: float) -> tuple[float, float, float, float]:
    total = second = third = fourth = 0.0
    for at in range(len(samples)):
        total += samples[at]
    mean, per_unit = total / len(samples), 1 / unit
    for at in range(len(samples)):
        deviation = (samples[at] - mean) * per_unit
        square = deviation * deviation
        second += square
        third += square * deviation
        fourth += square * square
    return mean, second / len(samples), third / len(samples), fourth / len(samples)
