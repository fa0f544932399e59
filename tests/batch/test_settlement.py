"""The batch rounds as the ledger does."""

from collections import Counter

import numpy as np
import pytest

import pra
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.bill import SettledSeason, bills_of
from pra.auction.settlement.items import ITEMS
from pra.auction.settlement.obligations import assign_obligations
from pra.batch import cents as by_rows
from pra.batch.settlement import ROWS, season_bills
from pra.tables.cents import share_out, to_cents
from tests.support.billed_cases import made_whole_case, random_billed_case


def test_its_bills_are_the_ledger_s_to_the_cent():
    met = Counter()
    for seed, case in enumerate([made_whole_case(), *map(random_billed_case, range(700, 716))]):
        outcome = pra.clear(case)._outcome
        for season, ledger, contracts in zip(outcome.seasons, outcome.ledgers, outcome.contracts, strict=True):
            awards = Awards.of(season)
            obligations = assign_obligations(awards, ROWS)
            found = season_bills(awards, obligations, contracts, outcome.inputs.settings, outcome.parties)
            due = bills_of([SettledSeason(ledger, contracts, season.acp)], outcome.parties)
            assert np.column_stack(found).tolist() == [list(bill) for bill in due.values()], seed
            met.update({line.item for line in ledger})
    assert set(met) == set(ITEMS)


@pytest.mark.parametrize("choices", [[0, 1, 1, 2, 3], [0, 20.4, 61.2, 40.8, 0.1], [1 / 3, 2 / 3, 1e4 / 7]])
def test_odd_cents_go_to_the_same_loads(choices):
    rng = np.random.default_rng(0)
    weights = rng.choice(choices, size=(400, 6)).astype(float)
    weights[:, 0] += choices[-1]
    cents = rng.integers(-(10 ** rng.integers(1, 11, 400)), 10**6).astype(float)
    due = [share_out(int(amount), row) for amount, row in zip(cents, weights.tolist(), strict=True)]
    assert by_rows.share_out(cents[:, None], weights).tolist() == due


def test_halves_go_away_from_zero():
    rng = np.random.default_rng(0)
    mw = rng.integers(-99_999, 99_999, 5000) / 10
    price = rng.integers(0, 99_999, 5000) / 100
    assert by_rows.to_cents(mw * price * 91).tolist() == [to_cents(*pair, 91) for pair in zip(mw, price, strict=True)]
