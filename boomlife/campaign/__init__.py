"""The campaign file: one sprayer, its gauges, runs and duty."""
