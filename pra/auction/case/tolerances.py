"""How close two of the auction's figures must be to count as the same. The audit keeps its own, on purpose."""

SOME_MW = 1e-6
"""Fewer MW than this are a solver's rounding error."""
SOME_PRICE = 1e-6
"""Likewise in $/MW-day."""
PROVED_MW = 1e-4
"""How closely a solved season must keep each limit, which adds up many such errors, before it is accepted."""
PROVED_PRICE = 1e-5
"""Likewise in $/MW-day."""

FLOAT_ERROR = 1e-9
"""What adding up typed figures in floating point can miss by, so that 0.1 + 0.2 is not taken to exceed 0.3."""
HALF_A_CENT = 0.005 + FLOAT_ERROR
"""A price that meets its cap, typed to the cent, is allowed."""
A_TENTH_MW = 0.1 + FLOAT_ERROR
"""A requirement that is typed and one that is derived agree if they are this close."""
HALF_A_TENTH_MW = 0.05 + FLOAT_ERROR
"""MW that meet their limit, typed to a tenth as MISO posts them, are allowed."""
