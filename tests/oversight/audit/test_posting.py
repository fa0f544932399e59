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


FLOWS = "\nImport,120.0,40.0,0.0,-,,,\nExport,0.0,0.0,60.0,100.0,,,"
MOVED_PRMR = ('"1,020.0",510.0', '"1,050.0",480.0')


def subjects(report, check):
    return report.findings.query("check == @check")["subject"].tolist()


@pytest.mark.parametrize("tolerance", [{}, {"mw_tolerance": 100}, {"curve_tolerance": 100}])
@pytest.mark.parametrize(("old", "new"), [MOVED_PRMR, ("900.0,470.0", "870.0,500.0")])
def test_the_import_row_contradicts_mw_that_were_moved_between_zones(old, new, tolerance, tmp_path):
    def audit(summer):
        return pra.audit(write_posting(tmp_path / "p", demand_curves=EXACT_CURVES, summer=summer), **tolerance)

    assert audit(SUMMER + FLOWS).findings["message"].tolist() == []
    report = audit(SUMMER.replace(old, new) + FLOWS)
    assert subjects(report, "posted_totals") == ["The import of Z1", "The import of Z2"]
    assert report.findings.query("check == 'posted_totals'")["at_stake_usd"].tolist() == [30 * 200 * 92] * 2


@pytest.mark.parametrize(
    ("rows", "subject"),
    [
        (FLOWS.replace("60.0", "70.0"), "The export of Z3"),
        (FLOWS.replace("100.0", "80.0"), "The export of ERZ"),
        (FLOWS.replace("-,,,", "-,300.0,,"), "The import of North/Central"),
        ("\nZIA,400,450,400,-,,,", "The ZIA of Z2"),
        ("\nFRAP,100,100,100,0,,,300\nRBDC Opt-Out,0,0,0,0,,,0\nSelf Scheduled (SS),700,300,700,100,,,1800"
         "\nNon-SS Offer Cleared,130,40,100,0,,,270", "Z1"),
        ("\nFRAP,,,,,200,100,250", "The FRAP MW of System"),
    ],
)  # fmt: skip
def test_every_printed_row_is_held_against_the_others(audit, rows, subject):
    report = audit(summer=SUMMER + rows)
    assert subject in subjects(report, "posted_totals")
    assert report.summary.startswith("A figure was changed or mistyped")


def test_imports_may_count_from_initial_prmr_if_the_whole_table_does(audit):
    assert audit(summer=SUMMER + "\nImport,100,30,0,-,,,\nExport,0,0,100,100,,,").findings.empty
    assert len(audit(summer=SUMMER + "\nImport,100,40,0,-,,,\nExport,0,0,60,100,,,").findings) == 1


@pytest.mark.parametrize(
    ("final_prmr", "opt_out_mw", "status"),
    [
        ('"1,020.0",510.0', None, "passed"),
        ('"1,015.0",515.0', 0, "failed"),
        ('"1,015.0",515.0', 20, "failed"),  # 20 MW with an adder of 10% carry a zone under 2 MW, and it needs 7.5
        ('"1,015.0",515.0', 200, "partly run"),
        ('"1,015.0",515.0', None, "partly run"),
        ('"1,120.0",410.0', None, "failed"),  # 12% above Initial PRMR in one zone, and 18% below in the other
    ],
)
def test_opt_outs_explain_a_zones_share_only_as_far_as_they_go(audit, final_prmr, opt_out_mw, status):
    row = "" if opt_out_mw is None else f"\nRBDC Opt-Out,,,,,,,{opt_out_mw}"
    report = audit(summer=SUMMER.replace('"1,020.0",510.0', final_prmr) + row)
    assert values(report.checks, "check", "status")["obligation"] == status
    assert ("That is right only if at least" in report.summary) == (status == "partly run")


@pytest.mark.parametrize("tolerance", [{"price_tolerance": 80}, {"mw_tolerance": 400}, {"curve_tolerance": 400}])
def test_a_tolerance_for_the_curves_lets_no_false_price_through(tolerance, tmp_path):
    assert pra.audit(write_posting(tmp_path / "true"), **tolerance).findings.empty
    false = write_posting(tmp_path / "false", summer=SUMMER.replace("$200.00,$200.00", "$200.00,$230.00"))
    assert pra.audit(false, **tolerance).findings["check"].tolist() == ["price_separation"]


def test_a_pass_says_what_the_tolerance_for_the_curves_excused(tmp_path):
    """North's curve gives $200 at its 1,530 MW. The other $70 come to $9,853,200 in 92 days."""
    summer = SUMMER.replace("$200.00", "$270.00")
    report = pra.audit(write_posting(tmp_path / "false", summer=summer, demand_curves=EXACT_CURVES), price_tolerance=80)
    (caution,) = [text for text in report._answer.document.cautions if "excuses" in text]
    assert caution == (
        "The tolerance for the curves excuses 1 price. Reading a chart would not explain 1. In summer, "
        "North/Central has $270.00 where its curve gives $200.00, which is worth $9.85 million to load."
    )


def test_a_pass_under_vertical_demand_says_that_any_price_would_have_passed(run):
    assert "any price up to the cap would pass" in " ".join(
        run("audit", shared("cases/miso_2024_25_posting")).out.split()
    )


def test_a_mistyped_figure_is_not_first_called_a_breach_of_the_rules(audit):
    """Z2's committed MW break the balance, but its Import row shows that they are not as MISO printed them."""
    summary = audit(summer=SUMMER.replace("900.0,470.0", "900.0,407.0") + FLOWS).summary
    assert summary.startswith("A figure was changed or mistyped")
    assert "also fail the checks of the rules" in summary


def test_an_importing_zone_with_no_import_is_not_fully_checked(audit):
    for flows, status in ((FLOWS, "passed"), (FLOWS.replace("120.0", "-"), "partly run")):
        assert values(audit(summer=SUMMER + flows).checks, "check", "status")["posted_totals"] == status


def test_the_verdict_says_first_when_reading_the_curves_explains_everything(audit):
    near = audit(demand_curves=SMALL["demand_curves"]).summary
    assert near.startswith("Error in reading the demand curves off a chart would explain every finding")
    assert "does not follow the rules" not in near
    far = audit(demand_curves=EXACT_CURVES.replace("1430", "1330").replace("1630", "1530")).summary
    assert "by more than reading them off a chart would explain" in far.splitlines()[0]


def test_an_erased_shortage_price_shows_what_load_would_have_paid(audit):
    """Z2 is 10 MW short of its LCR, so it takes $73,600 over 92 days, which is $800."""
    report = audit("600.0,300.0", "600.0,480.0")
    (finding,) = report.findings.itertuples()
    assert (finding.at_stake_usd, finding.load_effect_usd) == (10 * 200 * 92, (800 - 200) * 510 * 92)
    assert "its load would pay $28.2 million more in summer" in report.summary


def changed_copy(name, file, folder, *changes):
    for original in shared(f"cases/{name}").iterdir():
        (folder / original.name).write_bytes(original.read_bytes())
    text = (folder / file).read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / file).write_text(text, encoding="utf-8")
    return folder


def test_1000_mw_of_real_prmr_cannot_be_moved_even_with_the_import_row(tmp_path):
    moved = [("9,430.1", "10,430.1"), ("21,669.2", "20,669.2")]
    report = pra.audit(changed_copy("miso_2025_26_posting", "summer.csv", tmp_path, *moved), mw_tolerance=28)
    assert report.findings["at_stake_usd"].max() == approx(1000 * 666.5 * 92)
    flows = [("102.0", '"1,102.0"'), ("785.3", "0.0"), ('0.0,"2,964.7"', '214.7,"2,964.7"')]
    report = pra.audit(changed_copy("miso_2025_26_posting", "summer.csv", tmp_path, *moved, *flows), mw_tolerance=28)
    assert report.findings["subject"].tolist() == ["The Final PRMR of Z4", "The Final PRMR of Z7"]


def test_zone_5s_shortage_price_is_worth_511_million(tmp_path):
    erased = ("5544.0,719.81", "5544.0,15.0")
    report = pra.audit(changed_copy("miso_2024_25_posting", "posted.csv", tmp_path, erased))
    assert report.findings["load_effect_usd"].max() == approx((719.81 - 15) * 7970 * 91, rel=1e-4)
