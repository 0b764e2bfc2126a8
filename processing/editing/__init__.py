"""Rig test editing: a much shorter record that does nearly the same damage at every gauge."""

from processing.editing.shortening import Edit, shorten

__all__ = ["Edit", "shorten"]
