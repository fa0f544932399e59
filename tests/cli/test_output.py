import errno
from pathlib import Path

import pytest

from pra.cli.output import default_path
from tests.support.markets import CASES


def test_no_two_names_share_a_default_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("reports").mkdir()
    names = ["A B Power", "A&B Power", "A-B Power", "A_B Power", "a b power", "x" * 70 + "1", "x" * 70 + "2"]
    paths = []
    for name in names:
        paths.append(default_path(Path("case.xlsx"), f"statement {name}", ".xlsx"))
        paths[-1].touch()
    assert paths[0] == Path("reports/case_statement_A_B_Power.xlsx")
    assert len({path.name.casefold() for path in paths}) == len(names)
    assert paths == [default_path(Path("case.xlsx"), f"statement {name}", ".xlsx") for name in names]


def contents(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


@pytest.mark.parametrize("locked", ["awards.csv", "out.xlsx"])
def test_a_file_that_windows_has_locked_leaves_every_other_as_it_was(run, monkeypatch, locked):
    outputs, replace = ("--csv", "tables", "--out", "out.xlsx"), Path.replace
    assert run("clear", CASES / "worked_example_1", *outputs).status == 0
    Path("tables/subregions.csv").unlink()  # one that is new must not be left behind either
    before = contents(".")

    def refuse(draft, target):
        if target.name == locked:
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", refuse)
    ran = run("clear", CASES / "worked_example_3", *outputs)
    assert (ran.status, locked in ran.err, contents(".") == before) == (2, True, True)


def test_rows_that_no_sheet_holds_still_reach_csv_files(run, monkeypatch):
    monkeypatch.setattr("pra.tables.write.xlsx_writer._MOST_ROWS", 8)
    ran = run("clear", CASES / "worked_example_3")
    assert (ran.status, "--csv FOLDER" in ran.err) == (2, True)
    ran = run("clear", CASES / "worked_example_3", "--csv", "tables")
    assert (ran.status, "no workbook was written" in ran.err) == (0, True)
    assert Path("tables/awards.csv").exists() and not contents("reports")
