"""The differences in inputs, prices, awards and payments between two cases."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pra.auction.case.assumed import PLACE_COLUMNS
from pra.auction.case.curve_tops import top_warnings
from pra.auction.case.inputs import Inputs, check_tables
from pra.auction.case.links import NOT_APPLIED, linked_segments
from pra.auction.case.period import is_whole_year, period_of
from pra.auction.outcome.bills import BILL_TABLES, bill_warnings, lse_costs, ownership_warnings, state_tables
from pra.auction.outcome.columns import POSITION_COLUMNS, RESULT_TABLES
from pra.auction.outcome.outcome import Outcome
from pra.auction.outcome.ranges import SCENARIO, Ranges, range_tables
from pra.auction.outcome.tables import build_table
from pra.errors import InputError
from pra.oversight.bridge.effects import BRIDGE_TABLES, Bridge, bridge
from pra.posting.stacks import has_assumed_offers
from pra.ranges.figures import ByStack, by_stack, ranges_of
from pra.ranges.likely import STACKS
from pra.ranges.outcome import outcome_figures, reported_figures
from pra.tables.columns import SETTINGS
from pra.tables.read.reader import read_frames
from pra.tables.results import MW, PRICE, TEXT, USD, ResultTable, frames_of
from pra.tables.spelling import listed
from pra.tables.table import Notes, Table

_ROW_NAMES = {
    "settings": ["setting"],
    "seasons": [],
    "zones": ["zone"],
    "external_zones": ["zone", "subregion"],
    "transfer_limits": ["from_subregion", "to_subregion"],
    "demand_curves": ["curve"],
    "offers": ["resource"],
    "lses": ["lse", "zone"],
    "reference_levels": ["resource"],
    "accredited_mw": ["resource"],
    "hedges": ["lse", "kind", "resource_zone", "load_zone"],
    "planned_outages": ["resource"],
    "affiliates": ["participant"],
    "unit_costs": ["resource"],
    "candidate_units": ["resource"],
    "contracts": ["seller", "buyer", "zone"],
    "customers": ["lse", "state"],
    "posted_points": ["zone"],
}
_NUMBERED = {
    "demand_curves": ("point", ["mw"]),
    "offers": ("segment", ["price_usd_mw_day", "kind", "mw", "zone", "participant", "lse", "load_zone", "season_link"]),
    "hedges": ("hedge", ["mw"]),
    "planned_outages": ("outage", ["days", "mw", "replaced_mw"]),
    "candidate_units": ("segment", ["price_usd_mw_day", "mw"]),
    "contracts": ("contract", ["price_usd_mw_day", "mw"]),
}


def _pair(name: str, unit: str, meaning: str) -> dict[str, tuple[str, str]]:
    return {
        f"a_{name}": (unit, f"{meaning} in A."),
        f"b_{name}": (unit, f"{meaning} in B."),
        f"change_{name}": (unit, "B less A."),
    }


def _paired(table: ResultTable, columns: Sequence[str], keys: int = 1) -> ResultTable:
    """The first columns of a table, which name its rows, and some of its figures in each case."""
    paired = dict(list(table.columns.items())[:keys])
    for column in columns:
        unit, meaning = table.columns[column]
        paired |= _pair(column, unit, meaning.split(". ")[0].removesuffix(".") + ",")
    return ResultTable(table.description, paired)


_BILL_FIGURES = {
    "lse_costs": ["gross_cost_usd", "own_revenue_usd", "net_cost_usd", "contracts_usd"],
    "state_bills": [
        "gross_cost_usd",
        "net_cost_usd",
        "gross_cents_kwh",
        "net_cents_kwh",
        "gross_household_usd_month",
        "net_household_usd_month",
        "net_customer_usd_year",
    ],
}
_SEASON_BILL = [name for name in _BILL_FIGURES["state_bills"] if name in BILL_TABLES["state_season_bills"].columns]
_PARTY_BILL = ["cost_usd", "revenue_usd", "contracts_usd", "bill_usd"]
_SEASON = {"season": (TEXT, "The season.")}
_ZONE = {"zone": (TEXT, "The zone.")}
TABLES = {
    "inputs": ResultTable(
        "Each input that differs. Segments and points are matched in order of price and of MW.",
        {
            "table": (TEXT, "The input table."),
            **_SEASON,
            "subject": (TEXT, "The row."),
            "column": (TEXT, "The column, or (row) if only one case has the row."),
            "a": (TEXT, "Its value in A."),
            "b": (TEXT, "Its value in B."),
        },
    ),
    "zones": ResultTable(
        "Every zone's price and MW.",
        {
            **_SEASON,
            **_ZONE,
            **_pair("acp", PRICE, "The ACP"),
            **_pair("cleared_mw", MW, "MW cleared"),
            **_pair("final_prmr_mw", MW, "Final PRMR"),
        },
    ),
    "awards": ResultTable(
        "Each resource whose award differs.",
        {**_SEASON, "resource": (TEXT, "The resource."), **_pair("cleared_mw", MW, "MW cleared")},
    ),
    "payments": ResultTable(
        "Each party whose net amount differs. An amount is positive when the party pays.",
        {**_SEASON, "party": (TEXT, "An LSE or a participant."), **_pair("amount_usd", USD, "Its net amount")},
    ),
    "seasons": ResultTable(
        "Each season's total cost: Final PRMR x ACP x days.", {**_SEASON, **_pair("cost_usd", USD, "Total cost")}
    ),
    **{name: _paired(BILL_TABLES[name], columns) for name, columns in _BILL_FIGURES.items()},
    **range_tables(SCENARIO, beside="A"),
    "bills": _paired(RESULT_TABLES["bills"], _PARTY_BILL),
    "positions": _paired(RESULT_TABLES["positions"], list(POSITION_COLUMNS), keys=2),
    **BRIDGE_TABLES,
    "state_season_bills": _paired(BILL_TABLES["state_season_bills"], _SEASON_BILL, keys=2),
}


@dataclass(frozen=True, kw_only=True)
class Comparison:
    cases: tuple[Inputs, Inputs]
    outcomes: Sequence[Outcome]
    """Of the seasons that both cases have."""
    tables: Mapping[str, pd.DataFrame]
    ranges: Ranges
    bridge: Bridge
    seasons_left_out: Sequence[str]
    """A warning for each case that has seasons of its own."""
    warnings: Sequence[str]
    ownerless: Sequence[str]
    """A warning for each case whose LSEs own no units."""
    linking: bool = False


def compare_linking(case: Inputs, solver: str) -> Comparison:
    """One case with its seasons cleared apart, and then together."""
    warnings = tuple(text for text in case.warnings if not text.endswith(NOT_APPLIED))
    sides = []
    for option, label in (("", "seasons apart"), ("yes", "seasons linked")):
        frame = case.frame("settings").query("setting not in ('name', 'link_seasons')")
        rows = [*frame.to_numpy().tolist(), ["name", f"{case.settings.name} ({label})"], ["link_seasons", option]]
        settings = read_frames({"settings": pd.DataFrame(rows, columns=frame.columns)}, [SETTINGS], Notes())
        sides.append(replace(check_tables({**case.tables, **settings}, Notes(), case.source), warnings=warnings))
    if not linked_segments(sides[1].auctions):
        raise InputError(
            f"{case.tables['offers'].source}: no offer is linked across seasons, so linking would change nothing. "
            "Add a column season_link, and give the same label to the rows of a resource that must clear together."
        )
    return replace(compare_cases(sides[0], sides[1], solver), linking=True)


def compare_cases(a: Inputs, b: Inputs, solver: str) -> Comparison:
    _, left_out = _shared_seasons(a, b)
    outcomes = cleared_pair(a, b, solver)
    customers = customers_of(a, b)
    figures = _figures([a, b], outcomes, customers)
    ranges = Ranges()
    if has_assumed_offers(a) or has_assumed_offers(b):
        ranges = ranges_of({("A",): figures[0], ("B",): figures[1]}, SCENARIO, base=figures[0])
    causes = _bridge([a, b], outcomes, figures)

    def both(name: str) -> list[pd.DataFrame]:
        return [build_table(outcome, name) for outcome in outcomes]

    costs = [
        pd.DataFrame(
            {"season": [m.season for m in o.inputs.auctions], "cost_usd": [c / 100 for c in o.total_cost_cents]}
        )
        for o in outcomes
    ]
    compared = outcomes[0].inputs, outcomes[1].inputs
    tables = frames_of(TABLES, inputs=[row for name in _ROW_NAMES for row in _input_changes(*compared, name)])
    tables["zones"] = _side_by_side(both("zones"), ["season", "zone"], ["acp", "cleared_mw", "final_prmr_mw"])
    tables["awards"] = _changed(both("awards"), ["season", "resource"], "cleared_mw")
    tables["payments"] = _changed(both("settlement"), ["season", "party"], "amount_usd")
    tables["seasons"] = _side_by_side(costs, ["season"], ["cost_usd"])
    bills, bill_notes = _who_pays(outcomes, customers)
    tables |= bills
    tables |= ranges.tables
    tables["bills"] = _side_by_side(both("bills"), ["party"], _PARTY_BILL, absent=0.0)
    tables["positions"] = _side_by_side(both("positions"), ["season", "party"], list(POSITION_COLUMNS), absent=0.0)
    tables |= causes.tables
    return Comparison(
        cases=(a, b),
        outcomes=outcomes,
        tables={name: tables[name] for name in TABLES if name in tables},
        ranges=ranges,
        bridge=causes,
        seasons_left_out=left_out,
        ownerless=list(dict.fromkeys(text for texts in map(ownership_warnings, (a, b), customers) for text in texts)),
        warnings=[*_curve_tops(outcomes, ranges), *a.warnings, *b.warnings, *bill_notes],
    )


def cleared_pair(a: Inputs, b: Inputs, solver: str) -> list[Outcome]:
    """Each case, in the seasons that they are compared on."""
    seasons, _ = _shared_seasons(a, b)
    return [Outcome.of(case, solver).only(seasons) for case in (a, b)]


def _shared_seasons(a: Inputs, b: Inputs) -> tuple[list[str], list[str]]:
    """The seasons to compare, and a warning for any others. Two whole years are compared whole, however divided."""
    in_a, in_b = ([auction.season for auction in case.auctions] for case in (a, b))
    if is_whole_year(a.auctions) and is_whole_year(b.auctions):
        return [*in_a, *in_b], []
    shared = [season for season in in_a if season in in_b]
    if not shared:
        raise InputError(
            f"The cases have no season in common: A has {listed(in_a)}, and B has {listed(in_b)}. To compare two "
            "seasons, give them the same name."
        )
    warnings = []
    for side, case in (("A", a), ("B", b)):
        if alone := [auction for auction in case.auctions if auction.season not in shared]:
            warnings.append(
                f"Only {side} has {period_of(alone)}. Every figure here covers only the seasons that both cases have."
            )
    return shared, warnings


def customers_of(a: Inputs, b: Inputs) -> list[Table]:
    """A case with no customers table takes the other's."""
    own = [case.tables["customers"] for case in (a, b)]
    return [table if len(table) else other for table, other in zip(own, own[::-1], strict=True)]


def _figures(cases: Sequence[Inputs], outcomes: Sequence[Outcome], customers: Sequence[Table]) -> list[ByStack]:
    """Where nothing is assumed, every stack gives what is reported, and nothing is cleared again."""
    if any(map(has_assumed_offers, cases)):
        return list(map(outcome_figures, outcomes, cases, customers))
    reported = map(reported_figures, outcomes, customers)
    return [by_stack({name: np.full(STACKS, value) for name, value in one.items()}) for one in reported]


def _bridge(cases: Sequence[Inputs], outcomes: Sequence[Outcome], figures: Sequence[ByStack]) -> Bridge:
    """Two whole years that are divided differently are bridged only in the seasons that share a name."""
    in_a, in_b = ([auction.season for auction in outcome.inputs.auctions] for outcome in outcomes)
    seasons = [season for season in in_a if season in in_b]
    if not seasons:
        return Bridge()
    if set(in_a) != set(in_b):
        figures = _figures(cases, [outcome.only(seasons) for outcome in outcomes], customers_of(*cases))
    return bridge(cases[0], cases[1], seasons, figures)


def _curve_tops(outcomes: Sequence[Outcome], ranges: Ranges) -> Iterator[str]:
    for side, outcome in zip("AB", outcomes, strict=True):
        for season in outcome.seasons:
            auction = season.solved.auction
            high_acp = ranges.high_acp(auction, side)
            for warning in top_warnings(outcome.inputs, auction, season.acp, season.short, high_acp):
                yield f"Case {side}: {warning}"


def _who_pays(outcomes: Sequence[Outcome], customers: Sequence[Table]) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables of bills, and their warnings."""
    cases = [outcome.inputs for outcome in outcomes]
    own = [case.tables["customers"] for case in cases]
    costs = [lse_costs(outcome.inputs, outcome.bills) for outcome in outcomes]
    by_state = list(map(state_tables, outcomes, customers))
    states = [tables["state_bills"] for tables in by_state]
    seasons = [tables["state_season_bills"] for tables in by_state]
    warnings = [text for texts in map(bill_warnings, cases, customers) for text in texts]
    if bool(len(own[0])) != bool(len(own[1])):
        warnings.append(f"Only {'A' if len(own[0]) else 'B'} has a customers table, so it is used for both cases.")
    tables = {
        "lse_costs": _side_by_side(costs, ["lse"], _BILL_FIGURES["lse_costs"], absent=0.0),
        "state_bills": _side_by_side(states, ["state"], _BILL_FIGURES["state_bills"]),
        "state_season_bills": _side_by_side(seasons, ["season", "state"], _SEASON_BILL),
    }
    return tables, list(dict.fromkeys(warnings))


def _side_by_side(
    frames: Sequence[pd.DataFrame], keys: list[str], columns: list[str], absent: float | None = None
) -> pd.DataFrame:
    a, b = (frame.groupby(keys, sort=False)[columns].sum(min_count=1) for frame in frames)
    index = a.index.append(b.index).unique()
    a, b = (side.reindex(index, fill_value=absent) if absent is not None else side.reindex(index) for side in (a, b))
    sides = {"a": a, "b": b, "change": b - a}
    joined = {f"{s}_{c}": side[c].round(2 if "_usd" in c else 9) + 0.0 for c in columns for s, side in sides.items()}
    return pd.DataFrame(joined).reset_index()


def _changed(frames: Sequence[pd.DataFrame], keys: list[str], column: str) -> pd.DataFrame:
    table = _side_by_side(frames, keys, [column], absent=0.0)
    return table[table[f"change_{column}"].abs() > 1e-6].reset_index(drop=True)


def _input_changes(a: Inputs, b: Inputs, name: str) -> Iterator[tuple[str, ...]]:
    if name == "posted_points" and not (len(a.tables[name]) and len(b.tables[name])):
        return  # a case from version 0.2 gets this table with its first what-if
    before = _rows(a, name)
    after = _rows(b, name)
    for place in before | after:
        old = before.get(place)
        new = after.get(place)
        if old is None or new is None:
            shown = (", ".join(f"{c} {v}" for c, v in side.items() if v) if side else "" for side in (old, new))
            yield name, *place, "(row)", *shown
        elif old != new:
            yield from (
                (name, *place, column, old[column], new[column]) for column in old if old[column] != new[column]
            )


def _rows(inputs: Inputs, name: str) -> dict[tuple[str, str], dict[str, str]]:
    """Each row as text, by its season and subject."""
    frame = inputs.by_season(name) if "season" in inputs.tables[name].columns else inputs.frame(name).assign(season="")
    if name == "settings":  # the shortage pricing that applies is compared, whether it was named or follows the rules
        applied = replace(inputs.settings, shortage_pricing=inputs.settings.rule_set.shortage_pricing)
        frame = replace(inputs, settings=applied).frame(name).assign(season="")
        frame = frame[~frame["setting"].isin(["name", "confidential", "format_version"])]
    frame = frame.drop(columns=[column.name for column in PLACE_COLUMNS], errors="ignore")
    noun, order = _NUMBERED.get(name, ("", []))
    rows: dict[tuple[str, str], dict[str, str]] = {}
    counts: dict[tuple[str, str], int] = {}
    columns = {
        c: [v if isinstance(v, str) else "" if v is None or v != v else f"{v:.15g}" for v in values.tolist()]
        for c, values in frame.items()
    }
    for i in sorted(range(len(frame)), key=frame.sort_values(order).index.get_loc) if order else range(len(frame)):
        row = {column: texts[i] for column, texts in columns.items()}
        season = row.pop("season")
        subject = ", ".join(row.pop(column) for column in _ROW_NAMES[name])
        count = counts[season, subject] = counts.get((season, subject), 0) + 1
        rows[season, f"{subject}, {noun} {count}" if noun else subject] = row
    return rows
