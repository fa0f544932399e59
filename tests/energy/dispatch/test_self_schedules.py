"""Self-scheduled reserve and Type II demand response, worked by hand."""

import pytest
from pytest import approx

import pra
from tests.support.energy_markets import cleared, frames, prices


def scheduling(mw, product="spinning", resources="G,A,0,100;H,A,0,200", settings=None):
    offers = f"G,{product},{mw},0;G,energy,,20;H,energy,,50;H,spinning,,3"
    tables = frames(buses="A,100", resources=resources, offers=offers, requirements="operating,20")
    tables["offers"]["self_scheduled"] = ["yes", None, None, None]
    return pra.Market(settings=settings or {}, **tables)


@pytest.mark.parametrize("run", [pra.dispatch, pra.commit])
@pytest.mark.parametrize(("mw", "price"), [(10, 3), (30, 0)])
def test_it_clears_at_a_loss_and_an_excess_leaves_no_price(run, mw, price):
    """As an offer it would not clear, because each MW of it costs $30 of energy. BPM-002, 5.2.2, gives the $0."""
    found = run(scheduling(mw))
    assert found.resources["energy_mw"].tolist() == approx([100 - mw, mw])
    assert prices(found, "spinning") == approx([price])


def test_it_may_pass_the_limit_on_one_resources_share():
    found = pra.dispatch(scheduling(30, settings={"contingency_share_pct": 50}))
    assert found.resources["energy_mw"].tolist() == approx([70, 30])


def test_what_cannot_be_delivered_is_refused():
    with pytest.raises(pra.InputError, match="Regulation needs room both ways"):
        scheduling(51, "regulating")
    with pytest.raises(pra.InputError, match="cannot deliver"):
        scheduling(30, resources="G,A,0,100,online,generator,2;H,A,0,200")


@pytest.mark.parametrize(("kind", "price"), [("DRR Type II", 2), ("demand_response", 7)])
def test_type_2_demand_response_counts_as_generation(kind, price):
    """The 10 MW that must come from generation are G's at $7, unless D's at $2 count."""
    found = cleared(
        resources=f"G,A,0,200;D,A,0,50,online,{kind}",
        offers="G,energy,,20;G,spinning,,7;D,spinning,,2",
        requirements="operating,30;generation_operating,10",
    )
    assert prices(found, "spinning") == approx([price])


def test_type_2_demand_response_regulates():
    offers = "G,energy,,20;D,energy,,25;D,regulating,,4"
    found = cleared(resources="G,A,0,200;D,A,0,50,online,drr2", offers=offers, requirements="regulating,10")
    assert prices(found, "regulating") == approx([4 + 25 - 20])
