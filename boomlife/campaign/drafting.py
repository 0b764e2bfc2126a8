"""Write or extend a folder's campaign file, from its recordings and from lists of gauges and runs."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from boomcore.findings import Finding, merge_findings
from boomlife.campaign import template
from boomlife.campaign.editing import CampaignEditor
from boomlife.campaign.finding_runs import candidates, layout_of, opened, sorted_out, typical
from boomlife.campaign.lists.blanks import blank_list
from boomlife.campaign.lists.gauges import channel_keys, read_gauges
from boomlife.campaign.lists.runs import duties_of, read_runs
from boomlife.campaign.lists.sheet import Listing, Row
from boomlife.campaign.loading import CAMPAIGN_FILE, Campaign, checked
from boomlife.campaign.matching import index_in, listed_files, relative, rows_by_channel
from boomlife.campaign.merging import Merger
from boomlife.campaign.schema import CampaignSettings
from boomlife.language import Language
from daq.atomic import write_atomically
from daq.naming import some_of
from daq.recording import Recording

_COMMENTED_OUT_FILE = re.compile(r"""^\s*#\s*file\s*=\s*["'](.+?)["']\s*(?:#.*)?$""", re.MULTILINE)


@dataclass(frozen=True)
class Given:
    """What the user gives besides the folder. `line` is the gauges' (scale, offset) to MPa."""

    options: Mapping[str, Any] = field(default_factory=dict)  # for `daq.open_recording`, only those set
    line: tuple[float, float] | None = None
    gauges: Path | None = None
    runs: Path | None = None
    update: bool = False
    language: Language = "en"


@dataclass(frozen=True)
class Draft:
    path: Path
    is_new: bool
    written: bool
    runs: list[str]
    added_runs: list[str]
    blank_lists: list[Path]
    findings: tuple[Finding, ...]


def draft_campaign(folder: Path, given: Given) -> Draft:
    """Nothing is written unless every list is understood."""
    path, files = folder / CAMPAIGN_FILE, candidates(folder)
    files = [
        each for each in files if each.resolve() not in {p.resolve() for p in (given.gauges, given.runs) if p}
    ]
    logger = {"channels" if key == "channel_count" else key: value for key, value in given.options.items()}
    editor = CampaignEditor.open(path) if path.exists() else None
    campaign = _as_campaign(editor) if editor else None
    duties = [each.name for each in campaign.settings.duty] if campaign else []
    run_list = read_runs(given.runs, duties) if given.runs else None
    used = [file for run in campaign.settings.runs for file in run.parts] if campaign else []
    listed = listed_files(run_list, folder, files, campaign) if run_list else {}
    files = list(dict.fromkeys([*files, *listed]))
    if editor and campaign:
        model, new, findings = _new_runs(campaign, editor.text, files, given)
        logger = {
            key: value for key, value in logger.items() if editor.data.get("logger", {}).get(key) != value
        }
    else:
        recordings, refusals = opened(files, given.options)
        model = typical(folder, [each for each in recordings if each.path in listed] or recordings, refusals)
        new, findings = sorted_out(recordings, refusals, lambda each: _has_channels_of(model, each))
        editor, logger = CampaignEditor(path, template.opening(folder.resolve().name, model, logger)), {}
    if any(each.simulated for each in new):
        editor.set(("test", "simulated"), True)

    merger = Merger(editor, given.update)
    _put_channels(merger, model, given, is_new=not campaign)
    added = _put_runs(merger, folder, new, listed, logger, run_list)
    if not campaign:
        editor = CampaignEditor(
            path, editor.text + template.closing([d["name"] for d in merger.entries("duty")])
        )
    settings = _as_campaign(editor).settings
    blanks = {} if campaign else _blank_lists(merger, folder, given, added)
    written = editor.save(check=False)
    for target, text in blanks.items():
        write_atomically(target, text)
    findings = [*findings, *merger.findings, *_unfinished(merger, settings)]
    findings += () if campaign else model.findings
    return Draft(path, not campaign, written, used + added, added, list(blanks), merge_findings(findings))


def _as_campaign(editor: CampaignEditor) -> Campaign:
    """The checked settings. Shares still to be filled in are passed over here, but not by `report`."""
    data = editor.data
    duties, season = data.get("duty"), data.get("season")
    if not isinstance(duties, list) or (isinstance(season, dict) and season.get("logs")):
        duties = []  # logs give the shares, and the check refuses what is no list
    if all(isinstance(each, dict) for each in duties) and any("share" not in each for each in duties):
        data = data | {"duty": [{**each, "share": 1 / len(duties)} for each in duties]}
    return Campaign(editor.path, checked(editor.path, CampaignSettings, data), "")


def _has_channels_of(model: Recording, recording: Recording) -> bool:
    """Channels that have names may stand in any order, and among others."""
    if "legacy" in (model.format, recording.format):
        return layout_of(model) == layout_of(recording)
    return set(layout_of(model)) <= set(layout_of(recording))


def _new_runs(
    campaign: Campaign, text: str, files: Sequence[Path], given: Given
) -> tuple[Recording, list[Recording], list[Finding]]:
    """A recording that shows the channels, the runs to add, and what was left out."""
    parts = [(campaign.locate(file), run) for run in campaign.settings.runs for file in run.parts]
    taken = [*(path for path, _ in parts), *campaign.table_files()]
    taken += map(campaign.locate, _COMMENTED_OUT_FILE.findall(text))
    known = {path.resolve() for path in taken}
    files = [path for path in files if not known & {path.resolve(), path.resolve().parent}]
    recordings, refusals = opened(files, {**campaign.read_options(None), **given.options})
    old = (each for path, run in parts for each in opened([path], campaign.read_options(run))[0])
    model = next(old, None) or typical(campaign.folder, recordings, refusals)
    sources = [each.source or each.name for each in campaign.settings.channels if not each.derived]

    def is_run(recording: Recording) -> bool:
        if any(isinstance(source, int) for source in sources):
            return layout_of(recording) == layout_of(model)
        return all(index_in(recording, source) is not None for source in sources)

    return model, *sorted_out(recordings, refusals, is_run)


def _put_channels(merger: Merger, model: Recording, given: Given, *, is_new: bool) -> None:
    entries = merger.entries("channels")
    # A channel of the files is known by its index there, and a derived one by its name.
    places = {
        entry["name"] if "derived" in entry else index_in(model, entry.get("source", entry["name"])): place
        for place, entry in reversed(list(enumerate(entries)))
    }
    listing = read_gauges(given.gauges, merger.editor.data.get("materials", {})) if given.gauges else None
    rows = (
        rows_by_channel(listing, model, {entries[p]["name"]: k for k, p in places.items()}) if listing else {}
    )
    for key in (*range(len(model.channels)), *(each for each in rows if isinstance(each, str))):
        row, place = rows.get(key), places.get(key)
        if not (is_new or row or place is not None):
            continue
        defaults = template.default_channel(model, key) if isinstance(key, int) else {"name": key}
        unit = model.channels[key].unit if isinstance(key, int) else "MPa"
        keys = channel_keys(listing, row, defaults["name"], unit) if listing and row else {}
        if row and "name" in row.values and ("channel" in row.values or place is None):
            keys["name"] = row.values["name"]
        if "curve" in keys.get("detail", {}) and defaults.get("kind") == "other":
            keys["kind"] = "strain"
        current = defaults if place is None else entries[place]
        kind = keys.get("kind", current.get("kind", "strain"))
        if given.line and kind == "strain" and "derived" not in current and "unit" not in current:
            keys.setdefault("calibration", {"offset": given.line[1], "scale": given.line[0]})
        hints = template.channel_hints(kind, unit)
        merger.put("channels", place, keys, defaults, hints, row.values.get("notes") if row else None)
    if listing:
        listing.require_understood()
        merger.findings += listing.findings


def _put_runs(
    merger: Merger,
    folder: Path,
    new: Sequence[Recording],
    listed: Mapping[Path, Row],
    logger: Mapping[str, Any],
    listing: Listing | None,
) -> list[str]:
    """Returns the files that were added. `logger` holds the reading options that differ for them."""
    places = {
        folder / file.replace("\\", "/"): place
        for place, entry in enumerate(merger.entries("runs"))
        for file in entry.get("files") or [entry["file"]]
    }
    added = [each.path for each in new]
    names = [row.values.get("name") for row in listed.values()]
    duty_names = [entry["name"] for entry in merger.entries("duty")]
    listed_duties = (row.values["duty"] for row in listed.values() if "duty" in row.values)
    duty_names = list(dict.fromkeys([*duty_names, *listed_duties]))
    for path in [*(each for each in listed if each in places), *added]:
        file, values = relative(path, folder), listed[path].values if path in listed else {}
        keys: dict[str, Any] = {key: values[key] for key in ("speed_kmh", "surface", "duty") if key in values}
        if "name" in values and "file" in values:
            repeated = names.count(values["name"]) > 1
            keys["name"] = f"{values['name']} ({path.stem})" if repeated else values["name"]
        defaults = {"name": file[-200:], "file": file, **({"logger": logger} if logger else {})}
        hints = template.run_hints(duty_names, is_new=path not in places)
        merger.put("runs", places.get(path), keys, defaults, hints, values.get("notes"))
    if listing:
        duties = {entry["name"]: place for place, entry in enumerate(merger.entries("duty"))}
        for name, keys in duties_of(listing).items():
            merger.put("duty", duties.get(name), keys, {"name": name}, template.DUTY_HINTS)
        listing.require_understood()
        merger.findings += listing.findings
    return [relative(path, folder) for path in added]


def _unfinished(merger: Merger, settings: CampaignSettings) -> list[Finding]:
    """What stands between this campaign and a verdict."""
    duties = [] if settings.season.logs else merger.entries("duty")
    gauges = [each for each in merger.entries("channels") if "detail" in each]
    missing = {
        "These gauges have no curve, and cannot pass without one": [
            each for each in gauges if "curve" not in each["detail"]
        ],
        "These duties have no share, which a report needs": [each for each in duties if "share" not in each],
        "These runs have no duty, and will be left out of the life": [
            each
            for each in merger.entries("runs")
            if settings.has_duties and not {"duty", "track"} & each.keys()
        ],
    }
    return [
        Finding("to_fill_in", f"{what}: {some_of([each['name'] for each in entries])}.")
        for what, entries in missing.items()
        if entries
    ]


def _blank_lists(merger: Merger, folder: Path, given: Given, files: list[str]) -> dict[Path, str]:
    gauges = [str(each["source"]) for each in merger.entries("channels") if "detail" in each]
    wanted = {"gauges": [] if given.gauges else gauges, "runs": [] if given.runs else files}
    return {
        folder / f"{kind}.csv": blank_list(kind, cells, given.language)
        for kind, cells in wanted.items()
        if cells and not os.path.lexists(folder / f"{kind}.csv")
    }
