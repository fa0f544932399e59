"""How an LSE should meet its obligation, in words."""

import math
from collections.abc import Iterator, Sequence

from pra.auction.case.check_parties import LOCK_IN_YEARS
from pra.auction.case.period import is_whole_year, period_of
from pra.auction.case.tolerances import HALF_A_CENT, HALF_A_TENTH_MW
from pra.auction.outcome.ranges import Likely
from pra.planning.decisions.bilateral import AS_IT_STANDS
from pra.planning.decisions.elect import ADDERS_TRIED_PCT, DECLARED, FREE_CHOICE, Elections
from pra.planning.decisions.elected_auction import ELECTIONS
from pra.report.answer import Answer
from pra.report.document.charts import Chart, bars, lines
from pra.report.document.model import Block, Column, Document, Table
from pra.report.document.rounding import joined, megawatts, more_or_less, size_of
from pra.report.document.units import ROUNDED_USD
from pra.report.likely import likely_dollars
from pra.report.phrases import money_scale
from pra.report.planning.decisions import contract_break_even, contract_gain, on_average, on_contracts, on_ranges
from pra.tables.results import PERCENT, USD
from pra.tables.spelling import listed, quoted

_TO_DO = dict(
    zip(ELECTIONS, ("stay in the auction", "file a FRAP", "opt out", "pay the deficiency charge"), strict=True)
)
NAMES = dict(zip(ELECTIONS, ("Auction", "FRAP", "Opt-out", "Deficiency charge"), strict=True))
_COSTS = (
    "A unit's going-forward cost is the one given with its reference level, or else that level, or else its offer "
    "price. A bill leaves that cost out, so it can differ from the net cost here."
)
_DWARFS = 5
"""A bar this many times the others would flatten them."""
_YEARS = {f"year_{year}_usd": Column(f"Year {year}", ROUNDED_USD) for year in range(1, LOCK_IN_YEARS + 1)}


def word_elections(found: Elections) -> Answer:
    document = Document(
        title=f"How should {found.lse} meet its capacity obligation?",
        answer=[
            _cheapest(found),
            _opt_out(found),
            _adders(found),
        ],
        chart=_cost_chart(found),
        table=_first_year(found),
        details=list(_details(found)),
        assumed=[_holdings(found), _COSTS, _growth(found), *on_ranges(found.ranges)],
        warnings=[*found.warnings, *_owner_warnings(found)],
    )
    return Answer(
        document=document,
        tables=found.tables,
        declared=DECLARED,
        cases=[found.inputs],
        parties=found.ownership.names,
        facts=found.facts,
        other_sources=found.other_sources,
    )


def _when(found: Elections) -> str:
    auctions = found.inputs.auctions
    return "the first year" if is_whole_year(auctions) else f"{period_of(auctions)} of the first year"


def _likely(found: Elections, election: str, change: bool = False) -> Likely:
    return found.ranges.dollars("mean_cost_usd", found.lse, election, change=change)


def _cheapest(found: Elections) -> str:
    costs_usd = found.tables["elections"].set_index("election")["mean_cost_usd"]
    cost_usd = costs_usd[found.cheapest]
    net = f"a net {'cost' if cost_usd >= 0 else 'income'} of {size_of(cost_usd, *_likely(found, found.cheapest))}"
    sentence = f"In {_when(found)}, {found.lse} does best to {_TO_DO[found.cheapest]}, with {net}"
    sentence += f"{on_average(found.risk)}."
    if found.cheapest != "auction":
        beside = more_or_less(cost_usd - costs_usd["auction"], *_likely(found, found.cheapest, change=True))
        sentence += f" That costs {beside} staying in the auction."
    for election, other_usd in costs_usd.drop(["auction", found.cheapest]).items():
        if abs(other_usd - cost_usd) < HALF_A_CENT:
            sentence += f" It would cost the same to {_TO_DO[str(election)]}."
    return sentence


def _opt_out(found: Elections) -> str:
    adders = [f"{adder_pct:g}%" for adder_pct in found.adders_pct]
    if len(set(adders)) > 1:
        terms = f"seasonal adders of {joined(adders, most=len(adders))}"
    else:
        terms = f"an adder of {adders[0]}"
    cost = more_or_less(-found.opt_out_saving_usd, *found.ranges.dollars("saving_usd", found.lse, "opt_out").negated)
    sentence = f"With {terms}, the opt-out costs {cost} the best other choice over its three years."
    costs = found.tables["costs"]
    short_mw = costs.loc[costs["election"] == "opt_out", "largest_shortfall_mw"].max()
    if short_mw >= HALF_A_TENTH_MW:
        sentence += f" Its plan falls up to {megawatts(short_mw)} short, on which it pays the deficiency charge."
    return sentence


def _adders(found: Elections) -> str:
    sentence = where_cheaper(found.saves_with_no_adder, found.break_even_adders_pct)
    if found.ranges:
        sentence += " The adders were tried on one stack of assumed offers alone."
    return sentence


def where_cheaper(with_no_adder: bool, break_evens_pct: Sequence[float]) -> str:
    """
    >>> where_cheaper(False, [1.0, 9.0, 20.0])
    'Of the adders tried, from 0% to 25%, the opt-out is cheaper at 1.00% to 9.00% and 20.00% to 25.00%.'
    >>> where_cheaper(True, [0.0])
    'The opt-out saves money only with no adder at all.'
    """
    tried = f"from 0% to {ADDERS_TRIED_PCT[-1]:g}%"
    if not break_evens_pct:
        verdict = "cheaper at every" if with_no_adder else "not cheaper at any"
        return f"The opt-out is {verdict} adder that was tried, {tried}."
    if with_no_adder and len(break_evens_pct) == 1:
        if round(break_evens_pct[0], 2) == 0:
            return "The opt-out saves money only with no adder at all."
        return f"The opt-out saves money as long as the adder stays below {break_evens_pct[0]:.2f}%."
    ends = [*break_evens_pct, ADDERS_TRIED_PCT[-1]]
    if with_no_adder:
        ends.insert(0, 0.0)
    spans = " and ".join(f"{low:.2f}% to {high:.2f}%" for low, high in zip(ends[::2], ends[1::2], strict=False))
    return f"Of the adders tried, {tried}, the opt-out is cheaper at {spans}."


def _cost_chart(found: Elections) -> Chart:
    costs = found.tables["elections"]
    *others_usd, charge_usd = costs["mean_cost_usd"].abs()
    notes = []
    if charge_usd > _DWARFS * max(others_usd):
        costs = costs[:-1]
        notes.append("The deficiency charge is left out, since its bar would flatten the rest.")
    divisor, unit = money_scale(costs["mean_cost_usd"])
    likely = None
    if len(found.risk) > 1:
        likely = (costs["p5_cost_usd"] / divisor).tolist(), (costs["p95_cost_usd"] / divisor).tolist()
        notes.append("Each whisker runs from the 5th to the 95th percentile of the scenarios.")
    return bars(
        f"Net cost of each choice in {_when(found)}",
        unit,
        [NAMES[election] for election in costs["election"]],
        {"Net cost": (costs["mean_cost_usd"] / divisor).tolist()},
        likely=likely,
        note=" ".join(notes),
    )


def _first_year(found: Elections) -> Table:
    costs = found.tables["elections"].replace({"election": NAMES})
    costs["beside_auction_usd"] = costs["mean_cost_usd"] - costs["mean_cost_usd"].iloc[0]
    columns = {
        "election": Column("Choice"),
        "mean_cost_usd": Column("Net cost", ROUNDED_USD),
        "beside_auction_usd": Column("Beside the auction", ROUNDED_USD, signed=True),
    }
    beside = [_likely(found, election, change=True) for election in found.tables["elections"]["election"]]
    if any(span.is_wide for span in beside):
        costs["likely"] = list(map(likely_dollars, beside))
        columns["likely"] = Column("Its likely range", USD)
    if len(found.risk) > 1:
        columns["worst_tail_cost_usd"] = Column("In the worst tenth", ROUNDED_USD)
        columns["cheapest_pct"] = Column("Chance that it is cheapest", PERCENT, decimals=0)
    note = "Net cost is what it pays less what it is paid, plus the going-forward cost of its cleared MW."
    return Table.of(f"Each choice in {_when(found)}", costs, columns, [note])


def _details(found: Elections) -> Iterator[Block]:
    tables = found.tables
    lock_in = tables["lock_in"].replace({"election": NAMES | {FREE_CHOICE: "The best other choice, year by year"}})
    columns = {"election": Column("Choice"), **_YEARS, "total_usd": Column("Total", ROUNDED_USD)}
    note = "An opt-out binds for three years. Without one, the LSE may choose anew each year. Nothing is discounted."
    yield Table.of("Net cost over the three years of an opt-out", lock_in, columns, [note])
    divisor, unit = money_scale(tables["adders"]["saving_usd"])
    saving = tables["adders"]["adder_pct"].tolist(), (tables["adders"]["saving_usd"] / divisor).tolist()
    yield lines("What the opt-out saves over three years, by its adder", "Adder (%)", unit, {"Saving": saving})
    for saving_usd in tables["afrap"]["saving_usd"]:
        yield (
            f"An AFRAP would cost {more_or_less(-saving_usd)} the best other choice over three years. "
            "It is a proposal that MISO dropped, so no LSE can elect it."
        )
    yield from on_contracts(tables["contract_values"], found.risk, contract_gain(found.ranges, found.lse))
    prices = tables["contract_prices"]
    yield from contract_break_even(
        found.inputs, found.ranges, AS_IT_STANDS, prices, "break_even_usd_mw_day", "As the case stands"
    )


def _holdings(found: Elections) -> str:
    return (
        f"{found.lse} has up to {megawatts(found.ownership.free_mw)} for a plan, from its plan today, its contracts "
        f"and the offers of {listed(found.ownership.names)}. Units under any other name count only if that name is "
        "given as an owner."
    )


def _growth(found: Elections) -> str:
    if math.isclose(found.growth_pct, 0):
        return "All three years are taken to be alike, since no load growth was given."
    return f"Load and the curves change by {found.growth_pct:g}% a year, and supply stays as it is."


def _owner_warnings(found: Elections) -> Iterator[str]:
    ownership = found.ownership
    likely = listed(ownership.likely_other_names, 4)
    if not ownership.owns_mw:
        hint = f"The sellers are {listed(ownership.sellers, 6)}."
        if ownership.likely_other_names:
            hint = f"It may be {likely}."
        yield (
            f"No offer names {quoted(found.lse)} as its participant, so it is taken to own no MW. "
            f"If it offers its units under another name, give that name as an owner. {hint}"
        )
    elif ownership.likely_other_names:
        yield (
            f"The offers of {likely} are not counted as those of {quoted(found.lse)}. "
            "If it owns them, give that name as an owner."
        )
