"""Readings to physical units, with their uncertainty."""
