"""The auction's input tables, their cross-checks, and the market that they describe in each season."""
