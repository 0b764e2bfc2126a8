"""The three model files. Their tables have the keys of the library's dataclasses, which check the values."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import MISSING, dataclass, fields, is_dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Generic, Literal, TypeVar, get_args

from pydantic import AfterValidator, Field, create_model, field_validator, model_validator

from boomcore.findings import Finding
from boomlife.campaign.loading import read_settings
from boomlife.campaign.section import Section
from boomlife.errors import InputError
from boomsim import mechanisms as parts
from daq.atomic import write_atomically
from daq.store import write_parquet, writer_for
from lifecalc.assessment.verdict import LIFE_OVERSTATED_BY

FORMAT_VERSION = 1
_STRONGEST_MPA = 1500  # about the yield strength of hardened spring steel
_TURN_RAD = 6.3  # rounded up, as it may be typed

Name = Annotated[str, Field(min_length=1, max_length=80)]


class _Table(Section):
    @field_validator("*", mode="before")
    @classmethod
    def _holds_no_truth(cls, value: object) -> object:
        items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        if any(isinstance(each, bool) for each in items):
            raise ValueError("true and false are not allowed here. Give numbers")
        return value


def _table(kind: type, **types: Any) -> Any:
    """The type of a table that becomes this dataclass. `types` replace those of its fields."""
    keys: dict[str, Any] = {}
    for each in fields(kind):
        default = each.default if each.default_factory is MISSING else each.default_factory()
        keys[each.name] = types.get(each.name, each.type), ... if default is MISSING else default
    table = create_model(kind.__name__, __base__=_Table, **keys)
    return Annotated[table, AfterValidator(lambda checked: kind(**dict(checked)))]


class Gauge(Section):
    channel: str | int
    at_mm: float
    face: Literal["left", "right"]


class _ModelFile(_Table):
    format_version: Literal[1] = 1
    name: Name = "Mechanism"

    @model_validator(mode="before")
    @classmethod
    def _of_this_kind(cls, document: dict[str, Any]) -> dict[str, Any]:
        """Checked first, since every key of another kind's model would be an error of its own."""
        kind, wanted = document.get("mechanism"), get_args(cls.model_fields["mechanism"].annotation)[0]
        if kind != wanted and kind in ("tine", "hoist", "linkage"):
            raise ValueError(f"it is the model of a {kind}. Run it with boomlife mechanism {kind}")
        return document


_Segment: Any = _table(parts.BarSegment, section=_table(parts.BarSection))
_Body: Any = _table(parts.Body, name=Name)
_Spring: Any = _table(parts.Spring, name=Name)
_Stage: Any = _table(parts.Stage, name=Name)
_Rope: Any = _table(parts.ShaftRope)
_Shaft: Any = _table(parts.Shaft, ropes=tuple[_Rope, ...])
_FourBar: Any = _table(parts.FourBar)
_Output: Any = _table(parts.Output)
_Load: Any = _table(parts.Load)
_Cylinder: Any = _table(parts.Cylinder)
_Task: Any = _table(parts.DwellTask)


class TineFile(_ModelFile):
    mechanism: Literal["tine"]
    heading_deg: float
    segments: tuple[_Segment, ...]
    modulus_mpa: float = parts.CurvedBar.modulus_mpa
    force_n: float | None = None
    angle_deg: float | None = None
    pressure_mpa: float = 0.0
    gauges: Annotated[tuple[Gauge, ...], Field(max_length=2)] = ()


class HoistFile(_ModelFile):
    mechanism: Literal["hoist"]
    motion: Literal["rotation", "translation"]
    bodies: tuple[_Body, ...]
    springs: tuple[_Spring, ...]
    stages: tuple[_Stage, ...]
    damping_ratio: float = parts.Drive.damping_ratio
    rate_hz: float | None = None
    shaft: _Shaft | None = None


class LinkageFile(_ModelFile):
    mechanism: Literal["linkage"]
    travel_deg: tuple[float, float] | None = None
    tolerance: float | None = None
    four_bar: _FourBar | None = None
    output: _Output = parts.Output()
    loads: tuple[_Load, ...] = ()
    cylinder: _Cylinder | None = None
    synthesis: _Task | None = None


def _angles_deg(value: object, key: str = "") -> Iterator[tuple[str, float]]:
    """Every angle in a model, with its key."""
    if isinstance(value, Section) or is_dataclass(value):
        for name, each in vars(value).items():
            yield from _angles_deg(each, name)
    elif isinstance(value, tuple):
        for each in value:
            yield from _angles_deg(each, key)
    elif key.endswith("_deg") and isinstance(value, int | float):
        yield key, value


def _radians_suspected(content: _ModelFile) -> list[Finding]:
    """A small angle that is meant in degrees is nearly always a whole or a half one."""
    for key, angle in _angles_deg(content):
        if abs(angle) < _TURN_RAD and angle % 0.5:
            message = (
                f"The angle {key} = {angle:g} is taken in degrees. If it is in radians, write "
                f"{math.degrees(angle):.4g}. If it is in degrees, round it to a half degree."
            )
            return [Finding("angle_in_radians", message)]
    return []


Content = TypeVar("Content", bound=_ModelFile)


@dataclass(frozen=True)
class ModelFile(Generic[Content]):
    path: Path
    content: Content
    of_file: tuple[Finding, ...]

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (*self.of_file, *_radians_suspected(self.content))

    def changed(self, **keys: Any) -> "ModelFile[Content]":
        return replace(self, content=self.content.model_copy(update=keys))


def example_path(kind: str) -> Path:
    return Path(__file__).with_name(f"{kind}.toml")


def load(kind: str, content: type[Content], path: Path | None) -> ModelFile[Content]:
    """Read a model file; None gives the example."""
    source = path or example_path(kind)
    if not source.is_file():
        cure = f"Start from the one that `boomlife mechanism {kind} --out-model FILE` writes"
        raise InputError(source, "there is no such model file", cure)
    settings, findings = read_settings(source, content, format_version=FORMAT_VERSION)
    message = "No model was given, so this is the example, whose figures are reconstructed or assumed."
    return ModelFile(source, settings, findings if path else (Finding("example_mechanism", message, "note"),))


def write_model(text: str, path: Path, source: Path) -> None:
    if path.suffix.lower() != ".toml":
        raise InputError(path, "a model is a TOML file", "End the name with .toml")
    write_atomically(path, text, inputs=[source])


def overstressed(peak_mpa: float) -> list[Finding]:
    """A model names no steel, so only a stress that hardly any could bear is reported."""
    message = f"The stress reaches {peak_mpa:,.0f} MPa, at which even spring steel yields. Check the units."
    return [Finding("above_yield", message, "critical")] if peak_mpa > _STRONGEST_MPA else []


def require_findings_kept(out: Path, findings: Sequence[Finding]) -> None:
    """Without the findings that can withhold a pass, a recording could earn one from `life`."""
    doubts = [f for f in findings if f.severity == "warning" and f.kind in LIFE_OVERSTATED_BY]
    grave = [f for f in findings if f.severity == "critical"] + doubts
    if writer_for(out) is not write_parquet and grave:
        cause = f"only Parquet can keep this finding with the data: {grave[0].message.rstrip('.')}"
        raise InputError(out, cause, "Or end the name with .parquet")
