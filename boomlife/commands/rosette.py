"""Principal stresses from a three-gauge rosette, and the direction to count."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from boomcore import Finding
from boomlife.analysis.rosette import gauge_in_mpa, survey_rosette
from boomlife.commands.options.numbers import parse_numbers
from boomlife.commands.options.reading import PlotOption, ReadingOptions
from boomlife.commands.output import calibration as output
from boomlife.errors import InputError
from boomlife.signals.opening import Reading
from boomlife.signals.summary import ChannelSummary
from boomlife.terminal import Outcome, print_out, show_table
from calibration import PlaneStress, RosetteSurvey, rosette_stress
from calibration.elasticity import require_modulus, require_poisson
from calibration.errors import require_finite
from calibration.rosette import Layout
from daq.recording import Recording


def command(
    reading: ReadingOptions,
    path: Annotated[Path | None, typer.Argument(metavar="FILE", help="A recording of the gauges.")] = None,
    gauges: Annotated[
        str | None,
        typer.Option(metavar="A,B,C", help="The FILE's channels, anticlockwise. Default: its three."),
    ] = None,
    microstrain: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="Three strains, in place of a FILE.")
    ] = None,
    layout: Annotated[Layout, typer.Option(help="The gauges' angles.")] = "0/45/90",
    modulus: Annotated[
        float, typer.Option(help="Young's modulus in MPa. The default is steel St3's.")
    ] = 200_000.0,
    poisson: output.PoissonOption = 0.3,
    unit: Annotated[
        str | None, typer.Option(help="The channels' unit, if they give none or --scale is used.")
    ] = None,
    angle_deg: Annotated[
        float | None,
        typer.Option(help="Direction of the direct stress, in degrees from A. Default: the worst."),
    ] = None,
    plot: PlotOption = None,
) -> Outcome:
    """Solve a rosette for three strains, or for every sample of a recording."""
    require_modulus(modulus)
    require_poisson(poisson)
    require_finite(angle_deg=angle_deg)
    solve = functools.partial(rosette_stress, layout=layout, modulus_mpa=modulus, poisson=poisson)
    if microstrain is not None and path is None:
        if gauges or unit or reading != Reading():
            raise InputError("--microstrain", "options for a record are given, but no file", "Leave them out")
        strains = parse_numbers("--microstrain", microstrain)
        if len(strains) != 3:
            raise InputError(
                "--microstrain", f"it has {len(strains)} numbers", "Give three, like 500,300,-100"
            )
        return _one_state(solve(*strains), angle_deg, plot)
    elif microstrain is None and path is not None:
        if reading.channel is not None:
            raise InputError("--channel", "a rosette has three channels", "Name them with --gauges A,B,C")
        recording = reading.open(path)
        specs = [gauge_in_mpa(recording, index, unit, modulus) for index in _gauge_indices(recording, gauges)]
        found = survey_rosette(
            recording, specs, lambda mpa: solve(*(1e6 / modulus * each for each in mpa)), angle_deg
        )
        return _whole_record(*found, path, plot)
    else:
        raise InputError("rosette", "it needs one source of strains", "Give a FILE, or --microstrain A,B,C")


def _one_state(stress: PlaneStress, angle_deg: float | None, plot: Path | None) -> Outcome:
    names = ("e1_microstrain", "e2_microstrain", "s1_mpa", "s2_mpa")
    values = dict(zip(names, (*stress.principal_microstrain, *stress.principal), strict=True))
    values |= {"angle_deg": stress.angle_deg, "von_mises_mpa": stress.von_mises}
    values |= {"signed_principal_mpa": stress.signed_principal}
    values |= {} if angle_deg is None else {"direct_mpa": stress.normal(angle_deg)}
    figures = {name: float(value) for name, value in values.items()} | {"modulus_mpa": stress.modulus_mpa}
    if plot:
        from boomlife.plots.rosette import mohr_figure

        mohr_figure(stress).save(plot)
    return Outcome(figures, (), lambda: output.show_figures(figures))


def _gauge_indices(recording: Recording, gauges: str | None) -> list[int]:
    if gauges is None:
        indices = list(range(len(recording.channels)))
    else:
        indices = [recording.index_of(name.strip()) for name in gauges.split(",")]
    if len(indices) != 3 or len(set(indices)) != 3:
        cure = "Name or number three different ones with --gauges A,B,C"
        raise InputError(recording.path, f"{len(set(indices))} channel(s) are no rosette", cure)
    return indices


def _whole_record(
    survey: RosetteSurvey,
    signals: list[ChannelSummary],
    findings: Sequence[Finding],
    path: Path,
    plot: Path | None,
) -> Outcome:
    figures = _survey_figures(survey)
    if plot:
        from boomlife.plots.rosette import survey_figure

        survey_figure(survey, signals).save(plot, inputs=[path])
    header = ("name", "min_mpa", "max_mpa", "total_cycles", "max_range_mpa")
    rows = [_row(signal) for signal in signals]

    def show() -> None:
        output.show_figures(figures)
        print_out()
        show_table(("Stress", "Min (MPa)", "Max (MPa)", "Cycles", "Largest range (MPa)"), rows)

    result = {**figures, "signals": [dict(zip(header, row, strict=True)) for row in rows]}
    return Outcome(result, findings, show)


def _survey_figures(survey: RosetteSurvey) -> dict[str, float]:
    return {
        "critical_angle_deg": survey.critical_angle_deg,
        "min_principal_mpa": survey.principal_extremes_mpa[0],
        "max_principal_mpa": survey.principal_extremes_mpa[1],
        "max_von_mises_mpa": survey.max_von_mises_mpa,
        "samples": survey.samples + survey.invalid,
        "invalid": survey.invalid,
    }


def _row(signal: ChannelSummary) -> tuple[str, float, float, float, float]:
    assert signal.rainflow is not None
    cycles = signal.rainflow.cycles()
    return signal.name, signal.statistics.min, signal.statistics.max, cycles.total, cycles.max_range
