"""pra audit POSTING."""

import pytest
from pytest import approx

import pra
from tests.support.markets import shared, values
from tests.support.postings import SMALL, SUMMER, miso_like_case, posting_of, write_posting

EXACT_CURVES = "curve,mw,price\nNorth/Central,1430,400\nNorth/Central,1630,0\nSouth,690,400\nSouth,890,0"


@pytest.fixture
def audit(tmp_path):
    """North is at $200 and South at $100. South exports 60 MW of its own, and the RDT is 80 MW."""

    def run(old="", new="", **tables):
        assert old in SUMMER
        tables = {"demand_curves": EXACT_CURVES, "summer": SUMMER.replace(old, new)} | tables
        return pra.audit(write_posting(tmp_path / "posting", **tables))

    return run


def test_the_erz_passes_if_some_split_fits(audit):
    report = audit()
    assert report.findings["message"].tolist() == []
    assert "With 20 MW in South" in report.notes["message"][0]


@pytest.mark.parametrize(
    ("erz_price", "check"),
    [
        ("$190.00-$200.00", "price_separation"),  # at most 10 MW are in the South, so the RDT has room
        ("$150.00", "limit"),  # 50 MW are, which is too many
        ("$150.00-$210.00", "price_separation"),  # no weights give more than the dearest sub-region's price
    ],
)
def test_the_erzs_prices_bound_its_split(audit, erz_price, check):
    assert audit("$150.00-$200.00", erz_price).findings["check"].tolist() == [check]


@pytest.mark.parametrize(
    ("old", "new", "check"),
    [
        ('"1,530.0"', '"1,560.0"', "posted_totals"),
        ('"2,470.0"', '"2,300.0"', "posted_totals"),
        ("900.0,470.0", "900.0,440.0", "balance"),
        ("$200.00,$200.00", "$200.00,$230.00", "price_separation"),
        ("600.0,300.0", "600.0,480.0", "shortage_price"),
    ],
)
def test_a_posting_that_breaks_a_rule_gets_a_finding(audit, old, new, check):
    assert check in set(audit(old, new).findings["check"])


def test_nothing_is_calibrated(audit):
    """At 1,530 MW this curve has $196, and it has the posted $200 at 1,528 MW."""
    (finding,) = audit(demand_curves=SMALL["demand_curves"]).findings.itertuples()
    assert (finding.expected, finding.at_stake_usd) == approx((196, 2 * 200 * 92), abs=0.05)


def test_a_few_mw_between_totals_are_rounding(audit):
    report = audit("900.0,470.0", "900.0,465.5")
    assert (len(report.findings), "differ by 4.5 MW" in report.notes["message"][0]) == (0, True)


def test_a_limit_that_is_not_posted_is_not_checked_and_accuses_nobody(audit):
    rows = [row for row in SUMMER.replace("$200.00,$200.00", "$200.00,$230.00").split("\n") if row[:3] != "LCR"]
    report = audit(summer="\n".join(rows), transfer_limits=None)
    statuses = values(report.checks, "check", "status")
    assert report.findings["message"].tolist() == []
    assert {statuses[check] for check in ("limit", "price_separation", "shortage_price")} == {"partly run"}


def test_a_short_subregion_under_vertical_demand(audit):
    """North is 50 MW short with the transfer full, so it takes its lowest CONE: $73,600 over 92 days."""
    summer = ",Z1,Z2,Z3\nPRMR,1000,500,800\nCommitted,900,470,880\nACP,800,800,2.88"
    tables = {"settings": "setting,value\nplanning_year,2024/25", "demand_curves": None}
    assert audit(summer=summer, **tables).findings["message"].tolist() == []
    assert set(audit(summer=summer.replace("800,800", "900,900"), **tables).findings["check"]) == {"shortage_price"}


@pytest.mark.parametrize("seed", range(8))
def test_honest_postings_pass(seed, tmp_path):
    posting_of(miso_like_case(seed), tmp_path / "posting")
    assert pra.audit(tmp_path / "posting").findings["message"].tolist() == []


def test_miso_2025_26(run):
    posting = shared("cases/miso_2025_26_posting")
    report = pra.audit(posting)
    south = report.findings.query("season == 'summer' and subject == 'South'").index.item()
    off_mw = 35_636.6 + (35_748.7 - 35_636.6) * (1282.61 - 666.5) / (1282.61 - 499.89) - 35_713.7
    assert set(report.findings["check"]) == {"demand_curve"}
    assert report.distances["distance_mw"][south] == approx(off_mw, abs=0.01)
    assert report.findings["at_stake_usd"][south] == approx(off_mw * 666.5 * 92, abs=0.05)
    assert run("audit", posting, "--json").status == 1
    assert run("audit", posting, "--json", "--mw-tolerance", report.distances["distance_mw"].max()).status == 0
