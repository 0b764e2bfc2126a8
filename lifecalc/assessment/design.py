"""The design life: the life that a stated share of such booms outlasts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from lifecalc.assessment.model import LifeModel, Trials
from lifecalc.assessment.scatter import Scatter, Uncertainty
from lifecalc.assessment.transitions import Transition
from lifecalc.detail import Detail, Service
from lifecalc.exposure import Exposure

# From all the bad luck in the material to all of it in the calibration. Near a cut-off the last one governs.
_ANGLES = np.radians([0, 12, 25, 50, 90])
# The allowance for a short record falls about as this power of its length, on the simulated loads.
_RECORD_POWER = 0.7
_LONGEST_RECORD_S = 8 * 3600.0


@dataclass(frozen=True, eq=False)
class Design:
    """The shortest life among equally unlikely booms: the inverse first-order reliability method.

    It draws no random numbers, so the verdict depends on no seed and never improves with more stress.
    """

    nominal: LifeModel
    service: Service
    scatter: Scatter

    @classmethod
    def of(
        cls,
        exposures: Sequence[Exposure],
        detail: Detail,
        service: Service,
        scatter: Scatter | None,
        transitions: Sequence[Transition] = (),
    ) -> "Design":
        model = LifeModel.of(
            exposures,
            detail,
            service.season_hours,
            transitions=tuple(transitions),
            tube_age_hours=service.tube_age_hours,
        )
        return cls(model, service, scatter or Scatter())

    @cached_property
    def uncertainty(self) -> Uncertainty:
        return Uncertainty.of(self.nominal, self.scatter)

    @property
    def as_recorded(self) -> LifeModel:
        return self.nominal.as_cautious

    @cached_property
    def model(self) -> LifeModel:
        """With the cycles and the peak that the whole required life may bring."""
        return self.as_recorded.extrapolated(self.service.target_hours, self.service.survival)

    @cached_property
    def trials(self) -> Trials:
        """With one on the curve's own line, so that a weld's design life is never above its standard's."""
        z = NormalDist().inv_cdf(self.service.survival)
        unlucky = self.uncertainty.trials(z * np.sin(_ANGLES), -z * np.cos(_ANGLES))
        return Trials(*(np.append(factors, 1.0) for factors in vars(unlucky).values()))

    def hours_of(self, model: LifeModel, service: Service | None, stress_factor: float = 1.0) -> float:
        trials = replace(self.trials, stress=self.trials.stress * stress_factor)
        return float(model.lives(trials, service).life.min())

    @cached_property
    def hours(self) -> float:
        return self.hours_of(self.model, self.service)

    @property
    def typical(self) -> LifeModel:
        """For the median and the percentiles. No threshold holds a found crack back in these either."""
        return self.as_recorded if self.service.crack else self.nominal

    @cached_property
    def typical_hours(self) -> float:
        median = self.uncertainty.trials(np.zeros(1), np.zeros(1))
        return float(self.typical.lives(median, self.service).life[0])

    def proven_hours_of(self, model: LifeModel, stress_factor: float = 1.0) -> float:
        return self._proven(self.hours_of(model, self.service, stress_factor), model, stress_factor)

    @cached_property
    def proven_hours(self) -> float:
        return self._proven(self.hours, self.model, 1.0)

    def _proven(self, hours: float, model: LifeModel, stress_factor: float) -> float:
        """A clean inspection counts towards a pass only if it leaves a season."""
        service = self.service
        if service.inspected_hours is None or hours >= service.hours_used + service.season_hours:
            return hours
        return self.hours_of(model, replace(service, inspected_hours=None), stress_factor)

    @cached_property
    def needed_record_s(self) -> float | None:
        """About how long a record like this one would pass, if only its shortness stands in the way."""
        target_hours = self.service.target_hours
        if not 0 < self.hours < target_hours or self.service.crack or self.nominal.published:
            return None
        endless_hours = self.hours_of(self.as_recorded, self.service)
        if endless_hours <= target_hours:
            return None
        shortfall = (1 / self.hours - 1 / endless_hours) / (1 / target_hours - 1 / endless_hours)
        recorded_s = sum(duty.exposure.duration_s for duty in self.nominal.working)
        needed_s = recorded_s * math.pow(shortfall, 1 / _RECORD_POWER)
        return needed_s if needed_s - recorded_s <= _LONGEST_RECORD_S else None
