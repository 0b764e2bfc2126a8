"""Models of the moving boom."""
