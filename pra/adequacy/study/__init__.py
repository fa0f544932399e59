"""The tables of a loss-of-load study, and their checks."""
