"""The lives of the guide's simulated field test, in closed form."""

from boomlife.example.field_job import SWING_HZ, range_mpa


def life_hours(gauge):
    """EN 1993-1-9, category 71: slope 3 down to 52.31 MPa, then slope 5 down to 28.73 MPa."""

    def damage(stress_mpa):
        if stress_mpa >= 52.31:
            return (stress_mpa / 71) ** 3 / 2e6
        return (stress_mpa / 52.31) ** 5 / 5e6 * (stress_mpa >= 28.73)

    return 1 / (3600 * SWING_HZ * (0.85 * damage(range_mpa(gauge, 1)) + 0.15 * damage(range_mpa(gauge, 4))))
