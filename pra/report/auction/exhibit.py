"""The exhibit: the public results in words and numbered tables, and nothing else, to attach to a filing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pra.auction.outcome.causes import binding_limits
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.notices import season_notices
from pra.auction.outcome.sentences import describe_margins, describe_prices, describe_rules
from pra.auction.outcome.unset_rules import unset_rules_notices
from pra.report.auction.charts import price_chart
from pra.report.auction.exhibit_pages import BODY, COLUMNS, Field, Pages
from pra.report.auction.zonal import ACP, FOLDED_SUM, KIND_LABELS, NOT_HIDDEN, describe_folds, season_margin, zonal_rows
from pra.report.style import CAUTION, DOLLARS, MW, TITLE
from pra.tables.write.xlsx_writer import Book
from pra.version import __version__

_SEASONS_ACROSS, _ZONES_THAT_FILL_A_PAGE = 4, 9
_SOURCE = f"Source: simulation with pra {__version__}."
_FOLDED_NOTE = "The figures marked folded are shown only as their sum. The note on confidentiality says why."
_PERCENT, _WHOLE_DOLLARS = "0.00%", '"$"#,##0'
_SEASON, _ZONE = Field("Season", None), Field("Zone", None)
_HEADINGS = {
    "Initial PRMR": "Initial\nPRMR",
    "Final PRMR": "Final\nPRMR",
    "LCR": "Local\nclearing\n(LCR)",
    "CIL": "Import\nlimit\n(CIL)",
    "CEL": "Export\nlimit\n(CEL)",
    "Net import": "Net\nimport",
    ACP: "Clearing\nprice\n(ACP)",
    KIND_LABELS["frap"]: "Fixed\nplans\n(FRAP)",
    KIND_LABELS["opt_out"]: "RBDC\nopt-out",
    KIND_LABELS["offer"]: "Priced\noffers\ncleared",
}
"""For the rows of the zonal results, which are narrow columns here."""
_TERMS = {
    "ACP": "Auction Clearing Price: what a zone's capacity is paid, and its load pays, for each MW on each day.",
    "CEL and CIL": "Capacity Export Limit and Capacity Import Limit: how far the capacity committed in a zone may "
    "lie above or below its Initial PRMR.",
    "CONE": "Cost of New Entry: the yearly cost of new capacity, which sets the highest price.",
    "FRAP": "Fixed Resource Adequacy Plan: capacity that a utility or other load-serving entity supplies to itself.",
    "LCR": "Local Clearing Requirement: the capacity that must be committed inside a zone.",
    "LRZ and ERZ": "Local Resource Zone, which has load, and External Resource Zone, which supplies from outside MISO.",
    "LSE": "Load-serving entity: a utility or other supplier that must hold capacity for its customers.",
    "PRMR": "Planning Reserve Margin Requirement: peak demand plus a reserve margin. The Initial PRMR is set before "
    "the auction, and the Final PRMR follows from what the auction buys.",
    "RBDC opt-out": "Capacity of a load-serving entity that meets a fixed requirement itself, in place of buying "
    "along the Reliability-Based Demand Curve.",
    "RDT": "Regional Directional Transfer: the flow between two sub-regions, which has a limit in each direction.",
    "Self-scheduled": "Capacity that is offered at no price, and so takes whatever the auction pays.",
}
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


def write_exhibit(path: Path, view: Disclosure) -> None:
    settings = view.outcome.inputs.settings
    book = Book(settings.name, view.mark)
    labels = _label("Docket", settings.docket), _label("Exhibit", settings.exhibit)
    pages = Pages(book, *labels)
    _add_title(pages, view, labels)
    _add_prices(pages, view)
    _add_capacity(pages, view)
    _add_zones(pages, view)
    _add_notes(pages, view)
    pages.finish()
    book.save(path)


def _label(noun: str, number: str) -> str:
    """A docket or an exhibit number that was typed with a noun of its own keeps it."""
    nouns = ("docket", "case ", "cause ", "exh", "ex.", "attachment", "schedule", "appendix")
    return number if not number or number.lower().startswith(nouns) else f"{noun} No. {number}"


def _add_title(pages: Pages, view: Disclosure, labels: Sequence[str]) -> None:
    inputs = view.outcome.inputs
    pages.text(", ".join(filter(None, labels)), replace(BODY, bold=True, size=11))
    pages.text(inputs.settings.name, replace(TITLE, wrap=True))
    year = f" for planning year {inputs.settings.planning_year}" if inputs.settings.planning_year else ""
    pages.text(
        f"This exhibit reports a simulation of MISO's Planning Resource Auction{year}. These are not MISO's results. "
        f"{describe_rules(inputs.settings)} The exhibit is public: it leaves out all offers and names no party. "
        "The last table explains the terms."
    )
    for caveat in inputs.caveats:
        pages.text(caveat, replace(CAUTION, size=BODY.size, bold=True))


def _add_prices(pages: Pages, view: Disclosure) -> None:
    zones, seasons = view.tables["zones"], [auction.season for auction in view.outcome.inputs.auctions]
    prices = zones.pivot(index="zone", columns="season", values="acp").reindex(zones["zone"].unique())
    pages.section("Prices")
    for start in range(0, len(seasons), _SEASONS_ACROSS):
        some = seasons[start : start + _SEASONS_ACROSS]
        fields = [_ZONE, *(Field(season, DOLLARS, 2) for season in some)]
        title = "Auction Clearing Price by zone ($/MW-day)"
        rows = pages.table(title, fields, prices[some].reset_index().to_numpy().tolist(), [_SOURCE], total=False)
        if len(rows) == len(prices):  # a table that runs over a page has too many zones to chart
            chart = price_chart(pages.sheet, rows[0], rows[-1], range(2, 2 * len(some) + 1, 2))
            chart.title = None
            pages.figure(title, chart, _SOURCE)
    causes = []
    for cleared, season in zip(view.outcome.seasons, seasons, strict=True):
        limits = "".join(f" The {line}." for line in binding_limits(cleared))
        setters = describe_prices(zones[zones["season"] == season]).replace(" in the zone in ", " inside ")
        causes.append([season, f"Prices were set by {setters}{limits}"])
    pages.table("What set the prices", [_SEASON, Field("Cause", None, 8)], causes, [_SOURCE], total=False)


def _add_capacity(pages: Pages, view: Disclosure) -> None:
    outcome = view.outcome
    pages.section("Capacity and cost")
    rows: list[list[object]] = []
    for season, cents in zip(outcome.seasons, outcome.total_cost_cents, strict=True):
        auction, committed_mw = season.solved.auction, math.fsum(season.solved.cleared_mw)
        offered_mw, initial_mw = math.fsum(auction.offers.mw), math.fsum(auction.initial_prmr_mw)
        margin = season_margin(season)
        rows.append([auction.season, auction.days, offered_mw, initial_mw, committed_mw, margin, cents / 100])
    days = sum(auction.days for auction in outcome.inputs.auctions)
    rows.append(["All seasons", days, *[math.nan] * 4, sum(outcome.total_cost_cents) / 100])
    quantities = map(Field, ("Offered", _HEADINGS["Initial PRMR"], "Committed"))
    fields = [
        _SEASON,
        Field("Days", "0"),
        *quantities,
        Field("Margin", _PERCENT),
        Field("Total cost", _WHOLE_DOLLARS, 3),
    ]
    note = (
        f"{describe_margins(outcome.inputs)} Total cost is each zone's Final PRMR times its price times "
        "the days, so it counts the capacity that utilities supply to themselves."
    )
    pages.table("Capacity (MW) and cost for the System", fields, rows, [f"{_SOURCE} {note}"], total=True)

    table = view.tables["subregions"].assign(margin=lambda rows: rows["margin_pct"] / 100)
    shown = {
        "season": _SEASON,
        "subregion": Field("Sub-region", None, 3),
        "initial_prmr_mw": Field(_HEADINGS["Initial PRMR"]),
        "final_prmr_mw": Field(_HEADINGS["Final PRMR"]),
        "margin": Field("Margin", _PERCENT),
        "capped_price": Field("Price ($/MW-day)", DOLLARS, 2),
    }
    notes = [f"{_SOURCE} A zone's own limits can move its price away from its sub-region's."]
    rows = table[list(shown)].to_numpy().tolist()
    pages.table("Requirements (MW) and prices by sub-region", list(shown.values()), rows, notes, total=False)

    shown = {
        "season": _SEASON,
        "from_subregion": Field("From", None, 2),
        "to_subregion": Field("To", None, 2),
        "mw": Field("Flow (MW)"),
        "limit_mw": Field("Limit (MW)"),
        "shadow_price": Field("Value ($/MW-day)", DOLLARS, 2),
    }
    if rows := view.tables["transfers"][list(shown)].to_numpy().tolist():
        notes = [f"{_SOURCE} The value is what one more MW of the limit is worth. A blank limit means none."]
        pages.table("Transfers between sub-regions", list(shown.values()), rows, notes, total=False)


def _add_zones(pages: Pages, view: Disclosure) -> None:
    pages.section("Results by zone")
    zones = view.tables["zones"]
    for season, obligations in view.outcome:
        auction, figures = season.solved.auction, zonal_rows(season, obligations, view.folds)
        if len(auction.zones) >= _ZONES_THAT_FILL_A_PAGE:
            pages.new_page()
        figures["Net import"] = [*zones.loc[zones["season"] == auction.season, "net_import_mw"], math.nan]
        requirements = ["Initial PRMR", "Final PRMR", "LCR", "CIL", "CEL", "Net import", "Shortfall", ACP]
        supply = ["Offered", *KIND_LABELS.values(), *[FOLDED_SUM] * (FOLDED_SUM in figures), "Committed"]
        for title, labels, note in (
            (
                f"Requirements, limits and prices in {auction.season} (MW, and $/MW-day for the price)",
                requirements,
                "Net import is Final PRMR less committed MW. A shortfall is what a zone lacks to meet its LCR or its "
                "CIL. A blank limit means none.",
            ),
            (
                f"Capacity offered and committed in {auction.season} (MW)",
                supply,
                _FOLDED_NOTE * (FOLDED_SUM in figures),
            ),
        ):
            fields = [replace(_ZONE, span=COLUMNS - len(labels))]
            fields += [Field(_HEADINGS.get(name, name), DOLLARS if name == ACP else MW) for name in labels]
            rows = list(zip([*auction.zones.names, "System"], *(figures[name] for name in labels), strict=True))
            pages.table(title, fields, rows, [f"{_SOURCE} {note}".strip()], total=True)


def _add_notes(pages: Pages, view: Disclosure) -> None:
    pages.section("Notes")
    for number, note in enumerate(_notes(view), 1):
        pages.text(f"{number}. {note}")
    pages.table("Terms", [Field("Term", None), Field("Meaning", None, 8)], list(_TERMS.items()), [], total=False)


def _notes(view: Disclosure) -> Iterator[str]:
    inputs, settings = view.outcome.inputs, view.outcome.inputs.settings
    yield (
        f"Source. Every result was calculated with pra {__version__} from the inputs of the case named in the title. "
        "pra is an independent simulator and is not affiliated with MISO. Where MISO's papers are silent, it follows "
        "a reading that its manual states."
    )
    chosen = {"demand": settings.demand} if settings.demand == "vertical" else vars(settings)
    method = [sentence for (name, value), sentence in _METHODS.items() if chosen.get(name) == value]
    if chosen.get("truncation_pct"):
        method.append(f"Each curve is cut off {settings.truncation_pct}% above Initial PRMR.")
    method.append(_SHORTAGE_PRICING[settings.rule_set.shortage_pricing])
    if unset_rules_notices(inputs, view.outcome.seasons):
        method.append("MISO's rules in force would give other prices or amounts.")
    yield f"Method. {describe_rules(settings)} {' '.join(method)}"
    yield f"Confidentiality. {' '.join(describe_folds(view))} {NOT_HIDDEN}"
    yield "Rounding. Figures are rounded for display, so they may not add up to their totals."
    for season, obligations in view.outcome:
        yield from (notice.text for notice in season_notices(season, obligations) if notice.party == "")
    yield (
        "Reproduction. A confidential workbook of the same case holds every input, and gives the same results. "
        f"It has the same digest of the inputs (SHA-256): {inputs.digest}"
    )
