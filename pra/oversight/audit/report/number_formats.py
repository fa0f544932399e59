"""Say whether a number format prints what its cell holds. Rounding is honest, and nothing else is."""

import re
from dataclasses import dataclass
from functools import lru_cache

_PIECE = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<sign>[^-\]]*)[^\]]*\]|(?P<tag>\[[^\]]*\])|[_*].|(?P<bare>.)'
)
_PLAIN_DIGITS = re.compile(r"[#?,]*[0,]*(\.0*[#?]*)?,*(E[+-]0+)?%?|@", re.IGNORECASE)
_SCALES = {"": 0, "k": 1, "thousand": 1, "m": 2, "mm": 2, "million": 2, "b": 3, "bn": 3, "billion": 3}
_UNITS = re.compile(r"\b(usd|us|mw|day|days|per)\b|[$/+\s()\u2212-]", re.IGNORECASE)
_LEAST_KEPT_OF_A_SCALE = 0.5
"""In thousands or millions, a figure that is smaller than this many of its last digit prints as nothing."""


@dataclass(frozen=True)
class _Section:
    """One of the parts of a format between semicolons."""

    digits: str
    words: str
    """All that it prints beside the number."""
    is_split: bool
    """Whether words stand among the digits, as in 0"."00."""
    tags: tuple[str, ...]


def misprint(code: str, value: float | str, true_code: str) -> str:
    """How a format misleads, or nothing if it does not. `true_code` is the format that pra gave the cell.

    >>> misprint('"$95.00"', 120.0, "0.00"), misprint("0.00;0.00", -5.0, "0.00"), misprint("0,", 1500.0, "0")
    ('prints other digits', 'prints the wrong sign', 'prints it on another scale')
    >>> [misprint(code, -1234.5, '"$"0.00') for code in ("General", '"$"#,##0_);[Red]("$"#,##0)', '0.0,"K"')]
    ['', '', '']
    """
    if code == true_code:
        return ""
    sections = _sections(code)
    if isinstance(value, str):
        return _misprinted_text(sections)
    if any(tag[1] in "<>=" for section in sections for tag in section.tags):  # any of them may be the one that applies
        return next(filter(None, (_misprinted(one, value, true_code, signs_itself=False) for one in sections[:3])), "")
    numeric = [section for section in sections[:3] if section.digits != "@" or len(sections) == 1]
    if value < 0 and len(numeric) > 1:
        return _misprinted(numeric[1], value, true_code, signs_itself=True)
    return _misprinted(
        numeric[2] if value == 0 and len(numeric) > 2 else sections[0], value, true_code, signs_itself=False
    )


def _misprinted_text(sections: tuple[_Section, ...]) -> str:
    last = sections[-1]
    if (len(sections) == 4 or "@" in last.digits) and (last.digits != "@" or last.words.strip()):
        return "prints other words"
    return ""


def _misprinted(section: _Section, value: float, true_code: str, signs_itself: bool) -> str:
    if re.search(r"\d", section.words) or section.is_split or not _PLAIN_DIGITS.fullmatch(section.digits):
        return "prints other digits"
    if not re.search("[0#@]", section.digits) or "[white]" in section.tags:
        return "" if value == 0 and not _UNITS.sub("", section.words) else "does not print it"
    prints_minus = bool(re.search(r"[(\u2212-]", re.sub(r"(?<=\w)-(?=\w)", "", section.words)))
    if value and prints_minus != signs_itself:
        return "prints the wrong sign"
    if ("%" in section.digits) != ("%" in _sections(true_code)[0].digits) and "%" in section.digits:
        return "prints it on another scale"
    words = _UNITS.sub("", section.words).casefold()
    if words == "%" and "%" not in _sections(true_code)[0].digits:
        words = ""
    digits = section.digits.rstrip("%")
    thousands = len(digits) - len(digits.rstrip(","))
    if words not in _SCALES:
        return "prints other words beside it"
    decimals = len(digits.rstrip(",").partition(".")[2])
    vanishes = thousands and 0 < abs(value) < _LEAST_KEPT_OF_A_SCALE * 1000**thousands / 10**decimals
    if _SCALES[words] != thousands or (vanishes and not _scales(true_code)):
        return "prints it on another scale"
    return ""


def _scales(code: str) -> bool:
    return _sections(code)[0].digits.endswith(",")


@lru_cache(maxsize=1024)
def _sections(code: str) -> tuple[_Section, ...]:
    sections = []
    parts: list[tuple[str, str]] = []
    for piece in _PIECE.finditer(re.sub("General", "#", code, flags=re.IGNORECASE) + ";"):
        bare = piece["bare"] or ""
        if bare == ";":
            sections.append(_section(parts))
            parts = []
        elif piece["tag"]:
            parts.append(("tag", piece["tag"].casefold()))
        elif bare and (bare in "0#?.,%@" or _is_exponent(piece)):
            parts.append(("digits", bare))
        elif words := piece["quoted"] or piece["escaped"] or piece["sign"] or bare:
            parts.append(("words", words))
    return tuple(sections) or (_section(parts),)


def _is_exponent(piece: re.Match[str]) -> bool:
    around = piece.string[max(piece.start() - 1, 0) : piece.end() + 1].upper()
    return piece["bare"] in "Ee+-" and ("E+" in around or "E-" in around)


def _section(parts: list[tuple[str, str]]) -> _Section:
    order = "".join(kind[0] for kind, text in parts if kind != "tag" and text not in "% ")
    return _Section(
        digits="".join(text for kind, text in parts if kind == "digits"),
        words="".join(text for kind, text in parts if kind == "words"),
        is_split=bool(re.search("dw+d", order)),
        tags=tuple(text for kind, text in parts if kind == "tag"),
    )
