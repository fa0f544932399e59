"""A cleared auction as a document: its prices, what set them, and each zone's MW. It holds no offer."""

import math
from collections.abc import Iterator
from dataclasses import replace

from pra.auction.case.auction import Auction
from pra.auction.case.period import period_of
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.outcome.sentences import describe_margins, describe_rules
from pra.report.auction.ranges import price_range_table
from pra.report.auction.summary import price_causes, price_table, season_totals
from pra.report.auction.zonal import FOLDED_SUM, KIND_LABELS, NOT_HIDDEN, describe_folds, system_margin, zonal_rows
from pra.report.cliffs import cliff_table, nearest_cliffs
from pra.report.document.charts import Chart, bars
from pra.report.document.model import Block, Cell, Column, Document, Heading, Table, Text
from pra.report.document.rounding import dollar_span, dollars, joined, price
from pra.report.document.units import FRACTION, ROUNDED_USD
from pra.report.marking import auction_giveaways, auction_mark, marked_confidential
from pra.report.phrases import zone_list
from pra.report.provenance import with_provenance
from pra.report.states import states_of
from pra.tables.results import COUNT, MW, PERCENT, PRICE
from pra.tables.words import usd

_SEASONS_ACROSS = 6
_MOST_BAR_GROUPS = 14
_WHOLE_MW_FROM = 10_000
"""A System of this many MW is shown without decimals."""
_PRICES = "Auction Clearing Price by zone ($/MW-day)"
_ZONAL_HEADINGS = {
    "Initial PRMR": "Initial PRMR",
    "Final PRMR": "Final PRMR",
    "Offered": "Offered",
    KIND_LABELS["frap"]: "FRAP",
    KIND_LABELS["opt_out"]: "Opt-out",
    KIND_LABELS["self_schedule"]: "Self-\nsched.",
    KIND_LABELS["offer"]: "Priced, cleared",
    FOLDED_SUM: "Folded",
    "Committed": "Com-\nmitted",
    "LCR": "LCR",
    "CIL": "CIL",
    "CEL": "CEL",
    "Net import": "Net import",
    "Shortfall": "Short-\nfall",
}


def auction_document(figures: AuctionFigures) -> Document:
    """The exhibit, if the figures are public. Otherwise, the same pages with nothing folded."""
    settings = figures.inputs.settings
    first, *later = _price_tables(figures)
    if "cliffs" in figures.tables:  # the MW left can give away deficiency load, so a public report lacks them
        later.append(cliff_table(figures.tables["cliffs"]))
    if "state_season_bills" in figures.tables:  # they rest on LSEs' own costs, so a public report lacks them too
        later += states_of(figures).tables()
    document = Document(
        title=f"What does capacity cost? {settings.name}",
        subtitle=describe_rules(settings),
        answer=headline(figures),
        chart=_price_chart(figures),
        table=first,
        details=[*later, price_range_table(figures), *_system_tables(figures), *_zonal_tables(figures)],
        warnings=figures.warnings,
        sources=list(_confidentiality(figures)),
        mark=auction_mark(figures),
    )
    return with_provenance(document, [figures.inputs])


def headline(figures: AuctionFigures) -> list[str]:
    cliffs = nearest_cliffs(figures.tables["cliffs"]) if "cliffs" in figures.tables else ""
    households = states_of(figures).sentences() if "state_season_bills" in figures.tables else ()
    return list(filter(None, [_highest_price(figures), _total_cost(figures), *households, cliffs]))


def _highest_price(figures: AuctionFigures) -> str:
    zones = figures.tables["zones"]
    top = zones.iloc[int(zones["acp"].round(2).argmax())]
    of_season = figures.rows("zones", top["season"])
    dearest = [
        zone for zone, acp in zip(of_season["zone"], of_season["acp"], strict=True) if usd(acp) == usd(top["acp"])
    ]
    where = "every zone" if len(dearest) == len(of_season) else zone_list(dearest)
    amount = price(top["acp"], *figures.ranges.price(top["season"], top["zone"]))
    if len(figures.seasons) == 1:
        opening = f"In {top['season']}, the price per MW-day is {amount} in {where}."
    else:
        opening = f"The price per MW-day is highest in {top['season']}, at {amount} in {where}."
    lowest = zones.iloc[int(zones["acp"].round(2).argmin())]
    if usd(lowest["acp"]) == usd(top["acp"]):
        return opening
    amount = price(lowest["acp"], *figures.ranges.price(lowest["season"], lowest["zone"]))
    return f"{opening} The lowest is {amount}, in {lowest['season'] if figures.seasons[1:] else lowest['zone']}."


def _total_cost(figures: AuctionFigures) -> str:
    total = dollars(sum(figures.total_cost_cents) / 100, *figures.ranges.dollars("total_cost_usd"))
    return (
        f"At these prices, the capacity that load must hold is worth {total} over {period_of(figures.inputs.auctions)}."
    )


def _price_tables(figures: AuctionFigures) -> Iterator[Table]:
    table = price_table(figures, _PRICES)
    for start in range(1, len(table.columns), _SEASONS_ACROSS):
        some = slice(start, start + _SEASONS_ACROSS)
        columns = [table.columns[0], *table.columns[some]]
        yield replace(table, columns=columns, rows=[[row[0], *row[some]] for row in table.rows])


def _price_chart(figures: AuctionFigures) -> Chart | None:
    """Zones whose prices agree in every season share their bars. With one price, the MW explain more."""
    alike: dict[tuple[str, ...], list[str]] = {}
    prices = {}
    for zone, *cells in price_table(figures, _PRICES).rows:
        acps = [float(acp) for acp in cells if isinstance(acp, float)]
        shown = tuple("" if math.isnan(acp) else usd(acp) for acp in acps)
        alike.setdefault(shown, []).append(str(zone))
        prices[shown] = acps
    if len(alike) * len(figures.seasons) == 1 or len(alike) > _MOST_BAR_GROUPS:
        columns = {"Offered": "offered_mw", "Initial PRMR": "initial_prmr_mw", "Committed": "cleared_mw"}
        totals = {label: season_totals(figures, "zones", column) for label, column in columns.items()}
        return bars("Capacity offered, required and committed", "MW", figures.seasons, totals)
    labels = ["Every zone" if len(alike) == 1 else zone_list(zones, most=4) for zones in alike.values()]
    if len(alike) > len(figures.seasons):
        by_season = {season: [acps[i] for acps in prices.values()] for i, season in enumerate(figures.seasons)}
        return bars("Auction Clearing Price", "$/MW-day", labels, by_season)
    return bars("Auction Clearing Price", "$/MW-day", figures.seasons, dict(zip(labels, prices.values(), strict=True)))


def _system_tables(figures: AuctionFigures) -> Iterator[Block]:
    causes = [[s, price_causes(figures, s).replace(" in the zone in ", " inside ")] for s in figures.seasons]
    yield Table("What set the prices", [Column("Season"), Column("Prices were set by")], causes)
    yield _capacity_and_cost(figures)
    subregions = figures.tables["subregions"]
    if subregions["subregion"].nunique() > 1:
        yield _subregions(figures)


def _capacity_and_cost(figures: AuctionFigures) -> Table:
    quantities = [season_totals(figures, "zones", c) for c in ("offered_mw", "initial_prmr_mw", "cleared_mw")]
    auctions = figures.inputs.auctions
    rows: list[list[Cell]] = [
        [auction.season, auction.days, *mw, system_margin(figures, auction.season), cents / 100]
        for auction, cents, *mw in zip(auctions, figures.total_cost_cents, *quantities, strict=True)
    ]
    days = sum(auction.days for auction in auctions)
    rows.append(["All seasons", days, *[math.nan] * 4, sum(figures.total_cost_cents) / 100])
    columns = [Column("Season"), Column("Days", COUNT)]
    columns += [Column(heading, MW) for heading in ("Offered", "Initial PRMR", "Committed")]
    columns += [Column("Margin", FRACTION), Column("Total cost", ROUNDED_USD)]
    likely = [figures.ranges.dollars("total_cost_usd", season=season) for season in (*figures.seasons, "")]
    if any(span.is_wide for span in likely):
        columns.append(Column("Likely range"))
        for row, span in zip(rows, likely, strict=True):
            row.append(dollar_span(span.low or 0.0, span.high or 0.0) if span.is_wide else "")
    note = (
        f"{describe_margins(figures.inputs)} Total cost is each zone's Final PRMR times its price times the days, "
        "so it counts the capacity that utilities supply to themselves."
    )
    return Table("Capacity (MW) and cost for the System", columns, rows, [note], bold_rows=[-1])


def _subregions(figures: AuctionFigures) -> Table:
    flows: dict[tuple[str, str], list[str]] = {}
    for flow in figures.tables["transfers"].to_dict("records"):
        if flow["mw"] >= 0.5:
            limit = "" if math.isnan(flow["limit_mw"]) else f" of {flow['limit_mw']:,.0f}"
            text = f"{flow['mw']:,.0f}{limit} from {flow['from_subregion']}"
            flows.setdefault((flow["season"], flow["to_subregion"]), []).append(text)
    table = figures.tables["subregions"]
    imports = [joined(flows.get(place, [])) for place in zip(table["season"], table["subregion"], strict=True)]
    columns = {
        "season": Column("Season"),
        "subregion": Column("Sub-region"),
        "initial_prmr_mw": Column("Initial PRMR", MW),
        "final_prmr_mw": Column("Final PRMR", MW),
        "margin_pct": Column("Margin", PERCENT, decimals=2),
        "capped_price": Column("Price", PRICE),
        "imports": Column("Transfer in, and its limit"),
    }
    return Table.of("Requirements (MW) and prices ($/MW-day) by sub-region", table.assign(imports=imports), columns)


def _zonal_tables(figures: AuctionFigures) -> Iterator[Block]:
    yield Heading("Results by zone")
    note = (
        "Committed MW are the sum of the four kinds before them. Net import is Final PRMR less committed MW. A blank "
        "limit means none, and a shortfall is what a zone lacks to meet its LCR or its CIL."
    )
    if figures.inputs.caveats:
        note += " MW whose kind was not entered from the posting count as priced, so a 0 under FRAP is no finding."
    yield Text(note, "note")
    for auction in figures.inputs.auctions:
        yield _zonal_table(figures, auction)


def _zonal_table(figures: AuctionFigures, auction: Auction) -> Table:
    zones = figures.rows("zones", auction.season)
    lines = zonal_rows(figures, auction) | {"Net import": [*zones["net_import_mw"], math.nan]}
    if not zones["shortfall_mw"].any():
        del lines["Shortfall"]
    decimals = 0 if zones["initial_prmr_mw"].sum() >= _WHOLE_MW_FROM else 1
    labels = [label for label in _ZONAL_HEADINGS if label in lines]
    columns = [Column("Zone"), *(Column(_ZONAL_HEADINGS[label], MW, decimals) for label in labels)]
    rows = list(zip([*auction.zones.names, "System"], *(lines[label] for label in labels), strict=True))
    return Table(f"Requirements, capacity and limits in {auction.season} (MW)", columns, rows, bold_rows=[-1])


def _confidentiality(figures: AuctionFigures) -> Iterator[Text]:
    if figures.public:
        yield Text(f"Confidentiality. No offer is shown. {' '.join(describe_folds(figures))} {NOT_HIDDEN}", "note")
        for sentence in marked_confidential(auction_giveaways(figures.inputs)):
            yield Text(sentence, "note")
