"""Load as EIA-930 publishes it."""

import numpy as np
import pandas as pd
import pytest

import pra
from tests.support.published_files import eia_half_year
from tests.support.studies import PERFECT, study

NAMES = ("EIA930_BALANCE_2023_Jan_Jun.csv", "EIA930_BALANCE_2023_Jul_Dec.csv")
HALVES = [eia_half_year(2023, half, lambda t: 60_000 + 24 * (t.day_of_year - 1) + t.hour) for half in (0, 1)]


@pytest.mark.parametrize("zone", ["Etc/GMT+5", "America/Chicago"])
def test_local_periods_name_the_end_of_the_hour(zone):
    ends = pd.date_range("2023-01-01 01:00", periods=8760, freq="h", tz=zone)
    load = pd.DataFrame({"period": [f"{t:%Y-%m-%dT%H%z}"[:-2] for t in ends], "value": 1000.0 + np.arange(8760)})
    read = study(PERFECT, load[::-1]).load.sort_values("hour")
    assert read["load_mw"].tolist() == load["value"].tolist()
    assert read["date"].iloc[[0, 23, 24, -1]].tolist() == ["2023-01-01", "2023-01-01", "2023-01-02", "2023-12-31"]


@pytest.mark.parametrize("names", [NAMES, ("load.csv", "load_2.csv")])
def test_the_halves_of_a_year_are_joined_by_their_headings(tmp_path, names):
    (tmp_path / "units.csv").write_text(PERFECT)
    HALVES[0].to_csv(tmp_path / names[0], index=False)
    alone = pra.read_study(tmp_path)
    assert len(alone.load) == 181 * 24
    assert "covers only 2023-01-01 to 2023-06-30, which is taken for a whole year" in "".join(alone.warnings)
    second = HALVES[1].assign(Solar=1).iloc[:, ::-1]
    second.to_csv(tmp_path / names[1], index=False)
    assert pra.read_study(tmp_path).load.sort_values("hour")["load_mw"].tolist() == list(range(60_000, 68_760))
    second.replace("64,344", "oops").to_csv(tmp_path / names[1], index=False)
    with pytest.raises(pra.InputError, match=f"{names[1]}, row 52, column C"):
        pra.read_study(tmp_path)


def test_a_damaged_file_is_not_passed_over(tmp_path):
    (tmp_path / "units.csv").write_text(PERFECT)
    HALVES[0].head(98).to_csv(tmp_path / NAMES[0], index=False)
    (tmp_path / NAMES[1]).write_text("")
    with pytest.raises(pra.InputError, match=f"{NAMES[1]}: the file is empty"):
        pra.read_study(tmp_path)


@pytest.mark.parametrize(
    ("second", "place"),
    [
        (HALVES[1].head(98).replace({"Balancing Authority": {"MISO": ""}}), "row 52, column A .Balancing Authority."),
        (HALVES[1].iloc[50:98].drop(columns="Balancing Authority"), "row 2"),
    ],
)
def test_a_row_with_no_balancing_authority_is_refused(tmp_path, second, place):
    (tmp_path / "units.csv").write_text(PERFECT)
    HALVES[0].head(98).to_csv(tmp_path / NAMES[0], index=False)
    second.to_csv(tmp_path / NAMES[1], index=False)
    with pytest.raises(pra.InputError, match=f"{NAMES[1]}, {place}: this row names no balancing authority"):
        pra.read_study(tmp_path)


def test_a_whole_study_opens_with_the_downloads_that_were_pasted_into_its_load(tmp_path):
    (tmp_path / "units.csv").write_text(PERFECT)
    (tmp_path / "seasons.csv").write_text("season,days\nwinter,2")
    HALVES[0].head(98).to_csv(tmp_path / "load.csv", index=False)
    HALVES[0].head(122).to_csv(tmp_path / NAMES[0], index=False)
    read = pra.read_study(tmp_path)
    assert read.load["load_mw"].tolist() == list(range(60_000, 60_048))
    assert "its own file alone" in read.warnings[0]
