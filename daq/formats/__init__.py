"""One module for each file format; `daq.opening` chooses among them by content."""
