"""What holds for every command, and `info` and `plot`."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import boomlife.commands
import daq
from boomlife.cli import COMMANDS
from boomlife.export import csv_text, json_text
from tests.boomlife.campaigns import kinds, sine, write_csv

HEAVY = {"pandas", "pyarrow", "numba", "matplotlib", "scipy.signal", "typst"}


@pytest.fixture
def dump(tmp_path):
    noise = np.random.default_rng(0).normal(0, 1.5, (6000, 2))
    counts = np.rint(2048 + np.column_stack([sine(1000), 300 + sine(400, frequency_hz=1.7)]) + noise).astype(
        int
    )
    daq.write_dump(tmp_path / "data.dat", counts)
    return tmp_path / "data.dat", counts


@pytest.mark.parametrize("command", [name for group in COMMANDS.values() for name in group])
def test_every_command_has_help_that_reads_well_at_80_columns(cli, command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    outcome = cli(command, "--help")
    assert outcome.status == 0
    assert re.search(r"^│ --help ", outcome.stdout, re.M)  # as the first release framed its flags
    assert re.findall(r"<bool>|<list\[|<\w+ range>|\[\[[A-Z]+\]\]|\.\.\.\}", outcome.stdout) == []
    lines = outcome.stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert max(len(line) - len(line.lstrip("│ ")) for line in lines) <= 32  # room for the descriptions


def test_help_leads_with_a_newcomers_commands_in_their_order(cli):
    text = cli("--help").stdout
    assert re.findall(r"^│ (\S+)  ", text, re.M)[:5] == ["demo", "info", "init", "report", "open"]
    assert "<bool>" not in text


def test_no_command_is_left_off_the_list():
    sources = {
        path.stem: path.read_text("utf-8") for path in Path(boomlife.commands.__path__[0]).glob("*.py")
    }
    listed = {name.replace("-", "_") for group in COMMANDS.values() for name in group}
    assert {name for name, source in sources.items() if "\ndef command(" in source} == listed


def modules_loaded_by(*arguments):
    script = (
        "import sys, atexit; atexit.register(lambda: print(*sys.modules)); import boomlife.cli as c; c.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
    )
    return set(done.stdout.splitlines()[-1].split())


def test_help_and_info_load_no_heavy_library(dump):
    assert not modules_loaded_by("--help") & {"numpy", *HEAVY}
    assert not modules_loaded_by("info", str(dump[0])) & HEAVY


def test_info_applies_offset_and_scale(cli, dump):
    path, counts = dump
    [channel] = cli("info", path, "--channel", 2, "--offset", 2048, "--scale", -0.5, "--json").json[
        "channels"
    ]
    values = -0.5 * (counts[:, 1] - 2048)
    assert (channel["samples"], channel["invalid"], channel["rate_hz"]) == (6000, 0, None)
    assert [channel[key] for key in ("min", "max", "mean")] == pytest.approx(
        [values.min(), values.max(), values.mean()]
    )


@pytest.mark.parametrize("command", ["info", "plot", "cycles", "spectrum"])
@pytest.mark.parametrize("content", [None, b"", b"%PDF-1.7" + bytes(range(256)) * 20])
def test_a_missing_empty_or_foreign_file_is_named(cli, tmp_path, command, content):
    if content is not None:
        (tmp_path / "run.dat").write_bytes(content)
    outcome = cli(command, tmp_path / "run.dat", "--json")
    assert (outcome.status, outcome.stdout) == (2, "")
    assert "run.dat: " in outcome.stderr


@pytest.mark.parametrize(
    ("unit", "options", "found"), [("MPa", (), True), ("MPa", ("--yield", 355), False), ("N", (), False)]
)
def test_info_checks_stress_against_yield(cli, tmp_path, unit, options, found):
    write_csv(tmp_path / "a.csv", {f"G [{unit}]": sine(600)})
    assert ("above_yield" in kinds(cli("info", tmp_path / "a.csv", *options, "--json").json)) == found


def test_names_are_not_terminal_markup(cli, tmp_path):
    write_csv(tmp_path / "a.csv", {"[/red] x [bold]y\x1b[2J z": sine(1)})
    outcome = cli("info", tmp_path / "a.csv")
    assert "[/red] x [bold]y" in outcome.stdout
    assert "\x1b" not in outcome.stdout


@pytest.mark.parametrize("values", [np.zeros(100), np.ones(1), sine(10)])
def test_plot_draws_even_a_dead_channel(cli, tmp_path, values):
    write_csv(tmp_path / "a.csv", {r"$\x$": values})
    assert cli("plot", tmp_path / "a.csv", "--out", tmp_path / "a.png").status == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_exports_are_strict_and_inert():
    assert json_text([np.nan, np.float32("inf"), np.int16(3)]).split() == ["[", "null,", "null,", "3", "]"]
    assert csv_text(["=a", " @b"], [[-1.5, "-x"]]) == "'=a,' @b\r\n-1.5,'-x\r\n"


def test_info_gives_the_rates_of_the_public_samples(cli, samples):
    for entry in json.loads((samples / "manifest.json").read_bytes()):
        found = cli("info", samples / entry["file"], "--json").json["channels"]
        expected = [each.get("sample_rate_hz", entry["sample_rate_hz"]) or 0 for each in entry["channels"]]
        if entry["file"] == "mdf4/accel_logger.mf4":
            # The manifest gives the median of its jittery steps. Its 562 steps cover 10.0013 s.
            expected = [562 / 10.0013] * len(expected)
        assert [each["rate_hz"] or 0 for each in found[: len(expected)]] == pytest.approx(
            expected, rel=1e-3
        ), entry["file"]
