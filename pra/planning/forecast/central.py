"""Roll last year's case forward with the figures of NEXT. docs/forecast.md states each rule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import names
from pra.auction.case.inputs import Inputs
from pra.errors import InputError
from pra.planning.forecast import curves, load, supply, surprises
from pra.planning.forecast.draft import Draft, parties_of_the_user
from pra.planning.forecast.next_year import NextYear
from pra.planning.forecast.schema import REPLACING
from pra.planning.forecast.slips import check_figures
from pra.planning.outlook.rolling import with_leap_day, with_lock_ins_renewed, within_caps
from pra.planning.scenarios.changes import tables_by_season, without_leavers
from pra.planning.scenarios.filters import parties_of
from pra.posting.curve_tops import with_whole_curves
from pra.posting.history import Line
from pra.posting.stacks import as_later_year
from pra.tables.checks import among

_FIRST_YEAR_WITH_CURVES = 2025


@dataclass(frozen=True)
class Central:
    """The case in which everything that is drawn stands at its centre."""

    inputs: Inputs
    own_parties: Sequence[str]
    doubts: Sequence[supply.Doubt]
    warnings: Sequence[str]
    cautions: Sequence[str]
    """The warnings that nobody may read the answer without."""


def central_case(last: Inputs, coming: NextYear, party: str | None, line: Line) -> Central:
    start = with_whole_curves(last)
    if coming.choices.offer_stack == "history":
        start = as_later_year(start, line)
    last_tables = tables_by_season(start)
    tables, warnings = with_lock_ins_renewed(dict(last_tables), coming.first_year)
    tables["seasons"] = with_leap_day(tables["seasons"], coming.first_year)
    draft = Draft(start, coming, tables, own_parties=parties_of_the_user(last) | ({party} if party else set()))
    check_figures(coming, last, party, draft.notes)
    _take_settings(draft)
    curves.take_cone(draft)

    last_prmr_mw = load.zone_prmr_mw(draft)
    last_offered_mw = supply.season_mw(draft)
    load.take_prm(draft)
    own_growth_mw = load.take_own_load(draft, party)
    draft.notes.raise_problems()
    load.take_requirements(draft)
    draft.notes.raise_problems()
    prmr_mw = load.zone_prmr_mw(draft)
    load.take_limits(draft, last_prmr_mw)
    curves.take_curves(draft, prmr_mw, last_prmr_mw)

    supply.take_own_offers(draft, party)
    offers_before = draft.tables["offers"]
    doubts, changed_resources = supply.take_supply_changes(draft)
    expected_mw = {}
    for season, offered_mw in supply.season_mw(draft).items():
        in_season = draft.tables["zones"]["season"] == season
        market_prmr_mw = prmr_mw[in_season].sum()
        if coming.of_season("initial_prmr_mw", season) is None:
            market_prmr_mw -= own_growth_mw[season]
        at_last_margin_mw = last_offered_mw[season] * market_prmr_mw / last_prmr_mw[in_season].sum()
        listed_mw = offered_mw - last_offered_mw[season]
        expected_mw[season] = at_last_margin_mw + listed_mw
    supply.follow_load_with_plans(draft, prmr_mw, last_prmr_mw)
    supply.fit_market(draft, expected_mw, changed_resources)
    supply.follow_with_accredited(draft, offers_before)
    draft.tables = without_leavers(last_tables, draft.tables)
    for spec in REPLACING:
        if len(given := draft.by_season(coming.tables[spec.name])):
            draft.replace_rows(spec.name, given, kept=np.zeros(len(draft.tables[spec.name]), dtype=bool))
    draft.notes.raise_problems()

    inputs, cap_warnings = _checked(draft)
    surprises.refuse_curves_in_other_units(inputs, coming)
    return Central(
        inputs=replace(with_whole_curves(inputs), source=last.source),
        own_parties=sorted(draft.own_parties & set(parties_of(inputs.tables))),
        doubts=doubts,
        warnings=[*warnings, *cap_warnings, *draft.notes.warnings, *_of_given_tables(inputs, coming)],
        cautions=[
            *_cautions(draft, inputs),
            *surprises.surprises(last, inputs, coming),
            *_on_assumed_units(inputs, party),
            *_on_lost_units(last, inputs, party),
        ],
    )


def _of_given_tables(inputs: Inputs, coming: NextYear) -> list[str]:
    """What a case's own checks say of the rows that NEXT gave. Last year's case has already warned of the rest."""
    return [warning for warning in inputs.warnings if warning.startswith(_sources(coming))]


def _sources(coming: NextYear) -> tuple[str, ...]:
    return tuple(table.source for table in coming.tables.values() if len(table))


def _take_settings(draft: Draft) -> None:
    coming = draft.coming
    last = draft.last.settings
    settings = {"name": f"{last.name}: forecast for {coming.name}", "docket": "", "exhibit": ""}
    if len(coming.tables["demand_curves"]):
        settings["demand"] = "curves"
        settings["curve_shape"] = last.curve_shape or "linear"
    settings |= coming.settings
    table = draft.tables["settings"]
    values = [settings.get(name, value) for name, value in zip(table["setting"], table["value"], strict=True)]
    draft.change("settings", value=names(values))
    days = draft.tables["seasons"]["days"]
    given_days = [coming.of_season("days", season) for season in draft.seasons]
    draft.change("seasons", days=np.array([given or was for given, was in zip(given_days, days, strict=True)]))


def _checked(draft: Draft) -> tuple[Inputs, list[str]]:
    """An offer that NEXT gives above the cap is refused. One that is carried over is lowered."""
    given = [*draft.coming.tables["own_offers"]["resource"], *draft.coming.tables["own_units"]["resource"]]
    try:
        return within_caps(draft.tables, spared=among(draft.tables["offers"], "resource", set(given)))
    except InputError as error:
        sources = _sources(draft.coming)
        raise InputError(
            problem if problem.startswith(sources) else f"Once rolled into {draft.coming.name}, {problem}"
            for problem in error.problems
        ) from None


def _cautions(draft: Draft, inputs: Inputs) -> list[str]:
    coming = draft.coming
    settings = inputs.settings
    cautions = []
    if settings.demand == "vertical" and settings.rules == "in_force" and coming.first_year >= _FIRST_YEAR_WITH_CURVES:
        cautions.append(
            f"MISO uses demand curves in {coming.name}, but this forecast keeps last year's vertical demand, which "
            "gives far lower prices while there is a surplus. Add the year's demand curves."
        )
    has_own_units = len(coming.tables["own_units"]) or len(coming.tables["own_offers"])
    if settings.rule_set.direct_lol != draft.last.settings.rule_set.direct_lol and not has_own_units:
        cautions.append(
            f"Accreditation changes in {coming.name}, but your own units keep last year's MW. Give them as own units, "
            "by nameplate and technology, and give the new PRM."
        )
    return cautions


def _on_assumed_units(inputs: Inputs, party: str | None) -> list[str]:
    offers = inputs.tables["offers"]
    if party is None or not ((offers["participant"] == party) & (offers["price_is_assumed"] == "yes")).any():
        return []
    return [
        f"The MW and prices of the units of {party} are estimates, fitted to the posting. So its position is an "
        "estimate too, and its offer is not fit to submit. Give its own offers for the coming year."
    ]


def _on_lost_units(last: Inputs, inputs: Inputs, party: str | None) -> list[str]:
    had_units = party in set(last.tables["offers"]["participant"])
    if party is None or not had_units or party in set(inputs.tables["offers"]["participant"]):
        return []
    return [f"{party} had units last year, and has none in this forecast. Check the participant of each of its units."]
