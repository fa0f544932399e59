"""Say whether a claimed outcome follows from the rules."""
