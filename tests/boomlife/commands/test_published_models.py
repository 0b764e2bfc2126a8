import pytest
from pytest import approx


def test_manoeuvres_default_to_the_published_case(cli):
    result = cli("manoeuvres", "--frequency", 2, "--json").json
    assert (result["critical_mm"], result["cycles"], result["growth_hours"]) == approx(
        (18.72, 141062, 141062 / 7200), rel=2e-4
    )
    assert "144458" in cli("manoeuvres").stdout


def test_bumps(cli):
    result = cli("bumps", "--count", 500, "--json").json
    assert (result["life_seasons"], result["calm_seasons"]) == approx((16.18, 24.55), rel=1e-3)
    assert "12.07" in cli("bumps").stdout


@pytest.mark.parametrize(
    "command",
    [
        ("manoeuvres", "--overload", 50),
        ("manoeuvres", "--count", -1),
        ("bumps", "--crack-mm", 1),
        ("bumps", "--count", "nan"),
    ],
)
def test_input_outside_the_models_is_refused(cli, command):
    outcome = cli(*command)
    assert outcome.status == 2
    assert "Give a number from" in outcome.stderr
