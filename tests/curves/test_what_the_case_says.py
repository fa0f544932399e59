"""What `pra curves` says of its own prices, and what its case says of itself."""

import pytest

import pra
from tests.support.studies import SMALL_STUDY


@pytest.fixture(scope="module")
def long_fleet():
    study = pra.read_study(SMALL_STUDY)
    units = study.units[study.units["kind"] == "thermal"]
    units = units.assign(offer_usd_mw_day=0, hybrid=None)
    load = study.load.assign(load_mw=0.4 * study.load["load_mw"], wind_pct=None, solar_pct=None)
    zones = study.auction_zones.assign(zia_mw=None, lcr_mw=None, cil_mw=None, cel_mw=None, controllable_exports_mw=None)
    changed = study.replace(units=units, load=load, auction_zones=zones, hybrids=None, tiers=None)
    return pra.derive_curves(changed, samples=40)


def test_prices_of_zero_are_explained(long_fleet):
    assert not long_fleet.acps["acp"].any()
    assert any(line.startswith("There are ACPs of $0.00 in") and "summer" in line for line in long_fleet.warnings)


def test_the_saved_case_says_why_nothing_is_transferred(long_fleet, tmp_path):
    case = pra.read_case(long_fleet.case.save(tmp_path / "case"))
    assert "curves_count_the_ties" in (tmp_path / "case" / "transfer_limits.csv").read_text()
    assert any("transfer limits are 0 MW because" in line for line in case.warnings)
    assert not any("double the price" in line for line in case.warnings)
    restored = case.replace(transfer_limits=case.transfer_limits.assign(limit_mw=500))
    assert any("counts twice" in line for line in restored.warnings)
