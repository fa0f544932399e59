"""The capacity auction: a case is cleared and settled, which gives an outcome."""
