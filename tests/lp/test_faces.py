"""Choosing one optimum among many, whichever a solver returned."""

import numpy as np
import pytest
from pytest import approx

from pra.lp import Model, Solution, dual_face, primal_face
from pra.lp.shares import share_evenly

WIDTH = np.array([10.0, 30.0, 20.0])
OPTIMA = [[10, 10, 0], [0, 20, 0], [2.5, 17.5, 0]]


def two_tied_pieces(need, first_at_most=np.inf):
    """Two pieces cost 5, and a third costs 9."""
    model = Model()
    cost = np.array([5.0, 5.0, 9.0])
    x = model.variables("x", ["a", "b", "c"], cost)
    row = model.equal("need", ["all"], x.total(), need)
    upper = np.minimum(WIDTH, [first_at_most, np.inf, np.inf])
    return model.problem().changed(x.term, upper=upper), x, row


@pytest.mark.parametrize("start", OPTIMA)
def test_every_optimum_gives_the_same_face(start):
    problem, x, _ = two_tied_pieces(20.0)
    face = primal_face(problem, Solution(np.array(start, dtype=float), np.array([5.0])))
    assert face.may_move(x).tolist() == [True, True, False]
    assert np.array(face.span(x)) == approx(np.array([[0, 10, 0], [10, 20, 0]]))
    face.level(x.pick(np.array([0, 1])), WIDTH[:2])
    assert face.point == approx([5, 15, 0]) and face.is_point


def test_levelling_stops_at_a_limit():
    problem, x, _ = two_tied_pieces(20.0, first_at_most=2.0)
    face = primal_face(problem, Solution(np.array([0.0, 20.0, 0.0]), np.array([5.0])))
    face.level(x.pick(np.array([0, 1])), WIDTH[:2])
    assert face.point == approx([2, 18, 0])


def test_an_earlier_rule_wins_over_a_later_one():
    problem, x, _ = two_tied_pieces(20.0)
    face = primal_face(problem, Solution(np.array([5.0, 15.0, 0.0]), np.array([5.0])))
    face.minimize(x.pick(np.array([0])))
    face.minimize_largest(x)
    assert face.point == approx([0, 20, 0])


@pytest.mark.parametrize("dual", [5.0, 6.3, 9.0])
def test_a_corner_has_a_range_of_duals(dual):
    problem, _, row = two_tied_pieces(40.0)
    face = dual_face(problem, Solution(np.array([10.0, 30.0, 0.0]), np.array([dual])))
    assert np.ravel(face.span(row)) == approx([5, 9])
    face.minimize(row)
    assert face.point == approx([5])


def test_the_dual_has_no_top_once_everything_is_used():
    problem, _, row = two_tied_pieces(60.0)
    assert np.ravel(dual_face(problem, Solution(WIDTH, np.array([12.0]))).span(row)) == approx([9, np.inf])


@pytest.mark.parametrize("start", OPTIMA)
def test_the_sparse_method_shares_a_tie_alike(start):
    problem, _, _ = two_tied_pieces(20.0)
    movable = np.array([True, True, False, False])
    assert share_evenly(problem, np.array(start, dtype=float), movable, WIDTH) == approx([5, 15, 0])
