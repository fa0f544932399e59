"""The classes and functions that `pra` exports."""
