"""Hold workpapers against the result that they are of."""

from dataclasses import replace

import openpyxl
import pandas as pd

from pra.auction.outcome.bills import lse_costs, state_tables
from pra.auction.outcome.outcome import Outcome
from pra.auction.outcome.tables import build_table
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.obligations import assign_obligations

SAME_ROWS = ["zones", "subregions", "transfers", "awards", "obligations", "opt_outs"]
SAME_ROWS += ["contract_amounts", "bills", "positions", "lse_costs", "state_bills", "state_season_bills"]
LINE = ["season", "party", "zone", "item"]


def sheets_of(path):
    """The stored values of every sheet that is a table of the calculation."""
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    sheets = {}
    for sheet in book:
        if sheet.title not in ("workpapers", "about") and "input_" not in sheet.title:
            heading, *rows = sheet.values
            sheets[sheet.title] = pd.DataFrame(
                [(*row, *[None] * (len(heading) - len(row))) for row in rows], columns=heading
            )
    book.close()
    return sheets


def tables_of(outcome):
    costs = lse_costs(outcome.inputs, outcome.bills)
    names = [*SAME_ROWS[:-3], "settlement", "party_totals"]
    tables = {name: build_table(outcome, name) for name in names}
    return tables | {"lse_costs": costs} | state_tables(outcome, outcome.inputs.tables["customers"])


def with_same_awards(outcome, inputs, first_acp):
    """The outcome settled again, with the peaks of other inputs and with other prices in its first season."""
    seasons = [
        replace(season, solved=replace(season.solved, auction=auction))
        for season, auction in zip(outcome.seasons, inputs.auctions, strict=True)
    ]
    seasons[0] = replace(seasons[0], acp=first_acp)
    obligations = [assign_obligations(Awards.of(season)) for season in seasons]
    return Outcome(inputs, outcome.solver, seasons, obligations)


def assert_same(found, due, what):
    """Dollars to the cent, and any other figure to its sixth decimal."""
    assert len(found) == len(due), what
    for column in due:
        for row, (ours, theirs) in enumerate(zip(found[column].tolist(), due[column].tolist(), strict=True)):
            if pd.isna(theirs) or theirs == "":
                assert pd.isna(ours) or ours == "", (what, column, row, ours)
            elif isinstance(theirs, str):
                assert ours == theirs, (what, column, row)
            else:
                assert abs(ours - theirs) <= 2e-6 + 1e-13 * abs(theirs), (what, column, row, ours, theirs)


def assert_same_money(sheets, tables, what):
    """Each line of the ledger, each total, each bill and each state."""
    for name, keys in (("settlement", LINE), ("party_totals", ["party"])):
        columns = ["amount_usd"] if name == "settlement" else list(tables[name].columns[1:])
        found = sheets[name].groupby(keys)[columns].sum()
        due = tables[name].groupby(keys)[columns].sum()
        assert set(due.index) <= set(found.index), what
        assert_same(found, due.reindex(found.index, fill_value=0.0), (what, name))
    for name in ("contract_amounts", "bills", "lse_costs", "state_bills", "state_season_bills"):
        if len(tables[name]):
            assert_same(sheets[name], tables[name], (what, name))


def assert_is_the_result(sheets, tables, what):
    """The same columns in the same order, and the same rows first."""
    for name, table in tables.items():
        if len(table):
            assert [column for column in sheets[name] if column != "scenario"][: table.shape[1]] == list(table), name
    for name in SAME_ROWS:
        if len(tables[name]):
            assert_same(sheets[name], tables[name], (what, name))
    ledger = tables["settlement"]
    assert_same(sheets["settlement"].head(len(ledger)), ledger[[*LINE, "mw", "days", "amount_usd"]], what)
    assert_same_money(sheets, tables, what)
