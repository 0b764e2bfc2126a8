"""The units of stress, strain, weight and acceleration as people spell them, and the elastic constants."""

import unicodedata

from calibration.findings import CalibrationError

STANDARD_GRAVITY_MS2 = 9.80665
STRESS_UNIT = "MPa"
STRAIN_UNIT = "microstrain"

_PSI_MPA = 0.45359237 * STANDARD_GRAVITY_MS2 / 25.4**2
_MPA = {
    **dict.fromkeys(("mpa", "мпа", "n/mm2", "н/мм2"), 1.0),
    **dict.fromkeys(("pa", "па", "n/m2"), 1e-6),
    **dict.fromkeys(("kpa", "кпа"), 1e-3),
    **dict.fromkeys(("gpa", "гпа"), 1e3),
    **dict.fromkeys(("kgf/mm2", "кгс/мм2"), STANDARD_GRAVITY_MS2),
    **dict.fromkeys(("kgf/cm2", "кгс/см2"), STANDARD_GRAVITY_MS2 / 100),
    "psi": _PSI_MPA,
    "ksi": 1000 * _PSI_MPA,
}
_MICROSTRAIN = {
    **dict.fromkeys(("microstrain", "ustrain", "uε", "ue", "ueps", "um/m", "uin/in", "мкм/м"), 1.0),
    **dict.fromkeys(("mm/m", "millistrain"), 1e3),
    **dict.fromkeys(("strain", "ε", "m/m", "mm/mm", "in/in"), 1e6),
}
# No "g": on an accelerometer it is not grams.
_KILOGRAMS = {
    **dict.fromkeys(("kg", "kgf", "кг", "кгс"), 1.0),
    **dict.fromkeys(("n", "н"), 1 / STANDARD_GRAVITY_MS2),
    **dict.fromkeys(("kn", "кн"), 1000 / STANDARD_GRAVITY_MS2),
    **dict.fromkeys(("lb", "lbs", "lbf"), 0.45359237),
}
_MS2 = {
    **dict.fromkeys(("g", "gn", "g's"), STANDARD_GRAVITY_MS2),
    **dict.fromkeys(("m/s2", "m/s/s", "m/sec2", "ms-2", "м/с2"), 1.0),
    "mg": STANDARD_GRAVITY_MS2 / 1000,
    "mm/s2": 1e-3,
    "cm/s2": 1e-2,
    "in/s2": 0.0254,
    "ft/s2": 0.3048,
}


def _key(unit: str | None) -> str:
    # NFKC turns the micro sign into Greek mu, and a raised 2 into a plain one.
    folded = unicodedata.normalize("NFKC", unit or "").casefold()
    return folded.replace("μ", "u").replace("^", "").replace(" ", "")


def mpa_per(unit: str | None) -> float | None:
    """MPa in one `unit`; None if it is no unit of stress.

    >>> mpa_per("N/mm²"), mpa_per("kg")
    (1.0, None)
    """
    return _MPA.get(_key(unit))


def microstrain_per(unit: str | None) -> float | None:
    """Microstrain in one `unit`; None if it is no unit of strain."""
    return _MICROSTRAIN.get(_key(unit))


def kilograms_per(unit: str | None) -> float | None:
    """The mass that weighs one `unit`; None if it is no unit of mass or force."""
    return _KILOGRAMS.get(_key(unit))


def ms2_per(unit: str | None) -> float | None:
    """m/s^2 in one `unit`; None if it is no unit of acceleration.

    >>> ms2_per("G"), ms2_per("м/с²"), ms2_per("kg")
    (9.80665, 1.0, None)
    """
    return _MS2.get(_key(unit))


def stress_factor(unit: str | None, modulus_mpa: float | None = None) -> float:
    """MPa of uniaxial stress in one `unit` of stress or strain."""
    if mpa := mpa_per(unit):
        return mpa
    microstrain = microstrain_per(unit)
    if microstrain is None:
        named = repr(unit) if unit else "a reading without a unit"
        raise CalibrationError(f"{named} is neither stress nor strain. Calibrate it to MPa or microstrain.")
    if modulus_mpa is None:
        raise CalibrationError(f"{unit} is a strain. Give the modulus in MPa, about 200000 for steel.")
    require_modulus(modulus_mpa)
    return microstrain * modulus_mpa / 1e6


def require_modulus(modulus_mpa: float) -> None:
    """A modulus typed in GPa or Pa would put every stress out by a factor of a thousand or more."""
    if not 1e3 <= modulus_mpa <= 1.2e6:
        raise CalibrationError(
            f"the modulus is {modulus_mpa:g} MPa, outside 1000 to 1200000. Give it in MPa: steel has 200000."
        )


def require_poisson(poisson: float) -> None:
    if not 0 <= poisson <= 0.5:
        raise CalibrationError(f"Poisson's ratio is {poisson:g}. Give 0 to 0.5: steel has 0.3.")
