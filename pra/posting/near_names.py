"""Tell when two names of a company, or of a plant, probably mean the same one."""

import difflib
import re
from functools import lru_cache

from pra.tables.spelling import key, words

_SLIP_RATIO = 0.88
"""Two names that have this share of their letters in common, in order, differ by a slip of the fingers."""
_SHORTEST_INITIALS = 3
_STATE_TAG = re.compile(r"\([A-Z]{2}\)")
_LEGAL_WORDS = "the of and llc l c p inc incorporated co company companies corp corporation lp ltd"
_LONG_FORMS = {
    "elec": "electric",
    "pub": "public",
    "serv": "service",
    "svc": "service",
    "coop": "cooperative",
    "assn": "association",
    "pwr": "power",
    "mun": "municipal",
    "util": "utilities",
    "dept": "department",
}
_TRADE_WORDS = "city town village my electric energy power light utility utilities cooperative municipal public service"
_PLANT_WORDS = "plant station generating generation power energy center facility project farm park unit units block no"
_KIND_OF_WORD = {
    **dict.fromkeys(("solar", "pv"), "solar"),
    **dict.fromkeys(("battery", "storage", "bess"), "storage"),
    **dict.fromkeys(("gas", "peaker", "peakers", "peaking", "ct", "gt", "cc", "ccgt", "oil", "diesel"), "gas"),
    **dict.fromkeys(("hydro", "dam"), "hydro"),
    "wind": "wind",
    "coal": "coal",
    "nuclear": "nuclear",
}


@lru_cache(maxsize=4096)
def _company_words(name: str) -> tuple[str, ...]:
    found = words(_STATE_TAG.sub("", name))
    return tuple(_LONG_FORMS.get(word, word) for word in found if word not in _LEGAL_WORDS.split())


def is_same_company(one: str, other: str) -> bool:
    """Whether two names differ only in their legal form and their abbreviations.

    >>> is_same_company("Union Electric Company", "Union Electric Co - (MO)"), is_same_company("DTE", "DTE Electric")
    (True, False)
    """
    return bool(_company_words(one)) and "".join(_company_words(one)) == "".join(_company_words(other))


def is_near_company(typed: str, listed: str) -> bool:
    """Whether a name may be a listed one: in part, with more words, by its initials, or with a slip.

    >>> is_near_company("Consumers", "Consumers Energy Co"), is_near_company("Consumer Energy", "Consumers Energy Co")
    (True, True)
    >>> is_near_company("NIPSCO", "Northern Indiana Pub Serv Co"), is_near_company("My Power", "Minnesota Power")
    (True, False)
    """
    shorter, longer = sorted((_company_words(typed), _company_words(listed)), key=len)
    telling = set(shorter) - set(_TRADE_WORDS.split())
    if telling and shorter[0] == longer[0] and set(shorter) <= set(longer):
        return True
    initials = "".join(word[0] for word in _company_words(listed))
    if len(initials) >= _SHORTEST_INITIALS and key(typed) in (initials, f"{initials}co", f"{initials}c"):
        return True
    return _is_slip("".join(shorter), "".join(longer))


def _is_slip(one: str, other: str) -> bool:
    letters = difflib.SequenceMatcher(None, one, other)
    return bool(one) and letters.quick_ratio() >= _SLIP_RATIO and letters.ratio() >= _SLIP_RATIO


@lru_cache(maxsize=8192)
def plant_words(name: str) -> tuple[str, ...]:
    """The words that name a site, without its kind, its numbers and its initials.

    >>> plant_words("R M Schahfer Generating Station (IN)"), plant_words("Gibson CT1")
    (('schahfer',), ('gibson',))
    """
    skipped = {*_PLANT_WORDS.split(), *_LEGAL_WORDS.split(), *_KIND_OF_WORD}
    found = re.findall(r"[^\W\d]+", " ".join(words(_STATE_TAG.sub("", name))))
    return tuple(word for word in found if word not in skipped and len(word) > 1)


def names_plant(resource: str, plant: str) -> bool:
    """Whether a resource's name holds every word of a plant's.

    >>> names_plant("CIN.GIBSON.1", "Gibson"), names_plant("Gibson 1", "Gibson City Energy Center")
    (True, False)
    """
    return bool(plant_words(plant)) and set(plant_words(plant)) <= set(plant_words(resource))


def is_near_plant(resource: str, plant: str) -> bool:
    """Whether a resource's name holds a plant's, or differs from it by a slip."""
    return names_plant(resource, plant) or _is_slip("".join(plant_words(resource)), "".join(plant_words(plant)))


def kind_in_name(resource: str) -> str:
    """The kind of unit that a name states, if any. Oil and combined cycles count as gas.

    >>> kind_in_name("Gibson Solar 2"), kind_in_name("Windsor")
    ('solar', '')
    """
    return next((_KIND_OF_WORD[word] for word in words(resource) if word in _KIND_OF_WORD), "")
