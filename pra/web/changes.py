"""Turn a filled form into rows of a scenario table, and a line that says what they do.

The scenario reader and the case's own checks judge the rows, as they would for `pra sweep`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from pra.api.case import Case
from pra.auction.case.schema import PLAN_KINDS
from pra.auction.clearing.zonal_limits import ZONAL_LIMITS
from pra.errors import InputError
from pra.tables.spelling import quoted
from pra.tables.words import mw, usd

Row = Mapping[str, str]
"""The filled cells of one row of a scenario table."""
PRICE = "price_usd_mw_day"
LIMITS = {f"{limit.name.lower()}_mw": limit.name for limit in ZONAL_LIMITS}
_SIZE_IN = "size in "
_PRICE_IN = "price in "
"""A new unit that differs by season has these fields for each, such as "size in summer"."""


@dataclass(frozen=True)
class Change:
    label: str
    rows: list[Row]
    notes: Sequence[str] = ()
    """What it does, or leaves undone, that its label does not say."""


@dataclass(frozen=True)
class Form:
    """What was entered. A field that is absent is blank."""

    fields: Mapping[str, str]

    def __getitem__(self, name: str) -> str:
        return str(self.fields.get(name, "")).strip()

    def name(self, field: str) -> str:
        if not self[field]:
            raise InputError(f"Enter the {field}.")
        return self[field]

    def number(self, field: str) -> float:
        try:
            if math.isfinite(number := float(self[field])):
                return number
        except ValueError:
            pass
        raise InputError(f"Enter a number for the {field.replace('_', ' ')}.")

    def factor(self, field: str) -> str:
        """
        >>> Form({"growth": "1.1"}).factor("growth")
        '1.011'
        """
        if self.number(field) < -100:
            raise InputError("Nothing can fall by more than 100%. Enter -100 or more.")
        return f"{1 + Decimal(repr(self.number(field))) / 100:f}"

    def given(self, field: str) -> list[str]:
        return [self[field]] if self[field] else []

    def filters(self, *names: str) -> dict[str, str]:
        return {name: self[name] for name in names if self[name]}


def describe(form: Form, case: Case) -> Change:
    """`case` has the changes so far."""
    change = _KINDS[form["kind"]](form, case)
    return replace(change, label=f"{change.label}, in {form['season']}") if form["season"] else change


def scenario_row(table: str, column: str, operation: str, value: str | float = "", **filters: str) -> Row:
    text = value if isinstance(value, str) else f"{Decimal(repr(value)).normalize():f}"
    return {"table": table, "column": column, "operation": operation, "value": text, **filters}


def _moved(amount: float, size: str) -> str:
    return f"{'down' if amount < 0 else 'up'} {size}"


def _step(form: Form) -> tuple[str, str | float, str]:
    """The operation, value and words of an `amount`, whose `unit` makes it a percentage, a step or a level."""
    amount = form.number("amount")
    unit = form["unit"]
    if unit == "percent":
        return "scale", form.factor("amount"), _moved(amount, f"{abs(amount):g}%")
    words = mw if unit.endswith("mw") else lambda price: f"{usd(price)}/MW-day"
    if unit.startswith("to"):
        return "set", amount, f"to {words(amount)}"
    return "add", amount, _moved(amount, words(abs(amount)))


def _load(form: Form, _: Case) -> Change:
    operation, value, words = _step(form)
    place = f"of {form['lse']}" if form["lse"] else f"in {form['zone'] or form['subregion'] or 'every zone'}"
    follows = {"in_proportion": ", LCR in proportion", "mw_for_mw": ", LCR by the same MW"}.get(form["move_lcr"], "")
    filters = form.filters("season", "zone", "subregion", "lse", "move_lcr")
    return Change(f"Load {place} {words}{follows}", [scenario_row("load", "", operation, value, **filters)])


def _retire(form: Form, _: Case) -> Change:
    unit = form.name("unit")
    return Change(f"Retire {unit}", [scenario_row("offers", "", "remove", resource=unit, **form.filters("season"))])


def _add(form: Form, case: Case) -> Change:
    unit = form.name("name")
    zone = form.name("zone")
    fields = {form["season"]: ("size", "price")}
    if seasons := [name.removeprefix(_SIZE_IN) for name in form.fields if name.startswith(_SIZE_IN)]:
        fields = {season: (_SIZE_IN + season, _PRICE_IN + season) for season in seasons}
    rows = []
    offers = []
    for season, (size_field, price_field) in fields.items():
        if any(unit in one.offers.resource for one in case._inputs.auctions if season in ("", one.season)):
            raise InputError(f"The case already has a unit named {quoted(unit)}. Choose another name.")
        size_mw = form.number(size_field)
        price = form.number(price_field)
        place = {"resource": unit, "season": season} if season else {"resource": unit}
        rows.append(scenario_row("offers", "mw", "new", size_mw, zone=zone, **place, **form.filters("participant")))
        rows.append(scenario_row("offers", PRICE, "set", price, **place))
        when = f" in {season}" if seasons else ""
        offers.append(f"{mw(size_mw)} at {usd(price)}/MW-day{when}")
    owner = f", owned by {form['participant']}" if form["participant"] else ""
    return Change(f"Add {unit} in {zone}: {', '.join(offers)}{owner}", rows)


def _offer(form: Form, case: Case) -> Change:
    """A price is a change to priced segments. Self-scheduled ones become priced, and MW in a plan stay at $0."""
    operation, value, words = _step(form)
    filters = {"resource": form.name("resource"), **form.filters("season")}
    if form["column"] == "mw":
        return Change(f"MW of {form['resource']} {words}", [scenario_row("offers", "mw", operation, value, **filters)])
    kinds = {
        kind
        for auction in case._inputs.auctions
        if form["season"] in ("", auction.season)
        for kind in auction.offers.kind[auction.offers.resource == form["resource"]]
    }
    if kinds and kinds <= set(PLAN_KINDS):
        raise InputError(f"All of {quoted(form['resource'])} is in an LSE's plan, so it enters at $0.")
    notes = ["Its MW in an LSE's plan stay at $0."] if kinds & set(PLAN_KINDS) else []
    rows = [scenario_row("offers", PRICE, operation, value, kind="offer", **filters)]
    if "self_schedule" in kinds:
        rows[:0] = [
            scenario_row("offers", PRICE, "set", 0, kind="self_schedule", **filters),
            scenario_row("offers", "kind", "set", "offer", kind="self_schedule", **filters),
        ]
    return Change(f"Offer price of {form['resource']} {words}", rows, notes)


def _limit(form: Form, case: Case) -> Change:
    operation, value, words = _step(form)
    filters = form.filters("season", "zone", "from_subregion", "to_subregion")
    if form["from_subregion"]:
        label = f"RDT from {form['from_subregion']} to {form['to_subregion']}: limit {words}"
        return Change(label, [scenario_row("transfer_limits", "limit_mw", operation, value, **filters)])
    table = "zones" if form["zone"] in case._inputs.tables["zones"]["zone"] else "external_zones"
    row = scenario_row(table, form["column"], operation, value, **filters)
    return Change(f"{LIMITS[form['column']]} of {form['zone']} {words}", [row])


def _curve(form: Form, _: Case) -> Change:
    operation, value, words = _step(form)
    row = scenario_row("demand_curves", form["column"], operation, value, **form.filters("season", "curve"))
    curve = f"the {form['curve']} curve" if form["curve"] else "every demand curve"
    return Change(f"{'MW' if form['column'] == 'mw' else 'Prices'} of {curve} {words}", [row])


def _rules(form: Form, _: Case) -> Change:
    """Every field but the kind is a setting."""
    settings = {name: form[name] for name in form.fields if name != "kind"}
    if not settings:
        raise InputError("Change one of the settings first.")
    words = (f"{name} to {value or 'blank'}".replace("_", " ") for name, value in settings.items())
    return Change(
        f"Set {' and '.join(words)}", [scenario_row("settings", name, "set", v) for name, v in settings.items()]
    )


def _election(form: Form, case: Case) -> Change:
    lse = form.name("lse")
    election = form["election"]
    loads = case.lses.query("lse == @lse")
    offers = case.offers
    if loads.empty:
        raise InputError(f"{quoted(lse)} has no row in an lses table, so it has no election to change.")
    rows = [scenario_row("lses", "election", "set", "auction" if election == "frap" else election, lse=lse)]
    label = {
        "auction": f"{lse} buys in the auction",
        "frap": f"{lse} files a FRAP",
        "opt_out": f"{lse} opts out",
        "deficiency_charge": f"{lse} pays the deficiency charge",
    }[election]
    if election == "opt_out":
        rows += [
            scenario_row("lses", "adder_pct", "set", form.number("adder"), lse=lse),
            scenario_row("lses", "regulator_refused", "set", "no", lse=lse),
        ]
        label += f" at an adder of {form.number('adder'):g}%"
    elif loads["lock_in_first_year"].notna().any():
        rows.append(scenario_row("lses", "lock_in_first_year", "set", lse=lse))
        label += ", with its lock-in set aside"
    has_plan = (offers["lse"].eq(lse) & offers["kind"].isin(PLAN_KINDS)).any()
    if election not in PLAN_KINDS:
        if has_plan:
            rows += [
                scenario_row("offers", "kind", "set", "self_schedule", lse=lse),
                scenario_row("offers", "lse", "set", lse=lse),
            ]
            label += ", and its plan's MW are self-scheduled"
        return Change(label, rows)
    if form["plan"] == "own":
        own = offers[offers["participant"].eq(lse) & ~offers["kind"].isin(PLAN_KINDS)]
        largest = loads.groupby("zone")["peak_mw"].max().idxmax()
        for kind, zone in own[["kind", "zone"]].drop_duplicates().to_numpy():
            served = zone if zone in set(loads["zone"]) else largest
            cells = {"lse": lse, "load_zone": served, PRICE: "0"}
            rows += [
                scenario_row("offers", c, "set", v, participant=lse, kind=kind, zone=zone) for c, v in cells.items()
            ]
        has_plan = has_plan or len(own)
        label = f"{label}, with all its units in its plan"
    if not has_plan:
        lacks = "owns no units" if form["plan"] == "own" else "has no plan yet"
        raise InputError(f"{quoted(lse)} {lacks}. Add a unit that it owns, and put all its units in the plan.")
    return Change(label, [*rows, scenario_row("offers", "kind", "set", election, lse=lse)])


_KINDS: dict[str, Callable[[Form, Case], Change]] = {
    "load": _load,
    "retire": _retire,
    "add": _add,
    "offer": _offer,
    "limit": _limit,
    "curve": _curve,
    "rules": _rules,
    "election": _election,
}
