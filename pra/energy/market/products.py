"""What resources sell, and which products count toward each requirement."""

REGULATION = ("regulating", "regulation_up", "regulation_down")
CONTINGENCY = ("spinning", "supplemental")
RESERVES = (*REGULATION, *CONTINGENCY, "ramp_up", "ramp_down", "short_term")
UPWARD = ("regulating", "regulation_up", *CONTINGENCY, "ramp_up", "short_term")
DOWNWARD = ("regulating", "regulation_down", "ramp_down")
OFF_LINE = ("supplemental", "short_term")
"""What a resource can sell while it is off line."""
EMERGENCY_TIER = {"emergency_energy": 1, "load_management": 2}
"""The tier of emergency from which each product can be called."""

STATUSES = ("online", "offline", "unavailable", "economic", "committed", "emergency")
ONLINE, OFFLINE, UNAVAILABLE, ECONOMIC, COMMITTED, EMERGENCY_ONLY = range(6)
"""Under the last three, it is the market that commits the resource."""

_UP = ("regulating", "regulation_up")
COUNTED = {
    "regulating": _UP,
    "regulating_spinning": (*_UP, "spinning"),
    "operating": (*_UP, *CONTINGENCY),
    "generation_regulating_spinning": (*_UP, "spinning"),
    "generation_operating": (*_UP, *CONTINGENCY),
    "regulation_down": ("regulating", "regulation_down"),
    "ramp_up": ("ramp_up",),
    "ramp_down": ("ramp_down",),
    "short_term": ("short_term",),
    "spinning": ("spinning",),
    "ten_minute": CONTINGENCY,
    "thirty_minute": (*CONTINGENCY, "short_term"),
}
"""The products that count toward each requirement. A better product stands in for a lesser one."""
PART_OF = {
    "generation_regulating_spinning": "regulating_spinning",
    "generation_operating": "operating",
    "replacement": "thirty_minute",
}
"""Market-wide requirements that mean nothing without another."""

RESPONSE_MINUTES = {
    ("regulating", "regulation_up"): 5,
    ("regulating", "regulation_down"): 5,
    CONTINGENCY: 10,
    ("ramp_up",): 10,
    ("ramp_down",): 10,
    ("short_term",): 30,
}
"""How long a resource has to deliver each group of products."""


def counts(requirement: str, market_wide: bool, product: str, kind: str) -> bool:
    """Whether a product from this kind of resource counts toward a requirement (BPM-002, 5.2.2).

    >>> counts("operating", True, "spinning", "demand_response")
    True
    >>> counts("generation_operating", True, "spinning", "demand_response")
    False
    """
    if kind == "demand_response" and requirement.startswith("generation_"):
        return False
    return product in COUNTED[requirement] and (market_wide or kind != "stored_energy")
