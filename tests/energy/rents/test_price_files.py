"""Prices as MISO publishes them: a file for each day, with many nodes."""

import zipfile

import numpy as np
import pandas as pd
import pytest

import pra
from tests.support.markets import table
from tests.support.published_files import lmp_day

DAYS = pd.date_range("2023-01-01", periods=14)
PLANTS = table("zone,node,heat_rate_mmbtu_mwh,fuel_price_usd_mmbtu\nZ1,N1,10,4\nZ2,N3,10,4")
RENTS = [365 * (140 - 40), 365 * (142 - 40)]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "lmps").mkdir()
    for day in DAYS:
        (tmp_path / "lmps" / f"{day:%Y%m%d}_da_expost_lmp.csv").write_bytes(lmp_day(day, 4).encode())
    return tmp_path / "lmps"


def rents(source, plants=PLANTS):
    return pra.rents(source, plants, annualize=True).rents["rent_usd_mw_year"].tolist()


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"inner/{file.name}")
    return path


def test_a_folder_a_zip_and_one_joined_file_agree(folder, tmp_path):
    files = sorted(folder.iterdir())
    (tmp_path / "months").mkdir()
    months = [zipped(tmp_path / "months" / f"{n}.zip", files[n::2]) for n in (0, 1)]
    (tmp_path / "joined.csv").write_text("".join(file.read_text() for file in files), encoding="utf-16")
    sources = [folder, zipped(tmp_path / "all.zip", files), tmp_path / "months", zipped(tmp_path / "year.zip", months)]
    for source in [*sources, tmp_path / "joined.csv"]:
        assert rents(source) == pytest.approx(RENTS)


def test_one_file_may_have_a_column_of_dates(folder):
    heading, *rows = lmp_day(DAYS[0]).splitlines()[4:]
    (folder / "more.csv").write_text("\n".join([f"Date,{heading}", *(f"01/15/2023,{row}" for row in rows)]))
    assert pra.rents(folder, PLANTS, annualize=True).margins["hours"].tolist() == [15 * 24] * 2


def test_the_plants_may_lie_among_the_files(folder):
    PLANTS.to_csv(folder / "plants.csv", index=False)
    assert rents(folder, None) == pytest.approx(RENTS)


def test_a_fault_counts_only_at_a_node_that_is_used(folder):
    file = folder / "20230105_da_expost_lmp.csv"
    file.write_text(file.read_text().replace("141.00", "oops"))
    assert rents(folder) == pytest.approx(RENTS)
    file.write_text(file.read_text().replace("142.00", "oops"))
    with pytest.raises(pra.InputError, match=r"20230105_da_expost_lmp.csv, row 12, column U"):
        rents(folder)


def test_a_day_that_is_there_twice_names_both_files(folder):
    (folder / "20230105_rt_lmp_final.csv").write_text(lmp_day(DAYS[4]), newline="")
    with pytest.raises(pra.InputError, match=r"20230105_rt_lmp_final.csv, row 6.*also in 20230105_da_expost"):
        rents(folder)


def test_an_unknown_node_and_a_damaged_zip_are_named(folder, tmp_path):
    with pytest.raises(pra.InputError, match=r"N9. is not a node of the prices"):
        rents(folder, PLANTS.assign(node="N9"))
    (tmp_path / "cut.zip").write_bytes(zipped(tmp_path / "all.zip", folder.iterdir()).read_bytes()[:900])
    with pytest.raises(pra.InputError, match=r"cut.zip: it cannot be read"):
        rents(tmp_path / "cut.zip")


@pytest.mark.parametrize(("filled", "hours", "warned"), [(0, 72, True), (31.5, 24, True), (31.5, 23, False)])
def test_a_gap_that_was_filled_gets_a_warning(filled, hours, warned):
    lmp = np.random.default_rng(0).uniform(10, 90, 8760)
    lmp[4000 : 4000 + hours] = filled
    found = pra.rents(pd.DataFrame({"hour": range(1, 8761), "lmp": lmp}), PLANTS)
    assert any(f"stays at exactly ${filled:.2f} for {hours} hours" in line for line in found.warnings) == warned
