"""Many files at a glance, a part of one, and what a person sees first."""

import io
import sys

import numpy as np
import pytest

from boomcore.findings import RunFinding
from boomlife import terminal
from boomlife.commands import plot
from tests.boomlife.campaigns import HEAD, WELD, run, sine, write_campaign, write_csv


def record(path, range_mpa):
    write_csv(path, {"time [s]": np.arange(6000) / 100, "G [MPa]": sine(range_mpa)})
    return path


def test_a_folder_gives_a_row_for_each_file_and_a_bad_one_costs_only_its_own(cli, tmp_path):
    files = [record(tmp_path / "run2.csv", 20), tmp_path / "run3.csv", record(tmp_path / "run10.csv", 100)]
    files[1].touch()
    (tmp_path / "gauges.csv").write_text("name,curve\nG,71\n")
    answer = cli("info", tmp_path, "--json").json
    assert answer == cli("info", *files, "--json").json
    assert [[each["max"] for each in file["channels"]] for file in answer["files"]] == [[10], [], [50]]
    assert "empty" in answer["files"][1]["error"]
    rows = cli("info", tmp_path).stdout.splitlines()[2:]
    assert [row.split()[0] for row in rows] == [each.name for each in files]
    assert "cannot be read" in rows[1]
    assert "files" not in cli("info", files[0], "--json").json
    assert cli("info", files[1], tmp_path / "absent.csv").status == 2


def test_a_window_is_drawn_on_the_files_own_clock(cli, tmp_path, monkeypatch):
    time_s = np.arange(6000) / 100
    write_csv(path := tmp_path / "ramp.csv", {"time [s]": time_s, "G [MPa]": 2 * time_s})
    figures, draw = [], plot.channels_figure
    monkeypatch.setattr(plot, "channels_figure", lambda *given: figures.append(draw(*given)) or figures[0])
    assert cli("plot", path, "--window", "20:30", "--out", tmp_path / "a.png").status == 0
    assert figures[0].axes[0].dataLim.extents == pytest.approx([20, 40, 30, 60], abs=0.03)
    assert cli("plot", path, "--window", "70:80", "--out", tmp_path / "b.png").status == 2


def test_two_names_for_the_picture_are_refused(cli, tmp_path):
    write_csv(path := tmp_path / "run.csv", {"G [MPa]": np.sin(np.arange(100))})
    refused = cli("plot", path, tmp_path / "a.png", "--out", tmp_path / "b.png")
    assert refused.status == 2 and "two pictures" in refused.stderr and not list(tmp_path.glob("*.png"))


class Screen(io.StringIO):
    def isatty(self):
        return True


def test_the_verdict_stands_above_the_findings_and_again_below(cli, tmp_path, monkeypatch):
    write_campaign(tmp_path / "A", HEAD + WELD + run("a"), a=sine(100))
    monkeypatch.setenv("TERM", "dumb")
    for command in (
        ("report", tmp_path / "A"),
        ("life", tmp_path / "A/a.csv", "--rate", 100, "--curve", "iiw:71"),
    ):
        with monkeypatch.context() as patch:
            screen = Screen()
            patch.setattr(sys, "stdout", screen)
            patch.setattr(sys, "stderr", screen)
            cli(*command)
        lines = [line for line in screen.getvalue().splitlines() if line and "ompiling" not in line]
        assert lines[0].upper().startswith("FAIL") and lines[-1] == lines[0]
        assert any(line.startswith(("note:", "warning:")) for line in lines)


def test_findings_that_differ_only_in_figures_are_grouped(capsys):
    notes = [RunFinding("drift", f"In 'run{n}' it drifts by {n}.5 MPa.", "note", f"G{n}") for n in range(16)]
    files = [RunFinding("left_out", f"run {n}.csv is empty.") for n in range(5)]
    terminal.show_findings([*notes, *files])
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == 6 and "0.5 MPa. (15 more like it [G1, G2," in lines[-1]


@pytest.mark.parametrize("encoding", ["cp1251", "cp866"])
def test_symbols_stay_readable_in_an_old_code_page(monkeypatch, encoding):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    terminal.show_table(("крило", "life"), [("Ø48×3", "≤ 7"), ("é", "∞")])
    stream.seek(0)
    text = stream.read()
    assert all(each in text for each in ("крило", "d48x3", "<= 7", "inf")) and "\\" not in text


@pytest.mark.parametrize("unit", ["µm/m", "MPa"])
def test_info_shows_shared_noise_and_a_gauge_that_came_off(cli, tmp_path, unit):
    random, time_s = np.random.default_rng(16), np.arange(6000) / 100
    for number, level in enumerate([1, 1, 0.03, 1, 1, 1]):  # the third is parked
        values = level * np.outer([100, 80, 60, 5], np.sin(7 * time_s)) + random.normal(0, 0.2, (4, 6000))
        if number == 1:
            values[:, 2000:3000] += random.normal(0, 300, (4, 1000))
        if number >= 3:
            start = 3000 * (number == 3)
            values[1, start:] = random.normal(40, 0.2, 6000 - start)
        columns = {f"G{index} [{unit}]": each for index, each in enumerate(values)}
        write_csv(tmp_path / f"{number}.csv", {"time [s]": time_s, **columns})
    findings = cli("info", tmp_path, "--json").json["findings"]
    dead = {(each["run"], each["channel"]) for each in findings if each["kind"] == "dead_channel"}
    assert dead == {("3.csv", "G1"), ("4.csv", "G1"), ("5.csv", "G1")}
    bursts = [each for each in findings if each["kind"] == "noise_burst"]
    assert {each["run"] for each in bursts} == {"1.csv"}
    assert (bursts[0]["start_s"], bursts[0]["end_s"]) == pytest.approx((20, 30), abs=0.4)
    shown = cli("info", tmp_path)
    assert "noise_burst [all]" in shown.stdout and "[G0, G1, G2, G3] at " in shown.stderr
