"""The batch declines whatever it has not been told of, and the answer is then the main path's."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import pra
from pra.auction.case.auction import Auction
from pra.batch import known
from pra.batch.auctions import vary
from pra.batch.clearing import clear_batch
from pra.planning.scenarios.reader import read_scenarios
from pra.planning.scenarios.sweep import Sweep
from pra.tables.schema import Column
from tests.support.markets import CASES, small_case, table

ROWS = table("scenario,table,column,operation,value\ns,load,,scale,0.97 | 1.02")


def with_offer_column(inputs, column, cell):
    offers = inputs.tables["offers"]
    columns = (*(other for other in offers.spec.columns if other.name != column.name), column)
    offers = replace(offers, spec=replace(offers.spec, columns=columns))
    cells = np.full(len(offers), cell, dtype=np.float64 if column.numeric else object)
    return replace(inputs, tables={**inputs.tables, "offers": offers.with_columns(**{column.name: cells})})


@pytest.mark.parametrize("name", ["opt_out", "market_power", "full_size"])
def test_it_knows_the_bundled_cases(name):
    assert list(known.unknown_in_case(pra.read_case(CASES / name)._inputs)) == []


def test_a_new_table_column_or_keyword_is_declined_once_it_is_used():
    inputs = small_case()._inputs
    least_mw = Column("least_mw", "number", "", required=False)
    kind = Column("kind", "keyword", "", choices={"offer": (), "block": ()})
    assert known.knows_case(with_offer_column(inputs, least_mw, np.nan))
    assert known.knows_case(with_offer_column(inputs, kind, "offer"))
    assert list(known.unknown_in_case(with_offer_column(inputs, least_mw, 5.0))) == ["offers.least_mw"]
    assert list(known.unknown_in_case(with_offer_column(inputs, kind, "block"))) == ["offers.kind"]
    with_table = replace(inputs, tables={**inputs.tables, "carve_outs": inputs.tables["zones"]})
    assert list(known.unknown_in_case(with_table)) == ["carve_outs"]


def test_a_new_setting_or_field_is_declined_once_it_is_used():
    inputs = small_case()._inputs

    @dataclass(frozen=True)
    class LaterSettings(type(inputs.settings)):
        price_floor: str = ""

    @dataclass(frozen=True)
    class LaterAuction(Auction):
        carve_out_mw: float = 0.0

    auction = LaterAuction(**{name: getattr(inputs.auctions[0], name) for name in Auction.__dataclass_fields__})
    assert known.knows_auction(auction, LaterSettings())
    assert not known.knows_auction(auction, LaterSettings(price_floor="5"))
    assert not known.knows_auction(auction, LaterSettings(curve_shape="spline"))
    assert not known.knows_auction(replace(auction, carve_out_mw=5.0), LaterSettings())


def test_a_declined_case_is_cleared_by_the_main_path(monkeypatch):
    case = pra.read_case(CASES / "opt_out")
    batched = pra.sweep(case, ROWS)
    monkeypatch.setitem(known._KEYWORDS, "demand", "vertical")
    monkeypatch.setattr("pra.batch.merit_order._MeritOrder", None)
    assert not Sweep(case._inputs, read_scenarios(case._inputs, ROWS, 0)[0]).is_batched
    declined = pra.sweep(case, ROWS)
    assert declined.parties.equals(batched.parties)
    np.testing.assert_allclose(declined.zones["acp"], batched.zones["acp"], rtol=0, atol=1e-9)


def test_variants_give_prices_transfers_and_shortfalls():
    """East needs 100 MW and has 90 at $20. It takes what it may from West at $10, and its LCR may be out of reach."""
    inputs = small_case(
        {"demand": "vertical"},
        zones="zone,subregion,prmr,cone\nA,West,100,50000\nB,East,100,50000",
        transfer_limits="from_subregion,to_subregion,limit_mw\nWest,East,30",
        offers="resource,zone,mw,price\nG1,A,250,10\nG2,B,90,20",
        demand_curves=None,
    )._inputs
    batch = vary(
        inputs.auctions[0],
        transfer_limit_mw=np.array([[30.0], [120.0], [30.0]]),
        lcr_mw=np.array([[0.0, 0.0], [0.0, 0.0], [0.0, 95.0]]),
    )
    (season,) = clear_batch([batch], inputs.settings, 3)
    assert season.awards.acp.tolist() == [[10, 20], [10, 10], [10, 50000 / batch.days]]
    assert season.transfer_mw.tolist() == [[30], [100], [10]]
    assert season.shortfall_mw.tolist() == [[0, 0], [0, 0], [0, 5]]
