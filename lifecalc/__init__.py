"""Cycles to life."""
