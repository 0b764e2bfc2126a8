"""From a sprayer's strain-gauge logger to the remaining life of its boom.

This package runs whole campaigns. The stages are libraries of their own: `daq`, `calibration`,
`processing`, `lifecalc` and `boomsim`.
"""

from pathlib import Path
from typing import Any, Literal

from boomlife.version import __version__

__all__ = ["__version__", "load_results", "run_report"]


def run_report(
    campaign: str | Path,
    out: str | Path,
    *,
    language: Literal["en", "uk"] = "en",
    scheduler: str | None = None,
    cache: str | Path | None = None,
) -> dict[str, Any]:
    """Do what `boomlife report` does, and return the content of results.json. Check its "complete"."""
    # Imported here because every command starts by importing this package.
    from boomlife.campaign.loading import load_campaign
    from boomlife.pipeline.assessment import assess_campaign
    from boomlife.pipeline.cache import CACHE_NAME
    from boomlife.pipeline.executors import executor_for
    from boomlife.report.tables import results_dict
    from boomlife.report.writing import write_report

    if language not in ("en", "uk"):
        raise ValueError(f'there is no report in {language!r}. Choose "en" or "uk".')
    cache_folder = Path(cache) if cache else Path(out) / CACHE_NAME
    results = assess_campaign(
        load_campaign(campaign), executor=executor_for(scheduler), cache_folder=cache_folder
    )
    write_report(results, out, language=language)
    return results_dict(results)


def load_results(path: str | Path) -> dict[str, Any]:
    """The whole content of a results.json from this or any earlier release, in the present format."""
    from boomlife.report import stored

    return stored.load_results(path)
