"""A user's own sheet, file or column may have a name that a later version of pra came to use."""

import shutil

import openpyxl
import pytest

import pra
from tests.support.markets import CASES

EXAMPLE = CASES / "worked_example_3"


@pytest.fixture
def folder(tmp_path):
    """The example as release 1 had it, with no rules setting."""
    folder = shutil.copytree(EXAMPLE, tmp_path / "case")
    (folder / "settings.csv").write_text("setting,value\ncurve_shape,step\ncurve_rule,additive\n")
    return folder


def assert_left_alone(path, word):
    case = pra.read_case(path)
    assert case._inputs.digest == pra.read_case(EXAMPLE)._inputs.digest
    assert any(word in warning and "not read" in warning for warning in case.warnings), case.warnings


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("Contracts.csv", b"Counterparty,Zone,MW,Signed\nAcme,1,5,May\n"),
        ("Customers 2024.csv", b"lse,state,energy_mwh\nA,MN,5\n"),
        ("calibration.txt", b"Ask about the meters\n"),
        ("contracts.csv", b""),
        ("contracts.xlsx", b"PK"),
    ],
)
def test_a_file_of_the_users_own_is_left_alone(folder, name, content):
    (folder / name).write_bytes(content)
    assert_left_alone(folder, name)


@pytest.mark.parametrize("name", ["Contracts", "Customers 2024", "Unit costs"])
def test_a_sheet_of_the_users_own_is_left_alone(tmp_path, name):
    path = pra.read_case(EXAMPLE).save(tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(path)
    for later in {"contracts", "customers", "unit_costs"} & set(book.sheetnames):
        del book[later]
    for setting, value in book["settings"].iter_rows(min_row=2):
        value.value = {"format_version": "1", "rules": None}.get(setting.value, value.value)  # as release 1 saved it
    book.create_sheet(name).append(["Resource", "Who", "When"])
    book.save(path)
    assert_left_alone(path, name)


@pytest.mark.parametrize("heading", ["Price is assumed", "price_is_asumed"])
def test_a_column_of_the_users_own_is_left_alone(folder, heading):
    first, *rest = (folder / "offers.csv").read_text().splitlines()
    (folder / "offers.csv").write_text("\n".join([f"{first},{heading}", *(f"{row},ask Finance" for row in rest)]))
    assert_left_alone(folder, heading)


def test_a_fault_in_a_table_that_is_ours_is_still_refused_and_a_mark_sets_it_aside(folder):
    file, before = folder / "customers.csv", pra.read_case(folder).warnings
    file.write_text("lse,state,energy_mwh\nA,MN,lots\n")
    with pytest.raises(pra.InputError, match="row 2, column C"):
        pra.read_case(folder)
    file.rename(folder / "#customers.csv")
    assert pra.read_case(folder).warnings == before
