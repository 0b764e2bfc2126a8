"""The names of `processing.spans` that are still imported from here."""

from processing.spans import TimeSpans, counted_from, shared, united

__all__ = ["TimeSpans", "counted_from", "shared", "united"]
