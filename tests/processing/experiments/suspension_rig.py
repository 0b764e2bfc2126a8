"""The suspension rig test in A. V. Babii's D.Sc. thesis (Ternopil, 2021): its levels and its equation."""

LEVELS = {"f": [1, 1.5, 2], "z": [0.05, 0.075, 0.1], "m": [325, 370, 415]}
EQUATION = {
    "1": -8.807,
    "f": 1.862,
    "z": -5.369,
    "m": 0.055644,
    "f*z": -2.56,
    "f*m": 0.0012,
    "z*m": 0.0249,
    "f^2": -0.604,
    "z^2": 0,
    "m^2": -7.556e-5,
}


def isolation_ratio(f, z, m):
    terms = (1, f, z, m, f * z, f * m, z * m, f**2, z**2, m**2)
    return sum(coefficient * term for coefficient, term in zip(EQUATION.values(), terms, strict=True))
