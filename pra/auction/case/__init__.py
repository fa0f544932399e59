"""The auction's input tables, their cross-checks, and the auction that they describe in each season."""
