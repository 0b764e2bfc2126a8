"""Findings about the records: too little load, too few cycles, or a load that is not Gaussian."""

from collections.abc import Iterator

import numpy as np

from boomcore.findings import Finding
from lifecalc.assessment.duty import Duty
from lifecalc.assessment.model import LifeModel
from lifecalc.assessment.results import Assessment
from lifecalc.detail import Detail

# Converter noise on an unloaded gauge spans about 3 MPa, and a working boom swings by tens.
_QUIET_RANGE_MPA = 5.0
_NOISE_RANGE_MPA = 15.0
_FEWEST_CYCLES = 10
_FEWEST_DAMAGING_CYCLES = 5
_AMPLE_MARGIN = 10


def is_quiet(duty: Duty, detail: Detail) -> bool:
    range_mpa = duty.cycles.max_range
    return not range_mpa or (range_mpa < _QUIET_RANGE_MPA and not detail.lightly_loaded)


def _is_noise(duty: Duty, detail: Detail) -> bool:
    """A boom's motion fades with frequency, and that of a gauge which has come off does not."""
    spectrum = duty.exposure.spectrum
    if spectrum is None or detail.lightly_loaded or duty.cycles.max_range >= _NOISE_RANGE_MPA:
        return False
    lower, upper = (float(half.sum()) for half in np.array_split(spectrum.density[1:], 2))
    return upper > 0.8 * lower


def record_findings(model: LifeModel, answer: Assessment) -> Iterator[Finding]:
    yield from _too_little_load(model, answer)
    if answer.spectral and not answer.spectral.gaussian:
        name = f"{answer.spectral.record!r} " if answer.spectral.record else ""
        yield Finding(
            "non_gaussian",
            f"The record {name}is not Gaussian (kurtosis "
            f"{answer.spectral.kurtosis:.2f} against 3, or skewed), which the spectral methods assume. "
            "Their lives may be far off; the counted life is not affected.",
            "note",
        )


def _too_little_load(model: LifeModel, answer: Assessment) -> Iterator[Finding]:
    quiet = [duty for duty in model.working if is_quiet(duty, model.detail)]
    if quiet:
        names = ", ".join(duty.exposure.name for duty in quiet[:5] if duty.exposure.name) or "the record"
        yield Finding(
            "no_load",
            f"No stress range in {names} reaches {_QUIET_RANGE_MPA:g} MPa. A dead gauge, a parked boom or a "
            "wrong unit would look like this, and the life would be far too long. If the load is real, "
            "say so with `lightly_loaded=True`. If the gauge failed, exclude it from those runs.",
            "critical",
        )
    elif hissing := [duty for duty in model.working if _is_noise(duty, model.detail)]:
        names = ", ".join(duty.exposure.name for duty in hissing[:5] if duty.exposure.name) or "the record"
        yield Finding(
            "no_load",
            f"In {names} the gauge gives only faint white noise. If the load is real, say so with "
            "`lightly_loaded=True`. If the gauge failed, exclude it from those runs.",
            "critical",
        )
    elif (cycles := sum(duty.cycles.total for duty in model.working)) < _FEWEST_CYCLES:
        yield Finding(
            "few_damaging_cycles",
            f"The record holds only {cycles:g} cycles, too few to stand for a boom's work. Record for "
            "longer.",
            "critical",
        )
    elif not answer.damage_per_hour:
        yield Finding(
            "below_cut_off",
            f"Every range is below the curve's cut-off (the largest is {answer.max_range_mpa:.3g} MPa). The "
            "life is unlimited only if the boom never works harder than in this record.",
        )
    elif (cycles := _damaging_cycles(model)) < _FEWEST_DAMAGING_CYCLES:
        yield Finding(
            "few_damaging_cycles",
            f"Half of the damage comes from {cycles:.0f} of the recorded cycles, so the life depends on how "
            "often such events really occur. Record for longer.",
            "note" if answer.design_life_hours > _AMPLE_MARGIN * answer.target_hours else "warning",
        )


def _damaging_cycles(model: LifeModel) -> float:
    """How few of the recorded cycles do half of the damage, if the worst record does that much alone."""
    rates = model.damage_rates
    duty = model.duties[int(np.argmax(rates))]
    damage = duty.repeats_per_hour * model.row_damage(duty.cycles, duty.medium)
    rows = np.flatnonzero(damage > 1e-4 * sum(rates))
    worst_first = rows[np.argsort(-damage[rows] / duty.cycles.count[rows])]
    done, cycles = (np.append(0.0, np.cumsum(column[worst_first])) for column in (damage, duty.cycles.count))
    return float(np.ceil(np.interp(model.damage_per_hour(1.0, coated=False) / 2, done, cycles, right=np.inf)))
