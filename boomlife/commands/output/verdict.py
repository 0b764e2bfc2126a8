"""A campaign's verdict on the terminal."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from boomlife.commands.output.life import VERDICTS
from boomlife.pipeline.results import Results
from boomlife.terminal import print_out, show_table


def headline(results: Results) -> str:
    from boomlife.report.verdict_words import verdict_sentence, verdict_title

    return f"{verdict_title(results)}. {verdict_sentence(results)}" + " (Simulated data.)" * results.simulated


def fleet_headline(verdicts: Sequence[str]) -> str:
    """How many sprayers have each verdict, the worst first."""
    from boomlife.report.wording import term

    counts = Counter(sorted(verdicts, key=lambda each: (each != "fail", each == "pass", each)))
    return (
        f"Sprayers: {len(verdicts)}. " + ", ".join(f"{term(each)}: {n}" for each, n in counts.items()) + "."
    )


def show_verdict(results: Results, page: Path) -> None:
    from boomlife.report.wording import at_most, hours, seasons, term

    season_hours = results.campaign.settings.requirement.season_hours
    print_out(headline(results), VERDICTS.get(results.verdict, VERDICTS["unknown"])[1])
    print_out()
    print_out(
        results.campaign.settings.sprayer.name + (" (simulated data)" if results.simulated else ""), "bold"
    )
    rows = [
        (
            each.name,
            each.channel.settings.place,
            at_most(seasons(each.design_at_hours / season_hours), each.at_most),
            at_most(hours(each.design_remaining_hours), each.at_most),
            at_most(hours(each.typical_remaining_hours), each.at_most),
            term(each.verdict),
        )
        for each in results.gauges
    ]
    if rows:
        show_table(("gauge", "place", "design life, seasons", "left, h", "typically, h", "verdict"), rows)
    print_out(f"Wrote {page}, with report.pdf, results.json and the CSV tables.")
