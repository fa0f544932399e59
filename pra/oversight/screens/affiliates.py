"""Point out owners that look affiliated. Little but names is known, so a group is a question and not a fact."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

_LEGAL_FORMS = """
    the co company corp corporation inc incorporated llc llp lp ltd limited plc partnership holdings holdco
    i ii iii iv v vi vii viii ix x
"""
_PLACES = """
    alabama arkansas california carolina colorado dakota florida georgia illinois indiana iowa kansas kentucky louisiana
    manitoba michigan minnesota mississippi missouri montana nebraska ohio oklahoma ontario pennsylvania tennessee texas
    virginia wisconsin america american united national federal midwest heartland gulf us usa
    north south east west northern southern eastern western northeast northwest southeast southwest central upper lower
    mid new old great grand big little high long twin fort port mount mt saint st san la le de el
    chicago cleveland columbia detroit franklin grant jackson jefferson lafayette lincoln madison marshall rochester
    springfield washington
"""
_EVERYDAY_WORDS = """
    city town village borough county township state board university college district public municipal community
    power energy electric gas coal wind solar hydro nuclear oil steam storage battery utility utilities cooperative coop
    generation generator generating plant unit station farm project peaker base import imports external demand load
    merchant owner seller supplier participant party lse zone others other independent industrial
    air apple badger bay bear black blue bluff buffalo cardinal cedar clean clear cottage creek crystal deer eagle elk
    first forest fox garden general golden green harbor harvest hill iron island lake lakeside liberty lone maple meadow
    oak otter pine pioneer plains point prairie red ridge river riverside rock rolling silver spring star stone sugar
    summit sun turtle union valley water white willow wolf wolverine
"""
_PARENTS = {
    "Entergy": ["system energy resources"],
    "Ameren": ["union electric"],
    "WEC": ["wisconsin electric power", "wisconsin public service", "upper michigan energy resources"],
    "Alliant": ["wisconsin power light", "wisconsin power and light", "interstate power and light"],
    "CMS": ["consumers energy"],
    "NextEra": ["fpl energy"],
    "Vistra": ["dynegy", "illinois power generating"],
}
"""Large owners in MISO whose names hide their parent. The list is recalled, unconfirmed and not complete."""
_SAYS_NOTHING = frozenset(_LEGAL_FORMS.split())
_SHARED_BY_STRANGERS = frozenset((_PLACES + _EVERYDAY_WORDS).split())


def family_name(owner: str) -> str:
    """What an owner's name would share with its affiliates', or nothing if it is only a label.

    That is its first word, unless strangers often share that word. Then it is the whole name, less its legal form.

    >>> family_name("Entergy Texas Inc."), family_name("The Dow Chemical Company"), family_name("Utility 2")
    ('Entergy', 'Dow', '')
    >>> family_name("Wisconsin River Power Co"), family_name("Harvest II Windfarm, LLC")
    ('Wisconsin River Power', 'Harvest Windfarm')
    """
    words = [word for word in re.findall(r"[^\W_]+", owner) if word.casefold() not in _SAYS_NOTHING]
    is_label = len(words) > 1 and all(len(word) == 1 or not word.isalpha() for word in words[1:])
    if not words or is_label or not words[0].isalpha() or len(words[0]) == 1:
        return ""
    spelt = " ".join(words).casefold()
    for parent, names in _PARENTS.items():
        if spelt.startswith(tuple(names)):
            return parent
    if words[0].casefold() in _SHARED_BY_STRANGERS:
        return " ".join(words)
    return words[0]


def likely_groups(owners: Iterable[str], stated: Mapping[str, str]) -> dict[str, str]:
    """The group of each owner that is stated to have one, or whose name is like another's.

    An owner in the affiliates table keeps its stated group, so that table can also say that two are strangers.

    >>> likely_groups(["Acme North", "Acme South LLC", "Zenith"], stated={})
    {'Acme North': 'Acme', 'Acme South LLC': 'Acme'}
    """
    families: dict[str, list[str]] = defaultdict(list)
    for owner in sorted(set(owners)):
        if name := family_name(owner):
            families[name.casefold()].append(owner)
    group_of = dict(stated)
    for members in families.values():
        unstated = [owner for owner in members if owner not in stated]
        groups = {stated[owner] for owner in members if owner in stated}
        if len(groups) == 1:
            group_of |= dict.fromkeys(unstated, groups.pop())
        elif len(unstated) > 1:
            group_of |= dict.fromkeys(unstated, family_name(unstated[0]))
    return group_of
