"""The checks sheet: the figures and verdicts that its formulas stored."""

from pra.oversight.audit.report.cells import Due, Sheet, figures_in, filled_rows, sentence_in
from pra.oversight.audit.report.truth import Truth
from pra.tables.read.grid import Grid, Unreadable
from pra.tables.results import MW, PRICE, USD

_RECOMPUTED, _REPORTED, _AGREES = 3, 4, 5
_NOT_CHECKED = "not checked"

_PARTY_NET = ("settlement", "amount_usd", USD, "party")
_TOTALS = {
    "The ledger sums to zero": ("settlement", "amount_usd", USD, ""),
    "The ledger gives the parties' yearly totals": ("settlement", "amount_usd", USD, "item"),
    "The ledger gives the party's net amount": _PARTY_NET,
    "The party's items sum to its net amount": _PARTY_NET,
    "The ledger gives the parties' net amounts": ("settlement", "amount_usd", USD, ""),  # release 1
    "Awards sum to the zones' cleared MW": ("zones", "cleared_mw", MW, ""),
    "Obligations sum to the zones' Final PRMR": ("zones", "final_prmr_mw", MW, ""),
    "The price parts sum to the ACP": ("zones", "acp", PRICE, "zone"),
}
"""Both formulas of a row come to the sum of a column of a table, in a unit, for the row's season and its subject."""


def check_formulas(sheet: Sheet, grid: Grid, truth: Truth) -> None:
    foreign = []
    for number, row in filled_rows(grid):
        what, season, subject = (str(row.get(column, "")) for column in range(3))
        dues = {_AGREES: Due("TRUE", season=season)}
        if what == "Check" or (row.get(_AGREES) == _NOT_CHECKED and _RECOMPUTED not in row and _REPORTED not in row):
            continue
        if figure := _figure(truth, what, season, subject):
            dues |= dict.fromkeys((_RECOMPUTED, _REPORTED), figure)
        elif not what.startswith("Every check"):
            if sentence_in(row) is None or figures_in(what):
                foreign.append(number)
            continue
        for column, due in dues.items():
            if not isinstance(shown := row.get(column), Unreadable):
                sheet.compare(number, column, shown, due, what)
    sheet.foreign_rows(foreign)
    sheet.aside("The formulas themselves", "Only the results that they stored are checked.")


def _figure(truth: Truth, what: str, season: str, subject: str) -> Due | None:
    if what == "Ledger lines that are not MW x rate x days":  # release 1
        return Due(0.0)
    if what == "Priced ledger lines that are MW x rate x days" and "settlement" in truth.tables:
        return Due(float(truth.tables["settlement"]["price_usd_mw_day"].count()))
    table, column, unit, subject_column = _TOTALS.get(what, ("",) * 4)
    if table not in truth.tables:
        return None
    filters = {"season": season, subject_column: subject}
    return Due(truth.total(table, column, **{k: v for k, v in filters.items() if k and v}), unit, season)
