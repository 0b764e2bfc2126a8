"""The earlier name of `calibration.units.ms2_per`."""

from calibration.units import ms2_per as size_ms2

__all__ = ["size_ms2"]
