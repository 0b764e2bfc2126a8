"""Natural frequencies and damping, from a free decay or a field run."""

from dataclasses import asdict
from typing import Annotated

import typer

from boomlife.commands.cleaned_recording import open_one_channel
from boomlife.commands.cleaning_options import MaxFrequencyOption, cleans
from boomlife.commands.options import FileArgument, JsonOption, PlotOption, Reading, reads_files
from boomlife.errors import blaming
from boomlife.findings import gather
from boomlife.terminal import finish, show_table
from processing.cleaning import Cleaning
from processing.dynamics import ModeFinder


@reads_files
@cleans
def command(
    file: FileArgument,
    count: Annotated[int, typer.Option("--count", help="How many of the strongest modes to list.")] = 5,
    max_frequency_hz: MaxFrequencyOption = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    *,
    reading: Reading,
    cleaning: Cleaning,
) -> None:
    """Natural frequencies and damping of one channel. For a free decay, start --window at the release."""
    cleaned = open_one_channel(file, reading, cleaning)
    [channel] = cleaned.channels
    with blaming(file):
        finder = ModeFinder(cleaned.common_rate_hz(), max_frequency_hz=max_frequency_hz)
        for [values] in cleaned.values():
            finder.add(values)
        found = finder.result(count)
    if plot:
        from boomlife.plots.dynamics import modes_figure
        from boomlife.plots.style import save_figure

        save_figure(modes_figure(found, channel), plot, inputs=[file])
    modes = [asdict(mode) | {"log_decrement": mode.log_decrement} for mode in found.modes]

    def show() -> None:
        header = (
            "Frequency (Hz)",
            "+-",
            "Damping (%)",
            "+-",
            "Log decrement",
            f"RMS ({channel.unit or 'as read'})",
        )
        rows = (
            (
                m.frequency_hz,
                m.frequency_sd_hz,
                100 * m.damping_ratio,
                100 * m.damping_sd,
                m.log_decrement,
                m.rms,
            )
            for m in found.modes
        )
        digits = (5, 2, 3, 2, 3, 3)
        rounded = ([float(f"{each:.{n}g}") for each, n in zip(row, digits, strict=True)] for row in rows)
        show_table(header, rounded, f"{channel.name}: modes, with one standard deviation")

    result = {"channel": channel.name, "unit": channel.unit, "modes": modes}
    finish(result, gather(cleaned.findings, found.findings), as_json, show)
