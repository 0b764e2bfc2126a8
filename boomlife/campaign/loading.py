"""Read a campaign file, and explain what is wrong with one."""

import hashlib
import re
import reprlib
import tomllib
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ValidationError

from boomcore.findings import Finding, merge_findings
from boomlife.campaign.schema import FORMAT_VERSION, CampaignSettings, Duty, Run
from boomlife.campaign.tracks import SPRAYING
from boomlife.errors import InputError, as_keys, did_you_mean, is_bad_input
from daq.formats.text.encoding import decode_text

CAMPAIGN_FILE = "campaign.toml"
_MAX_BYTES = 10_000_000
_PROBLEMS_SHOWN = 10
_MAX_KEY_PARTS = 16  # tomllib's time and memory grow with their square
TEXT_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\"]|"(?!""))*+"{0,5}|"(?:\\.|[^\\"\n])*+"?'
    r"|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_MAX_KEY_PARTS}}}")

Settings = TypeVar("Settings", bound=BaseModel)


@dataclass(frozen=True)
class Campaign:
    """A checked campaign file. Paths in it are relative to its folder."""

    path: Path
    settings: CampaignSettings
    sha256: str
    findings: tuple[Finding, ...] = ()

    @property
    def folder(self) -> Path:
        return self.path.parent

    def locate(self, file: str) -> Path:
        # A campaign written on Windows must open anywhere.
        return self.folder / file.replace("\\", "/")

    def read_options(self, run: Run | None) -> dict[str, Any]:
        return self.settings.logger.read_options() | (run.logger.read_options() if run else {})

    def run_of(self, file: Path) -> Run | None:
        runs = (
            run for run in self.settings.runs for p in run.parts if self.locate(p).resolve() == file.resolve()
        )
        return next(runs, None)

    def duties_of(self, run: Run | None) -> list[Duty]:
        """The run's own; for one that its track divides, spraying. A file that is no run may be of any."""
        if run is None:
            return list(self.settings.duty)
        if self.settings.splits(run):
            names = [duty.name for duty in self.settings.duty if duty.name.startswith(SPRAYING)]
            return [duty for name in names if (duty := self.settings.duty_named(name))]
        return [duty] if (duty := self.settings.duty_named(run.duty)) else []

    def table_files(self) -> dict[Path, Literal["calibration", "material", "track", "stresses"]]:
        """The other files that the settings read."""
        stated = (each.calibration for each in self.settings.channels if each.calibration)
        materials = (path for each in self.settings.materials.values() for path in each.files(self.folder))
        files: dict[Path, Any] = {path: "calibration" for each in stated for path in each.files(self.folder)}
        files |= {path: "material" for path in materials if path.is_file() and path not in files}
        season, places = self.settings.season, self.settings.places
        logs = [*season.logs, season.dbc]
        for run in self.settings.runs:
            logs += [n for n in (run.track.file, run.track.dbc) if n not in run.parts] if run.track else []
        named: dict[str | None, Any] = dict.fromkeys(logs, "track")
        named |= {places.table: "stresses"} if places else {}
        return files | {self.locate(n): role for n, role in named.items() if n and self.locate(n).is_file()}


def load_campaign(path: str | Path) -> Campaign:
    """Read campaign.toml, given the file or its folder."""
    path = Path(path)
    if path.is_dir():
        path /= CAMPAIGN_FILE
    if not path.is_file():
        raise InputError(
            path, "there is no such campaign file", "Check the path, or write one with `boomlife init`"
        )
    settings, findings = read_settings(path, CampaignSettings, format_version=FORMAT_VERSION)
    return Campaign(path, settings, hashlib.sha256(path.read_bytes()).hexdigest(), findings)


def read_settings(
    path: Path, model: type[Settings], *, format_version: int
) -> tuple[Settings, tuple[Finding, ...]]:
    """A TOML file checked against its model, and any findings about its encoding."""
    require_settings_size(path)
    text, findings = decode_text(path) if path.stat().st_size else ("", [])
    return checked(path, model, parse_toml(path, text, format_version)), merge_findings(findings)


def require_settings_size(path: Path) -> None:
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(path, "it is over 10 MB, too large for settings", "Give the .toml file")


def checked(path: Path, model: type[Settings], document: Mapping[str, Any]) -> Settings:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        if not is_bad_input(error):
            raise next(
                each["ctx"]["error"]
                for each in error.errors()
                if each["type"] == "value_error" and not is_bad_input(each["ctx"]["error"])
            ) from None
        raise ValueError(_explain_problem(path, model, document, error)) from None


def parse_toml(path: Path, text: str, format_version: int) -> dict[str, Any]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if _LONG_KEY.search(TEXT_OR_COMMENT.sub("_", text)):
        cause = f"it has a key of over {_MAX_KEY_PARTS} dotted parts"
        raise InputError(path, cause, "Remove it, or put it in quotes if it is a text")
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cure = 'Use straight quotes ("), plain spaces, a decimal point, and / in paths'
        if re.search("Unescaped|hex value|Escaped character", str(error)):
            cure = 'Between double quotes a backslash starts an escape, so use / in paths, as "DATA/run1.csv"'
        if "Cannot overwrite a value" in str(error):
            cure = "Give each key once in its table. Several cuts share one list: exclude = [{...}, {...}]"
        raise InputError(path, f"it is not valid TOML: {error}", cure) from None
    if not document:
        raise InputError(
            path,
            "it is empty, or holds no settings",
            "Start from a template: `boomlife init` writes one for a campaign",
        )
    version = document.get("format_version", format_version)
    if isinstance(version, int) and version > format_version:
        raise InputError(path, f"its format version {version} is newer than this program", "Upgrade boomlife")
    return document


def _explain_problem(
    path: Path, model: type[BaseModel], document: Mapping[str, Any], error: ValidationError
) -> str:
    problems = error.errors()
    # A misspelt key also leaves the right one missing, and a list with a bad item counts as too short.
    if causes := [each for each in problems if each["type"] not in ("missing", "too_short")]:
        problems = causes
    lines = dict.fromkeys(
        f"{path}: {_describe(model, document, each)}" for each in problems[:_PROBLEMS_SHOWN]
    )
    return "\n".join(line if line.endswith((".", "?")) else f"{line}." for line in lines)


def _describe(model: type[BaseModel], document: Mapping[str, Any], problem: Mapping[str, Any]) -> str:
    location = problem["loc"]
    if problem["type"] == "extra_forbidden":
        key, where = str(location[-1]), _place(document, location[:-1])
        return f"{where}unknown key {key!r}. {did_you_mean(key, _keys_at(model, location[:-1]))}"
    if problem["type"] == "missing":
        return f"{_place(document, location[:-1])}the key {location[-1]!r} is missing. Add it"
    where = _place(document, location)
    if problem["type"] == "value_error":
        return f"{where}{as_keys(str(problem['ctx']['error']))}"
    if problem["type"] in ("model_type", "dict_type"):
        return f"{where}this must be a table. Write it as [name] or as {{key = value}}"
    if problem["type"] == "tuple_type":
        return f"{where}this must be a list. Write its tables as [[name]], or its values in [brackets]"
    value = problem["input"]
    shown = reprlib.repr(value) if isinstance(value, dict | list) else f"{value!r:.60}"
    return f"{where}{shown} is not allowed. {_cure(problem, shown)}"


def _cure(problem: Mapping[str, Any], shown: str) -> str:
    key, value = problem["loc"][-1] if problem["loc"] else None, problem["input"]
    if key == "format_version" and problem["type"] == "literal_error":
        return f"Write format_version = {problem['ctx']['expected'].split()[-1]}, without quotes"
    if problem["type"] == "string_type" and isinstance(value, int | float):
        if key == "curve":
            return f'Name the standard too: curve = "en1993:{shown}" or curve = "iiw:{shown}"'
        return f'Input should be a valid string: write it in quotes, as "{shown}"'
    return problem["msg"]


def _place(document: Any, location: tuple[str | int, ...]) -> str:
    """A path such as "channels 'G2' > detail: ", with list items called by their names."""
    steps: list[str] = []
    for step in location:
        if isinstance(step, int) and isinstance(document, list) and step < len(document):
            document = document[step]
            name = document.get("name") if isinstance(document, dict) else None
            steps[-1] += f" {name!r}" if name else f" number {step + 1}"
        elif isinstance(document, dict) and step in document:
            document = document[step]
            steps.append(str(step))
    return f"in {' > '.join(steps)}: " if steps else ""


def _keys_at(model: type[BaseModel], location: tuple[str | int, ...]) -> list[str]:
    for step in location:
        if step in model.model_fields:
            model = next(_models_in(model.model_fields[str(step)].annotation), model)
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)
