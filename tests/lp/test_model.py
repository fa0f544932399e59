"""Building a model, writing it out, solving it again and again, and solving it in whole numbers."""

import itertools
import math
from dataclasses import replace

import highspy
import numpy as np
import pytest
from pytest import approx

from pra.lp import Model, Problem, Sums, solve
from pra.lp.export import write_models
from pra.lp.mip import Budget, Search
from pra.lp.warm import InfeasibleError, WarmSolver, merged


def test_sums_follow_the_algebra():
    x = Model().variables("x", ["a", "b", "c"])
    point = np.array([1.0, 10.0, 100.0])
    assert (x - x.times(np.array([2.0, 0.0, 3.0]))).at(point).tolist() == [-1, 10, -200]
    assert x.by(np.array([1, 0, 1]), 3).at(point).tolist() == [10, 101, 0]
    assert x.where(np.array([True, False, True])).at(point).tolist() == [1, 100]
    assert Sums.joined([x.total(), x.pick(np.array([2, 2]))]).at(point).tolist() == [111, 100, 100]
    with pytest.raises(ValueError, match="cannot add"):
        x + x.total()


def small_model(last_cost=(2.0, 10.0)):
    model = Model()
    x = model.ladder("offer", ["Unit 1", "Unit/1"], np.array([5.0, 5.0]), np.array([2.0, 10.0]), np.array(last_cost))
    model.at_least("need", ["Zoné"], x.total(), 8.0)
    return model


@pytest.mark.parametrize("file_format", ["lp", "mps"])
def test_a_written_model_reads_back_with_its_names(file_format, tmp_path):
    path = tmp_path / f"model.{file_format}"
    write_models({"summer": small_model(), "fall": small_model()}, "Two seasons", path, file_format)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == approx(2 * (5 * 2 + 3 * 10))
    assert {"offer_summer_Unit_1", "offer_summer_Unit_1_2"} < set(highs.getLp().col_names_)
    assert "need_fall_Zone" in highs.getLp().row_names_


def test_a_slope_is_not_written_as_a_step(tmp_path):
    with pytest.raises(ValueError, match="slope"):
        write_models({"": small_model(last_cost=(2.0, 20.0))}, "", tmp_path / "model.lp", "lp")


def test_repeated_entries_are_added():
    model = Model()
    x = model.variables("x", ["a"], cost=1.0)
    model.at_least("need", ["a"], x + x, 6.0)
    assert WarmSolver().solve(merged(model.problem())).values == approx([3])


def test_a_warm_solver_matches_a_cold_one_and_recovers_from_infeasibility():
    rng = np.random.default_rng(0)
    matrix = rng.uniform(0.1, 2, (4, 6))
    base = Problem.from_matrix(np.ones(6), np.zeros(6), np.full(6, 10.0), matrix, np.ones(4), np.full(4, np.inf))
    warm = WarmSolver()
    for _ in range(10):
        problem = replace(
            base,
            cost=rng.uniform(1, 5, 6),
            row_lower=rng.uniform(1, 5, 4),
            coefficient=base.coefficient * rng.uniform(0.9, 1.1, 24),
        )
        assert warm.solve(problem).values == approx(solve(problem, "highs").values, abs=1e-7)
        with pytest.raises(InfeasibleError):
            warm.solve(replace(problem, row_lower=np.full(4, 1e4)))


@pytest.mark.parametrize("seed", range(5))
def test_a_search_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    cost = rng.uniform(1, 9, 8)
    size = rng.uniform(1, 9, 8)
    need = np.array([size.sum() / 2])
    problem = Problem.from_matrix(cost, np.zeros(8), np.ones(8), size[None], need, np.array([np.inf]))
    least = min(cost @ chosen for chosen in itertools.product([0, 1], repeat=8) if size @ chosen >= need[0])
    search = Search(problem, np.arange(8), Budget(gap=0.0, deadline=math.inf))
    search.dive()
    assert search.bound <= least + 1e-9 <= search.cost + 2e-9
    search.prove(to_the_end=True)
    assert search.cost == approx(least)
