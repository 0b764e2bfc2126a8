"""Opt-in cleaning of a streamed signal: time windows, spikes, drift, zero-phase filters and resampling."""

from processing.cleaning.cleaner import Cleaned, Cleaner, Cleaning

__all__ = ["Cleaned", "Cleaner", "Cleaning"]
