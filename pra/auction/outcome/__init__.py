"""A cleared and settled case, as tables and in words."""
