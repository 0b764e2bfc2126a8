"""The gauge calibration in section 7.2 of A. V. Babii's D.Sc. thesis (Ternopil, 2021): three passes."""

import numpy as np

KILOGRAMS = np.arange(7.0)
MPA_PER_KG = 46.565
PASSES = {
    "R1": np.array(
        [
            [2052, 2301, 2573, 2824.5, 3125, 3380, 3642],
            [2054, 2307, 2581.5, 2830, 3119.5, 3379.5, 3641],
            [2057, 2316, 2587.5, 2870.5, 3123.5, 3373.5, 3626],
        ]
    ),
    "R2": np.array(
        [
            [2048, 1754, 1444, 1180, 917, 743, 383],
            [2041, 1749, 1452, 1181, 912, 735, 382],
            [2060, 1753, 1459, 1193, 909, 732, 379.0],
        ]
    ),
}
# The thesis fits the means, rounded to 0.1, against the step number: coefficients and residual SD.
FITS = [
    ("R1", 1, [1784.857, 265.2643], 7.118),
    ("R2", 1, [2291.943, -270.5286], 39.656),
    ("R1", 2, [1781.43, 267.55, -0.2857], 7.850),
    ("R2", 2, [2338.086, -301.2905, 3.8452], 40.684),
]


def points(gauge):
    return np.tile(KILOGRAMS, 3), PASSES[gauge].ravel()


def rounded_means(gauge):
    return PASSES[gauge].mean(axis=0).round(1)


def write_table(path, header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    path.write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    return path


def write_long_table(path, load="kg", per_kg=1.0):
    loads, r1 = points("R1")
    passes = np.repeat([1, 2, 3], 7)
    return write_table(path, f"pass,{load},R1,R2", passes, (loads * per_kg).round(3), r1, points("R2")[1])


def certified_values(path):
    """Estimates, their SDs, the residual SD and R squared, from the head of a NIST StRD file."""
    rows = [line.split() for line in path.read_text(encoding="ascii").splitlines()[:60]]
    parameters = np.array([row[1:] for row in rows if len(row) == 3 and row[0] in ("B0", "B1", "B2")], float)
    [residual_sd] = [row[2] for row in rows if len(row) == 3 and row[:2] == ["Standard", "Deviation"]]
    [r_squared] = [row[1] for row in rows if row[:1] == ["R-Squared"]]
    return parameters[:, 0], parameters[:, 1], float(residual_sd), float(r_squared)
