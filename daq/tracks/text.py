"""The text of a log, and XML without entities."""

import codecs
import re
from pathlib import Path

from daq.errors import DaqError
from daq.formats.text.encoding import decoder_for, detect_encoding

_ENCODING_BYTES = 65536


def as_text(data: bytes) -> str:
    """What is read from a log is ASCII, so a wrong guess among code pages does no harm."""
    # XML may be one line, which `detect_encoding` takes for binary.
    if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) and data[:4] != codecs.BOM_UTF32_LE:
        return data.decode("utf-16", "replace")
    encoding, _ = detect_encoding(Path(), data[:_ENCODING_BYTES], None)
    return decoder_for(encoding).decode(data, final=True).lstrip("\ufeff")


def xml_text(source: str, data: bytes) -> str:
    """Without its declaration, whose encoding no longer holds. Entities need a DTD, so a DTD is refused."""
    text = as_text(data).replace("\0", "")
    if re.search(r"<!ENTITY|<!DOCTYPE[^>\[]*(\[|SYSTEM|PUBLIC)", text):
        cure = "Remove its DOCTYPE, or export the log again"
        raise DaqError(source, "it declares XML entities or a DTD, which are never expanded", cure)
    return re.sub(r"\A\s*<\?xml[^>]*>", "", text).strip()
