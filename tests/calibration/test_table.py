import numpy as np
import pytest

from calibration import series_from_table
from daq.tables import read_table


@pytest.fixture
def sensors(tmp_path):
    def read(text, load, **options):
        (tmp_path / "table.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return series_from_table(read_table(tmp_path / "table.csv"), load, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "kg,R1,R2|0,10,90|1,20,80|2,30,70|0,12,92|1,22,82|2,32,72",
        "pass,kg,stress,R1,R2|1,0,0,10,90|1,1,46,20,80|1,2,92,30,70|2,0,0,12,92|2,1,46,22,82|2,2,92,32,72",
        "kg,R1 pass 1,R1 pass 2,R2_pass1,R2_pass2|0,10,12,90,92|1,20,22,80,82|2,30,32,70,72",
        "kg,R1 (run 1),R1 (run 2),R2 (run 1),R2 (run 2)|0,10,12,90,92|1,20,22,80,82|2,30,32,70,72",
        'kg,0,1,2|"R1, pass 1",10,20,30|"R1, pass 2",12,22,32|"R2, pass 1",90,80,70|"R2, pass 2",92,82,72',
        "kg,0,1,2|R1,10,20,30|R1,12,22,32|R2,90,80,70|R2,92,82,72",
        "gauge,kg,counts|R1,0,11|R1,1,21|R1,2,31|R2,0,91|R2,1,81|R2,2,71",
    ],
)
def test_layouts_give_the_same_fits(sensors, text):
    found = sensors(text, "kg")
    assert [(each.name, each.load_unit) for each in found] == [("R1", "kg"), ("R2", "kg")]
    np.testing.assert_allclose([each.fit().coefficients for each in found], [[11, 10], [91, -10]])
    [chosen] = sensors(text, "kg", reading="R2")
    assert chosen.fit(means=True).reading.tolist() == [91, 81, 71]


def test_numbered_columns_are_passes_only_when_asked_for(sensors):
    text = "kg,G_1,G_2,G1|0,10,12,0|1,20,22,1|2,30,32,2"
    assert [each.name for each in sensors(text, "kg")] == ["G_1", "G_2", "G1"]
    [pooled] = sensors(text, "kg", reading="G")
    assert (len(pooled.load), pooled.findings[0].kind) == (6, "calibration_table")
    assert sensors(text, 1, reading="3")[0].name == "G_2"


@pytest.mark.parametrize(
    "text", ["kg,up,down|0,0,0|1,10,12|2,20,20", "kg,direction,G|1,down,12|0,up,0|1,up,10|2,up,20|2,down,20"]
)
def test_directions_that_are_named(sensors, text):
    [series] = sensors(text, "kg")
    assert series.fit().hysteresis_percent == pytest.approx(10)


@pytest.mark.parametrize(
    ("header", "load", "unit"),
    [
        ("Stress [MPa]", "stress", "MPa"),
        ("load (kg)", "load (kg)", "kg"),
        ("stress_mpa", "stress_mpa", "MPa"),
        ("N", "N", None),
    ],
)
def test_the_unit_of_the_load(sensors, header, load, unit):
    assert sensors(f"{header},G|0,1|1,2|2,3", load)[0].load_unit == unit


def test_a_column_of_sds_weights_the_fit(sensors):
    [series] = sensors("kg,G,s|0,0,1|1,11,1|2,20,2|3,36,9", "kg", sd="s")
    expected = np.polyfit([0, 1, 2, 3], [0, 11, 20, 36], 1, w=[1, 1, 1 / 2, 1 / 9])
    assert series.fit().coefficients == pytest.approx(expected[::-1])


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("kg,R1|0,1|1,2", {"load": "kgs"}, "Did you mean 'kg'"),
        ("kg,R1|0,1|1,2", {"load": "kg", "reading": "R3"}, "no column 'R3'"),
        ("kg,R1|0,1|1,2", {"load": "kg", "reading": "1"}, "both the load and the reading"),
        ("kg,R1|0,1|1,2", {"load": "kg", "load_unit": "MPa"}, "in kg, not MPa"),
        ("kg|0|1|2", {"load": "kg"}, "no column of readings"),
    ],
)
def test_tables_that_do_not_fit_the_request(sensors, text, options, cause):
    with pytest.raises(ValueError, match=cause):
        sensors(text, **options)
