"""The states in which MISO has load, however they are typed."""

from pra.tables.spelling import key

_STATES = (
    ("MN", 1, "Minnesota", "Minn"),
    ("ND", 1, "North Dakota", "N Dak"),
    ("SD", 1, "South Dakota", "S Dak"),
    ("MT", 1, "Montana", "Mont"),
    ("WI", 2, "Wisconsin", "Wis"),
    ("IA", 3, "Iowa"),
    ("IL", 4, "Illinois", "Ill"),
    ("MO", 5, "Missouri"),
    ("IN", 6, "Indiana", "Ind"),
    ("KY", 6, "Kentucky"),
    ("MI", 7, "Michigan", "Mich"),
    ("AR", 8, "Arkansas", "Ark"),
    ("LA", 9, "Louisiana"),
    ("TX", 9, "Texas", "Tex"),
    ("MS", 10, "Mississippi", "Miss"),
)
ZONE_OF_STATE = {code: zone for code, zone, *_ in _STATES}
"""The zone that holds most of a state's units."""
_CODES = {key(name): code for code, _, *names in _STATES for name in (code, *names)}


def state_code(typed: str) -> str:
    """Any other name is left as it is, but for its letter case and punctuation.

    >>> [state_code(typed) for typed in ("Iowa.", "ia", "N.D.", "Mich.", "Ohio")]
    ['IA', 'IA', 'ND', 'MI', 'OHIO']
    """
    return _CODES.get(key(typed), key(typed).upper())
