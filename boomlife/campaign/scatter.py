"""[scatter]: the Monte Carlo behind the 10, 50 and 90 % lives."""

from typing import Self

from pydantic import model_validator

from boomlife.campaign.section import Section
from lifecalc import Scatter


class ScatterSettings(Section):
    draws: int = Scatter.draws
    seed: int = Scatter.seed
    calibration_sd: float | None = None  # relative; replaces each gauge's own
    life_log10_sd: float | None = None
    growth_log10_sd: float | None = None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.build(None)
        return self

    def build(self, calibration_sd: float | None) -> Scatter:
        """`calibration_sd` is the relative uncertainty that the gauge's calibration showed, if any."""
        if self.calibration_sd is not None or calibration_sd is None:
            return Scatter(**self.model_dump())
        return Scatter(
            **{**self.model_dump(), "calibration_sd": min(calibration_sd, 1.0)}, calibration_measured=True
        )
