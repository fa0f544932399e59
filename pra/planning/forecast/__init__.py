"""Forecast next year's auction: one central case, and one scenario table of all that is not yet known."""
