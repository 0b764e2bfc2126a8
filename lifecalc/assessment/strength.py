"""Whether the stress stays where the methods hold."""

from collections.abc import Iterator

from boomcore.findings import Finding
from lifecalc.assessment.model import LifeModel


def strength_findings(model: LifeModel) -> Iterator[Finding]:
    steel, extreme = model.detail.material.steel, model.extreme_mpa
    if extreme >= steel.ultimate_mpa:
        yield Finding(
            "above_ultimate",
            f"The stress reaches {extreme:.4g} MPa, and the steel breaks at {steel.ultimate_mpa:g} MPa. The "
            "life means nothing: check the unit, the zero, the scale and the static stress.",
            "critical",
        )
    elif extreme > steel.yield_mpa:
        yield Finding(
            "above_yield",
            f"With the static stress, the stress reaches {extreme:.4g} MPa and the steel yields at "
            f"{steel.yield_mpa:g} MPa. The methods hold for elastic stress only, so the life may be far too "
            "long.",
            "critical",
        )
    elif model.detail.kt * extreme > steel.yield_mpa and not model.detail.material.strain_life:
        yield Finding(
            "above_yield",
            f"At the notch the elastic stress reaches {model.detail.kt * extreme:.4g} MPa, and the steel "
            f"yields at {steel.yield_mpa:g} MPa. An S-N curve does not hold there: use strain-life.",
            "critical",
        )
    elif model.detail.material.welded and model.max_range_mpa > 1.5 * steel.yield_mpa:
        yield Finding(
            "above_yield",
            f"A range of {model.max_range_mpa:.4g} MPa is over 1.5 times the yield strength, where weld "
            "curves end.",
            "critical",
        )
