import json

import numpy as np
import pandas as pd
import pytest
import rainflow

from daq.formats.legacy import write_dump

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def write(folder, values, name="load"):
    path = folder / "record.csv"
    pd.DataFrame({"time_s": np.arange(len(values)) / 10, name: values}).to_csv(
        path, index=False, na_rep="nan"
    )
    return path


def by_range(path):
    return pd.read_csv(path).groupby("range")["count"].sum().to_dict()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ((), {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),
        (("--residue", "repeat"), {3: 1, 4: 1, 7: 1, 9: 1}),
        (("--gate", 6), {6: 0.5, 8: 1, 9: 0.5}),
        (("--gate", 0.6, "--scale", -0.1), {6 * 0.1: 0.5, 0.8: 1, 0.9: 0.5}),
    ],
)
def test_the_standards_example(cli, tmp_path, options, expected):
    out = tmp_path / "cycles.csv"
    result = cli("cycles", write(tmp_path, ASTM), "--out", out, "--verify", "--json", *options).json
    assert (result["total_cycles"], result["max_range"]) == (sum(expected.values()), max(expected))
    assert result["verification"]["agrees"]
    assert list(pd.read_csv(out)) == ["range", "mean", "count"]
    assert np.array(list(by_range(out).items())) == pytest.approx(np.array(list(expected.items())))


def test_a_dump_of_several_blocks_row_by_row(cli, tmp_path):
    swing = 2048 + 500 * np.sin(np.arange(140_000) / 100)[:, None]
    counts = np.rint(swing + np.random.default_rng(0).normal(size=(len(swing), 8))).astype(int)
    dump, out = tmp_path / "data.dat", tmp_path / "cycles.csv"
    write_dump(dump, counts)
    reading = ("--channels", 8, "--channel", 3, "--rate", 1000, "--offset", 2048, "--scale", 0.25)
    assert cli("cycles", dump, *reading, "--out", out, "--positions").status == 0
    table = pd.read_csv(out)
    expected = sorted(rainflow.extract_cycles((0.25 * (counts[:, 2] - 2048)).tolist()))
    assert sorted(table.iloc[:, :5].itertuples(index=False, name=None)) == expected
    assert np.allclose(table["end_s"], table["end_index"] / 1000)


def test_matrix_and_picture(cli, tmp_path):
    matrix, plot = tmp_path / "matrix.csv", tmp_path / "matrix.svg"
    source = write(tmp_path, ASTM, name="load [$\\x$]")
    outcome = cli("cycles", source, "--matrix", matrix, "--range-width", 3, "--plot", plot)
    assert "4 cycles, largest range 9" in outcome.stdout
    assert pd.read_csv(matrix).groupby("range_up_to")["count"].sum().to_dict() == {3: 0.5, 6: 2, 9: 1.5}
    assert "<image" in plot.read_text(encoding="utf-8")


def test_invalid_samples_are_bridged_with_a_finding(cli, tmp_path):
    result = cli("cycles", write(tmp_path, [0, 5, np.nan, -5, 3, 0]), "--verify", "--json").json
    assert (result["total_cycles"], result["max_range"]) == (2, 10)
    assert "gaps_bridged" in [finding["kind"] for finding in result["findings"]]


def test_a_dead_channel_has_no_cycles_and_still_draws(cli, tmp_path):
    out, plot = tmp_path / "cycles.csv", tmp_path / "matrix.png"
    result = cli(
        "cycles", write(tmp_path, [0] * 100), "--out", out, "--plot", plot, "--verify", "--json"
    ).json
    assert (result["total_cycles"], result["max_range"], by_range(out)) == (0, 0, {})
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_different_reference_count_fails_the_command(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(rainflow, "extract_cycles", lambda values: [(9.0, 0.5, 0.5, 3, 6)])
    outcome = cli("cycles", write(tmp_path, ASTM), "--verify")
    assert outcome.status == 1
    assert "counts_differ" in outcome.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--gate", -1), "--gate"),
        (("--gate", "nan"), "--gate"),
        (("--bins", 0), "bins"),
        (("--positions",), "--out"),
        (("--out", "record.csv"), "overwrite an input"),
        (("--out", "a.csv", "--matrix", "a.csv"), "same file"),
        (("--channel", "strain"), "no channel"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cli, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    source = write(tmp_path, ASTM)
    before = source.read_bytes()
    outcome = cli("cycles", source, *options)
    assert (outcome.status, list(tmp_path.iterdir()), source.read_bytes()) == (2, [source], before)
    assert cause in outcome.stderr


@pytest.mark.parametrize("name", ["history/sea.dat", "history/long_series.csv", "lvm/footbridge_ambient.lvm"])
def test_public_records(cli, samples, tmp_path, name):
    manifest = json.loads((samples / "manifest.json").read_text(encoding="utf-8"))
    [expected] = [entry["rainflow"] for entry in manifest if entry["file"] == name]
    result = cli("cycles", samples / name, "--out", tmp_path / "cycles.csv", "--verify", "--json").json
    table = pd.read_csv(tmp_path / "cycles.csv")
    assert result["total_cycles"] == table["count"].sum() == expected["total_cycles"]
    assert result["max_range"] == pytest.approx(expected["max_range"])
    assert (table["count"] == 0.5).sum() == expected["half_cycles"]
    assert (table["count"] * table["range"] ** 5).sum() / expected["sum_count_range5"] == pytest.approx(1)
