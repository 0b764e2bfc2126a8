"""The example campaign: a simulated field test of a 24 m boom."""

from boomlife.example.folder import write_example
from boomlife.example.runs import CHANNEL_NAMES, example_counts

__all__ = ["CHANNEL_NAMES", "example_counts", "write_example"]
