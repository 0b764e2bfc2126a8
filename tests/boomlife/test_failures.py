"""Bad input is explained, and a fault of ours is not passed off as bad input."""

import numpy as np
import pytest

from boomlife.campaign.loading import load_campaign
from boomlife.cli import main, with_wildcards_expanded
from boomlife.errors import as_keys, is_bad_input
from boomlife.language import tr
from boomlife.pipeline import jobs
from boomlife.signals.opening import Reading
from tests.boomlife.campaigns import HEAD, WELD, run, sine, write_campaign

ONE_RUN = HEAD + WELD + run("a")
LONG_KEY = ".".join("a" * 40_000)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{LONG_KEY} = 1", "dotted parts"),
        (f"[{LONG_KEY}]", "dotted parts"),
        ("x = {" + " . ".join(['"#"', "'a'"] * 20_000) + " = 1}", "dotted parts"),
        (ONE_RUN.replace("a.csv", r"DATA\run1.csv"), 'as "DATA/run1.csv"'),
        (ONE_RUN.replace("a.csv", r"DATA\day1.csv"), "backslash"),
        (ONE_RUN.replace("a.csv", r"C:\Users\a.csv"), "backslash"),
        ('format_version = "1"\n' + ONE_RUN, "format_version = 1, without quotes"),
        (ONE_RUN.replace('"en1993:71"', "71"), 'curve = "en1993:71"'),
        ("x = " + "1" * 5000, "not valid TOML"),
        (HEAD + WELD + "calibration = { scale = 1e300, zero = 0 }\n" + run("a"), "exponent"),
    ],
    ids=range(10),
)
def test_a_bad_campaign_names_its_cure(cli, tmp_path, text, expected):
    outcome = cli("report", write_campaign(tmp_path, text))
    assert outcome.status == 2
    assert expected in outcome.stderr and "campaign.toml: " in outcome.stderr


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_dots_in_texts_and_comments_are_no_key(tmp_path, quote):
    dots = ".".join("a" * 30)
    text = f"# it's {dots}\n" + ONE_RUN.replace('"Rig"', f"{quote}{dots}{quote}")
    assert load_campaign(write_campaign(tmp_path, text)).settings.sprayer.name == dots


def test_arguments_are_spelt_as_keys():
    assert as_keys("`crack_mm` needs `medium='air'`") == "crack_mm needs medium = 'air'"
    assert as_keys("Give `join=True`, not `join=False`.") == "Give join = true, not join = false."


@pytest.mark.parametrize("option", [("--scale", 1e300), ("--scale", 1e-300), ("--offset", 1e300)])
def test_an_absurd_calibration_is_refused(cli, tmp_path, option):
    write_campaign(tmp_path, "", a=sine(100))
    outcome = cli("spectrum", tmp_path / "a.csv", "--rate", 100, *option)
    assert outcome.status == 2 and option[0] in outcome.stderr


def test_only_a_raise_of_ours_is_a_refusal(tmp_path):
    with pytest.raises(ValueError) as refusal:
        load_campaign(write_campaign(tmp_path, "x = 1"))
    with pytest.raises(ValueError) as slip:
        tr("{x:d}", x="text")  # Python raises it, with our frame innermost
    assert (is_bad_input(refusal.value), is_bad_input(slip.value)) == (True, False)


@pytest.mark.parametrize("command", ["report", "fleet", "info"])
@pytest.mark.parametrize("slip", [lambda *_: np.ones(2) + np.ones(3), lambda *_: {}["key"]])
def test_a_fault_of_ours_has_its_own_message_and_status(tmp_path, monkeypatch, capsys, command, slip):
    write_campaign(tmp_path, ONE_RUN, a=sine(100))
    monkeypatch.setattr(jobs, "_summarise", slip)
    monkeypatch.setattr(Reading, "open", slip)
    with pytest.raises(SystemExit) as stop:
        main([command, str(tmp_path / "a.csv" if command == "info" else tmp_path)])
    message = capsys.readouterr().err
    assert stop.value.code == 70
    assert "fault in boomlife" in message and "Traceback" not in message
    assert not list(tmp_path.glob("*report"))


def test_wildcards_expand_in_order_and_nothing_else_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("run2.csv", "run1.csv", "G M", "day [1] a.csv"):
        (tmp_path / name).touch()
    untouched = ["G [MPa]", "%PATH%", "$PATH", "none*.csv"]
    expanded = with_wildcards_expanded(["run?.csv", "day [1]*", *untouched])
    assert expanded == ["run1.csv", "run2.csv", "day [1] a.csv", *untouched]
