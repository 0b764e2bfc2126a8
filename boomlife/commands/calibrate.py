"""Fit a table of readings against known loads."""

from typing import Annotated

import typer

from boomcore.findings import merge_findings
from boomlife.commands.options.reading import PlotOption, TableOptions
from boomlife.commands.output import calibration as output
from boomlife.errors import InputError, error_context
from boomlife.terminal import Outcome, show_written
from calibration import series_from_table
from daq.tables import read_table


def command(
    path: output.TableArgument,
    load: Annotated[
        str, typer.Option(metavar="COL", help="The column of loads: a name, or a number from 1.")
    ],
    fitting: output.FitOptions,
    layout: TableOptions,
    reading: Annotated[
        str | None,
        typer.Option(metavar="COL", help="A column, or a sensor with several passes. Default: all."),
    ] = None,
    sd: Annotated[str | None, typer.Option(metavar="COL", help="Weight by this column of SDs.")] = None,
    weighted: Annotated[
        bool, typer.Option("--weighted", help="Weight by the scatter between passes.")
    ] = False,
    means: Annotated[bool, typer.Option("--means", help="Fit the mean reading at each load.")] = False,
    out: output.OutOption = None,
    plot: PlotOption = None,
) -> Outcome:
    """Fit reading = c0 + c1 load + ... by least squares, and judge the sensor and the points."""
    table = read_table(path, **vars(layout))
    with error_context(path):
        sensors = series_from_table(table, load, reading=reading, sd=sd, load_unit=fitting.load_unit)
        per_load = fitting.stress_per_load(sensors[0].load_unit)
    fits = {}
    for series in sensors:
        with error_context(f"{path}, {series.name}"):
            fits[series.name] = series.fit(degree=fitting.degree, weighted=weighted, means=means)
    findings = [
        *table.findings,
        *(f for name, fit in fits.items() for f in merge_findings(fit.findings, channel=name)),
    ]
    if out:
        if len(fits) > 1:
            cure = f"Choose one with --reading: {', '.join(fits)}"
            raise InputError(path, f"it holds {len(fits)} sensors and a calibration file holds one", cure)
        [(name, fit)] = fits.items()
        findings += merge_findings(fitting.write(fit, per_load, name, path, out), channel=name)
    if plot:
        from boomlife.plots.calibration import fits_figure

        fits_figure(fits).save(plot, inputs=[path])
    summaries = [output.fit_summary(name, fit, per_load, fitting.gain) for name, fit in fits.items()]

    def show() -> None:
        for summary in summaries:
            output.show_fit(summary)
        show_written(out)

    return Outcome({"fits": summaries, "out": out}, findings, show)
