"""What every document says of its cases: the docket, the rules, what was fitted, and the sources."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pra.auction.case.inputs import Inputs
from pra.auction.case.settings import Settings
from pra.auction.outcome.sentences import describe_rules
from pra.posting.own_data import SPLIT_FIGURE
from pra.report.document.model import Document, Text
from pra.report.document.rounding import joined
from pra.report.likely import LIKELY, LIKELY_IN_SHORT
from pra.report.phrases import without_code_names
from pra.report.terms import describe_terms
from pra.version import __version__

NOT_MISOS = "From pra, an independent simulator of MISO's Planning Resource Auction. These are not MISO's results."
_WHOLE_CASE = "the whole case"
_ACCREDITATION = "accreditation of "
_MOST_FITTED = 12
_BASES = {
    "assumed": "The posting does not give these, so they are assumed",
    "fitted": "These are fitted, so that the case clears as posted",
}
_IN_PLAIN_WORDS = {
    "others' cleared MW that have a price": "the share of others' cleared MW that are offered above $0",
    "prices of others' MW not cleared": "how far others' uncleared offers rise from the posted price toward the cap",
    "MW not cleared": "the zones of the MW that did not clear",
    "others' MW not cleared": "the zones of the MW that did not clear",
    "demand": "the kind of demand",
    "split of the ERZ": "how the ERZ's MW are split between sub-regions",
    "demand curve moved": "how far each demand curve is moved",
}
"""The calibration table has a note beside each of these, and a document does not."""
_UNITS = {"factor": "times"}
_METHODS = {
    ("demand", "vertical"): "Demand is vertical: the auction buys a fixed requirement.",
    ("demand", "curves"): "Demand follows Reliability-Based Demand Curves.",
    ("curve_shape", "step"): "Each curve falls in steps.",
    ("curve_shape", "linear"): "The points of each curve are joined by straight lines.",
    ("curve_rule", "additive"): "Where there are both, the prices of the System and sub-regional curves add.",
    ("curve_rule", "envelope"): "Where there are both, the higher of the System and sub-regional curves applies.",
    ("truncation_pricing", "demand"): "Where a curve is cut off, its own price at that point applies.",
    ("truncation_pricing", "intersection"): "Where a curve is cut off, the price of the uncut auction applies.",
    ("truncation_pricing", "supply"): "Where a curve is cut off, the price of the marginal offer applies.",
}
_SHORTAGE_PRICING = {
    "annual_cap": "In a shortage, CONE is spread over all the short seasons, and the year's prices are capped.",
    "seasonal_cone": "In a shortage, the price is CONE over the days of the season, with no cap on the year.",
}


def with_provenance(document: Document, cases: Sequence[Inputs]) -> Document:
    """Of several cases, the last that has a docket or an exhibit number gives it."""
    settings = [case.settings for case in cases]
    caveats = dict.fromkeys([*document.cautions, *(caveat for case in cases for caveat in case.caveats)])
    if "(likely " in " ".join(document.answer) and any(LIKELY in text for text in document.texts()):
        caveats[LIKELY_IN_SHORT] = None
    methods = {one.name: describe_method(one) for one in settings}
    if len(set(methods.values())) > 1:
        notes = [f"{name}: {method}" for name, method in methods.items()]
    else:
        notes = list(methods.values())[:1]
    whole = replace(
        document,
        subtitle=f"{NOT_MISOS if cases else ''} {document.subtitle or _subjects(cases)}".strip(),
        cautions=list(caveats),
        assumed=[*document.assumed, *describe_fit(cases), *(Text(note, "note") for note in notes)],
        warnings=list(map(without_code_names, document.warnings)),
        sources=[*document.sources, *(Text(source, "note") for source in _sources(cases))],
        docket=document.docket or next((one.docket for one in reversed(settings) if one.docket), ""),
        exhibit=document.exhibit or next((one.exhibit for one in reversed(settings) if one.exhibit), ""),
    )
    terms = [Text(describe_terms(whole), "note")] if cases else []
    return replace(whole, sources=[*terms, *whole.sources])


def describe_fit(cases: Sequence[Inputs]) -> Iterator[str]:
    """Each kind of figure in the calibration tables, once. An assumed MW can be a party's, so it is not shown."""
    sizes: dict[tuple[str, str, str], list[float]] = {}
    for case in cases:
        table = case.tables["calibration"]
        for figure, basis, size, unit in zip(
            *(table[c] for c in ("figure", "basis", "size", "measured_in")), strict=True
        ):
            if figure.startswith(_ACCREDITATION):
                figure = "accreditation of each class of unit"
            figure = figure.partition(" for ")[0]  # what follows is a party's name
            if figure != _WHOLE_CASE and not figure.startswith(SPLIT_FIGURE) and basis != "rounding":
                found = sizes.setdefault((_IN_PLAIN_WORDS.get(figure, figure), basis, unit), [])
                if math.isfinite(size) and (basis == "fitted" or unit == "percent"):
                    found.append(abs(size))
    for basis, opening in _BASES.items():
        figures = [
            f"{figure} ({_span(found)} {_UNITS.get(unit, unit)})" if found else figure
            for (figure, own_basis, unit), found in sizes.items()
            if own_basis == basis
        ]
        if figures:
            more = "; and more, in the case's calibration table" if figures[_MOST_FITTED:] else ""
            yield f"{opening}: {'; '.join(figures[:_MOST_FITTED])}{more}."


def _span(sizes: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{round(size, 1):,g}" for size in (min(sizes), max(sizes))))


def describe_method(settings: Settings) -> str:
    chosen = {"demand": settings.demand} if settings.demand == "vertical" else vars(settings)
    method = [sentence for (name, value), sentence in _METHODS.items() if chosen.get(name) == value]
    if chosen.get("truncation_pct"):
        method.append(f"Each curve is cut off {settings.truncation_pct}% above its anchor point, or else Initial PRMR.")
    return " ".join([describe_rules(settings), *method, _SHORTAGE_PRICING[settings.rule_set.shortage_pricing]])


def _subjects(cases: Sequence[Inputs]) -> str:
    names = list(dict.fromkeys(case.settings.name for case in cases))
    return f"{'Cases' if names[1:] else 'Case'}: {joined(names)}." if names else ""


def _sources(cases: Sequence[Inputs]) -> Iterator[str]:
    yield (
        f"Every figure was calculated with pra {__version__}, an independent simulator that is not affiliated with "
        "MISO. Where MISO's papers are silent, it follows a reading that its manual states. Figures are rounded for "
        "display, so they may not add up to their totals."
    )
    for case in cases:
        year = f", planning year {case.settings.planning_year}" if case.settings.planning_year else ""
        seasons = joined([auction.season for auction in case.auctions])
        yield (
            f"Inputs: {case.settings.name}{year} ({seasons}). The full workbook holds them, with the same digest "
            f"(SHA-256): {case.digest}"
        )
