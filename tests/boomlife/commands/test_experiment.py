import csv

import pytest

from tests.calibration.published import write_table
from tests.processing.experiments.suspension_rig import EQUATION, isolation_ratio

FACTORS = ("f=1,1.5,2", "z=0.05,0.075,0.1", "m=325,370,415")


def test_from_a_plan_to_the_published_equation(cli, tmp_path):
    sheet, plot = tmp_path / "plan.csv", tmp_path / "p.png"
    assert cli("experiment-plan", *FACTORS, "--seed", 1, "--out", sheet, "--plot", plot).status == 0
    assert "Fill in" in cli("experiment", sheet).stderr
    header, *rows = csv.reader(sheet.read_text(encoding="utf-8").splitlines())
    # The repeats scatter evenly about the equation.
    filled = [[*row[:6], isolation_ratio(*map(float, row[3:6])) + 0.01 * (int(row[2]) - 2)] for row in rows]
    write_table(sheet, ",".join(header), *zip(*filled, strict=True))
    result = cli("experiment", sheet, "--at", "1,0.05,353", "--plot", plot, "--json").json
    assert result["surface"]["natural"] == pytest.approx(EQUATION, rel=1e-9, abs=1e-9)
    assert result["predictions"][0]["response"] == pytest.approx(3.145, abs=1e-3)
    assert (result["cochran"]["g"], result["findings"]) == (pytest.approx(1 / 27), [])
    assert "may hold results" in cli("experiment-plan", *FACTORS, "--out", sheet).stderr


def test_a_column_for_each_repeat(cli, tmp_path):
    path = write_table(
        tmp_path / "t.csv", "x,y1,y2", [1, 2, 3, 4], [0.9, 3.9, 8.9, 15.9], [1.1, 4.1, 9.1, 16.1]
    )
    outcome = cli(
        "experiment", path, "--response", "y1", "--response", "y2", "--at", 5, "--plot", tmp_path / "p.svg"
    )
    assert "At x = 5: 25\n" in outcome.stdout
    assert "outside_plan" in outcome.stderr


def test_repeats_alone_give_students_interval(cli, tmp_path):
    path = write_table(tmp_path / "t.csv", "ratio", [3.0, 3.1, 3.2])
    [point] = cli("experiment", path, "--plot", tmp_path / "p.svg", "--json").json["points"]
    assert point["interval"]["high"] == pytest.approx(3.1 + 4.3027 * 0.1 / 3**0.5, abs=1e-4)


@pytest.mark.parametrize(
    "factors", [["f"], ["f=1"], ["f=1,x"], ["f=1,2", "f=3,4"], ["trial=1,2"], ["f=1,nan"]]
)
def test_bad_factors(cli, factors):
    outcome = cli("experiment-plan", *factors)
    assert (outcome.status, outcome.stdout) == (2, "")
