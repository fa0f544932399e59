"""The words of a screen: what it flags, who could raise a price, and what it could not look at."""

from collections.abc import Iterator

import pandas as pd

from pra.auction.conduct import NOT_OFFERED, affiliate_groups
from pra.oversight.screens.columns import TABLES
from pra.oversight.screens.coverage import ASSUMED, EXEMPT, NO_ACCREDITED_MW, NO_REFERENCE, PRICE_TEST
from pra.oversight.screens.screen import EVERYONE, Screen
from pra.report.document.charts import Chart, Series, bars
from pra.report.document.model import Block, Column, Document, Heading, Table
from pra.report.document.rounding import counted, dollars, joined, megawatts
from pra.report.document.units import ROUNDED_USD
from pra.report.oversight.review import Review
from pra.tables.results import COUNT, MW, PERCENT, PRICE
from pra.tables.run import Run
from pra.tables.spelling import listed, printable
from pra.tables.words import usd

LARGE_SHARE_PCT = 5.0
"""A pivotal supplier is named if it has this much of an area's offers, or if the area has few that are pivotal."""
_FEW_PIVOTAL = 3
_MOST_ROWS = 8
_MOST_AREAS = 14
_MOST_NAMES = 3
_HALF_A_CENT = 0.005


def screen_answer(screen: Screen, run: Run) -> Review:
    return Review(
        document=_document(screen, names_settings=True),
        to_hand_on=_document(screen, names_settings=False),
        tables=screen.tables,
        declared=TABLES,
        cases=[screen.inputs],
        run=run,
    )


def _document(screen: Screen, names_settings: bool) -> Document:
    pivotal = _pivotal_that_matter(screen)
    tables = [table for table in (_flags_table(screen), _pivotal_table(pivotal)) if table.rows]
    tables.append(_concentration_table(screen))
    return Document(
        title="Could any supplier raise a price, and did any?",
        answer=[_conduct(screen), _concentration(screen), _pivotal(pivotal)],
        cautions=[
            *_not_screened(screen),
            "Concentration and pivotal suppliers show who could raise a price, not who did.",
        ],
        chart=_chart(screen),
        table=tables[0],
        details=[
            *tables[1:],
            *_pivotal_details(screen, pivotal),
            *_affiliates(screen),
            *_left_out(screen, names_settings),
        ],
        assumed=list(_assumptions(screen)),
        warnings=screen.inputs.warnings,
    )


def _place(area: str, kind: str) -> str:
    return {"lcr": f"the LCR of {area}", "system": "the System"}.get(kind, area)


def _as_label(area: str, kind: str) -> str:
    return f"{area} LCR" if kind == "lcr" else area


def _conduct(screen: Screen) -> str:
    flags = screen.tables["conduct"]
    if not len(flags):
        if not _screened_any(screen):
            return "No offer's conduct could be screened."
        if len(screen.tables["unscreened"]):
            return "No conduct is flagged among the offers that were screened."
        return "No conduct is flagged."
    effects = screen.tables["impact"]
    together = effects[effects["participant"] == EVERYONE]
    price = together["largest_price_effect"].max()
    cost_usd = together["load_cost_effect_usd"].sum()
    found = f"The conduct tests raise {counted(len(flags), 'flag')}."
    if abs(price) < _HALF_A_CENT and abs(cost_usd) < _HALF_A_CENT:
        return f"{found} The flagged conduct raises no price."
    return (
        f"{found} Together the flagged conduct raises a price by up to {usd(price)}/MW-day, and load's cost by "
        f"{dollars(cost_usd)}."
    )


def _screened_any(screen: Screen) -> bool:
    inputs = screen.inputs
    unscreened = screen.tables["unscreened"]
    priced = sum(int((auction.offers.price > 0).sum()) for auction in inputs.auctions)
    untested = (unscreened["test"] == PRICE_TEST) & (unscreened["price_usd_mw_day"] > 0)
    return bool(len(inputs.tables["accredited_mw"]) or priced > untested.sum())


def _concentration(screen: Screen) -> str:
    structure = screen.tables["concentration"]
    concentrated = int((structure["concentrated"] == "yes").sum())
    sentence = (
        f"{concentrated} of {len(structure)} areas and seasons {'is' if concentrated == 1 else 'are'} concentrated."
    )
    rises = structure[structure["grouped_hhi"].round() > structure["hhi"].round()]
    if not len(rises):
        return sentence
    threshold = float(screen.inputs.settings.hhi_threshold)
    tipped = rises[(rises["grouped_hhi"] > threshold) & (rises["concentrated"] == "no")]
    telling = tipped if len(tipped) else rises
    row = max(telling.to_dict("records"), key=lambda row: row["requirement_mw"] * (row["grouped_hhi"] - row["hhi"]))
    groups = list(dict.fromkeys(screen.tables["likely_affiliates"]["group"]))
    count = f"{concentrated + len(tipped)} are, and " if len(tipped) else ""
    return printable(
        f"{sentence} Some owners look affiliated, above all those of {joined(groups[:_MOST_NAMES])}. If each such "
        f"group is one supplier, {count}the HHI of {_place(row['area'], row['kind'])} in {row['season']} rises from "
        f"{row['hhi']:,.0f} to {row['grouped_hhi']:,.0f}."
    )


def _pivotal_that_matter(screen: Screen) -> pd.DataFrame:
    """Where supply is tight, every small seller is pivotal. Those that matter are large. The most needed lead."""
    suppliers = screen.tables["suppliers"]
    pivotal = suppliers[(suppliers["pivotal"] == "yes") & (suppliers["needed_mw"] > 0)]
    rank = pivotal.groupby(["season", "area", "kind"])["needed_mw"].rank(method="first", ascending=False)
    chosen = pivotal[(pivotal["share_pct"] >= LARGE_SHARE_PCT) | (rank <= _FEW_PIVOTAL)]
    return chosen.sort_values("needed_mw", ascending=False, kind="stable")


def _pivotal(pivotal: pd.DataFrame) -> str:
    if not len(pivotal):
        return "No supplier is pivotal."
    first = pivotal.iloc[0]
    sentence = (
        f"{first['participant']} matters most: {_place(first['area'], first['kind'])} cannot do without "
        f"{megawatts(first['needed_mw'])} of its supply in {first['season']}."
    )
    if others := list(dict.fromkeys(pivotal["participant"]))[1 : _MOST_NAMES + 1]:
        sentence += f" Next among the pivotal suppliers {'is' if len(others) == 1 else 'are'} {joined(others)}."
    return printable(sentence)


def _pivotal_table(pivotal: pd.DataFrame) -> Table:
    rows = pivotal.drop_duplicates("participant").head(_MOST_ROWS)
    return Table(
        "The pivotal suppliers that matter, where each is most needed",
        [Column("Supplier"), Column("Area"), Column("Season"), Column("Share", PERCENT), Column("MW needed", MW, 0)],
        [
            (row["participant"], _as_label(row["area"], row["kind"]), row["season"], row["share_pct"], row["needed_mw"])
            for row in rows.to_dict("records")
        ],
        notes=["A supplier is pivotal if the requirement cannot be met without some of its MW."],
    )


def _pivotal_details(screen: Screen, pivotal: pd.DataFrame) -> list[Block]:
    lines: list[Block] = []
    for name in list(dict.fromkeys(pivotal["participant"]))[:_MOST_ROWS]:
        own = pivotal[pivotal["participant"] == name].sort_index()
        places = []
        for (area, kind), rows in own.groupby(["area", "kind"], sort=False):
            seasons = f" ({', '.join(rows['season'])})" if len(rows) < len(screen.inputs.auctions) else ""
            places.append(_place(str(area), str(kind)) + seasons)
        lines.append(printable(f"{name} is pivotal for {', '.join(places)}."))
    lines += _tight_supply(screen)
    return [Heading("Where they are pivotal"), *lines] if lines else []


def _tight_supply(screen: Screen) -> list[str]:
    """A sentence on the area that has the most pivotal suppliers, if they are too many to name."""
    structure = screen.tables["concentration"]
    if not len(structure) or structure["pivotal_suppliers"].max() <= _MOST_ROWS:
        return []
    tight = structure.iloc[int(structure["pivotal_suppliers"].argmax())]
    place = _place(tight["area"], tight["kind"])
    spare_mw = tight["supply_mw"] - tight["requirement_mw"]
    state = "has nothing to spare, so every seller"
    if spare_mw > 0:
        state = f"has {megawatts(spare_mw)} to spare, so any seller that could withhold more than that"
    return [printable(f"In {tight['season']}, {place} {state} is pivotal there. The full workbook lists them all.")]


def _flags_table(screen: Screen) -> Table:
    """It gives no price and no MW of any offer."""
    flags = screen.tables["conduct"]
    group_of = affiliate_groups(screen.inputs)
    suppliers = flags["participant"].map(lambda name: group_of.get(name, name))
    effects = screen.tables["impact"]
    rows = []
    for supplier, own in effects[effects["participant"] != EVERYONE].groupby("participant", sort=False):
        flagged = flags[suppliers == supplier]
        kinds = ["MW not offered" if kind == NOT_OFFERED else "high price" for kind in flagged["conduct"].unique()]
        rows.append(
            (
                str(supplier),
                joined(kinds),
                joined(list(flagged["resource"].unique()), _MOST_NAMES),
                own["largest_price_effect"].max(),
                own["load_cost_effect_usd"].sum(),
                "fails" if (own["fails_impact_test"] == "yes").any() else "passes",
            )
        )
    columns = [
        Column("Supplier"),
        Column("Flagged for"),
        Column("Resources"),
        Column("Most effect on a price", PRICE),
        Column("Cost to load", ROUNDED_USD),
        Column("Impact test"),
    ]
    rows.sort(key=lambda row: -row[4])
    note = "Each row clears the auction again with that supplier alone mitigated, so the rows do not add up."
    return Table("What is flagged", columns, rows, [note]).first(_MOST_ROWS)


def _worst_seasons(screen: Screen) -> pd.DataFrame:
    """Each area in its most concentrated season. With too many areas, the zones that are least concentrated go."""
    structure = screen.tables["concentration"]
    worst = structure.sort_values("grouped_hhi", ascending=False, kind="stable").drop_duplicates(["area", "kind"])
    kept = pd.concat([worst[worst["kind"] != "lcr"], worst[worst["kind"] == "lcr"]]).head(_MOST_AREAS)
    order = {key: i for i, key in enumerate(dict.fromkeys(zip(structure["area"], structure["kind"], strict=True)))}
    places = [order[key] for key in zip(kept["area"], kept["kind"], strict=True)]
    return kept.assign(place=places).sort_values("place")


def _concentration_table(screen: Screen) -> Table:
    rows = _worst_seasons(screen)
    rows = rows.assign(label=list(map(_as_label, rows["area"], rows["kind"])))
    columns = {
        "label": Column("Area"),
        "season": Column("Season"),
        "requirement_mw": Column("Requirement (MW)", MW, 0),
        "supply_mw": Column("Supply (MW)", MW, 0),
        "hhi": Column("HHI", COUNT),
    }
    if len(screen.tables["likely_affiliates"]):
        columns["grouped_hhi"] = Column("HHI, with likely affiliates grouped", COUNT)
    return Table.of("Concentration, in each area's most concentrated season", rows, columns)


def _chart(screen: Screen) -> Chart | None:
    prices = screen.tables["prices"]
    if prices["price_effect"].abs().max() >= _HALF_A_CENT:
        season = prices.loc[prices["price_effect"].abs().idxmax(), "season"]
        rows = prices[prices["season"] == season].nlargest(_MOST_AREAS, "price_effect").sort_index()
        series = {"As offered": rows["acp"].tolist(), "Mitigated": rows["mitigated_acp"].tolist()}
        return bars(f"Prices in {season}, with and without the flagged conduct", "$/MW-day", list(rows["zone"]), series)
    rows = _worst_seasons(screen)
    if len(rows) < 2:
        return None
    names = list(map(_as_label, rows["area"], rows["kind"]))
    drawn = [Series("As owned", names, rows["hhi"].tolist(), "bars")]
    if len(screen.tables["likely_affiliates"]):
        drawn.append(Series("Likely affiliates grouped", names, rows["grouped_hhi"].tolist(), "bars"))
    threshold = [float(screen.inputs.settings.hhi_threshold)] * len(names)
    drawn.append(Series("Threshold", names, threshold, "dashed"))
    return Chart("Concentration of supply, in each area's most concentrated season", "", "HHI", drawn)


def _affiliates(screen: Screen) -> list[Block]:
    likely = screen.tables["likely_affiliates"]
    rows = [
        (str(group), joined(list(own["participant"]), _MOST_NAMES + 1))
        for group, own in likely.groupby("group", sort=False)
    ]
    note = (
        "These have like names, or a well-known parent. Some may be strangers, and other affiliates may be missed. "
        "List the true groups in the case's affiliates table, and the rules in force count each as one supplier."
    )
    return [Table("Owners that look affiliated", [Column("Group"), Column("Owners")], rows, [note]).first(5)]


def _resources(screen: Screen, reason: str) -> list[str]:
    unscreened = screen.tables["unscreened"]
    return list(dict.fromkeys(unscreened.loc[unscreened["reason"] == reason, "resource"]))


def _not_screened(screen: Screen) -> Iterator[str]:
    """What the first page must say, so that no flag is not taken for a clean bill."""
    inputs = screen.inputs
    if assumed := _resources(screen, ASSUMED):
        yield (
            f"The offers of {counted(len(assumed), 'resource')} are assumed, so they are not screened. Their MW and "
            "owners are assumed too, and so are the shares that rest on them."
        )
    if no_reference := _resources(screen, NO_REFERENCE):
        priced = {name for auction in inputs.auctions for name in auction.offers.resource[auction.offers.price > 0]}
        yield (
            f"Not screened: {len(no_reference):,} of {len(priced):,} priced resources have no reference level in a "
            "season in which they offer."
        )
    if not len(inputs.tables["accredited_mw"]):
        yield "Withholding not screened: the case has no table of accredited MW."
    elif no_mw := _resources(screen, NO_ACCREDITED_MW):
        yield f"Resources not screened for withholding, with no accredited MW in some season: {len(no_mw):,}."


def _left_out(screen: Screen, names_settings: bool) -> list[Block]:
    lines: list[Block] = []
    if 0 < len(assumed := _resources(screen, ASSUMED)) <= _MOST_NAMES:
        lines.append(f"Not screened, because pra build assumed their offers: {listed(assumed)}.")
    if no_reference := _resources(screen, NO_REFERENCE):
        line = f"These have no reference level: {listed(no_reference, _MOST_ROWS)}."
        if not screen.inputs.settings.rules:
            condition = "With rules set to in_force" if names_settings else "Under the rules in force"
            line += f" {condition}, they would be screened against $0."
        lines.append(line)
    if no_mw := _resources(screen, NO_ACCREDITED_MW):
        lines.append(f"These have no accredited MW: {listed(no_mw, _MOST_ROWS)}.")
    if exempt := _resources(screen, EXEMPT):
        lines.append(
            "Demand response, energy efficiency and external resources are exempt from mitigation, so these are not "
            f"tested: {listed(exempt, _MOST_ROWS)}."
        )
    if not len(screen.tables["unscreened"]):
        return []
    return [Heading("What was not screened"), *lines, "The full workbook lists each offer that was not screened."]


def _assumptions(screen: Screen) -> Iterator[str]:
    settings = screen.inputs.settings
    yield (
        f"An offer is flagged at {float(settings.conduct_threshold_pct):g}% of a day's CONE above its reference level, "
        f"and a supplier at over {float(settings.withholding_threshold_mw):g} MW not offered in a zone. The impact "
        f"test fails at {float(settings.impact_threshold_pct):g}% of a day's CONE. An area is concentrated if its "
        f"Herfindahl-Hirschman Index (HHI) is above {float(settings.hhi_threshold):,.0f}. These are common tests in "
        "our own form, and not the market monitor's procedure."
    )
    if settings.rule_set.exempts_from_mitigation and not any(screen.inputs.tables["reference_levels"]["resource_type"]):
        yield (
            "No resource is marked as demand response or energy efficiency, so only those in external zones are taken "
            "as exempt from mitigation."
        )
