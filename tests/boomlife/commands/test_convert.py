import numpy as np
import pandas as pd
import pytest

from daq import Channel, from_arrays, open_recording, write_dump, write_parquet
from tests.daq.binary.files import boom_counts

COUNTS = boom_counts(channels=3)
CALIBRATION = ("--offset", 2048, "--scale", 0.25)


@pytest.fixture
def dump(tmp_path):
    write_dump(tmp_path / "data.dat", COUNTS)
    return tmp_path / "data.dat"


@pytest.mark.parametrize(("name", "tolerance"), [("run.parquet", 0), ("run.CSV", 0), ("run.rsp", 0.003)])
def test_each_format_reads_back_without_options(cli, dump, tmp_path, name, tolerance):
    result = cli("convert", dump, tmp_path / name, "--rate", 500, "--channel", 2, *CALIBRATION, "--json").json
    assert result["channels"] == [{"name": "ch2", "unit": None, "rate_hz": 500, "samples": 3000}]
    assert [finding["kind"] for finding in result["findings"]] == ["channel_count_inferred"]
    back = open_recording(tmp_path / name)
    assert np.abs(back.read("ch2") - (COUNTS[:, 1] - 2048) / 4).max() <= tolerance
    assert back.channels[0].rate_hz == 500


def test_a_store_holds_raw_counts_and_is_not_calibrated_twice(cli, dump, tmp_path):
    assert cli("convert", dump, store := tmp_path / "run.parquet", *CALIBRATION).status == 0
    assert np.array_equal(pd.read_parquet(store), COUNTS)
    for options in ((), CALIBRATION):
        assert (
            cli("info", store, *options, "--json").json["channels"][0]["max"]
            == (COUNTS[:, 0].max() - 2048) / 4
        )


def test_an_unknown_ending_is_refused(cli, dump, tmp_path):
    outcome = cli("convert", dump, tmp_path / "run.txt")
    assert outcome.status == 2 and ".parquet" in outcome.stderr


def test_the_input_is_never_overwritten(cli, dump):
    path = dump.rename(dump.with_suffix(".csv"))
    before = path.read_bytes()
    outcome = cli("convert", path, path)
    assert outcome.status == 2 and "overwrite an input" in outcome.stderr and path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "rate_hz", "kept"), [("out.csv", 100, True), ("out.csv", None, False), ("out.rsp", 100, False)]
)
def test_the_label_simulated_survives_or_its_loss_is_reported(cli, tmp_path, name, rate_hz, kept):
    source, out = tmp_path / "run.parquet", tmp_path / name
    channels = [Channel("root", "MPa", rate_hz)]
    write_parquet(from_arrays(channels, [[1.5, -2.5, 3.5]], metadata={"simulated": "true"}), source)
    said = cli("convert", source, out, "--json").json["findings"]
    assert [finding["kind"] for finding in said] == ([] if kept else ["data_skipped"])
    assert open_recording(out).simulated == kept
    if kept:
        assert pd.read_csv(out).to_dict("list") == {
            "simulated time [s]": [0, 0.01, 0.02],
            "root [MPa]": [1.5, -2.5, 3.5],
        }
