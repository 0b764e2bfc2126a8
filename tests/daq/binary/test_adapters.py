"""What real files of each vendor format hold, in small generated ones."""

import io

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from daq import DaqError, open_recording
from tests.daq.binary import files
from tests.daq.binary.files import kinds, names, table

pytestmark = pytest.mark.usefixtures("in_process")
TIME_S = np.arange(600) / 200
WAVE = np.round(100 * np.sin(9 * TIME_S), 2)
STEPS = np.rint(WAVE).astype(np.int16)
WITH_GAP_S = TIME_S + 5 * (TIME_S >= 2)


def about(recording):
    """After a whole pass, which settles the rates."""
    kinds(recording)
    return [(name, unit, pytest.approx(rate_hz)) for name, unit, rate_hz in files.about(recording)]


@pytest.mark.parametrize("size", [1, 2, 3, 4])
@pytest.mark.parametrize("form", [{}, {"extensible": True}, {"order": ">"}, {"rf64": True}])
def test_wav_integers(opened, size, form):
    low = 0 if size == 1 else -(2 ** (8 * size - 1))
    frames = np.array([[low, low + 256**size - 1, 5], [7, 100, low + 1]])
    recording = opened(files.wav(frames, size, **form))
    assert_array_equal(table(recording), frames)
    assert about(recording)[2] == ("ch3", f"counts ({8 * size}-bit)", 8000)
    assert recording.channels[0].clip_limits == (frames.min(), frames.max()) and not kinds(recording)


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int32, np.float32, np.float64])
def test_wav_as_scipy_writes_it(opened, dtype):
    frames, file = np.column_stack([abs(WAVE), TIME_S]).astype(dtype), io.BytesIO()
    scipy.io.wavfile.write(file, 200, frames)
    assert_array_equal(table(opened(file.getvalue())), frames)


@pytest.mark.parametrize("stated", [0, 10**6])
def test_wav_that_was_never_closed(opened, stated):
    recording = opened(files.wav(WAVE[:, None], 8, is_float=True, extensible=True, size=stated))
    assert_array_equal(recording.read(), WAVE)
    assert kinds(recording) == {"truncated"}


def test_compressed_wav_is_refused(opened):
    with pytest.raises(DaqError, match="compressed"):
        opened(files.wav(STEPS[:, None], 2).replace(b"\x10\0\0\0\x01\0", b"\x10\0\0\0\x55\0", 1))


def test_the_given_rate_wins_with_a_finding(opened):
    recording = opened(files.wav(STEPS[:, None], 2), rate_hz=100)
    assert kinds(recording) == {"rate_overridden"} and recording.channels[0].rate_hz == 100


RIG = np.arange(2 * 1280).reshape(2, -1)  # two and a half groups


@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<f4", ">f4"])
def test_rpc3(opened, dtype):
    recording = opened(files.rpc3(RIG, dtype))
    assert_array_equal(table(recording), RIG.T * ([0.5, 1] if "i" in dtype else 1))
    assert about(recording) == [("Сила 1", "kN", 250), ("Сила 2", "kN", 250)] and not kinds(recording)


def test_rpc3_cut_short(opened):
    recording = opened(files.rpc3(RIG, "<f4")[: 9 * 512 + 4 * (3 * 512 + 100) + 1])
    assert_array_equal(table(recording), RIG.T[:612])
    assert kinds(recording) == {"truncated"}


@pytest.mark.parametrize("lost_bytes", [3000, 4096])
def test_rpc3_that_shrinks_after_opening_invents_no_zeros(opened, lost_bytes):
    recording = opened(content := files.rpc3(RIG, "<f4"))
    recording.path.write_bytes(content[:-lost_bytes])
    with pytest.raises(DaqError, match="shrank"):
        recording.read(2)


@pytest.mark.parametrize("change", [{"FILE_TYPE": "MATRIX"}, {"FORMAT": "ASCII"}, {"SCALE.CHAN_1": "nan"}])
def test_rpc3_of_another_kind_is_refused(opened, change):
    with pytest.raises(DaqError, match=next(iter(change.values()))):
        opened(files.rpc3(RIG, "<i2", **change))


def written_tdms(*segments):
    nptdms, file = pytest.importorskip("nptdms"), io.BytesIO()
    with nptdms.TdmsWriter(file) as writer:
        for segment in segments:
            writer.write_segment([nptdms.ChannelObject(*each) for each in segment])
    return file.getvalue()


def test_tdms_groups_rates_scales_and_text(opened):
    scaled = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Linear", "wf_increment": 0.005}
    scaled |= {"NI_Scale[0]_Linear_Slope": 2.0, "NI_Scale[0]_Linear_Y_Intercept": 1.0, "unit_string": "µε"}
    first = [("left", "root", STEPS[:400], scaled), ("left", "remark", ["a", "b"])]
    second = [("left", "root", STEPS[400:]), ("right", "root", WAVE[:50], {"wf_increment": 0.1})]
    recording = opened(written_tdms(first, second))
    assert about(recording) == [("root", "µε", 200), ("right/root", None, 10)]
    assert_array_equal(recording.read(1), 2.0 * STEPS + 1)
    assert_array_equal(recording.read(2), WAVE[:50])
    assert kinds(recording) == {"data_skipped"}


@pytest.mark.parametrize("dates", [False, True])
def test_tdms_time_channel(opened, dates):
    stamps = np.datetime64("2024-05-01") + np.rint(WITH_GAP_S * 1e6).astype("m8[us]") if dates else WITH_GAP_S
    recording = opened(written_tdms([("g", "Time", stamps, {"unit_string": "s"})], [("g", "load", WAVE)]))
    assert recording.channels[0].rate_hz == pytest.approx(200)
    assert names(recording) == ["load"] and kinds(recording) == {"time_gap"}


def test_tdms_time_channel_is_chosen_as_any_other_column(opened):
    content = written_tdms([("g", "Clock A", TIME_S), ("g", "load", WAVE)])
    for choice in ("Clock A", "clock_a", "1"):
        assert about(opened(content, time_column=choice)) == [("load", None, 200)]
    with pytest.raises(DaqError, match="Did you mean 'Clock A'"):
        opened(content, time_column="Clok A")


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("lost_bytes", [0, 37, 1300])
def test_tdms_layouts_agree_with_nptdms(opened, monkeypatch, capfd, interleaved, order, lost_bytes):
    nptdms = pytest.importorskip("nptdms")
    monkeypatch.setattr("daq.formats.tdms.segments._PIECE_BYTES", 256)
    monkeypatch.setattr("daq.formats.tdms.reader.BLOCK_SAMPLES", 130)
    segment = files.tdms_segment({"a": STEPS, "b": WAVE}, per_chunk=150, interleaved=interleaved, order=order)
    content = (segment * 2)[: 2 * len(segment) - lost_bytes]
    recording = opened(content)
    assert kinds(recording) == ({"truncated"} if lost_bytes else set())
    for name, expected in (("a", STEPS), ("b", WAVE)):
        found = recording.read(name)
        assert_array_equal(found, np.tile(expected, 2)[: len(found)])
        assert_array_equal(found, nptdms.TdmsFile.read(io.BytesIO(content))["boom"][name][:])


def test_tdms_segments_that_take_turns(opened):
    parts = zip(np.split(WAVE, 20), np.split(-WAVE, 20), strict=True)
    recording = opened(
        written_tdms(*([("g", name, part)] for pair in parts for name, part in zip("ab", pair, strict=True)))
    )
    assert_array_equal(table(recording), np.column_stack([WAVE, -WAVE]))


def test_tdms_after_a_power_cut_and_beside_a_stale_index(opened, tmp_path):
    (tmp_path / "recording_index").write_bytes(b"TDSh" + b"\x55" * 100)
    recording = opened(written_tdms([("g", "load", WAVE)]) + bytes(4096))
    assert_array_equal(recording.read(), WAVE)
    assert kinds(recording) == {"truncated"}


def test_tdms_scale_that_nptdms_cannot_apply(opened, caplog):
    odd = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Custom"}
    assert kinds(opened(written_tdms([("g", "load", STEPS, odd)]))) == {"scale_unknown"}
    assert not caplog.records


@pytest.mark.parametrize("version", ["3.30", "4.10"])
def test_mdf_groups_conversions_and_text(tmp_path, version):
    asammdf = pytest.importorskip("asammdf")
    gears = {"val_0": 0, "text_0": b"idle", "val_1": 1, "text_1": b"drive"}
    with asammdf.MDF(version=version) as mdf:
        mdf.append([asammdf.Signal(STEPS, TIME_S, "MPa", "root", conversion={"a": 0.5, "b": 3.0})])
        mdf.append(
            [
                asammdf.Signal(WAVE[:60], TIME_S[::10], "g", "root"),
                asammdf.Signal(np.arange(60, dtype=np.uint8) % 2, TIME_S[::10], "", "gear", conversion=gears),
                asammdf.Signal(np.array([b"note"] * 60), TIME_S[::10], "", "remark", encoding="latin-1"),
            ]
        )
        path = mdf.save(tmp_path / "log").rename(tmp_path / "log.zip")
    recording = open_recording(path)
    assert about(recording) == [("root", "MPa", 200), ("group 2/root", "g", 20), ("gear", None, 20)]
    assert_array_equal(recording.read(1), 0.5 * STEPS + 3)
    assert recording.read("gear").sum() == 30 and kinds(recording) == {"data_skipped"}


def test_mdf_invalidation_bits_and_gaps(tmp_path):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF() as mdf:
        mdf.append([asammdf.Signal(STEPS, WITH_GAP_S, "MPa", "root", invalidation_bits=STEPS > 90)])
        recording = open_recording(mdf.save(tmp_path / "log", compression=2))
    assert_array_equal(recording.read(), np.where(STEPS > 90, np.nan, STEPS))
    assert kinds(recording) == {"time_gap"}


def test_mdf_3_cut_short(tmp_path, opened):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF(version="3.30") as mdf:
        mdf.append([asammdf.Signal(STEPS + 500, TIME_S, "MPa", "root")])
        content = bytearray(mdf.save(tmp_path / "log").read_bytes())
    link = int.from_bytes(content[68:72], "little") + 16  # from the first data group to its records
    records = int.from_bytes(content[link : link + 4], "little")
    content[link : link + 4] = len(content).to_bytes(4, "little")
    recording = opened(content + content[records : records + 4003])
    assert_array_equal(recording.read(), STEPS[:400] + 500)
    assert kinds(recording) == {"truncated"}


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("lost_bytes", [1000, 1003])
def test_mdf_from_a_logger_that_lost_power(opened, closed, lost_bytes):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF(version="4.10") as mdf:
        mdf.append([asammdf.Signal(STEPS + 500, TIME_S, "MPa", "root")])
        mdf.save(file := io.BytesIO())
    # A logger writes the records last: move them there, and point the data group at them.
    content = bytearray(file.getvalue()).ljust(-(-len(file.getvalue()) // 8) * 8, b"\0")
    link, records = content.index(b"##DG") + 40, content.index(b"##DT")
    content[link : link + 8] = len(content).to_bytes(8, "little")
    moved = content[records : records + 24 + 10 * len(STEPS) - lost_bytes]
    if not closed:
        content[:8], content[60] = b"UnFinMF ", 0b101  # the count of records and the block's length are due
        moved[8:16] = (24).to_bytes(8, "little")
    recording = opened(content + moved)
    assert_array_equal(recording.read(), STEPS[: (6000 - lost_bytes) // 10] + 500)
    assert kinds(recording) == {"truncated"} and recording.path.read_bytes() == content + moved


@pytest.mark.parametrize("size", [8, 4, 2])
def test_catman(opened, size):
    pytest.importorskip("apread")
    channels = [
        ("t", "s", 2 * TIME_S, size),
        ("Dehnung Träger", "µm/m", WAVE, size),
        ("lone", "N", WAVE[:9], 8),
    ]
    recording = opened(files.catman(channels))
    assert about(recording) == [("Dehnung Träger", "µm/m", 100), ("lone", "N", 100)] and not kinds(recording)
    assert_allclose(recording.read(1), WAVE, atol=200 / 32767)


def test_catman_overflow_gap_and_cut(opened):
    pytest.importorskip("apread")
    load = np.where(WAVE > 90, -1e6, WAVE)
    channels = [("Zeit 1", "s", WITH_GAP_S, 8), ("a", "N", load, 8), ("b", "N", load, 2), ("c", "N", WAVE, 4)]
    recording = opened(files.catman(channels, step_ms=5)[:-401])
    assert_array_equal(recording.read("a"), np.where(WAVE > 90, np.nan, WAVE))
    assert len(recording.read("c")) == 499
    assert kinds(recording) == {"time_gap", "coarse_storage", "truncated"}


@pytest.mark.parametrize("binary", [None, "<", ">"])
def test_uff_with_several_datasets(opened, binary):
    pytest.importorskip("pyuff")
    content = b"    -1\r\n   151\r\nmodel\r\n    -1\r\n" + files.uff58("Boom", WAVE, binary=binary)
    content += files.uff58("Boom", -WAVE[:99], node=12, binary=binary) + files.uff58("PSD", WAVE, function=9)
    recording = opened(content + files.uff58("NONE", WAVE, unit="N", binary=binary, times_s=WITH_GAP_S))
    assert names(recording) == ["Boom", "12-Z/Boom", "1-Z"] and about(recording)[0] == ("Boom", "m/s²", 200)
    assert_allclose(recording.read(2), -WAVE[:99], rtol=1e-6)
    assert_allclose(recording.read(3), WAVE, rtol=1e-6)
    assert kinds(recording) == {"data_skipped", "time_gap"}


@pytest.mark.parametrize("binary", [None, "<"])
@pytest.mark.parametrize("lost_bytes", range(100, 115, 2))
def test_uff_cut_short_gives_only_true_values(opened, binary, lost_bytes):
    pytest.importorskip("pyuff")
    recording = opened(files.uff58("Boom", WAVE, binary=binary)[:-lost_bytes])
    values = recording.read()
    assert 570 < len(values) < 600 and kinds(recording) == {"truncated"}
    assert_allclose(values, WAVE[: len(values)], rtol=1e-6)


def test_imc_with_several_channels(opened):
    pytest.importorskip("imctermite")
    slow = WAVE[:60].astype("<f4")
    recording = opened(files.imc([("root", "µm/m", 0.005, STEPS, 0.5, 3.0), ("Öl", "°C", 0.05, slow, 1, 0)]))
    assert about(recording) == [("root", "µm/m", 200), ("Öl", "°C", 20)]
    assert_array_equal(recording.read(1), 0.5 * STEPS + 3)
    assert_array_equal(recording.read(2), slow)


def test_imc_cut_short_invents_no_samples(opened):
    pytest.importorskip("imctermite")
    channels = [(name, "кН", 0.005, STEPS + 500, 1, 0) for name in "abc"]
    recording = opened(files.imc(channels, encoding="cp1251")[: -1200 - 402])
    assert about(recording) == [("a", "кН", 200), ("b", "кН", 200)] and kinds(recording) == {"truncated"}
    assert_array_equal(recording.read("a"), STEPS + 500)
    assert_array_equal(recording.read("b"), STEPS[:399] + 500)


def mat(**variables):
    scipy.io.savemat(file := io.BytesIO(), variables, do_compression=True)
    return file.getvalue()


def test_mat_vectors_among_spectra_and_settings(opened):
    spectra = {"freq": np.arange(301.0), "level": WAVE[:301], "frf": WAVE * 1j}
    content = mat(t=WITH_GAP_S, strain=WAVE, strain_unit="µm/m", gains=[1, 2, 3], **spectra)
    recording = opened(content)
    assert about(recording) == [("strain", "µm/m", 200)]
    assert kinds(recording) == {"data_skipped", "time_gap", "time_column_guessed"}
    assert_array_equal(opened(content, table="level").read(), WAVE[:301])


@pytest.mark.parametrize("setting", [{"Fs": 200}, {"sampling_rate_hz": 200.0}, {"dt": np.float32(0.005)}])
@pytest.mark.parametrize("transposed", [False, True])
def test_mat_matrix_with_a_rate(opened, setting, transposed):
    data = np.column_stack([WAVE, STEPS])
    recording = opened(mat(data=data.T if transposed else data, **setting))
    assert about(recording) == [("data(1)", None, 200), ("data(2)", None, 200)]
    assert_array_equal(table(recording), data)


def test_mat_matrix_whose_first_column_is_time(opened):
    content = mat(data=np.column_stack([TIME_S, WAVE]))
    recording = opened(content)
    assert about(recording) == [("data(2)", None, 200)]
    assert kinds(recording) == {"time_column_guessed"}
    for spelling in ("none", "None"):
        assert names(opened(content, time_column=spelling)) == ["data(1)", "data(2)"]


def test_mat_structs_keep_their_own_rates(opened):
    runs = np.array([{"y": WAVE, "fs": 200, "unit": "MPa"}, {"y": WAVE[:300], "fs": 50, "unit": "g"}])
    assert about(opened(mat(runs=runs))) == [("runs{1}.y", "MPa", 200), ("runs{2}.y", "g", 50)]


def test_mat_cut_short_keeps_whole_variables(opened):
    recording = opened(mat(first=WAVE, second=WAVE)[:-50])
    assert names(recording) == ["first"] and kinds(recording) == {"truncated"}


def test_mat_version_7_3(tmp_path):
    h5py, path = pytest.importorskip("h5py"), tmp_path / "run"
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, data, kind in [
            ("run/y", WAVE[None], "double"),
            ("run/fs", [[200.0]], "double"),
            ("run/unit", np.array([[ord(c)] for c in "МПа"], np.uint16), "char"),
            ("labels", np.ones((6, 1), np.uint32), "table"),
        ]:
            file.create_dataset(name, data=data).attrs["MATLAB_class"] = np.bytes_(kind)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    recording = open_recording(path)
    assert about(recording) == [("run.y", "МПа", 200)]
    assert_array_equal(recording.read(), WAVE)


@pytest.mark.parametrize("order", ["t1 a1 t2 a2", "a1 t1 a2 t2", "t1 t2 a1 a2"])
@pytest.mark.parametrize("kind", ["tdms", "mat"])
def test_equally_long_channels_keep_their_own_time(opened, kind, order):
    arrays = {"t1": TIME_S, "t2": 4 * TIME_S, "a1": WAVE, "a2": -WAVE}
    arrays = {name: arrays[name] for name in order.split()}
    content = mat(**arrays) if kind == "mat" else written_tdms([("g", *each) for each in arrays.items()])
    assert about(opened(content)) == [("a1", None, 200), ("a2", None, 50)]


def test_tdms_with_labviews_default_step_is_doubted(opened):
    content = written_tdms([("g", "load", WAVE, {"wf_increment": 1.0})])
    assert kinds(opened(content)) == {"time_unit"}
    assert "time_unit" not in kinds(opened(content, rate_hz=200))


def test_mat_version_4(opened):
    scipy.io.savemat(file := io.BytesIO(), {"load": WAVE, "fs": 200.0}, format="4")
    recording = opened(file.getvalue())
    assert about(recording) == [("load", None, 200)]
    assert_array_equal(recording.read(), WAVE)
    with pytest.raises(DaqError, match="cut short"):
        opened(file.getvalue()[:1000])


@pytest.mark.parametrize("timed", [False, True])
def test_mat_with_a_header_for_each_channel(opened, timed):
    clock = {"Channel_1_Data": TIME_S, "Channel_1_Header": {"Unit": "s"}} if timed else {}
    signal = {"Channel_2_Data": WAVE, "Channel_2_Header": {"Unit": "kN"}}
    recording = opened(mat(File_Header={"SampleFrequency": "200,00"}, **clock, **signal))
    assert about(recording) == [("Channel_2_Data", "kN", 200)]
    assert kinds(recording) == set()


def test_mat_sample_rate_beats_a_bare_rate(opened):
    assert about(opened(mat(rig={"sr": 200, "rate": 25, "load": WAVE}))) == [("rig.load", None, 200)]
