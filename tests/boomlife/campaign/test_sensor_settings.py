import numpy as np
import pytest

from boomlife.campaign.derived import Combiner, DerivedSettings
from boomlife.campaign.sensor import CalibrationSettings
from tests.calibration import published

RIG = {"width_mm": 7.8, "height_mm": 18, "support_span_mm": 180, "load_span_mm": 100, "lever_ratio": 50}
WEIGHTS = {"table": "kg.csv", "load": "kg", "reading": "R1"}
STRESSES = {"table": "stress.csv", "load": "stress", "reading": "R1"}
SHUNT = {"gauge_factor": 2, "gauge_ohm": 350, "shunt_ohm": 174_650, "unshunted": 2048, "shunted": 1048}
COUNTS = {"volts_per_count": 0.0025, "gain": 1000, "zero": 2048}


@pytest.fixture
def resolve(tmp_path, fixtures):
    published.write_long_table(tmp_path / "kg.csv")
    published.write_long_table(tmp_path / "stress.csv", "stress", published.MPA_PER_KG)
    published.write_long_table(tmp_path / "bare.csv", "load")
    (tmp_path / "r2.json").write_bytes((fixtures / "calibration" / "version-1.json").read_bytes())
    return lambda keys: CalibrationSettings(**keys).resolve(tmp_path)


@pytest.mark.parametrize(
    ("keys", "reading", "value", "unit"),
    [
        ({"offset": 2048, "scale": 0.172}, 3048, 172, "MPa"),
        ({"zero": 2048, "scale": 2.751, "gain": 16}, 3048, 171.94, "MPa"),
        ({"zero": 2048, "scale": 0.172, "calibrated_gain": 16, "gain": 32}, 3048, 86, "MPa"),
        ({"scale": 0.15, "unit": "deg/s"}, 100, 15, "deg/s"),
        ({"unit": "kPa"}, 5000, 5, "MPa"),
        ({"unit": "µε", "modulus_mpa": 210_000}, 500, 105, "MPa"),
        ({"modulus_mpa": 200_000}, 500, 100, "MPa"),
        (STRESSES | {"calibrated_gain": 16, "gain": 8, "zero": 2048}, 3048, 2809 / 8, "MPa"),
        (WEIGHTS | {"rig": RIG, "zero": 2048}, 3048, 2809 / 16, "MPa"),
        (
            WEIGHTS | {"rig": RIG, "reading": "R2", "loaded_in": "compression", "zero": 2048},
            1048,
            -2754 / 16,
            "MPa",
        ),
        (WEIGHTS | {"unit": "kg", "zero": 0}, 265.26, 1, "kg"),
        (
            {"file": "r2.json", "gain": 32, "zero": 2000},
            2000 + 2 * (-293.619 * 3 + 3.8492 * 9),
            -139.695,
            "MPa",
        ),
        ({"bridge": "half", "gauge_factor": 2, "reading_unit": "mV/V"}, 1, 1000, "microstrain"),
        (
            {"bridge": "quarter", "gauge_factor": 2, "excitation_v": 5, "modulus_mpa": 2e5} | COUNTS,
            3048,
            200,
            "MPa",
        ),
        (SHUNT | {"modulus_mpa": 200_000}, 2548, 100, "MPa"),
        ({"mv_per_g": 100} | COUNTS | {"gain": 10}, 2448, 1, "g"),
        ({"up": 2460, "down": 1640}, 2460, 1, "g"),
    ],
)
def test_every_form(resolve, keys, reading, value, unit):
    calibration = resolve(keys)
    assert (calibration.apply(reading), calibration.unit) == (pytest.approx(value, rel=3e-4), unit)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (WEIGHTS, "in kg, not MPa"),
        (WEIGHTS | {"unit": "MPa"}, "in kg, not MPa"),
        (WEIGHTS | {"load_unit": "MPa"}, "in kg, not MPa"),
        (WEIGHTS | {"table": "bare.csv", "load": "load"}, "unit of the load"),
        (WEIGHTS | {"table": "bare.csv", "load": "load", "unit": "MPa"}, "unit of the load"),
        (STRESSES | {"mpa_per_load": 46.565}, "already a stress"),
        (STRESSES | {"reading": "R2"}, r"stress\.csv: the readings fall"),
        (STRESSES | {"reading": None}, "Set reading"),
        (STRESSES | {"gain": 16}, "Add calibrated_gain"),
        (STRESSES | {"calibrated_gain": 16}, "Add gain"),
        (STRESSES | {"scale": 1}, "scale cannot go with table"),
        ({"file": "r2.json", "calibrated_gain": 8, "gain": 8}, "made at gain 16"),
        ({"file": "r2.json", "modulus_mpa": 2e5}, "not strain"),
        ({"file": "absent.json"}, "not there"),
        ({"offset": 2048}, "does not say"),
        ({"scale": 0}, "scale of zero"),
        ({"scale": "0.172"}, "valid number"),
        ({"scale": 1, "zero": 1, "zero_span_s": [0, 5]}, "Keep one"),
        ({"scale": 1, "zero_span_s": [5, 5]}, "no span"),
        ({"modulus_mpa": 210}, "Give it in MPa"),
        ({"gauge_factor": 2}, "Add bridge"),
        ({"bridge": "half", "gauge_factor": 2}, "what a reading is"),
        ({"bridge": "half", "gauge_factor": 2, "reading_unit": "V"}, "excitation"),
    ],
)
def test_refusals(resolve, keys, cause):
    with pytest.raises(ValueError, match=cause):
        resolve(keys)


def test_a_zero_that_is_only_inherited_is_told(resolve):
    def severities(keys):
        return [each.severity for each in resolve(keys).findings if each.kind == "calibration_zero"]

    assert severities({"file": "r2.json"}) == ["note"]
    assert severities({"file": "r2.json", "gain": 32}) == ["warning"]
    assert severities({"file": "r2.json", "gain": 32, "zero_span_s": [0, 5]}) == []
    assert severities({"mv_per_g": 100, "volts_per_count": 0.0025}) == ["warning"]


def test_uncertainties_add_in_quadrature(resolve):
    fitted = resolve(STRESSES).relative_uncertainty
    assert resolve(STRESSES | {"uncertainty": 0.01}).relative_uncertainty == pytest.approx(
        np.hypot(fitted, 0.01)
    )


@pytest.mark.parametrize(
    ("keys", "values", "units", "stress_mpa"),
    [
        ({"method": "rosette", "modulus_mpa": 210_000}, [500, 300, -100], ["microstrain"] * 3, 111.083),
        ({"method": "rosette"}, [-105, -63, 21], ["MPa"] * 3, -111.083),
        ({"method": "rosette", "stress": "signed-von-mises"}, [-105, -63, 21], ["MPa"] * 3, -106.904),
        (
            {"method": "rosette", "layout": "0/60/120", "angle_deg": 68.892},
            [126, -75.6, 63],
            ["MPa"] * 3,
            -37.608,
        ),
        ({"method": "hot-spot", "modulus_mpa": 200_000}, [120, 500], ["MPa", "um/m"], 133.4),
        ({"method": "hot-spot", "distances_mm": [4, 8, 12]}, [150, 130, 120], ["MPa"] * 3, 180),
        ({"method": "bending"}, [130, -70], ["MPa"] * 2, 100),
        ({"method": "axial"}, [130, -70], ["MPa"] * 2, 30),
    ],
)
def test_derived_channels(keys, values, units, stress_mpa):
    settings = DerivedSettings(gauges=list("ABC"[: len(values)]), **keys)
    assert settings.combine([np.array([each]) for each in values], units) == pytest.approx(
        [stress_mpa], abs=1e-3
    )


@pytest.mark.parametrize(
    ("keys", "unit", "cause"),
    [
        ({"method": "rosette"}, "MPa", "Name 3"),
        ({"method": "axial", "gauges": ["A", "A"]}, "MPa", "different"),
        ({"method": "axial", "angle_deg": 3}, "MPa", "does not belong"),
        ({"method": "hot-spot", "distances_mm": [3, 1]}, "MPa", "nearest first"),
        ({"method": "axial"}, "microstrain", "gauge 'A'.*modulus"),
        ({"method": "axial"}, None, "neither stress nor strain"),
    ],
)
def test_derived_refusals(keys, unit, cause):
    with pytest.raises(ValueError, match=cause):
        DerivedSettings(**{"gauges": ["A", "B"], **keys}).combine([np.ones(2)] * 2, [unit] * 2)


@pytest.mark.parametrize(
    ("shear_mpa", "keys", "kinds"),
    [(60, {}, ["rosette_sign_jumps"]), (0, {}, []), (60, {"angle_deg": 0}, [])],
)
def test_jumps_of_sign_are_told_only_where_they_happen(shear_mpa, keys, kinds):
    along = 50 * np.sin(np.linspace(0, 30, 2000))
    gauges = np.array([along, 0.35 * along + 1.3 * shear_mpa, -0.3 * along])
    combine = Combiner(DerivedSettings(method="rosette", gauges=["A", "B", "C"], **keys), ["MPa"] * 3)
    for block in np.array_split(gauges, 7, axis=1):
        combine(block)
    assert [finding.kind for finding in combine.findings] == kinds
