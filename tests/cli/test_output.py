from pathlib import Path

from pra.cli.output import default_path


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
