"""Test an experiment's repeats and fit its response surface."""

import re
from typing import Annotated, Any

import numpy as np
import typer

from boomlife.commands.options.numbers import parse_numbers
from boomlife.commands.options.reading import PlotOption, TableOptions
from boomlife.commands.output import calibration as output
from boomlife.errors import InputError, error_context
from boomlife.terminal import Outcome, cell_text, print_out, show_table
from daq.tables import Table, read_table
from processing.experiments import Experiment, Surface, analyse_experiment

_BOOKKEEPING = re.compile(r"trial|point|repeat|rep|replicate|run|order|index|no\.?|#|№", re.IGNORECASE)


def command(
    path: output.TableArgument,
    layout: TableOptions,
    response: Annotated[
        list[str] | None,
        typer.Option(metavar="COL", help="Give it again for each column of repeats. Default: 'response'."),
    ] = None,
    factor: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COL", help="Once for each factor, or 'none'. Default: the other numeric columns."
        ),
    ] = None,
    confidence: Annotated[float, typer.Option(help="The confidence of the intervals and the tests.")] = 0.95,
    significant_only: Annotated[
        bool, typer.Option("--significant-only", help="Drop the terms that fail Student's test.")
    ] = False,
    at: Annotated[
        list[str] | None, typer.Option(metavar="V1,V2...", help="Predict at these values of the factors.")
    ] = None,
    plot: PlotOption = None,
) -> Outcome:
    """Give Student's intervals, the outlier, Cochran and adequacy tests, and a quadratic surface."""
    table = read_table(path, **vars(layout))
    with error_context(path):
        responses, factors = _columns(table, response, factor)
        experiment = analyse_experiment(
            {name: table.numbers(name) for name in factors},
            np.column_stack([table.numbers(name) for name in responses]),
            confidence=confidence,
            significant_only=significant_only,
        )
    surface = experiment.surface
    wanted = [_settings(text, factors) for text in at or ()]
    predictions = [{"settings": each, "response": float(surface.predict(each))} for each in wanted if surface]
    if plot:
        from boomlife.plots.experiments import experiment_figure

        unit_of = dict(zip(table.names, table.units, strict=True))
        experiment_figure(experiment, responses, unit_of).save(plot, inputs=[path])
    result = {
        "points": [{**vars(point), "mean": point.mean} for point in experiment.points],
        "outliers": experiment.outliers,
        "cochran": experiment.cochran,
        "surface": surface and {**vars(surface), "coded": surface.coded, "natural": surface.natural},
        "predictions": predictions,
    }
    outside = [finding for each in wanted for finding in experiment.range_findings(each)]
    findings = [*table.findings, *experiment.findings, *outside]
    return Outcome(result, findings, lambda: _show(experiment, confidence, predictions))


def _columns(
    table: Table, response: list[str] | None, factor: list[str] | None
) -> tuple[list[str], list[str]]:
    if not response and "response" not in table.names and len(table.names) > 1:
        raise ValueError(
            f"no column is called 'response'. Choose one with --response: {', '.join(table.names)}."
        )
    responses = [
        table.names[table.index_of(name)] for name in response or ["response" if table.names[1:] else "1"]
    ]
    if factor:
        factors = [] if factor == ["none"] else [table.names[table.index_of(name)] for name in factor]
    else:
        factors = [
            name for name in table.numeric_names if name not in responses and not _BOOKKEEPING.fullmatch(name)
        ]
    if len({*responses, *factors}) < len(responses) + len(factors):
        raise ValueError("a column is named twice. Name each once, as a response or as a factor.")
    return responses, factors


def _settings(text: str, factors: list[str]) -> dict[str, float]:
    values = parse_numbers("--at", text)
    if len(values) != len(factors):
        cure = f"Give one for each of {', '.join(factors)}" if factors else "Name the factors with --factor"
        raise InputError("--at", f"it has {len(values)} value(s) for {len(factors)} factor(s)", cure)
    return dict(zip(factors, values, strict=True))


def _show(experiment: Experiment, confidence: float, predictions: list[dict[str, Any]]) -> None:
    names = list(experiment.points[0].settings)
    rows = [
        (number, *point.settings.values(), len(point.values), point.mean, *spread)
        for number, point in enumerate(experiment.points, 1)
        for each in [point.interval]
        for spread in [(each.sd, each.low, each.high) if each else (None, None, None)]
    ]
    title = f"Means with their {100 * confidence:g} % intervals"
    show_table(("point", *names, "repeats", "mean", "SD", "from", "to"), rows, title)
    if test := experiment.cochran:
        verdict = "equal" if test.equal_variances else "unequal"
        print_out(f"\nCochran: G = {test.g:.4f} against {test.critical:.4f}, {verdict} variances")
    if experiment.surface:
        _show_surface(experiment.surface)
    for prediction in predictions:
        settings = ", ".join(f"{name} = {value:g}" for name, value in prediction["settings"].items())
        print_out(f"At {settings}: {prediction['response']:.6g}")


def _show_surface(surface: Surface) -> None:
    if test := surface.adequacy:
        verdict = "adequate" if test.adequate else "not adequate"
        print_out(f"Adequacy: F = {test.f_statistic:.4g} against {test.critical:.4g}, {verdict}")
    terms = {term.name: term for term in surface.terms}
    verdicts = {True: "yes", False: "no", None: None}
    rows = [
        (name, natural, *((term.coded, term.coded_sd, verdicts[term.significant]) if term else (None,) * 3))
        for name, natural in surface.natural.items()
        for term in [terms.get(name)]
    ]
    print_out()
    show_table(("term", "natural", "coded", "SD of coded", "significant"), rows, "Response surface")
    coding = (f"({each.name} - {each.centre:g}) / {each.step:g}" for each in surface.factors)
    print_out(f"Coded factors: {', '.join(coding)}")
    residual_sd, r_squared = map(cell_text, (surface.residual_sd, surface.r_squared))
    print_out(f"Residual SD {residual_sd}, R squared {r_squared}")
