"""One report model, rendered as HTML, PDF, JSON and CSV."""
