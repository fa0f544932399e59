"""The tables of an energy market, their checks, and the arrays built from them."""
