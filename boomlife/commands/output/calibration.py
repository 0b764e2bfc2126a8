"""What the calibration commands share: their options, their summaries and the file they write."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from boomcore import Finding, units
from boomlife.commands.options.numbers import parse_numbers
from boomlife.errors import InputError, error_context
from boomlife.terminal import Outcome, print_out, show_table, show_written
from calibration import Calibration, Fit, FourPointRig, calibration_json
from calibration.converter import ReadingUnit
from calibration.errors import require_positive
from calibration.sensor import Sense
from daq.atomic import write_atomically

TableArgument = Annotated[Path, typer.Argument(metavar="TABLE", help="A text table or a workbook.")]
PoissonOption = Annotated[float, typer.Option("--poisson", help="Poisson's ratio.")]
OutOption = Annotated[
    Path | None, typer.Option("--out", help="Write a calibration file (.json) for campaigns.")
]
ZeroOption = Annotated[float | None, typer.Option("--zero", help="The reading with no load.")]
ReadingUnitOption = Annotated[
    ReadingUnit | None, typer.Option("--reading-unit", help="What the logger records.")
]
VoltsPerCountOption = Annotated[
    float | None, typer.Option("--volts-per-count", help="For a logger that records converter counts.")
]


@dataclass(frozen=True)
class FitOptions:
    """How readings at known loads become a calibration."""

    degree: Annotated[int, typer.Option(help="1 for a line, 2 for a parabola ...")] = 1
    load_unit: Annotated[str | None, typer.Option(help="Such as kg, N, MPa or g.")] = None
    rig: Annotated[
        str | None,
        typer.Option(
            metavar="W,H,SUPPORTS,LOADS,LEVER",
            help="Four-point rig: the bar's width and height and the two spans in mm, then the force at each "
            "load point over the weight. Such as 7.8,18,180,100,50.",
        ),
    ] = None
    mpa_per_load: Annotated[float | None, typer.Option(help="Stress from one unit of load.")] = None
    loaded_in: Annotated[Sense | None, typer.Option(help="What the load did to the gauge.")] = None
    gain: Annotated[float | None, typer.Option(help="Amplifier gain during calibration.")] = None

    def __post_init__(self) -> None:
        require_positive(gain=self.gain, mpa_per_load=self.mpa_per_load)

    def stress_per_load(self, load_unit: str | None) -> float | None:
        if self.rig is None:
            return self.mpa_per_load
        if self.mpa_per_load is not None:
            raise InputError("--rig", "--mpa-per-load says the same thing", "Keep one")
        numbers = parse_numbers("--rig", self.rig)
        if len(numbers) != 5:
            raise InputError("--rig", f"it has {len(numbers)} numbers", "Give five, like 7.8,18,180,100,50")
        names = ("width_mm", "height_mm", "support_span_mm", "load_span_mm", "lever_ratio")
        return FourPointRig(**dict(zip(names, numbers, strict=True))).mpa_per(load_unit)

    def write(
        self, fit: Fit, per_load: float | None, name: str, path: Path, out: Path
    ) -> tuple[Finding, ...]:
        """Write the calibration of the sensor `name` in `path`, and return its findings."""
        with error_context(path):
            calibration = Calibration.from_fit(
                fit,
                mpa_per_load=per_load,
                loaded_in=self.loaded_in,
                gain=self.gain,
                source=f"{name} in {path.name}",
            )
        write_calibration(calibration, out, [path])
        return calibration.findings


def fit_summary(channel: str, fit: Fit, mpa_per_load: float | None, gain: float | None) -> dict[str, Any]:
    per_load = mpa_per_load or units.mpa_per(fit.load_unit)
    mpa_per_reading = (
        per_load / abs(fit.mean_slope) if per_load and fit.r_squared and fit.mean_slope else None
    )
    statistics = (
        "coefficients residual_sd coefficient_sd degree degrees_of_freedom r_squared relative_uncertainty "
        "nonlinearity_percent hysteresis_percent repeatability_percent degree_tests suspects load_unit"
    )
    return {
        "channel": channel,
        **{name: getattr(fit, name) for name in statistics.split()},
        "mpa_per_load": per_load,
        "mpa_per_reading": mpa_per_reading,
        "mpa_per_reading_at_gain_1": mpa_per_reading * gain if mpa_per_reading and gain else None,
        "loads": fit.load,
        "readings": fit.reading,
        "residuals": fit.residuals,
    }


def show_fit(summary: Mapping[str, Any]) -> None:
    terms = ["c0", "c1 load", *(f"c{power} load^{power}" for power in range(2, summary["degree"] + 1))]
    unit = f", load in {summary['load_unit']}" if summary["load_unit"] else ""
    title = f"{summary['channel']}: reading = {' + '.join(terms)} ({len(summary['loads'])} points{unit})"
    rows: list[tuple[object, ...]] = [
        (f"c{power}", f"{value:.10g}", float(sd))
        for power, (value, sd) in enumerate(
            zip(summary["coefficients"], summary["coefficient_sd"], strict=True)
        )
    ]
    uncertainty = summary["relative_uncertainty"]
    figures = {
        "residual SD": summary["residual_sd"],
        "uncertainty of the slope, %": None if uncertainty is None else 100 * uncertainty,
        "non-linearity, % of span": summary["nonlinearity_percent"],
        "hysteresis, % of span": summary["hysteresis_percent"],
        "repeatability (SD), % of span": summary["repeatability_percent"],
        "MPa per unit of load": summary["mpa_per_load"],
        "MPa per reading": summary["mpa_per_reading"],
        "k, MPa per reading at gain 1": summary["mpa_per_reading_at_gain_1"],
    }
    rows += [(name, f"{value:.5g}", "") for name, value in figures.items() if value is not None]
    for test in summary["degree_tests"]:
        rows.append(
            (
                f"degree {test.degree} justified",
                f"{'yes' if test.justified else 'no'}, p = {test.p_value:.2g}",
                "",
            )
        )
    show_table(("", "value", "SD"), rows, title)
    print_out()


def show_figures(figures: Mapping[str, Any]) -> None:
    show_table(("", "value"), figures.items())


def zero_of(zero: float | None, volts_per_count: float | None) -> float:
    if zero is None and volts_per_count is not None:
        raise InputError(
            "--volts-per-count", "converters differ in their count for 0 V", "Give it with --zero"
        )
    return zero or 0.0


def finish_calibration(
    calibration: Calibration | None,
    figures: Mapping[str, Any],
    out: Path | None,
    plot: Path | None,
) -> Outcome:
    """The outcome of a command that makes a calibration from numbers alone."""
    result: dict[str, Any] = {**figures, "calibration": None, "out": out}
    if calibration:
        result["calibration"] = {
            name: getattr(calibration, name) for name in ("unit", "scale", "zero", "gain")
        }
        if out:
            write_calibration(calibration, out)
        if plot:
            from boomlife.plots.calibration import calibration_figure

            calibration_figure(calibration).save(plot)

    def show() -> None:
        if figures:
            show_figures(figures)
        if calibration:
            print_out(calibration.describe())
        show_written(out)

    return Outcome(result, calibration.findings if calibration else (), show)


def write_calibration(calibration: Calibration, out: Path, inputs: Iterable[Path] = ()) -> None:
    if out.suffix.lower() != ".json":
        raise InputError(out, "a calibration file is JSON", "End the name with .json")
    write_atomically(out, calibration_json(calibration), inputs=inputs)
