"""Put the pages together, and write a report's files."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from boomlife.export import json_text
from boomlife.language import Language, tr, use_language
from boomlife.pipeline.executors import Progress
from boomlife.pipeline.results import Results
from boomlife.report import audit_pages, overview_pages, summary_pages
from boomlife.report.charts import reusing_charts
from boomlife.report.document import Appendix, Block, Contents, Document, Picture
from boomlife.report.front_page import front_page
from boomlife.report.gauge_pages import gauge_pages, other_channels
from boomlife.report.optional_tables import GEOJSON, geojson_text, optional_records, track_features
from boomlife.report.paperwork import Paperwork
from boomlife.report.place_pages import place_pages
from boomlife.report.render import document_of, rendered, write_together
from boomlife.report.semicolons import semicolon_tables
from boomlife.report.tables import csv_tables, records_csv, results_dict
from boomlife.report.track_pages import track_pages

_PICTURES_OF_A_CHANNEL, _OTHER_PICTURES = 4, 5  # roughly, for the progress bar


def _blocks(results: Results, paperwork: Paperwork) -> Iterator[Block]:
    yield from front_page(results)
    yield Contents(tr("Contents"))
    yield from summary_pages.summary(results)
    yield from paperwork.signatures()
    appendices: dict[str, Iterable[Block]] = {
        tr("Loads and damage"): chain(
            summary_pages.in_full(results),
            overview_pages.life_eaters(results),
            place_pages(results),
            track_pages(results),
            overview_pages.isolation(results),
            overview_pages.service_history(results),
        ),
        tr("The gauges"): chain(*(gauge_pages(results, gauge, paperwork) for gauge in results.gauges)),
        tr("Other channels"): other_channels(results, paperwork),
        tr("The set-up"): chain(paperwork.set_up(), audit_pages.calibrations(results)),
        tr("Sources and methods"): chain(
            audit_pages.general_findings(results),
            audit_pages.provenance(results, paperwork),
            audit_pages.methods(results),
        ),
    }
    letters = iter(tr("ABCDE"))
    for title, blocks in appendices.items():
        for order, block in enumerate(blocks):
            if not order:
                yield Appendix(tr("Appendix {letter}. {title}", letter=next(letters), title=title))
            yield block


def sprayer_document(
    results: Results, paperwork: Paperwork, language: Language, progress: Progress | None = None
) -> Document:
    settings = results.campaign.settings
    expected, drawn = _PICTURES_OF_A_CHANNEL * len(results.channels) + _OTHER_PICTURES, 0
    with use_language(language), reusing_charts(results.cache_folder, results.campaign.path):
        blocks = []
        for block in _blocks(results, paperwork):
            blocks.append(block)
            if progress and isinstance(block, Picture):
                drawn += 1
                progress(0.9 * min(drawn / expected, 1.0))
        reference = tr("No. {number}", number=settings.report.number) if settings.report.number else ""
        subtitle = f"{tr('Boom life test report')} {reference}".strip()
        document = document_of(
            settings.sprayer.name, subtitle, blocks, simulated=results.simulated, reference=reference
        )
        logo = paperwork.logo.raster if paperwork.logo else None
        return replace(document, particulars=paperwork.particulars(), logo=logo)


def write_report(
    results: Results, folder: str | Path, *, language: Language = "en", progress: Progress | None = None
) -> dict[str, Any]:
    """Write report.html, report.pdf, results.json and the CSV tables. Returns what results.json holds."""
    folder, paperwork = Path(folder), Paperwork.of(results.campaign)
    results = replace(results, findings=(*results.findings, *paperwork.findings()))
    document = results_dict(results)
    document["provenance"]["pictures"] = paperwork.records()
    tables = csv_tables(results, document)
    # These stand only in a report that has them, or where an earlier report's would be left to go stale.
    for name, (columns, records) in optional_records(document).items():
        tables |= {name: records_csv(columns, records)} if records or (folder / name).exists() else {}
    features = track_features(results)
    files = {
        **({GEOJSON: geojson_text(features)} if features or (folder / GEOJSON).exists() else {}),
        "results.json": json_text(document),
        **tables,
        **semicolon_tables(tables, folder, language),
        **rendered(sprayer_document(results, paperwork, language, progress), "report"),
    }
    inputs = [each.path for each in results.inputs] + [each.path for each in paperwork.files if each.sha256]
    write_together(folder, files, map(results.campaign.locate, inputs))
    return document
