"""Paths that are no recording, damaged files of every kind, and readers that misbehave."""

import contextlib
import functools
import io
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from daq import Channel, DaqError, ReadOptions, from_arrays, open_recording, write_parquet
from daq.formats import child_process, subprocess_reader
from tests.daq.binary import files

COUNTS = files.boom_counts(frames=512, channels=2)
WAVE = COUNTS[:, 0] / 7


def test_paths_that_are_no_recording(tmp_path):
    (tmp_path / "empty.dat").touch()
    causes = {
        "missing.dat": "no such file",
        "empty.dat/x": "no such file",
        "empty.dat": "empty",
        "": "folder",
    }
    for name, cause in causes.items():
        with pytest.raises(DaqError, match=cause) as refusal:
            open_recording(tmp_path / name)
        assert refusal.value.source == tmp_path / name


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(DaqError, match="device or a pipe"):
        open_recording(tmp_path / "pipe")


def test_an_unreadable_file(opened, monkeypatch):
    def denied(path, mode):
        raise PermissionError(13, "Permission denied")

    path = opened(COUNTS.astype("<u2").tobytes()).path
    monkeypatch.setattr(Path, "open", denied)
    with pytest.raises(DaqError, match=r"cannot be read \(Permission denied\)"):
        open_recording(path)


def test_a_word_that_is_no_layout_is_refused_with_the_choices(opened):
    with pytest.raises(ValueError, match="u16le, u16be, s16le, s16be"):
        opened(COUNTS.astype("<u2").tobytes(), word="int16")


def test_a_run_in_a_folder_is_chosen_by_a_plain_number(tmp_path):
    for number in (1, 2):
        (COUNTS + number).astype("<u2").tofile(tmp_path / f"Data{number}.dat")
    assert open_recording(tmp_path, table=2, channel_count=2).read(1)[0] == COUNTS[0, 0] + 2


@functools.cache
def sound_file(kind):
    if kind == "parquet":
        with tempfile.TemporaryDirectory() as folder:
            write_parquet(from_arrays([Channel("a", "N", 10.0)], [WAVE]), Path(folder) / "store")
            return (Path(folder) / "store").read_bytes()
    if kind == "mat":
        scipy.io.savemat(file := io.BytesIO(), {"t": np.arange(512) / 9, "x": WAVE}, do_compression=True)
        return file.getvalue()
    return {
        "legacy": COUNTS.astype("<u2").tobytes(),
        "wav": files.wav(COUNTS, 3, extensible=True),
        "rpc3": files.rpc3(COUNTS.T, "<i2"),
        "tdms": files.tdms_segment({"a": COUNTS[:, 1].astype("i2"), "time": np.arange(512.0)}, per_chunk=128)
        * 2,
        "catman": files.catman([("Time", "s", np.arange(512) / 100, 4), ("a", "N", WAVE, 2)]),
        "uff": files.uff58("a", WAVE[:60]) + files.uff58("b", WAVE, binary="<"),
        "imc": files.imc([("a", "N", 0.01, COUNTS[:, 0].astype("<i2"), 1, 0)]),
    }[kind]


NEEDS = {"tdms": "nptdms", "catman": "apread", "uff": "pyuff", "imc": "imctermite", "mat": "scipy.io"}


@pytest.mark.filterwarnings("error::RuntimeWarning:daq")
@pytest.mark.parametrize("kind", ["legacy", "wav", "rpc3", "tdms", "parquet", "catman", "uff", "mat"])
@settings(max_examples=100)
@given(data=st.data())
def test_damage_gives_data_or_a_clear_error(tmp_path_factory, in_process, kind, data):
    pytest.importorskip(NEEDS.get(kind, "numpy"))
    content = bytearray(sound_file(kind))
    last = len(content) - 1
    for place in data.draw(st.lists(st.integers(0, 200) | st.integers(0, last), max_size=4)):
        content[place] = data.draw(st.integers(0, 255))
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content[: data.draw(st.none() | st.integers(0, last))])
    try:
        recording = open_recording(path, channel_count=2)
        samples = sum(len(raw) for block in recording.blocks() for raw in block.raw.values())
    except DaqError as error:
        assert error.source == path and error.cause and error.cure
    else:
        assert samples <= 4096


@pytest.mark.parametrize("kind", ["wav", "rpc3", "tdms", "parquet", "catman", "uff", "imc", "mat"])
@settings(max_examples=40)
@given(data=st.data())
def test_a_cut_file_gives_true_samples_and_tells_of_the_rest(tmp_path_factory, in_process, kind, data):
    pytest.importorskip(NEEDS.get(kind, "numpy"))
    path, content = tmp_path_factory.getbasetemp() / "cut", sound_file(kind)
    path.write_bytes(content)
    whole = open_recording(path)
    expected = {name: whole.read(name) for name in files.names(whole)}
    path.write_bytes(content[: data.draw(st.integers(300, len(content) - 1))])
    with contextlib.suppress(DaqError):
        cut = open_recording(path)
        found = {name: cut.read(name) for name in files.names(cut)}
        for name, values in found.items():
            assert np.array_equal(values, expected[name][: len(values)])
        if sum(map(len, found.values())) < sum(map(len, expected.values())):
            assert "truncated" in files.kinds(cut)


@pytest.mark.parametrize(("kind", "package"), [("tdms", "nptdms"), ("imc", "imctermite3")])
def test_a_missing_reader_gives_the_install_command(opened, monkeypatch, kind, package):
    monkeypatch.setitem(sys.modules, NEEDS[kind], None)
    with pytest.raises(DaqError, match=rf'pip install {package}, or pip install "\.\[formats\]"'):
        opened(sound_file(kind))


UNRULY_READER = """
import os, sys
import numpy as np
from daq import Channel
from daq.formats.subprocess_reader import Contents, Signal

def noisy(path, options):
    print("progress"); os.write(2, b"warning")
    return Contents([Signal(Channel("x"), np.arange(3))])

def prompting(path, options):
    input("Is this your time channel?")

def crashing(path, options):
    os._exit(139)

def hanging(path, options):
    while True:
        pass
"""


@pytest.fixture
def unruly(tmp_path, monkeypatch):
    (path := tmp_path / "unruly_reader.py").write_text(UNRULY_READER, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(child_process, "LEAST_PATIENCE_S", 0.3)
    module = __import__("unruly_reader")
    return lambda name: subprocess_reader.Reader(
        "test", "a test", "numpy", "numpy", getattr(module, name)
    ).open(path, ReadOptions())


def test_a_reader_cannot_print(unruly, capfd):
    assert unruly("noisy").read().tolist() == [0, 1, 2]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("fault", ["prompting", "crashing", "hanging"])
def test_a_reader_cannot_take_the_process_with_it(unruly, fault):
    with pytest.raises(DaqError, match="damaged"):
        unruly(fault)
