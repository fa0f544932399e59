"""The checks sheet: the figures and verdicts that its formulas stored."""

from collections.abc import Callable

from pra.oversight.audit.report.cells import Due, Sheet, figures_in, filled_rows, sentence_in
from pra.oversight.audit.report.truth import Truth
from pra.tables.read.grid import Grid, Unreadable
from pra.tables.results import COUNT, MW, PRICE, USD

_RECOMPUTED, _REPORTED, _AGREES = 3, 4, 5
_NOT_CHECKED = "not checked"

_FIGURES: dict[str, Callable[[Truth, str, str], tuple[float, str]]] = {
    "The ledger sums to zero": lambda *_: (0.0, USD),
    "The ledger gives the parties' yearly totals": lambda t, _, item: (t.total("settlement", "amount_usd", item=item), USD),
    "The ledger gives the party's net amount": lambda t, _, party: (t.total("party_totals", "net_usd", party=party), USD),
    "The party's items sum to its net amount": lambda t, _, party: (t.total("party_totals", "net_usd", party=party), USD),
    "Priced ledger lines that are MW x rate x days": lambda t, *_: (t.tables["settlement"]["price_usd_mw_day"].count(), COUNT),
    "Awards sum to the zones' cleared MW": lambda t, season, _: (t.total("zones", "cleared_mw", season=season), MW),
    "Obligations sum to the zones' Final PRMR": lambda t, season, _: (t.total("zones", "final_prmr_mw", season=season), MW),
    "The price parts sum to the ACP": lambda t, season, zone: (t.total("zones", "acp", season=season, zone=zone), PRICE),
    # Release 1 wrote these two.
    "The ledger gives the parties' net amounts": lambda t, *_: (t.total("settlement", "amount_usd"), USD),
    "Ledger lines that are not MW x rate x days": lambda *_: (0.0, COUNT),
}  # fmt: skip
"""From each row's season and subject, the figure that both of its formulas should come to."""


def check_formulas(sheet: Sheet, grid: Grid, truth: Truth) -> None:
    foreign = []
    for number, row in filled_rows(grid):
        what, season, subject = (str(row.get(column, "")) for column in range(3))
        dues = {_AGREES: Due("TRUE", season=season)}
        if what == "Check" or (row.get(_AGREES) == _NOT_CHECKED and _RECOMPUTED not in row and _REPORTED not in row):
            continue
        if what in _FIGURES and ("settlement" in truth.tables or "ACP" in what):
            value, unit = _FIGURES[what](truth, season, subject)
            dues |= dict.fromkeys((_RECOMPUTED, _REPORTED), Due(float(value), unit, season))
        elif not what.startswith("Every check"):
            if sentence_in(row) is None or figures_in(what):
                foreign.append(number)
            continue
        for column, due in dues.items():
            if not isinstance(shown := row.get(column), Unreadable):
                sheet.compare(number, column, shown, due, what)
    sheet.foreign_rows(foreign)
    sheet.aside("The formulas themselves", "Only the results that they stored are checked.")
