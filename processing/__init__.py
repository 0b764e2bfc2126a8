"""Signals to summaries: quality checks, cleaning, rainflow, spectra and statistics."""
