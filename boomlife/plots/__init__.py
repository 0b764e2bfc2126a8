"""Figures for the commands and the report."""
