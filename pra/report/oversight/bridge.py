"""Why the prices, total cost and the bills differ between two cases, in words and waterfalls."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from pra.arrays import Floats
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.outcome.ranges import Likely
from pra.oversight.bridge.causes import CAUSES, DEMAND_CURVES, LIMITS, LOAD, RULES, SUPPLY
from pra.oversight.bridge.effects import Bridge, in_whole_cents
from pra.oversight.bridge.mixture import Easing
from pra.report.document.charts import Chart, waterfall
from pra.report.document.model import Block, Cell, Column, Table
from pra.report.document.rounding import dollars, joined, price
from pra.report.document.units import ROUNDED_USD
from pra.report.likely import likely_dollars, likely_prices
from pra.report.phrases import capitalized, money_scale, zone_list
from pra.tables.results import PRICE, USD
from pra.tables.words import usd

_NAMES = {LOAD: "load", SUPPLY: "supply", DEMAND_CURVES: "demand curves", LIMITS: "limits", RULES: "rules"}
_CONTENTS = {
    LOAD: "Peaks, the PRM and Initial PRMR. A demand curve stretches with its Initial PRMR.",
    SUPPLY: "The offers and the external zones, with the elections, plans and contracts that go with them.",
    DEMAND_CURVES: "Vertical or sloped demand, and the curves, with their MW as a share of Initial PRMR.",
    LIMITS: "Each zone's LCR, CIL and CEL, and the transfer limits.",
    RULES: "CONE, the planning year, the seasons' days and the other settings.",
}
_EASINGS = {
    Easing.OFFER_LOWERED: "offers above the mixture's offer cap were lowered to it",
    Easing.LCR_LOWERED: "an LCR above Initial PRMR plus the CEL was lowered to that sum",
    Easing.FRAP_LIMIT_WAIVED: "the limits on the size and the local share of a FRAP were waived",
    Easing.PLAN_SELF_SCHEDULED: "a plan for load that only the other case has was self-scheduled at $0",
    Easing.DEFICIENCY_SHARED: "MW on the deficiency charge, of an LSE that only the other case has, went to the others",
    Easing.CURVE_MISSING: "a sub-region with no demand curve bought its Initial PRMR at up to the offer cap",
}
_ORDER = "Each effect is the mean over every order in which the causes could be applied."
_WHISKERS = "A bar is a cause's mean effect. Its whisker runs from the least to the most in any order."
_LIKELY = "The likely range is that of the mean, since other parties' offers are assumed."
_MOST_ROWS = 24
_WORTH_NAMING = 0.02
"""A sentence names each cause that has this share of the largest one's effect."""


@dataclass(frozen=True, kw_only=True)
class Steps:
    """One figure's way from A to B. Each array is in the order of CAUSES."""

    before: float
    after: float
    mean: Floats
    """In whole cents that add up to the change as it is printed."""
    least: Floats
    most: Floats
    first: Floats
    last: Floats
    likely: Sequence[Likely]
    is_price: bool

    @classmethod
    def of(cls, rows: pd.DataFrame, before: float, after: float) -> Self:
        """From a figure's five rows of either bridge table."""
        is_price = "change_acp" in rows
        name = "change_acp" if is_price else "change_usd"
        mean = in_whole_cents(rows[name].to_numpy(), round(after, 2) - round(before, 2))
        ends = rows[[f"low_{name}", f"high_{name}"]].to_numpy().tolist()
        same_in_any_order = (rows[f"most_{name}"] - rows[f"least_{name}"]).to_numpy() < HALF_A_CENT

        def effect(kind: str) -> Floats:
            return np.where(same_in_any_order, mean, rows[f"{kind}_{name}"].to_numpy().round(2))

        return cls(
            before=round(before, 2),
            after=round(after, 2),
            mean=mean,
            least=effect("least"),
            most=effect("most"),
            first=effect("first"),
            last=effect("last"),
            likely=[Likely() if math.isnan(low) else Likely(low, high) for low, high in ends],
            is_price=is_price,
        )

    @property
    def moving(self) -> list[int]:
        """The causes that have an effect in some order."""
        return [cause for cause in range(len(CAUSES)) if self.least[cause] or self.most[cause]]

    def sentences(self) -> list[str]:
        """Each cause's share, the largest first, and then how far that one depends on the order."""
        ranked = sorted((cause for cause in self.moving if self.mean[cause]), key=lambda cause: -abs(self.mean[cause]))
        if not ranked:
            return []
        top = ranked[0]
        if len(self.moving) == 1:
            return [self.largest_cause()]
        named = [cause for cause in ranked if abs(self.mean[cause]) >= _WORTH_NAMING * abs(self.mean[top])]
        shares = [f"{self._share(cause)} from {_name(cause)}" for cause in named]
        if rest := [self.mean[cause] for cause in ranked if cause not in named]:
            shares.append(f"{self._shown(math.fsum(rest))} from the rest")
        said = [f"The change is made up of {joined(shares)}."]
        if self.least[top] != self.most[top]:
            said.append(
                f"Those are means, and order matters: the effect of {_name(top)} runs from "
                f"{self._shown(self.least[top])} to {self._shown(self.most[top])}."
            )
        return said

    def largest_cause(self) -> str:
        top = int(np.abs(self.mean).argmax())
        if len(self.moving) == 1:
            return f"All of that comes from the change in {_name(top)}."
        return f"The largest cause is {_name(top)}, at {self._share(top)}."

    def chart(self, title: str, causes: Sequence[str]) -> Chart:
        """A bar for each of `causes`."""
        scale, y_title = (1.0, "$/MW-day") if self.is_price else money_scale([self.before, self.after, *self.mean])
        shown = [CAUSES.index(cause) for cause in causes]
        return waterfall(
            title,
            y_title,
            start=("A", self.before / scale),
            steps={capitalized(_name(cause)): self.mean[cause] / scale for cause in shown},
            end="B",
            shown=lambda amount: self._shown(amount * scale),
            spans={capitalized(_name(i)): (self.least[i] / scale, self.most[i] / scale) for i in shown},
            note=_WHISKERS,
        )

    def table(self, title: str, causes: Sequence[str], likely_change: Likely) -> Table:
        """Dollars are too wide for the effects in first and last place, which the workbook has."""
        effects = {"Mean effect": self.mean, "Least": self.least, "Most": self.most}
        notes = [_ORDER]
        column = Column("", PRICE, signed=True)
        span = likely_prices
        if self.is_price:
            effects |= {"If first": self.first, "If last": self.last}
            notes = [f"{_ORDER} If first, a cause is taken from B while the rest are A's. If last, the rest are B's."]
        else:
            column = Column("", ROUNDED_USD, decimals=_decimals(*effects.values()), signed=True)
            span = likely_dollars
        columns = [Column("Cause"), *(replace(column, heading=heading) for heading in effects)]
        rows: list[list[Cell]] = []
        for cause in map(CAUSES.index, causes):
            figures = [float(effect[cause]) for effect in effects.values()]
            rows.append([capitalized(_name(cause)), *figures, span(self.likely[cause])])
        blanks = [math.nan] * (len(effects) - 1)
        rows.append(["Whole change", round(self.after - self.before, 2), *blanks, span(likely_change)])
        if any(likely.is_wide for likely in self.likely):
            return Table(title, [*columns, Column("Likely range", USD)], rows, [*notes, _LIKELY], bold_rows=[-1])
        return Table(title, columns, [row[:-1] for row in rows], notes, bold_rows=[-1])

    def _share(self, cause: int) -> str:
        effect = float(self.mean[cause])
        if self.is_price:
            return price(effect, *self.likely[cause])
        return dollars(effect, *self.likely[cause])

    def _shown(self, amount: float) -> str:
        return usd(amount) if self.is_price else dollars(amount)


@dataclass(frozen=True, kw_only=True)
class PriceSteps:
    """The zones of a season whose prices take the same steps."""

    season: str
    zones: list[str]
    label: str
    steps: Steps


def price_steps(bridge: Bridge, zones: pd.DataFrame) -> list[PriceSteps]:
    """`zones` is the comparison's table of that name."""
    prices = zones.set_index(["season", "zone"])[["a_acp", "b_acp"]].to_dict("index")
    found = []
    for season, in_season in bridge.tables["bridge"].groupby("season", sort=False):
        alike: dict[tuple[float, ...], tuple[Steps, list[str]]] = {}
        for zone, rows in in_season.groupby("zone", sort=False):
            steps = Steps.of(rows, *prices[season, zone].values())
            figures = (steps.before, *steps.mean, *steps.least, *steps.most)
            alike.setdefault(figures, (steps, []))[1].append(str(zone))
        for steps, names in alike.values():
            label = "every zone" if len(alike) == 1 and len(names) > 1 else zone_list(names)
            found.append(PriceSteps(season=str(season), zones=names, label=label, steps=steps))
    return found


def dollar_steps(bridge: Bridge, figure: str, subject: str, before_usd: float) -> Steps | None:
    """Over all the bridge's seasons. There are none for a party that no cause touches."""
    table = bridge.tables["dollar_bridge"]
    rows = table[(table["figure"] == figure) & (table["season"] == "") & (table["subject"] == subject)]
    if not len(rows):
        return None
    return Steps.of(rows, before_usd, before_usd + math.fsum(rows["change_usd"]))


def every_price_table(bridge: Bridge, prices: Sequence[PriceSteps]) -> Table:
    shown = [CAUSES.index(cause) for cause in bridge.causes]
    columns = [
        Column("Season"),
        Column("Zones"),
        *(Column(capitalized(_name(cause)), PRICE, signed=True) for cause in shown),
        Column("Change", PRICE, signed=True),
    ]
    rows: list[list[Cell]] = [
        [one.season, one.label, *one.steps.mean[shown].tolist(), round(one.steps.after - one.steps.before, 2)]
        for one in prices
        if one.steps.moving
    ]
    return Table("Each cause's mean effect on each price ($/MW-day)", columns, rows).first(_MOST_ROWS)


def method(bridge: Bridge) -> Iterator[Block]:
    """What each cause is, and what had to be eased."""
    if len(bridge.causes) < 2 or bridge.failure:
        return
    yield (
        f"To tell the causes apart, the auction was cleared for {2 ** len(bridge.causes) - 2} mixtures, which take "
        "some causes from A and the rest from B. MISO never ran such auctions, and offers do not respond in them."
    )
    for how, words in _EASINGS.items():
        if eased := [one for one in bridge.eased if one.how == how]:
            places = zone_list(list(dict.fromkeys(one.place for one in eased)))
            seasons = joined(list(dict.fromkeys(one.season for one in eased)))
            yield f"In some mixtures, {words} ({places}, in {seasons})."
    rows = [[capitalized(_NAMES[one]), _CONTENTS[one], "yes" if one in bridge.causes else "no"] for one in CAUSES]
    yield Table("The causes", [Column("Cause"), Column("What it covers"), Column("Differs")], rows)


def _name(cause: int) -> str:
    return _NAMES[CAUSES[cause]]


def _decimals(*columns_usd: Floats) -> int | None:
    """Columns that are all in millions share their decimals, so that a reader can run an eye along a row."""
    largest_usd = [np.abs(usd).max() for usd in columns_usd]
    if min(largest_usd) < 1e6:
        return None
    return 0 if max(largest_usd) >= 1e9 else 2
