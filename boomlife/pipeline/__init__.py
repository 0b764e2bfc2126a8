"""From recordings to a sprayer's assessment."""
