"""A planner's own units by nameplate, and a new one in a what-if."""

import pytest
from pytest import approx

import pra
from tests.support.markets import table
from tests.support.postings import write_posting

HEAD = "scenario,table,column,operation,resource,zone,technology,value,participant\n"
PRICED = "\nsun,offers,price_usd_mw_day,set,Sun,,,0,"


@pytest.fixture
def case(tmp_path):
    return pra.build(write_posting(tmp_path / "posting"))


def test_a_new_unit_with_no_owner_is_not_taken_for_the_partys(case):
    owned, ownerless = (
        pra.sweep(case, table(f"{HEAD}sun,offers,mw,new,Sun,Z1,solar,20,{owner}{PRICED}"), parties="Mine")
        for owner in ("Mine", "")
    )
    assert not any("No participant" in warning for warning in owned.warnings)
    assert any("No participant is given for 'Sun'" in warning for warning in ownerless.warnings)
    acp = owned.zones.query("zone == 'Z1'")["acp"].item()
    earned_usd = owned.parties["revenue_usd"].item() - ownerless.parties["revenue_usd"].item()
    assert earned_usd == approx(10 * acp * 92, abs=0.02)
    assert "20 MW of solar count as 10 MW in summer" in owned.summary
    assert "what a new unit costs to build" in owned.summary


def test_a_fault_in_a_new_row_is_not_laid_to_the_cases_file(case):
    with pytest.raises(pra.InputError, match="The new row of offers, column price_usd_mw_day: the cell is empty"):
        pra.sweep(case, table(f"{HEAD}sun,offers,mw,new,Sun,Z1,solar,20,Mine"))
