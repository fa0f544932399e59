"""The check of the surplus against the plain model."""

from dataclasses import replace

import pytest

import pra
from pra.auction.clearing.supply import Supply
from tests.auction.test_formulation import with_anchors
from tests.support.markets import CASES, small_case, values
from tests.support.rule_cases import random_case_in_force


def audited(case, digits=9, **options):
    result = pra.clear(case)
    outcome = {name: getattr(result, name).round(digits) for name in ("zones", "subregions", "awards")}
    return pra.audit(case, outcome, solver="highs", **options)


def status(report):
    return values(report.checks, "check", "status")["surplus"]


@pytest.mark.parametrize("seed", range(9))
def test_an_honest_outcome_passes_though_rounded_or_cut_from_anchors(seed):
    pricing = ["demand", "intersection", "supply"][seed % 3]
    case = with_anchors(random_case_in_force(seed, truncation_pct=6, truncation_pricing=pricing), seed)
    report = audited(case, digits=2 if seed % 2 else 9)
    assert report.findings.empty and status(report) == "passed"


def test_it_catches_a_fault_that_the_engine_and_the_arithmetic_share(monkeypatch):
    """The engine never sees the 10 MW at $1, and buys 10 MW at $50 and up in their place."""
    stack = "\n".join(f"G{i},A,1,{i / 2 + 5}" for i in range(200))
    case = small_case(offers=f"resource,zone,mw,price\nCheap,A,10,1\n{stack}")
    merged = Supply.merged
    monkeypatch.setattr(Supply, "merged", lambda offers: merged(replace(offers, mw=offers.mw * (offers.price > 1))))
    monkeypatch.setattr("pra.auction.clearing.year.verify", lambda solved: None)
    monkeypatch.setattr("pra.oversight.audit.rules.check_awards", lambda *given: None)
    (finding,) = audited(case).findings.itertuples()
    assert finding.check == "surplus"
    assert finding.at_stake_usd == pytest.approx(100 * (sum(i / 2 + 5 for i in range(90, 100)) - 10))


def test_it_says_that_it_did_not_run_with_linked_offers():
    report = audited(pra.read_case(CASES / "linked_seasons").replace(settings={"link_seasons": "yes"}))
    assert report.findings.empty and status(report) == "not run"
