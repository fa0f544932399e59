"""Scenarios as planners type them make the change that was meant, or get a message."""

import pytest

import pra
from pra.planning.scenarios.reader import read_scenarios
from tests.support.markets import CASES

HEADING = "scenario,table,column,operation,value"


@pytest.fixture(scope="module")
def inputs():
    return pra.read_case(CASES / "worked_example_3")._inputs


@pytest.fixture
def read(tmp_path, inputs):
    def read_rows(text):
        (tmp_path / "what_if.csv").write_text(HEADING + text)
        return [
            row for family in read_scenarios(inputs, tmp_path / "what_if.csv", 0)[0].families for row in family.rows
        ]

    return read_rows


def test_one_value_shows_the_decimal_mark_of_the_others(read):
    rows = read('\nA,zones,cil,set,"1,500"\nA,offers,price,add,-2.5')
    assert [row.values for row in rows] == [(1500,), (-2.5,)]


def test_everyday_words(read):
    (row,) = read(",season,sd,draws,each,Analyst,Notes\nAverage,load,,scale,1,All,1.2%,5,LRZ,Kim,G2")
    assert (row.change.filters, row.sd, row.each) == ((), 0.012, "zone")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",Plant\nA,offers,mw,scale,0.5,G2", "row 2, column F: 'G2' is in the case, .* Head the column resource"),
        (",sd,draws\nA,offers,price,set,20,10%,5", r"row 2, column F \(sd\): a percentage fits only scale"),
        (",SD (%),draws\nA,seasons,prm,set,8,1,5", "a percentage fits only scale"),
        (",resource\nA,offers,mw,remove,5,G2", r"column E \(value\): remove takes out whole rows"),
        ("\nHigh,load,,scale,1.1\nhigh,zones,cil,set,5", "'high' and 'High' differ only in letter case"),
        (" (%)\nA,load,,scale,105", "a unit in this heading is not applied"),
        ('\nA,load,,scale,"1,125"', r"could be 1\.125 or 1125"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(pra.InputError, match=message):
        read(text)
