"""Tell text from binary data, and find its encoding."""

import codecs
import re
from pathlib import Path

from boomcore.findings import Finding
from daq.errors import DaqError
from daq.head import read_head

MAX_WHOLE_FILE_BYTES = 64 * 2**20
# UTF-32 LE starts like UTF-16 LE, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROLS = bytes(set(range(1, 32)) - set(b"\t\n\r\x0c\x1a\x1b"))
_HIGH_BYTES_OF_12_BITS = bytes([*range(0x10), *range(0xF0, 0x100)])
_NOT_ASCII = bytes(range(128, 256))
_COMMON_CYRILLIC = frozenset("оаеиінтсрвлкмдпуячз")
_CENTRAL_EUROPEAN_IN_A_WORD = re.compile(rb"[a-z][\xb3\xb9\x9c\x9f\xbf][a-z]|[a-z][\x9c\xb9]|[\x9d\x8d\x8f]")
_CYRILLIC_UNIT_LETTERS = "[сВНмг]".encode("cp1251")
STRAY_BYTES = "daq-stray-bytes"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)


def is_text(head: bytes) -> bool:
    """Whether a file that starts like this is text, allowing for a little line noise and unused flash.

    >>> is_text(b"0.1;2048\\r\\n"), is_text(bytes([0x30, 0x08, 0x31, 0x08] * 50))
    (True, False)
    """
    if wide := _wide_encoding(head):
        head = head.decode(wide, "replace").encode()
    head = head.removeprefix(codecs.BOM_UTF8)
    if not head:
        return True
    body = re.sub(rb"\x00{8,}|\xff{8,}", b"", head)
    if not body or _is_12_bit_words(body[-min(len(body) // 2, 2048) :]):
        return False
    if len(body) - len(body.translate(None, _CONTROLS)) > len(body) // 50 or body.count(0) > len(body) / 8:
        return False
    ascii_share = len(body.translate(None, _NOT_ASCII)) / len(body)
    return ascii_share > 0.9 or b"\n" in body or b"\r" in body


def _is_12_bit_words(data: bytes) -> bool:
    """Words near 2400 or 2600 have a tab or a line feed as their high byte, and no control character."""
    halves = data[0::2], data[1::2]
    return len(data) >= 16 and any(
        not high.translate(None, _HIGH_BYTES_OF_12_BITS)
        and bool(
            high.translate(None, b"\r\n\t") or len(low.translate(None, b"0123456789\r\n\t")) > len(low) / 4
        )
        for high, low in (halves, halves[::-1])
    )


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if that gives lines that are largely ASCII. Small 12-bit words give no such lines."""
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if marked == "utf-8" or not (marked or 0 in head[:200]):
        return None
    for name in [marked] if marked else ["utf-16-le", "utf-16-be"]:
        text = head[:8192].decode(name, "ignore").rstrip("\0")
        plain = len(re.findall(r"[ -~\t\r\n]", text))
        noise = len(re.findall(r"[\x00-\x08\x0b\x0e-\x19\x1c-\x1f]", text))
        in_lines = len(text) < 1000 or bool(re.search(r"[\t\r\n]|[-+\d.,; ]{200}", text))
        if marked and in_lines and plain >= 0.2 * len(text) and noise <= len(text) // 50:
            return name
        if plain >= 0.7 * len(text) and not noise and re.search(r"\d[^\r\n]*[\r\n]", text):
            return name
    return None


def detect_encoding(path: Path, head: bytes, given: str | None) -> tuple[str, list[Finding]]:
    """The encoding of a file that starts with `head`; a finding if it had to be guessed."""
    if given:
        try:
            b"0000".decode(given, "ignore")
            return codecs.lookup(given).name.removesuffix("-sig"), []
        except (LookupError, ValueError) as error:
            cure = "Give one such as utf-8, utf-16, cp1251 or cp1252"
            raise DaqError(path, f"{given!r} is no text encoding", cure) from error
    if wide := _wide_encoding(head):
        return wide, []
    head = re.sub(rb"\xff{8,}", b"", head)
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(head)
    strays = len(re.findall("[\udc80-\udcff]", text))
    if not strays:
        return "utf-8", []
    if head.startswith(codecs.BOM_UTF8) or len(re.findall("[^\0-\x7f\udc80-\udcff]", text)) >= strays:
        message = f"The file is UTF-8 except for {strays} byte(s), which were read as Windows-1252."
        return "utf-8", [Finding("encoding_guessed", message, "note")]
    name = _code_page(head)
    message = f"The file is not UTF-8 and was read as {name}. If names look wrong, give `encoding`."
    return name, [Finding("encoding_guessed", message, "note")]


def _code_page(head: bytes) -> str:
    """Cyrillic words consist of high bytes alone, while accents stand among ASCII letters."""
    words = re.findall(rb"[A-Za-z\x80-\xff]{2,}|" + _CYRILLIC_UNIT_LETTERS, head)
    foreign = b"".join(word for word in words if not word.translate(None, _NOT_ASCII))
    accented = b"".join(word for word in words if word.translate(None, _NOT_ASCII))
    if len(foreign) <= len(accented) - len(accented.translate(None, _NOT_ASCII)):
        return "cp1250" if _CENTRAL_EUROPEAN_IN_A_WORD.search(head) else "cp1252"

    def likeness(name: str) -> float:
        letters = foreign.decode(name, "replace").lower()
        return sum(letter in _COMMON_CYRILLIC for letter in letters) * (1.3 if name == "cp1251" else 1)

    return max(("cp1251", "cp866", "koi8-u"), key=likeness)


def decoder_for(encoding: str) -> codecs.IncrementalDecoder:
    return codecs.getincrementaldecoder(encoding)(STRAY_BYTES if encoding == "utf-8" else "replace")


def decode_text(path: str | Path) -> tuple[str, list[Finding]]:
    """A whole small file as text, without its byte-order mark and with every line end as a line feed."""
    path = Path(path)
    head = read_head(path)
    if path.stat().st_size > MAX_WHOLE_FILE_BYTES:
        raise DaqError(
            path, f"it is larger than {MAX_WHOLE_FILE_BYTES // 2**20} MB", "Check that it is the right file"
        )
    if not is_text(head):
        raise DaqError(path, "it is not text", "Check that it is the right file, and save it as UTF-8")
    data = path.read_bytes()
    encoding, findings = detect_encoding(path, data, None)
    try:
        text = decoder_for(encoding).decode(data, final=True)
    except UnicodeError as error:
        raise DaqError(path, f"it is not {encoding} ({error})", "Save it as UTF-8") from error
    return re.sub("\r\n?", "\n", text.removeprefix("\ufeff")), findings
