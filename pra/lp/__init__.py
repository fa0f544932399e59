"""Solver-neutral optimization. Nothing here knows of markets."""

from pra.lp.faces import Face, dual_face, primal_face
from pra.lp.model import Block, Model, Sums
from pra.lp.optimality import require_optimal
from pra.lp.problem import Problem, Solution
from pra.lp.solvers import SOLVERS, solve

__all__ = [
    "SOLVERS",
    "Block",
    "Face",
    "Model",
    "Problem",
    "Solution",
    "Sums",
    "dual_face",
    "primal_face",
    "require_optimal",
    "solve",
]
