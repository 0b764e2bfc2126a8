"""Monte Carlo over material scatter, calibration uncertainty and the shortness of the record."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from boomcore.arrays import Floats
from lifecalc.assessment.extrapolation import sampling_sd, variability
from lifecalc.assessment.model import LifeModel, Trials
from lifecalc.assessment.results import LifeScatter, Percentiles, ScatterSource
from lifecalc.checks import require_between
from lifecalc.detail import Service
from lifecalc.fitting.sn_fit import SnFit
from processing.cycles import Cycles

_ASSUMED_LIFE_LOG10_SD = 0.2
_ASSUMED_GROWTH_LOG10_SD = 0.15
ASSUMED_CALIBRATION_SD = 0.03
_WELD_MINER_SD = math.sqrt(math.log(1 + 0.3**2)) / math.log(10)  # JCSS: a coefficient of variation of 0.3
# FKM's least damage sum for unwelded steel, 0.3, is taken as the 10 % point. Strain-life follows the mean
# stress at the notch and has its own allowance for small cycles, so there it is taken as two SDs low.
_PLAIN_MINER_SD = -math.log10(0.3) / 1.2816
_NOTCH_MINER_SD = -math.log10(0.3) / 2
_PRIOR_FREEDOM = 4
_DESIGN_LINE_SDS = 2.0  # below the mean


@dataclass(frozen=True, kw_only=True)
class Scatter:
    """The settings of the Monte Carlo estimate of the scatter in life.

    S-N life, growth time, the scale of stress and the damage of the record are drawn as log-normal factors.
    The standard deviations also set the design life. A design line is taken to lie two of them below the
    median.

    Parameters
    ----------
    draws : int
        The number of booms drawn, from 100 to 200000.
    seed : int
        The seed of the random numbers.
    calibration_sd : float, optional
        The relative standard deviation of the scale of stress, from 0 to 1. By default 0.03.
    calibration_measured : bool
        Report `calibration_sd` as measured, and not as assumed.
    life_log10_sd, growth_log10_sd : float, optional
        The standard deviations of log10 of the S-N life and of the growth time, from 0 to 2. By default
        the material's measured ones, or else 0.2 and 0.15.
    """

    draws: int = 2000
    seed: int = 0
    calibration_sd: float | None = None
    calibration_measured: bool = False
    life_log10_sd: float | None = None
    growth_log10_sd: float | None = None

    def __post_init__(self) -> None:
        require_between("`draws`", self.draws, 100, 200_000)
        require_between("`seed`", self.seed, 0, 2**63)
        require_between("`calibration_sd`", self.calibration_sd, 0, 1)
        require_between("`life_log10_sd`", self.life_log10_sd, 0, 2)
        require_between("`growth_log10_sd`", self.growth_log10_sd, 0, 2)


def _material_source(
    name: Literal["endurance", "growth"], given: float | None, measured: float | None, assumed: float
) -> ScatterSource:
    if given is None and measured is not None:
        return ScatterSource(name, "measured", measured, "log10")
    return ScatterSource(name, "assumed", assumed if given is None else given, "log10")


def _calibration_source(scatter: Scatter) -> ScatterSource:
    if scatter.calibration_sd is None:
        return ScatterSource("calibration", "assumed", ASSUMED_CALIBRATION_SD, "relative")
    basis: Literal["measured", "assumed"] = "measured" if scatter.calibration_measured else "assumed"
    return ScatterSource("calibration", basis, scatter.calibration_sd, "relative")


def _fitted_scatter(fit: SnFit, model: LifeModel, cycles: Cycles) -> tuple[float, float]:
    """The scale and degrees of freedom of Student's t for one more part, at the ranges that do the damage.

    A few specimens that happen to agree do not prove a small scatter, so the usual one counts as four more.
    """
    damage = np.concatenate([model.row_damage(load.cycles, load.medium) for load in model.loads])
    ranges = np.clip(model.entering_stress_mpa(cycles), 1e-3, 1e6)
    if not damage.any():
        damage, ranges = np.ones(1), np.array([fit.stress_mpa])
    freedom = fit.degrees_of_freedom
    own = max(fit.log10_sd, 1e-9) * math.sqrt(fit.failures / freedom)
    pooled = math.sqrt(
        (freedom * own**2 + _PRIOR_FREEDOM * _ASSUMED_LIFE_LOG10_SD**2) / (freedom + _PRIOR_FREEDOM)
    )
    of_line = max(float(np.average(fit.prediction_log10_sd(ranges), weights=damage)) / own, 1.0)
    below_knee = float(np.average(ranges < (fit.fatigue_limit_mpa or 0.0), weights=damage))
    of_limit = (fit.slope - 1) * math.hypot(fit.limit_log10_sd or 0.0, fit.limit_log10_error or 0.0)
    return math.hypot(max(own, pooled) * of_line, below_knee * of_limit), freedom + _PRIOR_FREEDOM


@dataclass(frozen=True)
class Uncertainty:
    """The scatter of one detail's life. Standard deviations of life and growth are in decades."""

    sources: tuple[ScatterSource, ...]
    life_sd: float
    degrees_of_freedom: float
    growth_sd: float
    calibration_sd: float
    line_below_median: float
    bound_below_median: float

    @classmethod
    def of(cls, model: LifeModel, scatter: Scatter) -> "Uncertainty":
        material = model.detail.material
        endurance = _material_source(
            "endurance", scatter.life_log10_sd, material.life_log10_sd, _ASSUMED_LIFE_LOG10_SD
        )
        growth = _material_source(
            "growth", scatter.growth_log10_sd, material.growth_log10_sd, _ASSUMED_GROWTH_LOG10_SD
        )
        calibration, freedom = _calibration_source(scatter), math.inf
        line_sd, growth_sd = endurance.sd or 0.0, growth.sd or 0.0
        cycles = Cycles.join([load.cycles for load in model.loads])
        if material.fit and scatter.life_log10_sd is None:
            sd, freedom = _fitted_scatter(material.fit, model, cycles)
            endurance = replace(endurance, sd=sd)
        varying = variability(cycles)
        unwelded_sd = _NOTCH_MINER_SD if material.strain_life else _PLAIN_MINER_SD
        miner_sd = varying * (_WELD_MINER_SD if material.welded else unwelded_sd)
        life_sd = math.hypot(endurance.sd or 0.0, miner_sd)
        return cls(
            (endurance, growth, calibration, ScatterSource("miner", "assumed", miner_sd, "log10")),
            life_sd,
            freedom * (life_sd / endurance.sd) ** 4 if endurance.sd else math.inf,  # Welch and Satterthwaite
            math.hypot(growth_sd, varying * _WELD_MINER_SD),
            calibration.sd or 0.0,
            _DESIGN_LINE_SDS * line_sd * (material.basis == "design"),
            _DESIGN_LINE_SDS * growth_sd,
        )

    def trials(self, z_stress: Floats, z_life: Floats, decades: Floats | float = 0.0) -> Trials:
        """The booms at these standard normal scores. A weak boom is taken to be weak in growth too."""
        z, freedom = z_life, self.degrees_of_freedom
        student = z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)
        growth = 10 ** (self.growth_sd * z + decades)
        endurance = 10 ** (self.life_sd * student + self.line_below_median + decades)
        return Trials(
            np.exp(self.calibration_sd * z_stress), endurance, growth, growth * 10**self.bound_below_median
        )


def _percentiles(values: Floats) -> Percentiles:
    # Order statistics, because interpolating towards an unlimited life gives NaN.
    return Percentiles(*np.quantile(values, [0.1, 0.5, 0.9], method="lower").tolist())


def life_scatter(
    model: LifeModel, service: Service, scatter: Scatter, uncertainty: Uncertainty
) -> LifeScatter:
    draws, record_sd = scatter.draws, sampling_sd(model.working)
    # Mirrored draws keep the median of the sample on that of the population.
    half = np.random.default_rng(scatter.seed).standard_normal((3, (draws + 1) // 2))
    for_life, for_record, for_stress = np.concatenate([half, -half], axis=1)[:, :draws]
    trials = uncertainty.trials(for_stress, for_life, math.log10(1 + record_sd) * for_record)
    life = model.lives(trials, service).life
    horizon = max(2 * service.required_seasons, service.target_hours / service.season_hours + 3)
    seasons = np.unique(np.linspace(1, math.ceil(horizon), min(math.ceil(horizon), 400)).round().astype(int))
    failed = np.searchsorted(np.sort(life), seasons * service.season_hours, side="right")
    endurance, growth, calibration, miner = uncertainty.sources
    record = ScatterSource("record", "measured", record_sd, "relative")
    if model.published:
        record = ScatterSource("record", "omitted", None, "relative")
    if not (model.adds_growth or service.crack):
        growth = ScatterSource("growth", "omitted", None, "log10")
    return LifeScatter(
        draws=draws,
        seed=scatter.seed,
        life_hours=_percentiles(life),
        life_seasons=_percentiles(life / service.season_hours),
        remaining_hours=_percentiles(np.maximum(life - service.hours_used, 0.0)),
        seasons=tuple(seasons.tolist()),
        failure_chance=tuple((failed / draws).tolist()),
        failure_chance_at_target=float((life < service.target_hours).mean()),
        sources=(endurance, growth, calibration, record, miner),
    )
