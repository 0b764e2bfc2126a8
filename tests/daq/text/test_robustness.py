import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from daq.errors import DaqError
from daq.formats import text
from daq.options import ReadOptions
from daq.tables import read_table
from tests.daq.text.test_dialects import SAME
from tests.daq.text.test_instruments import FIRST, SECOND, catman, lvm, segment

SEEDS = [
    each if isinstance(each, bytes) else each.encode()
    for each in [
        *SAME.values(),
        lvm(segment(FIRST), segment(SECOND)),
        catman("Time\ta", "s\tN", "dt =10 ms\tdt =10 ms", "0\t1,5\t\n0,01\t2,5\t\n"),
        '"TOA5","a"\n"TIMESTAMP","RECORD","x"\n"TS","RN","V"\n"","","Smp"\n'
        + '"2024-05-01 12:00:01.5",1,"NAN"\n' * 3,
        "".join(f"12:00:0{index}.123 -> a:{index}.5,b:-2\n" for index in range(9)),
        "".join(f"12:00:0{index}.123 -> {index}.5 7\n" for index in range(9)),
        "".join(f"0{index}/02/2024 10:00;{index},5\n" for index in range(1, 9)),
    ]
]
JUNK = st.sampled_from(
    [b"", b"\n", b"\r", b'"', b",", b";", b"\t", b" ", b"\0", b"\xff", b"#", b"-", b"1e999", b"x"]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), JUNK | st.binary(max_size=4)), max_size=4)


def mutated(data, edits):
    for where, length, junk in edits:
        at = int(where * len(data))
        data = data[:at] + junk + data[at + length :]
    return data


@pytest.mark.filterwarnings("error")
@given(st.sampled_from(SEEDS), EDITS, st.floats(0, 2))
def test_damaged_input_gives_data_or_a_clear_error(write, seed, edits, kept):
    path = write(mutated(seed, edits)[: int(kept * len(seed))])
    with contextlib.suppress(DaqError):
        recording = text.open_file(path, ReadOptions())
        assert len(recording.read(1)) == recording.timing(0).samples
    with contextlib.suppress(DaqError):
        table = read_table(path)
        assert all(len(table.numbers(name)) == len(table) for name in table.numeric_names)


BODY = "".join(
    f"{index / 100:.2f},{index * 37 % 101 / 4:.2f},{index % 13},ok\n" for index in range(900)
).encode()


@given(EDITS)
def test_pyarrow_and_the_line_parser_agree(read, small_chunks, monkeypatch, edits):
    content = b"t_s,a,b,note\n" + BODY[:5000] + mutated(BODY[5000:], edits)
    quick = read(content)
    with monkeypatch.context() as patch:
        patch.setattr("daq.formats.text.parse.arrow_parser.parse_with_arrow", lambda *_: None)
        by_line = read(content)
    assert_array_equal(quick.values, by_line.values)


@pytest.mark.parametrize(
    "header", [b"", b"LTC-26 run 7\r\n".ljust(512), b"LTC-26\r\n".ljust(8192, b"\0"), b"\xff\xfe"]
)
@pytest.mark.parametrize("word", ["<u2", ">u2", "<i2", ">i2"])
def test_a_dump_is_not_text(word, header):
    random = np.random.default_rng(0)
    for level in (20, 70, 0x430, 2048, 0x950, 0xA50, 0xD50, 4000):
        for noise in (1.5, 15, 300):
            counts = random.normal(level, noise, 4000).clip(0, 4095) - (2048 if "i" in word else 0)
            assert not text.matches(header + counts.astype(word).tobytes()), (level, noise)


def test_text_with_some_line_noise_is_text():
    assert all(map(text.matches, SEEDS))
    assert text.matches(b"\x02\xfe\x1c\x00rl\x8c\x12\n" + BODY[:500])
    assert text.matches(b"1\n2\n" * 100)
