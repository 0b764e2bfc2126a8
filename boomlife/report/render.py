"""A document as one offline HTML file, and as an A4 PDF."""

import base64
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import typst

from boomlife.language import current_language, tr
from boomlife.plots.style import StyledFigure, shortened
from boomlife.report.document import Banner, Block, Document, Picture
from boomlife.report.recognising import belongs_to
from boomlife.version import __version__
from daq.atomic import together, write_atomically

_DECIMAL_LABEL = re.compile(r"(>−?\d+|\d(?=\.\d+ (?:Гц|мм)\b))\.(\d+(?:</text>| Гц| мм))")
# The bundled font covers Latin, Greek, Cyrillic and the symbols below this.
_BEYOND_BUNDLED_FONT = re.compile("[\u0590-\u1dff\u2c00-\U0010ffff]")


def picture(figure: StyledFigure, caption: str, *, whole: bool = False) -> Picture:
    text = figure.final_svg()
    return Picture(_DECIMAL_LABEL.sub(r"\1,\2", text) if current_language() == "uk" else text, caption, whole)


def document_of(
    title: str, subtitle: str, blocks: Sequence[Block], *, simulated: bool, reference: str = ""
) -> Document:
    footer = " · ".join(
        filter(None, (shortened(reference, 40), shortened(title, 60), f"boomlife {__version__}"))
    )
    if simulated:
        label = tr("Simulated data.")
        blocks = [Banner("note", label, tr("Runs come from a model, not from a real sprayer.")), *blocks]
        footer += f" · {label}"
    return Document(current_language(), title, subtitle, footer, blocks)


def _template(name: str) -> str:
    return (resources.files("boomlife.report") / "templates" / name).read_text(encoding="utf-8")


def _as_data(document: Document) -> dict[str, object]:
    blocks = [{"kind": type(block).__name__, **asdict(block)} for block in document.blocks]
    return {**vars(document), "blocks": blocks, "logo": document.logo and asdict(document.logo)}


def html_text(document: Document) -> str:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
    return environment.from_string(_template("report.html")).render(_as_data(document))


def pdf_bytes(document: Document) -> bytes:
    """The document reaches Typst as data, never as source."""
    data = json.dumps(_as_data(document), ensure_ascii=False)
    font_folders: list[Any] = [Path(matplotlib.get_data_path()) / "fonts" / "ttf"]
    return typst.compile(
        _template("report.typ").encode(),
        font_paths=font_folders,
        ignore_system_fonts=not _BEYOND_BUNDLED_FONT.search(data),
        sys_inputs={"document": data},
    )


def rendered(document: Document, stem: str) -> dict[str, str | bytes]:
    with ThreadPoolExecutor(1) as typesetter:
        pdf = typesetter.submit(pdf_bytes, document)
        return {f"{stem}.html": html_text(document), f"{stem}.pdf": pdf.result()}


def write_together(folder: Path, files: Mapping[str, str | bytes], inputs: Iterable[Path]) -> None:
    """Write all the files or none. One of them is the JSON document that the others present."""
    inputs = list(inputs)
    document = next(folder / name for name in files if name.endswith(".json"))
    with together():
        for name, content in files.items():
            write_atomically(folder / name, content, inputs=inputs, recognise=partial(belongs_to, document))
