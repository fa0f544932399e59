import numpy as np

import pra
from pra.auction.settlement.contracts import Contracts
from pra.batch.settlement import contracts_usd
from tests.support.markets import small_case

TABLES = {
    "zones": "zone,subregion,initial_prmr_mw,cone_usd_mw_year\nA,North,100,50000\nB,North,50,50000",
    "offers": "resource,zone,mw,price_usd_mw_day\nG1,A,150,10\nG2,B,50,10",
    "contracts": "seller,buyer,zone,mw,price_usd_mw_day\nG1,A,A,40,25\nG2,G1,B,10,5",
}


def test_the_buyer_pays_the_price_and_gets_the_acp():
    inputs = small_case(**TABLES)._inputs
    contracts, acp = Contracts.of(inputs, inputs.auctions[0]), np.array([30.0, 20.0])
    assert [contracts.bought_mw(party) for party in ("A", "G1", "G2", "B")] == [40, -30, -10, 0]
    assert [contracts_usd(contracts, party, acp) for party in ("A", "G1", "G2")] == [-20_000, 20_000 - 15_000, 15_000]
    assert contracts.cents(acp) == [(100_000_00, 120_000_00), (5_000_00, 20_000_00)]


def test_a_stack_of_prices_gives_a_figure_for_each_scenario():
    inputs = small_case(**TABLES)._inputs
    acp = np.array([[30.0, 20.0], [10.0, 20.0]])
    assert contracts_usd(Contracts.of(inputs, inputs.auctions[0]), "A", acp).tolist() == [-20_000, 60_000]


def test_contracts_stay_out_of_the_ledger():
    with_them, without = small_case(**TABLES), small_case(**TABLES | {"contracts": ""})
    assert pra.clear(with_them).settlement.equals(pra.clear(without).settlement)
