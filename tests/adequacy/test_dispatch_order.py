"""Which of storage and demand response is used first, on a day that is worked by hand."""

import numpy as np
import pytest

import pra
from tests.support.studies import daily_load, fleet, index, study

UNITS = """unit,kind,mw,forced_outage_pct,storage_mwh
G,thermal,100,0,
Battery,storage,10,0,40
DR,demand_response,20,0,"""
LOAD = [80] * 10 + [115] * 4 + [128] * 2 + [80] * 8


def run(order, **asked):
    return pra.lole(
        study(UNITS, LOAD, settings={"dispatch_order": order, "elcc_metric": "eue_mwh"}), samples=4, **asked
    )


@pytest.mark.parametrize(("order", "eue_mwh"), [("storage_first", 16), ("demand_response_first", 0)])
def test_storage_that_goes_first_is_empty_at_the_peak(order, eue_mwh):
    """It gives its 40 MWh in four hours that DR could cover, so the two hours of 128 MW lack 8 MW each."""
    found = run(order)
    assert index(found, "eue_mwh")["value"] == eue_mwh
    assert found.dispatch_order["dispatch_order"].item() == order


def test_an_elcc_that_depends_on_the_order_says_so():
    """With no battery, 16 MWh are lost. Going first, it saves none of them. Going last, with L MW more load, its
    40 MWh meet a need of 4 (L - 5) + 2 (L + 8), which leaves 16 MWh lost at L = 10.
    """
    first, last = (run(order, elcc="Battery") for order in ("storage_first", "demand_response_first"))
    assert (first.elcc["elcc_mw"].item(), last.elcc["elcc_mw"].item()) == pytest.approx((0, 10), abs=0.01)
    assert any("about 100% of its rating for the year, and not 0%" in line for line in first.warnings)
    assert any(line.startswith("The risk depends on whether") for line in first.warnings)


def test_a_few_short_samples_give_no_figure_that_looks_exact():
    units = fleet([(50, 0.05)] * 10, 3)
    units.loc[len(units), ["unit", "kind", "mw", "storage_mwh"]] = "Battery", "storage", 1, 4
    found = pra.lole(study(units, daily_load(np.full(2, 440.0))), samples=6, elcc="Battery")
    assert found.elcc["marginal_pct"].isna().all()
    assert any("Too few samples lose load" in line for line in found.warnings)
