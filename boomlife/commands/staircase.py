"""Calibrate from a recording in which the load was changed in steps."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
import typer

from boomcore.findings import merge_findings
from boomlife.commands.options.numbers import parse_numbers
from boomlife.commands.options.reading import FileArgument, PlotOption, ReadingOptions
from boomlife.commands.output import calibration as output
from boomlife.errors import InputError, error_context
from boomlife.signals.opening import require_rate
from boomlife.signals.spec import SignalSpec
from boomlife.signals.stream import ProcessedRecording
from boomlife.terminal import Outcome, print_out, show_table, show_written
from calibration import Fit, Plateau, find_plateaus, fit_staircase
from calibration.staircase import MAX_SAMPLES, require_unclipped
from daq.timing import Timing


def command(
    path: FileArgument,
    fitting: output.FitOptions,
    reading: ReadingOptions,
    loads: Annotated[
        str | None,
        typer.Option(help="The loads in order, such as 0,1,2,1,0. Without them: list the plateaus."),
    ] = None,
    passes: Annotated[
        int, typer.Option(min=1, max=1000, metavar="N", help="How often that order was gone through.")
    ] = 1,
    min_hold_s: Annotated[float, typer.Option("--min-hold", help="The shortest plateau, in seconds.")] = 1.0,
    tolerance: Annotated[float | None, typer.Option(help="How far a plateau's reading may wander.")] = None,
    out: output.OutOption = None,
    plot: PlotOption = None,
) -> Outcome:
    """Find the plateaus of one channel, pair them with the loads and fit them."""
    if out and (loads is None or reading.offset is not None or reading.scale is not None):
        cause = "a calibration file needs the loads, and the readings as recorded"
        raise InputError("--out", cause, "Give --loads, without --offset and --scale")
    steps = None if loads is None else parse_numbers("--loads", loads) * passes
    per_load = fitting.stress_per_load(fitting.load_unit)
    recording = reading.open(path)
    index = recording.index_of(reading.channel)
    [readings] = ProcessedRecording(recording, [SignalSpec.of(recording, index)], even_time=False).arrays(
        MAX_SAMPLES
    )
    channel, rate_hz = recording.channels[index], require_rate(recording, index)
    name = channel.name
    with error_context(path):
        plateaus, fit = find_plateaus(readings, rate_hz, min_hold_s=min_hold_s, tolerance=tolerance), None
        if steps is not None:
            require_unclipped(plateaus, channel.to_values(np.array(channel.clip_limits or (-np.inf, np.inf))))
            fit, plateaus = fit_staircase(plateaus, steps, degree=fitting.degree, load_unit=fitting.load_unit)
    findings = fit.findings if fit else ()
    if out and fit:
        findings = fitting.write(fit, per_load, name, path, out)
    timing = recording.timing(index)
    plateaus = tuple(_on_the_clock(each, timing, rate_hz) for each in plateaus)
    if plot:
        from boomlife.plots.staircase import staircase_figure

        staircase_figure(name, readings, timing, plateaus, fit).save(plot, inputs=[path])
    result: dict[str, Any] = {
        "plateaus": plateaus,
        "fits": [output.fit_summary(name, fit, per_load, fitting.gain)] if fit else [],
        "out": out,
    }
    noticed = [*recording.findings, *merge_findings(findings, channel=name)]

    def show() -> None:
        _show(plateaus, fit, result["fits"])
        show_written(out)

    return Outcome(result, noticed, show)


def _on_the_clock(plateau: Plateau, timing: Timing, rate_hz: float) -> Plateau:
    """Plateaus are found by sample number, which leaves pauses out."""
    start_s, last_s = timing.seconds(np.round([plateau.start_s * rate_hz, plateau.end_s * rate_hz - 1]))
    return replace(plateau, start_s=float(start_s), end_s=float(last_s) + 1 / rate_hz)


def _show(plateaus: tuple[Plateau, ...], fit: Fit | None, summaries: list[dict[str, Any]]) -> None:
    paired = zip(plateaus, fit.load.tolist() if fit else [None] * len(plateaus), strict=True)
    rows = [(each.start_s, each.end_s, load, each.reading, each.sd) for each, load in paired]
    show_table(("From (s)", "To (s)", "Load", "Reading", "SD"), rows, f"{len(rows)} plateaus")
    for summary in summaries:
        print_out()
        output.show_fit(summary)
