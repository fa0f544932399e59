"""Compare words as people type them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FOOTNOTE_MARKS = re.compile("[\xb9\xb2\xb3\u2070\u2074-\u2079]")


def words(text: str) -> list[str]:
    """The words of a heading or keyword, in lower case.

    >>> words("Price ($ per MW-day)")
    ['price', 'usd', 'mw', 'day']
    """
    text = _FOOTNOTE_MARKS.sub("", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("$", " usd ").replace("%", " pct ")
    return [word for word in re.findall(r"[^\W_]+", text) if word != "per"]


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """What is left of a word without its letter case, spacing and punctuation."""
    return "".join(words(text))


def keywords(choices: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    """Look up a keyword by the key of any of its spellings."""
    return {key(spelling): word for word, others in choices.items() for spelling in (word, *others)}


def is_slip(typed: str, meant: str) -> bool:
    """Whether one key looks like a slip of the fingers for another.

    >>> is_slip("lcrwm", "lcrmw"), is_slip("lrc", "lcr"), is_slip("notes", "zones")
    (True, True, False)
    """
    if abs(len(typed) - len(meant)) > 4:
        return False
    return sorted(typed) == sorted(meant) or difflib.SequenceMatcher(None, typed, meant).ratio() >= 0.8


def nearest(typed: str, known: Iterable[str]) -> str | None:
    """The known name that was most likely meant, if any is close."""
    by_key = {key(name): name for name in known}
    close = difflib.get_close_matches(key(typed), by_key, n=1, cutoff=0.6)
    return by_key[close[0]] if close else None


def suggestion(typed: str, known: Iterable[str]) -> str:
    """A sentence that offers the near miss, or else the choices."""
    known = list(known)
    if near := nearest(typed, known):
        return f"Did you mean {quoted(near)}?"
    return f"Choose from {listed(known)}." if known else ""


def has_controls(text: str) -> bool:
    return bool(_CONTROLS.search(text))


def printable(text: str) -> str:
    """Text that cannot steer a terminal."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def quoted(text: str) -> str:
    return f"'{printable(text if len(text) <= 60 else text[:57] + '...')}'"


def listed(names: Iterable[str], most: int = 12) -> str:
    """
    >>> listed(["a", "b", "c"], most=2)
    "'a', 'b' and 1 more"
    """
    names = list(names)
    shown = ", ".join(quoted(name) for name in names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def natural_order(name: str) -> tuple[list[str], str]:
    """A sort key that puts Zone 2 before Zone 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())], name
