"""MISO's worked examples and posted results, and the cases worked out by hand from the rules."""

import pandas as pd
import pytest

import pra
from tests.support.markets import CASES, SOLVERS, assert_same_results, shared

TOLERANCES = {  # dollars, MW
    "worked_example_1": (0.005, 0.001),
    "worked_example_2": (0.005, 0.001),
    "worked_example_3": (0.005, 0.001),
    "ties_and_corners": (0.005, 0.001),
    "opt_out": (0.01, 0.001),
    "miso_2025_26": (1.00, 15),
    "miso_2024_25": (0.01, 0.001),
}


def differences(folder, result):
    """Each expected column, and its largest difference from the result."""
    for file in sorted((folder / "expected").glob("*.csv")):
        expected = pd.read_csv(file)
        keys = [column for column in expected if expected[column].dtype.kind not in "if"]
        expected = expected.set_index(keys)
        found = getattr(result, file.stem).groupby(keys)[list(expected)].sum().loc[expected.index]
        yield from (found - expected).abs().max(skipna=False).items()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", TOLERANCES)
def test_expected_tables(name, solver):
    folder = shared(f"cases/{name}") if name.startswith("miso") else CASES / name
    found = list(differences(folder, pra.clear(pra.read_case(folder), solver)))
    assert found
    for column, difference in found:
        assert difference <= TOLERANCES[name][column.endswith("mw")], column


@pytest.mark.parametrize("number", [1, 2, 3])
def test_worked_examples_clear_alike_under_both_curve_rules(number):
    case = pra.read_case(CASES / f"worked_example_{number}")
    assert_same_results(pra.clear(case), pra.clear(case.replace(settings={"curve_rule": "envelope"})))


def test_summer_2025_read_as_steps_clears_at_370():
    case = pra.read_case(shared("cases/miso_2025_26")).replace(settings={"curve_shape": "step"})
    assert round(pra.clear(case).zones["acp"][0]) == 370


@pytest.mark.parametrize("shape", ["step", "linear"])
def test_solvers_agree_at_full_size(shape):
    case = pra.read_case(CASES / "full_size").replace(settings={"curve_shape": shape})
    first, *others = (pra.clear(case, solver) for solver in SOLVERS)
    for other in others:
        assert_same_results(first, other)


def test_real_european_reserve_auctions():
    """Three days of six auctions each, with real offers, zonal floors and export limits."""
    found = []
    for folder in sorted(shared("data/fcr").glob("20*")):
        posted = pd.read_csv(folder / "expected" / "zones.csv")
        found.append(
            posted.merge(pra.clear(folder).zones, on=["season", "zone"], suffixes=("_posted", "")).assign(
                day=folder.name
            )
        )
    zones = pd.concat(found)
    assert (len(zones), len(zones.groupby(["day", "season"]))) == (140, 18)
    assert zones["acp"].tolist() == pytest.approx(zones["acp_posted"].tolist(), abs=0.005)
    assert ((zones["acp"] - zones["system_price"]).abs() > 0.005).sum() == 41
