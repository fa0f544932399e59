"""Each cause's effect on every price, on total cost and on each bill, over every order of the causes."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pra.arrays import Floats, denoised
from pra.auction.case.inputs import Inputs
from pra.errors import SolverError
from pra.oversight.bridge.causes import CAUSES, RULES, differing_causes
from pra.oversight.bridge.mixture import Eased, mixture
from pra.posting.stacks import has_assumed_offers
from pra.ranges.figures import ACP, ByStack, stack_figures
from pra.ranges.likely import OWN, STACKS, Range
from pra.ranges.stacks import Stacks
from pra.tables.results import PRICE, TEXT, USD, ResultTable, frames_of

Taken = frozenset[str]
"""The causes that a mixture takes from B."""
_CENT_DECIMALS = 3
"""Parts of a cent that agree this far are equal, so that binary noise cannot place an odd cent."""


def _effect_columns(name: str, unit: str) -> dict[str, tuple[str, str]]:
    return {
        "cause": (TEXT, "load, supply, demand_curves, limits or rules."),
        name: (unit, "The cause's mean effect over every order of the causes. The five add up to B less A."),
        f"least_{name}": (unit, "Its least effect in any order."),
        f"most_{name}": (unit, "Its greatest effect in any order."),
        f"first_{name}": (unit, "Its effect when it alone is taken from B."),
        f"last_{name}": (unit, "Its effect when every other cause has been taken from B already."),
        f"low_{name}": (unit, "The low end of the mean effect's likely range. Blank where no offer is assumed."),
        f"high_{name}": (unit, "The high end of that range."),
    }


BRIDGE_TABLES = {
    "bridge": ResultTable(
        "Why each price moved. It has five rows for each season and zone that both cases have.",
        {"season": (TEXT, "The season."), "zone": (TEXT, "The zone."), **_effect_columns("change_acp", PRICE)},
    ),
    "dollar_bridge": ResultTable(
        "Why total cost and each bill moved, in whole cents. A party that no cause touches is left out.",
        {
            "figure": (TEXT, "total_cost_usd is the market's. bill_usd is a party's bill, or that of all LSEs."),
            "season": (TEXT, "The season. Blank means all the seasons that both cases have."),
            "subject": (TEXT, "The party. Blank means the whole market."),
            **_effect_columns("change_usd", USD),
        },
    ),
}


@dataclass(frozen=True, kw_only=True)
class Bridge:
    """Its tables are empty if the cases have no season of the same name, or if it has a `failure`."""

    seasons: Sequence[str] = ()
    causes: Sequence[str] = ()
    """Those that differ."""
    eased: Sequence[Eased] = ()
    failure: str = ""
    """Why a solver could not clear some mixture."""
    tables: Mapping[str, pd.DataFrame] = field(
        default_factory=lambda: frames_of(BRIDGE_TABLES, bridge=(), dollar_bridge=())
    )


def bridge(a: Inputs, b: Inputs, seasons: Sequence[str], ends: Sequence[ByStack]) -> Bridge:
    """`ends` has the figures of A and of B in those seasons, as they are reported.

    Only the mixtures of the causes that differ are cleared: none for one cause, 2 for two, and 30 for all five.
    """
    causes = differing_causes(a, b, seasons)
    varied = causes or [RULES]
    figures = _bridged(*ends)
    levels = {Taken(): _on(figures, ends[0]), Taken(varied): _on(figures, ends[1])}
    eased: list[Eased] = []
    if len(varied) > 1:
        in_a = Stacks(a)
        in_b = Stacks(b)
        parties = [subject for figure, _, subject in figures if figure == "bill_usd" and subject]
        for count in range(1, len(varied)):
            for taken in itertools.combinations(varied, count):
                mixed = mixture({cause: in_b if cause in taken else in_a for cause in CAUSES}, seasons)
                try:
                    levels[Taken(taken)] = _on(figures, stack_figures(mixed.stacks, parties, seasons))
                except SolverError as error:
                    return Bridge(seasons=seasons, causes=causes, failure=str(error))
                eased += mixed.eased
    tables = _tables(figures, levels, varied, has_ranges=has_assumed_offers(a) or has_assumed_offers(b))
    return Bridge(seasons=seasons, causes=causes, eased=list(dict.fromkeys(eased)), tables=tables)


def share_of_orders(before: int, causes: int) -> float:
    """The share of all orders in which a cause comes just after one given set of `before` others.

        before! x (causes - before - 1)! / causes!

    Weighting a cause's effects by it gives their mean over every order, which is the Shapley value.

    >>> [round(share_of_orders(before, causes=3), 3) for before in (0, 1, 2)]
    [0.333, 0.167, 0.333]
    """
    return math.factorial(before) * math.factorial(causes - before - 1) / math.factorial(causes)


def in_whole_cents(parts: Floats, total: Floats | float) -> Floats:
    """Round some parts so that they add up to their rounded total. The odd cents go to the largest remainders.

    The parts run along the last axis.

    >>> in_whole_cents(np.array([1 / 3, 1 / 3, 0.0, 1 / 3]), total=1.0).tolist()
    [0.34, 0.33, 0.0, 0.33]
    """
    cents = np.round(parts * 100, _CENT_DECIMALS)
    whole = np.floor(cents)
    odd = np.rint(np.asarray(total) * 100) - whole.sum(axis=-1)
    remainder = np.where(cents == 0, -np.inf, np.round(cents - whole, _CENT_DECIMALS))
    turn = (-remainder).argsort(axis=-1, kind="stable").argsort(axis=-1)
    rounded: Floats = (whole + (turn < odd[..., None]) - (turn < -odd[..., None])) / 100
    return rounded


def _bridged(a: ByStack, b: ByStack) -> pd.Index:
    """Each price that both cases have, each total cost, and each bill that either has."""
    either = a.index.append(b.index).unique()
    figure = either.get_level_values("figure")
    in_both = either.isin(a.index) & either.isin(b.index)
    return either[((figure == ACP) & in_both) | figure.isin(["total_cost_usd", "bill_usd"])]


def _on(figures: pd.Index, found: ByStack) -> Floats:
    """By figure and stack. A party that a case lacks has no bill there, and dollars are whole cents."""
    levels = found.reindex(figures, fill_value=0.0).to_numpy()
    is_price = np.asarray(figures.get_level_values("figure") == ACP)
    return np.where(is_price[:, None], levels, levels.round(2))


def _effects(cause: str, levels: Mapping[Taken, Floats], varied: Sequence[str]) -> dict[str, Floats]:
    """One cause's effects on each figure, by the start of their column's name."""
    if cause not in varied:
        steps = {Taken(): np.zeros((len(levels[Taken()]), STACKS))}
    else:
        steps = {before: levels[before | {cause}] - levels[before] for before in levels if cause not in before}
    mean = Range.of(np.sum([share_of_orders(len(before), len(varied)) * steps[before] for before in steps], axis=0))
    own = np.array([step[:, OWN] for step in steps.values()])
    return {
        "": mean.value,
        "least_": own.min(axis=0),
        "most_": own.max(axis=0),
        "first_": steps[Taken()][:, OWN],
        "last_": steps[max(steps, key=len)][:, OWN],
        "low_": mean.low,
        "high_": mean.high,
    }


def _tables(
    figures: pd.Index, levels: Mapping[Taken, Floats], varied: Sequence[str], has_ranges: bool
) -> dict[str, pd.DataFrame]:
    by_cause = [_effects(cause, levels, varied) for cause in CAUSES]
    effects = {kind: np.column_stack([one[kind] for one in by_cause]) for kind in by_cause[0]}
    prices = {kind: denoised(values) for kind, values in effects.items()}
    dollars = {kind: values.round(2) for kind, values in effects.items()}
    dollars[""] = in_whole_cents(effects[""], (levels[Taken(varied)] - levels[Taken()])[:, OWN])
    dollars["low_"] = np.minimum(dollars["low_"], dollars[""])
    dollars["high_"] = np.maximum(dollars["high_"], dollars[""])

    names = figures.to_frame(index=False)
    is_price = (names["figure"] == ACP).to_numpy()
    is_touched = dollars["least_"].any(axis=1) | dollars["most_"].any(axis=1)
    is_listed = ~is_price & (is_touched | (names["subject"] == "").to_numpy())
    tables = {}
    for name, kept, values, column in (
        ("bridge", is_price, prices, "change_acp"),
        ("dollar_bridge", is_listed, dollars, "change_usd"),
    ):
        table = names[kept].merge(pd.DataFrame({"cause": CAUSES}), how="cross")
        table["zone"] = table["subject"]
        for kind, effect in values.items():
            is_blank = kind in ("low_", "high_") and not has_ranges
            table[kind + column] = np.nan if is_blank else effect[kept].ravel() + 0.0
        tables[name] = table[list(BRIDGE_TABLES[name].columns)]
    return tables
