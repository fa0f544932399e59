"""The workbook, CSV files and figures."""

import json
import os
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from pra.auction.case.assumed import FITTED
from pra.report.auction.crossing import crossings
from tests.support.markets import CASES, RESULTS, assert_same_results, frames, random_case, small_case, table
from tests.support.workbooks import all_text, cells, recalculated

OPT_OUT = CASES / "opt_out"
FITTED_FIGURE = table("figure,basis\nOffers,assumed")
AWKWARD = {"Utility 1": "=1+1", "Merchant 1": "@SUM(A1) $x$ [bold]", "A": "=A*", "North": "#NUM $N^$", "summer": "+Q3"}


@pytest.fixture(scope="module")
def result():
    return pra.clear(pra.read_case(OPT_OUT))


@pytest.fixture(scope="module")
def awkward():
    tables = {name: frame.replace(AWKWARD) for name, frame in frames(pra.read_case(OPT_OUT)).items()}
    return pra.clear(pra.Case(**tables).replace(settings={"name": "=cmd & <b>"}))


def test_charts_hold_their_points_so_that_previews_draw_them(tmp_path):
    book = openpyxl.load_workbook(pra.clear(OPT_OUT).to_excel(tmp_path / "r.xlsx"))
    bars, north, _ = (chart.series for chart in book["charts"]._charts)
    assert [point.v for point in bars[0].cat.strRef.strCache.pt] == ["A", "B", "C"]
    assert [float(point.v) for point in bars[0].val.numRef.numCache.pt] == [120, 120, 30]
    assert [float(axis.numRef.numCache.pt[0].v) for axis in (north[-1].xVal, north[-1].yVal)] == [2600, 120]


def test_pandas_reads_every_table_back(result, tmp_path):
    sheets = pd.read_excel(result.to_excel(tmp_path / "r.xlsx"), sheet_name=RESULTS, engine="openpyxl")
    for name, sheet in sheets.items():
        expected = getattr(result, name).replace("", np.nan)
        pd.testing.assert_frame_equal(sheet.astype(object), expected.astype(object), check_dtype=False)


def test_layout(result, tmp_path):
    book = openpyxl.load_workbook(result.to_excel(tmp_path / "r.xlsx"))
    assert book.sheetnames[:3] == ["summary", "zonal_results", "charts"]
    assert len(book["charts"]._charts) == 3
    posted = {row[0]: row[1:5] for row in book["zonal_results"].values}
    assert posted["summer"] == ("A", "B", "C", "System")
    assert posted["FRAP"] == (0, 0, 300, 300)
    assert posted["RBDC opt-out"] == (400, 0, 150, 550)
    assert posted["Committed"] == (1500, 600, 1750, 3850)
    assert posted["ACP ($/MW-day)"][:3] == (120, 120, 30)
    summary = {row[0]: row[1] for row in book["summary"].values}
    assert summary["Total cost ($)"] == (2600 * 120 + 1250 * 30) * 92
    for name in RESULTS:
        assert (book[name].freeze_panes, book[name].print_title_rows) == ("A2", "$1:$1")
        assert book[name].auto_filter.ref == book[name].dimensions


@pytest.mark.parametrize("seed", range(6))
def test_a_report_reproduces_itself(tmp_path, seed):
    first = pra.clear(random_case(seed, parties=seed % 3 > 0))
    again = pra.clear(pra.read_case(first.to_excel(tmp_path / "r.xlsx")))
    assert again.case.digest == first.case.digest
    assert again.case.digest in all_text(tmp_path / "r.xlsx")
    assert_same_results(first, again, tolerance=0)


def test_names_stay_text(awkward, tmp_path, run):
    path = awkward.to_excel(tmp_path / "r.xlsx")
    found = cells(path, data_only=False)
    assert {sheet for (sheet, _), cell in found.items() if cell.data_type in "fe"} == {"checks"}
    assert "=1+1" in {cell.value for (sheet, _), cell in found.items() if sheet == "settlement"}
    assert "'=1+1" in (awkward.to_csv(tmp_path / "tables") / "settlement.csv").read_text()
    assert "@SUM(A1) $x$ [bold] receives" in run("clear", path, "--party", AWKWARD["Merchant 1"]).out
    for kind in ("curves", "topology"):
        awkward.plot(tmp_path / "f.svg", kind=kind)
        assert "#NUM $N^$" in (tmp_path / "f.svg").read_text()


def test_libreoffice_gets_the_stored_values_and_no_error(awkward, tmp_path):
    path = awkward.to_excel(tmp_path / "r.xlsx")
    stored, again = cells(path), cells(resaved := recalculated(path, tmp_path))
    assert pra.read_case(resaved).digest == awkward.case.digest
    assert not [place for place, cell in again.items() if cell.data_type == "e"]
    checks = {place: cell.value for place, cell in stored.items() if place[0] == "checks"}
    assert {place: again[place].value for place in checks} == approx(checks)
    assert {value for value in checks.values() if isinstance(value, bool)} == {True}


def test_a_changed_figure_fails_its_check_and_so_does_money_moved_between_parties(result, tmp_path):
    *_, giver, taker = result.party_totals.itertuples()
    moved = [("party_totals", f"I{row.Index + 2}", row.net_usd + usd) for row, usd in ((giver, 1e6), (taker, -1e6))]
    changes = [("zones", "C2", 120.01), ("settlement", "H2", 1), *moved]
    book = openpyxl.load_workbook(recalculated(result.to_excel(tmp_path / "r.xlsx"), tmp_path, changes), data_only=True)
    failed = [row for row in book["checks"].values if row[5] is False]
    whats = {row[0] for row in failed}
    assert {"Every check agrees", "The price parts sum to the ACP", "The ledger sums to zero"} <= whats
    parties = [row[2] for row in failed if row[0] == "The ledger gives the party's net amount"]
    assert parties == [result.settlement.party[0], giver.party, taker.party]


def test_a_check_that_cannot_run_says_so(result, tmp_path):
    def verdicts(**form):
        sheet = openpyxl.load_workbook(result.to_excel(tmp_path / "r.xlsx", **form), data_only=True)["checks"]
        return {row[0]: row[5] for row in sheet.values}

    assert "not checked" not in verdicts().values()
    for form, net in (({"public": True}, "not checked"), ({"party": "Utility 3"}, True)):
        found = verdicts(**form)
        assert "Every check agrees" not in found
        assert (found["The ledger sums to zero"], found["The ledger gives the party's net amount"]) == (
            "not checked",
            net,
        )


FORMS = [({}, "Confidential"), ({"party": "Utility 3"}, "Confidential"), ({"public": True}, "Public")]


@pytest.mark.parametrize(("form", "mark"), [*FORMS, ({"exhibit": True}, "Public")])
def test_every_form_has_its_mark_its_rules_and_its_caveats(tmp_path, form, mark):
    case = pra.read_case(OPT_OUT).replace(calibration=FITTED_FIGURE, settings={"rules": "papers"})
    book = openpyxl.load_workbook(pra.clear(case).to_excel(tmp_path / "r.xlsx", **form))
    assert {sheet.oddHeader.center.text for sheet in book} == {mark}
    top = " ".join(row[0] or "" for row in book.worksheets[0].iter_rows(max_row=5, values_only=True))
    assert FITTED in top
    assert "2023 design papers" in top


def test_the_terminal_and_the_figures_give_the_caveats(run, tmp_path):
    case = pra.read_case(OPT_OUT).replace(calibration=FITTED_FIGURE)
    assert FITTED in run("clear", case.save("fitted"), "--party", "Utility 3").out
    for kind in ("curves", "topology"):
        assert FITTED in " ".join(pra.clear(case).plot(kind=kind).get_supxlabel().split())


def test_a_comparison_is_marked_confidential(tmp_path):
    book = openpyxl.load_workbook(pra.compare(OPT_OUT, OPT_OUT).to_excel(tmp_path / "r.xlsx"))
    assert {sheet.oddHeader.center.text for sheet in book} == {"Confidential"}


def test_two_names_never_share_a_default_path(run):
    names = {"Merchant 1": "A&B Power", "Merchant 2": "A-B Power"}
    case = pra.read_case(OPT_OUT)
    path = case.replace(offers=case.offers.replace(names)).save("case")
    for name in names.values():
        run("clear", path, "--party", name)
    titles = {openpyxl.load_workbook(file)["summary"]["A1"].value for file in Path("reports").iterdir()}
    assert titles == {"Statement for A&B Power", "Statement for A-B Power"}


def test_many_seasons_take_several_charts(tmp_path):
    case = small_case(seasons="season,days\n" + "\n".join(f"month {n},30" for n in range(1, 9)))
    charts = openpyxl.load_workbook(pra.clear(case).to_excel(tmp_path / "r.xlsx"))["charts"]._charts
    assert [len(chart.series) for chart in charts[:2]] == [6, 2]


@pytest.mark.parametrize(
    ("flags", "shown"),
    [(["--party", "Utility 3"], {"Utility 3", "C FRAP"}), (["--public"], set()), (["--exhibit"], set())],
)
def test_other_parties_appear_nowhere(result, run, flags, shown):
    ran = run("clear", OPT_OUT, *flags, "--out", "r.xlsx", "--csv", "tables", "--json")
    text = all_text("r.xlsx") + ran.out + "".join(file.read_text() for file in Path("tables").iterdir())
    names = {*result.awards["resource"], *result.settlement["party"]}
    assert {name for name in names if name in text} == shown
    others = set(result.settlement.query("party not in @shown")["amount_usd"].abs())
    assert not others & {abs(c.value) for c in cells("r.xlsx").values() if isinstance(c.value, int | float)}
    assert "acp_high" not in text
    assert "Supply" not in {cell.value for cell in cells("r.xlsx").values()}
    assert ("settlement" in json.loads(ran.out)) == bool(shown)


def test_a_public_report_is_not_mixed_into_a_full_one(result, tmp_path):
    with pytest.raises(pra.InputError, match="from a fuller report"):
        result.to_csv(result.to_csv(tmp_path), public=True)


def test_a_target_that_cannot_be_replaced_stays_whole(result, tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")  # as Windows does while Excel has it open

    (target := tmp_path / "r.xlsx").write_text("old")
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(pra.InputError, match="If it is open in Excel, close it"):
        result.to_excel(target)
    (tmp_path / "~$r.xlsx").touch()
    with pytest.raises(pra.InputError, match="is open in Excel"):
        result.to_excel(target)
    assert target.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_figure_formats(result, tmp_path, suffix, mark):
    result.plot(tmp_path / f"f.{suffix}")
    assert (tmp_path / f"f.{suffix}").read_bytes().startswith(mark)


def test_drawn_curves_cross_at_the_cleared_point():
    for seed in range(600, 660):
        for season in pra.clear(random_case(seed))._outcome.seasons:
            for crossing in crossings(season.solved):
                assert crossing.left_mw <= crossing.cleared_mw <= crossing.right_mw
                assert crossing.price <= crossing.top_price
                for mw, price in (crossing.supply, crossing.demand) if crossing.cleared_mw > 0 else ():
                    low, high = sorted(np.interp(crossing.cleared_mw + np.array([-1e-4, 1e-4]), mw, price))
                    assert low - 0.01 <= crossing.price <= high + 0.01, (seed, crossing.title)


def test_a_statements_prices_stay_in_the_rows_that_version_0_2_gave_them(tmp_path):
    pra.clear(pra.read_case(CASES / "opt_out")).to_excel(tmp_path / "statement.xlsx", party="Utility 2")
    sheet = openpyxl.load_workbook(tmp_path / "statement.xlsx")["summary"]
    assert sheet["A21"].value == "Auction Clearing Price ($/MW-day)"
    assert sheet["A27"].value == "What set each price"
