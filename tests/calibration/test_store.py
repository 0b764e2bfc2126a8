import json

import pytest

from calibration import Calibration, CalibrationError, calibration_json, fit_readings, read_calibration
from tests.calibration import published


@pytest.fixture
def version_1(fixtures):
    return fixtures / "calibration" / "version-1.json"


def test_version_1_opens(version_1):
    calibration = read_calibration(version_1)
    assert (calibration.unit, calibration.gain) == ("MPa", 16)
    # The published parabola of R2 at step 4, which is 3 kg in compression.
    assert calibration.apply(2338.086 - 301.2905 * 4 + 3.8452 * 16) == pytest.approx(-3 * 46.565, abs=0.02)
    assert calibration.fit.reading.tolist() == published.points("R2")[1].tolist()
    assert calibration.findings[0].kind == "suspect_calibration_point"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_round_trip(tmp_path, encoding):
    fit = fit_readings([0, 1, 2, 1], [1, 3, 5.5, 3.2], sd=[1, 2, 3, 1], load_unit="МПа")
    written = Calibration.from_fit(fit, gain=4, source="Датчик 1")
    (tmp_path / "g.json").write_text(calibration_json(written), encoding=encoding)
    read = read_calibration(tmp_path / "g.json")
    assert vars(read) | {"fit": None} == vars(written) | {"fit": None}
    assert read.fit.covariance == pytest.approx(fit.covariance)
    assert read.fit.hysteresis_percent == pytest.approx(fit.hysteresis_percent)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "Upgrade boomlife"),
        ({"version": "1"}, "whole number"),
        ({"format": "other"}, "lacks"),
        ({"scale": "0,17"}, "Give a number"),
        ({"scale": True}, "Give a number"),
        ({"scale": float("nan")}, "finite"),
        ({"scale": 10**400}, "finite"),
        ({"unit": " "}, "unit"),
        ({"offset": 3}, "'offset' is unknown"),
        ({"value_range": [1]}, "not a pair"),
        ({"curvature": ["x"]}, "finite numbers"),
        ({"fit": {"degree": 1}}, "missing"),
        ({"findings": [3]}, "Restore"),
    ],
)
def test_damaged_files(tmp_path, version_1, change, cause):
    path = tmp_path / "g.json"
    path.write_text(json.dumps(json.loads(version_1.read_bytes()) | change), encoding="utf-8")
    with pytest.raises(CalibrationError, match=rf"g\.json: .*{cause}"):
        read_calibration(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not valid JSON"),
        (b"kg,R1\n", "not valid"),
        (b'{"a": "\xcc\xcf"}', "UTF-8"),
        (b'{"a":1,"a":2}', "twice"),
    ],
)
def test_other_files(tmp_path, content, cause):
    (tmp_path / "g.json").write_bytes(content)
    with pytest.raises(CalibrationError, match=cause):
        read_calibration(tmp_path / "g.json")
