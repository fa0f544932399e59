"""Which units a participant should keep, retire or build, in words."""

from collections.abc import Iterator

import pandas as pd

from pra.auction.case.period import is_whole_year, period_of
from pra.auction.case.tolerances import HALF_A_CENT
from pra.planning.decisions.plan_search import MOST_EXACT_UNITS
from pra.planning.decisions.retire import (
    BEST,
    BREAK_EVEN,
    DECLARED,
    EARNS,
    TODAY,
    UNFLAGGED,
    WORST_TAIL,
    TriedPlan,
    UnitChoice,
)
from pra.report.answer import Answer
from pra.report.document.charts import Chart, bars
from pra.report.document.model import Block, Column, Document, Table
from pra.report.document.rounding import counted, dollars, joined, price
from pra.report.document.units import ROUNDED_USD
from pra.report.likely import likely_dollars, likely_prices
from pra.report.planning.decisions import (
    contract_break_even,
    contract_gain,
    on_average,
    on_contracts,
    on_ranges,
    without_load,
)
from pra.tables.results import MW, PERCENT, PRICE, USD
from pra.tables.spelling import listed, quoted

_MOST_UNITS_FIRST = 10
_MOST_UNITS_LATER = 40
_MOST_BARS = 10
_CHOICES = {
    TODAY: "As the case stands",
    BEST: "Best",
    UNFLAGGED: "Best without withholding",
    WORST_TAIL: "Safest",
}


def word_unit_choice(found: UnitChoice) -> Answer:
    units = _changed_first(found.tables["units"])
    document = Document(
        title=f"Which units should {found.participant} keep?",
        answer=[_best_plan(found), *_closest_call(found), *_price_move(found), *_new_shortages(found)],
        cautions=[*_could_lose(found), *_could_turn(found), *_withholding(found), *_part_of_a_year(found)],
        chart=_chart(units),
        table=_unit_table(found, "Each unit", units.head(_MOST_UNITS_FIRST)),
        details=list(_details(found, units[_MOST_UNITS_FIRST:])),
        assumed=[*_limits(found), *on_ranges(found.ranges)],
        warnings=[*found.warnings, *_part_of_a_year(found), *_doubts(found)],
    )
    return Answer(
        document=document,
        tables=found.tables,
        declared=DECLARED,
        cases=[found.inputs],
        parties=[found.participant],
        facts=found.facts,
        other_sources=found.other_sources,
    )


def _to_do(plan: TriedPlan) -> str:
    parts = [f"{verb} {joined(names)}" for verb, names in (("retire", plan.retires), ("build", plan.builds)) if names]
    return ", and ".join(parts) or "change nothing"


def _over(found: UnitChoice) -> str:
    auctions = found.inputs.auctions
    return "a year" if is_whole_year(auctions) else f"over {period_of(auctions)}"


def _gain(found: UnitChoice, choice: str) -> str:
    likely = found.ranges.dollars("profit_usd", found.participant, choice, change=True)
    return dollars(found.chosen[choice].gain_usd, *likely)


def _best_plan(found: UnitChoice) -> str:
    best = found.chosen[BEST]
    if best.retires or best.builds:
        gain = f"{_gain(found, BEST)} {_over(found)}{on_average(found.risk)}"
        return f"{found.participant} does best to {_to_do(best)}. That gains {gain}."
    verdicts = []
    if not found.units.candidate.all():
        verdicts.append("keep every unit")
    if found.units.candidate.any():
        verdicts.append("build nothing")
    return f"{found.participant} does best to {' and '.join(verdicts)}{on_average(found.risk)}."


def _closest_call(found: UnitChoice) -> Iterator[str]:
    """Where nothing should change, how near any unit comes to the other decision."""
    best = found.chosen[BEST]
    units = found.tables["units"].dropna(subset=["going_forward_usd_mw_year", "break_even_usd_mw_year"])
    if best.retires or best.builds or not len(units):
        return
    unit = units.iloc[int((units["break_even_usd_mw_year"] - units["going_forward_usd_mw_year"]).abs().argmin())]
    likely = found.ranges.dollars(BREAK_EVEN, unit["resource"], BEST)
    yield (
        f"The closest call is {unit['resource']}. It costs {dollars(unit['going_forward_usd_mw_year'])} per MW-year, "
        f"and would break even at {dollars(unit[BREAK_EVEN], *likely)}."
    )


def _could_turn(found: UnitChoice) -> Iterator[str]:
    """The units whose cost lies within the likely range of their break-even."""
    names = []
    for unit in found.tables["units"].to_dict("records"):
        low_usd, high_usd = found.ranges.dollars(BREAK_EVEN, unit["resource"], BEST)
        if low_usd is not None and high_usd is not None and low_usd < unit["going_forward_usd_mw_year"] < high_usd:
            names.append(unit["resource"])
    if names:
        yield f"The decision on {joined(names)} could go the other way, on other likely stacks of offers."


def _could_lose(found: UnitChoice) -> Iterator[str]:
    low_usd = found.ranges.dollars("profit_usd", found.participant, BEST, change=True).low
    if low_usd is not None and low_usd < -HALF_A_CENT:
        yield "Others' offers are assumed, and on some likely ones this plan does worse than changing nothing."


def _withholding(found: UnitChoice) -> Iterator[str]:
    units = found.tables["units"]
    withheld = units.loc[units["flagged"] == "yes", "resource"].tolist()
    if not withheld:
        return
    clean = found.chosen[UNFLAGGED]
    gain = f", which gains {_gain(found, UNFLAGGED)}" if clean.retires or clean.builds else ""
    yield (
        f"Retiring {joined(withheld)} pays only by raising prices, since {'each' if withheld[1:] else 'it'} would "
        "cover its own cost. A market monitor would call that withholding, which can break MISO's tariff and the law. "
        f"The best plan without withholding is to {_to_do(clean)}{gain}."
    )


def _price_move(found: UnitChoice) -> Iterator[str]:
    """Of equal moves, that in the participant's own zone is told."""
    acp = found.tables["prices"].pivot(index=["season", "zone"], columns="choice", values="acp")
    moves = (acp[BEST] - acp[TODAY]).abs().round(2)
    if not moves.any():
        return
    home = found.tables["contract_prices"]["zone"].tolist()
    places = moves.index[moves == moves.max()].tolist()
    season, zone = min(places, key=lambda place: [*home, place[1]].index(place[1]))
    before = price(acp[TODAY][season, zone], *found.ranges.price(season, zone, TODAY))
    after = price(acp[BEST][season, zone], *found.ranges.price(season, zone, BEST))
    sentence = f"The price then moves most in {season}, from {before} to {after} per MW-day in {zone}"
    yield f"{sentence}{on_average(found.risk)}. {_price_effect(found)}".strip()


def _price_effect(found: UnitChoice) -> str:
    best = found.chosen[BEST]
    effect_usd = found.price_effect_usd
    if abs(effect_usd) <= HALF_A_CENT:
        return ""
    if effect_usd < 0:
        return f"The change in prices costs it {dollars(-effect_usd)}, and the gain counts that."
    sentence = f"The change in prices brings it {dollars(effect_usd)}, and the gain counts that."
    if effect_usd > best.gain_usd / 2 and not best.builds and not best.flagged:
        sentence += " No retired unit would cover its own cost,"
        sentence += " but a market monitor may still question so large an effect."
    return sentence


def _new_shortages(found: UnitChoice) -> Iterator[str]:
    if found.new_shortages:
        seasons, zones = (list(dict.fromkeys(names)) for names in zip(*found.new_shortages, strict=True))
        verb = "makes a shortage price more likely" if len(found.risk) > 1 else "brings a shortage price"
        yield f"The plan {verb} in {joined(zones)}, in {joined(seasons)}."


def _changed_first(units: pd.DataFrame) -> pd.DataFrame:
    return units.iloc[(~units["decision"].isin(["retire", "build"])).argsort(kind="stable")]


def _chart(units: pd.DataFrame) -> Chart:
    shown = units.dropna() if units["mw"].any() else units.fillna(0.0)
    shown = shown.head(_MOST_BARS)
    columns = {"Its cost": "going_forward_usd_mw_year", "Its break-even cost": "break_even_usd_mw_year"}
    heights = {label: (shown[column] / 1000).tolist() for label, column in columns.items()}
    title = "A unit is worth running where its cost is below its break-even"
    return bars(title, "$ thousand per MW-year", shown["resource"].tolist(), heights)


def _unit_table(found: UnitChoice, title: str, units: pd.DataFrame) -> Table:
    columns = {
        "resource": Column("Unit"),
        "decision": Column("Decision"),
        "mw": Column("MW", MW),
        "going_forward_usd_mw_year": Column("Cost", USD, decimals=0),
        EARNS: Column("Earns", USD, decimals=0),
        BREAK_EVEN: Column("Break-even cost", USD, decimals=0),
    }
    likely = [found.ranges.dollars(BREAK_EVEN, name, BEST) for name in units["resource"]]
    if any(span.is_wide for span in likely):
        units = units.assign(likely=list(map(likely_dollars, likely)))
        columns["likely"] = Column("Its likely range", USD)
    columns["flagged"] = Column("Withholding")
    note = "Dollars are per MW-year. The break-even counts what a unit's running does to the owner's other dealings."
    return Table.of(title, units, columns, [note])


def _details(found: UnitChoice, other_units: pd.DataFrame) -> Iterator[Block]:
    yield _plan_table(found)
    yield from _worst_tenth(found)
    if found.chosen[BEST] != found.chosen[TODAY]:
        yield _price_table(found)
    yield _unit_table(found, "The other units", other_units).first(_MOST_UNITS_LATER)
    yield from on_contracts(found.tables["contract_values"], found.risk, contract_gain(found.ranges, found.participant))
    prices = found.tables["prices"]
    at_home = prices["zone"].isin(found.tables["contract_prices"]["zone"].head(1)) & (prices["choice"] == BEST)
    yield from contract_break_even(found.inputs, found.ranges, BEST, prices[at_home], "acp", "With the best plan")


def _plan_table(found: UnitChoice) -> Table:
    plans = found.tables["choices"].replace({"choice": _CHOICES}).assign(plan=list(map(_to_do, found.chosen.values())))
    columns = {
        "choice": Column("Plan"),
        "plan": Column("What it does"),
        "profit_usd": Column("Profit", ROUNDED_USD),
        "gain_usd": Column("Gain", ROUNDED_USD),
    }
    gains = [found.ranges.dollars("profit_usd", found.participant, choice, change=True) for choice in found.chosen]
    if any(gain.is_wide for gain in gains):
        plans["likely"] = list(map(likely_dollars, gains))
        columns["likely"] = Column("Likely gain", USD)
    if len(found.risk) > 1:
        columns["worst_tail_profit_usd"] = Column("In the worst tenth", ROUNDED_USD)
        columns["loses_pct"] = Column("Chance of a loss", PERCENT, decimals=0)
    columns["flagged"] = Column("Withholding")
    note = "Profit is what its units earn, less their costs, its load's cost and its contracts."
    return Table.of(f"The main plans, over {period_of(found.inputs.auctions)}", plans, columns, [note])


def _price_table(found: UnitChoice) -> Table:
    """In the participant's own zones."""
    prices = found.tables["prices"]
    prices = prices[prices["zone"].isin(found.tables["contract_prices"]["zone"])]
    today = prices[prices["choice"] == TODAY].merge(prices[prices["choice"] == BEST], on=["season", "zone"])
    columns = {
        "season": Column("Season"),
        "zone": Column("Zone"),
        "acp_x": Column(_CHOICES[TODAY], PRICE),
        "acp_y": Column("With the best plan", PRICE),
    }
    likely = [found.ranges.price(*place, BEST) for place in today[["season", "zone"]].to_numpy().tolist()]
    if any(span.is_wide for span in likely):
        today["likely"] = list(map(likely_prices, likely))
        columns["likely"] = Column("Likely range", PRICE)
    return Table.of("Prices in its zones ($/MW-day)", today, columns).first(12)


def _worst_tenth(found: UnitChoice) -> Iterator[str]:
    if WORST_TAIL not in found.chosen:
        return
    best = found.chosen[BEST]
    safest = found.chosen[WORST_TAIL]
    opening = f"In the worst tenth of the scenarios, the best plan's profit is {dollars(best.worst_tail_usd)}"
    if safest == best:
        yield f"{opening}, and no plan that was tried does better."
    else:
        flag = " That plan would be flagged as withholding." if safest.flagged else ""
        profit = dollars(safest.worst_tail_usd)
        yield f"{opening}. The safest plan is to {_to_do(safest)}, which makes that {profit}.{flag}"


def _limits(found: UnitChoice) -> Iterator[str]:
    units = found.units
    search = found.tables["search"].iloc[0]
    plans = counted(int(search["plans_tried"]), "plan")
    if search["exact"] == "yes":
        yield f"All {plans} were cleared, so this is exact. Others' offers are held as they are."
    else:
        cure = " An exact search clears every plan." if len(units.names) <= MOST_EXACT_UNITS else ""
        yield (
            f"This is not proven to be the best: a search cleared {plans} for the {len(units.names)} units, "
            f"with other owners' offers held as they are.{cure}"
        )
    yield from without_load(found.inputs, found.participant)
    if others := sorted(units.resources - set(units.names)):
        yield f"Units with no yearly cost in the case are kept, and no cost is counted for them: {joined(others, 3)}."


def _part_of_a_year(found: UnitChoice) -> Iterator[str]:
    auctions = found.inputs.auctions
    if not is_whole_year(auctions):
        yield (
            f"The case has only {sum(auction.days for auction in auctions)} days, so each unit's cost for a whole "
            "year is set against what it earns in those days. Add the other seasons, or give only these days' share "
            "of each unit's cost."
        )


def _doubts(found: UnitChoice) -> Iterator[str]:
    if shared := found.units.shared:
        yield (
            f"Others own part of {listed(shared)}. A unit is kept or retired whole, and only the MW of "
            f"{quoted(found.participant)} bear its cost here."
        )
    elif found.below_accredited:
        yield f"The yearly cost of {listed(found.below_accredited)} is on offered MW, which are below accredited MW."
