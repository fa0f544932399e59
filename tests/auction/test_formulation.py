"""The graph of a case, and the plain model."""

import math
import re

import cvxpy as cp
import networkx as nx
import pytest
from pytest import approx

import pra
from pra.auction.clearing.year import solve_year
from tests.auction.test_afrap import afrap_case
from tests.support.markets import CASES, ROOT, random_case, small_case, values
from tests.support.rule_cases import random_case_in_force

TWO_SUBREGIONS = {
    "zones": "zone,subregion,initial_prmr_mw,cone_usd_mw_year,lcr_mw,cil_mw\nA,North,100,50000,20,90\nB,South,50,50000",
    "external_zones": "zone,subregion,weight,cel_mw\nX,North,0.75,10\nX,South,0.25,10",
    "transfer_limits": "from_subregion,to_subregion,limit_mw\nNorth,South,30",
    "demand_curves": "curve,mw,price\nNorth,100,400\nSouth,50,400",
    "offers": "resource,zone,mw,price\nG1,A,150,10\nG2,B,40,30\nG3,B,40,70",
}


def test_the_graph_has_the_zones_subregions_and_limits():
    case = small_case(**TWO_SUBREGIONS)
    graph = case.topology("Summer")
    assert isinstance(graph, nx.DiGraph)
    kinds = {"A": "zone", "B": "zone", "X": "external_zone", "North": "subregion", "South": "subregion"}
    assert dict(graph.nodes(data="kind")) == kinds
    assert [graph.nodes["A"][limit] for limit in ("lcr_mw", "cil_mw", "cel_mw")] == [20, 90, math.inf]
    assert (graph.nodes["B"]["offered_mw"], graph.nodes["X"]["cel_mw"]) == (80, 10)
    assert (graph["X"]["North"]["weight"], graph["North"]["South"]["limit_mw"]) == (0.75, 30)
    assert nx.has_path(graph, "A", "South") and not nx.has_path(graph, "B", "North")
    graph.remove_node("A")
    assert "A" in case.topology("summer")
    with pytest.raises(pra.InputError, match="not a season"):
        case.topology("winter")


def test_a_zone_may_have_the_name_of_a_subregion():
    case = small_case(
        zones="zone,subregion,initial_prmr_mw,cone_usd_mw_year\nNorth,North,100,50000",
        offers="resource,zone,mw,price\nG1,North,150,10",
    )
    assert list(case.topology("summer").edges) == [("North", "North (sub-region)")]
    assert pra.formulate(case, "summer").solve().to_numpy().tolist() == [["North", 10, 100]]


def test_an_added_constraint_moves_the_answer_for_one_solve():
    """B imports 30 MW and clears 20 at $30. Held to 45 MW, it needs its $70 offer, and imports only 5."""
    model = pra.formulate(small_case(**TWO_SUBREGIONS), "summer")
    assert isinstance(model.problem, cp.Problem)
    held = model.solve([model.cleared_mw["B"] >= 45])
    assert list(held.columns) == ["zone", "price", "cleared_mw"]
    assert values(held, "zone", "cleared_mw") == approx({"A": 105, "B": 45, "X": 0})
    assert held["price"][:2].tolist() == approx([10, 70])
    assert model.solve()["price"][:2].tolist() == approx([10, 30])
    assert model.problem.value == approx(150 * 400 - 130 * 10 - 20 * 30)
    assert model.solve([model.resource_mw("G2") <= 5])["price"][1] == approx(70)
    assert model.solve([model.transfer_mw["North", "South"] == 0])["cleared_mw"][1] == approx(50)


@pytest.mark.parametrize("shape", ["step", "linear"])
def test_a_constraint_that_cannot_be_met_is_refused(shape):
    case = small_case({"curve_shape": shape}, demand_curves="curve,mw,price\nNorth,100,400\nNorth,120,0")
    model = pra.formulate(case, "summer")
    with pytest.raises(pra.InputError, match="cannot be met"):
        model.solve([model.cleared_mw["A"] >= 151])
    with pytest.raises(pra.InputError, match="No resource named"):
        model.resource_mw("G9")


def test_what_the_model_does_not_state_is_refused():
    linked = pra.read_case(CASES / "linked_seasons").replace(settings={"link_seasons": "yes"})
    with pytest.raises(pra.InputError, match="set link_seasons to no"):
        pra.formulate(linked, "summer")
    with pytest.raises(pra.InputError, match="AFRAP"):
        pra.formulate(afrap_case(30), "summer")


def test_the_manual_quotes_the_code_as_it_is():
    source = (ROOT / "pra" / "auction" / "formulation.py").read_text(encoding="utf-8")
    quoted = re.findall(r"\| `([^`]+)` \|$", (ROOT / "docs" / "model.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert len(quoted) == 10
    assert [code for code in quoted if code not in source] == []


def test_the_manuals_added_floor():
    """MISO prices LRZ 5 at $22. Its fifteenth MW is offered at $23."""
    model = pra.formulate(CASES / "worked_example_2", "summer")
    assert values(model.solve(), "zone", "price")["LRZ 5"] == 22
    assert values(model.solve([model.cleared_mw["LRZ 5"] >= 15]), "zone", "price")["LRZ 5"] == 23


def with_anchors(case, seed):
    curves = case.demand_curves
    marked = curves.groupby("curve").sample(1, random_state=seed).index[seed % 2 :] if len(curves) else []
    curves["is_anchor"] = ["yes" if row in marked else "no" for row in curves.index]
    return case.replace(demand_curves=curves)


@pytest.mark.parametrize("seed", range(36))
def test_the_model_and_the_engine_agree(seed):
    if seed % 3 == 0:
        case = random_case(seed)
    elif seed % 3 == 1:
        case = random_case_in_force(seed)
    else:
        case = with_anchors(random_case_in_force(seed, truncation_pct=6, truncation_pricing="supply"), seed)
    for solved in solve_year(case._inputs.auctions, case._inputs.settings):
        model = pra.formulate(case, solved.auction.season)
        price = model.solve()["price"].to_numpy()
        assert model.problem.value == approx(solved.surplus_usd_day, abs=1e-3)
        assert (price >= solved.price_range.low - 1e-3).all() and (price <= solved.price_range.high + 1e-3).all()
