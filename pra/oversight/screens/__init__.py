"""Screen a case for market power."""
