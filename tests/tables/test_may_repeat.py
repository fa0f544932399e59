"""The quick look for repeated rows agrees with the reader."""

import pandas as pd
import pytest

from pra.auction.case.schema import OFFERS
from pra.tables.read.reader import read_frames
from pra.tables.read.stray_rows import may_repeat
from pra.tables.table import Notes

HABIT = [(f"G{unit}", price) for unit in range(12) for price in (1, 1, 2, 3)]


@pytest.mark.parametrize(
    ("rows", "warns"),
    [
        ([("G", 1), ("G", 2)], False),
        ([("G", 1), ("G", 1)], True),
        (HABIT, False),
        ([*HABIT, ("G0", 2)], True),
        ([row for row in HABIT if row[1] == 1], True),
    ],
)
def test_it_says_yes_just_where_the_reader_warns(rows, warns):
    frame = pd.DataFrame(rows, columns=["resource", "price_usd_mw_day"]).assign(zone="A", mw=10.0)
    notes = Notes()
    table = read_frames({"offers": frame}, [OFFERS], notes)["offers"]
    assert may_repeat(table.frame(), OFFERS) == any("is the same as" in warning for warning in notes.warnings) == warns
