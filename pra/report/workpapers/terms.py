"""A column of Excel formulas, together with what they come to.

A `Term` takes part in arithmetic as an array does. So a rule of `pra.auction.settlement`, given terms in place of
arrays, gives back its own formula for Excel, and the workpapers need no second copy of it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import TYPE_CHECKING, Any

import numpy as np

from pra.arrays import AnyArray, Flags, Ints, Names, names
from pra.batch.cents import to_cents

# How tightly a formula's last operation binds, which decides where it needs brackets.
_COMPARISON, _SUM, _PRODUCT, _WHOLE = range(4)
_OPERATORS = {
    np.add: ("+", _SUM),
    np.subtract: ("-", _SUM),
    np.multiply: ("*", _PRODUCT),
    np.true_divide: ("/", _PRODUCT),
    np.greater: (">", _COMPARISON),
    np.greater_equal: (">=", _COMPARISON),
    np.less: ("<", _COMPARISON),
    np.less_equal: ("<=", _COMPARISON),
    np.equal: ("=", _COMPARISON),
}
_FUNCTIONS = {np.maximum: "MAX", np.minimum: "MIN", np.absolute: "ABS", np.bitwise_and: "AND", np.bitwise_or: "OR"}

if TYPE_CHECKING:
    _Arithmetic = Any  # so that a term may be given wherever a rule asks for an array
else:
    _Arithmetic = np.lib.mixins.NDArrayOperatorsMixin


@dataclass(frozen=True, eq=False)
class Term(_Arithmetic):  # type: ignore[misc]
    """Each array has an entry for each row, or one entry that all rows share."""

    text: Names
    value: AnyArray
    binding: int = _WHOLE

    __hash__ = object.__hash__  # since == makes a formula

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        terms = [as_term(operand) for operand in operands]
        with np.errstate(divide="ignore", invalid="ignore"):  # as in a branch of IF that is not taken
            value = ufunc(*(term.value for term in terms))
        if ufunc in _FUNCTIONS:
            return call(_FUNCTIONS[ufunc], terms, value)
        if ufunc is np.negative:
            return Term("-" + terms[0].within(_WHOLE), value, _SUM)
        if ufunc not in _OPERATORS:
            raise TypeError(f"The workpapers have no formula for {ufunc.__name__}. Add one to {__name__}.")
        left, right = terms
        if ufunc in (np.add, np.subtract) and right is ZERO:
            return left
        if ufunc is np.add and left is ZERO:
            return right
        sign, binding = _OPERATORS[ufunc]
        right_binding = binding if binding == _COMPARISON else binding + 1
        return Term(left.within(binding) + sign + right.within(right_binding), value, binding)

    def __array_function__(self, function: Callable[..., Any], types: Any, operands: Any, options: Any) -> Any:
        if function is np.where:
            return choose(*operands)
        if function is np.ones_like:
            return as_term(1)
        return NotImplemented

    def within(self, binding: int) -> Names:
        """Its text, as part of an operation that binds so tightly."""
        return self.text if self.binding >= binding else "(" + self.text + ")"

    def spread(self, count: int) -> "Term":
        """With an entry for each of so many rows."""
        return Term(np.broadcast_to(self.text, count), np.broadcast_to(self.value, count), self.binding)

    def take(self, rows: Ints) -> "Term":
        return Term(self.text[rows], self.value[rows], self.binding)


ZERO = Term(names(["0"]), np.zeros(1))
"""Adding it leaves a formula as it is."""
BLANK = Term(names([""]), np.array([np.nan]))
"""A row whose figure is NaN gets no formula."""


def as_term(figure: Any) -> Term:
    """A number or a word that is written into the formula itself."""
    if isinstance(figure, Term):
        return figure
    if isinstance(figure, str):
        return Term(names([f'"{figure}"']), names([figure]))
    value = np.atleast_1d(np.asarray(figure, dtype=np.float64))
    return Term(names([np.format_float_positional(number, trim="-") for number in value]), value)


def plain(figure: float | str) -> Term:
    """A cell with no formula, in a column that has some."""
    return Term(names([""]), np.array([figure], dtype=object if isinstance(figure, str) else np.float64))


def call(function: str, arguments: Sequence[Any], value: AnyArray) -> Term:
    """
    >>> call("ROUND", [as_term(2.5) * 3, 0], np.array([8.0])).text.tolist()
    ['ROUND(2.5*3,0)']
    """
    first, *others = (as_term(argument).text for argument in arguments)
    text = f"{function}(" + first
    for other in others:
        text = text + ("," + other)
    return Term(text + ")", value)


def choose(condition: Any, then: Any, otherwise: Any) -> Term:
    """IF, in Excel.

    >>> price = Term(names(["B2"]), np.array([5.0]))
    >>> np.where(price - 1 > 0, -(price + 2) * 3, 0.0).text.tolist()
    ['IF(B2-1>0,(-(B2+2))*3,0)']
    """
    terms = [as_term(operand) for operand in (condition, then, otherwise)]
    return call("IF", terms, np.where(*(term.value for term in terms)))


def only_in(rows: Flags, term: Any, otherwise: Term = BLANK) -> Term:
    """One formula for some rows, and another for the rest."""
    text = np.where(rows, term.text, otherwise.text)
    return Term(text, np.where(rows, term.value, otherwise.value), min(term.binding, otherwise.binding))


def joined(terms: Sequence[Term]) -> Term:
    """Their rows, one below the other."""
    return Term(
        text=np.concatenate([term.text for term in terms]),
        value=np.concatenate([term.value for term in terms]),
        binding=min(term.binding for term in terms),
    )


def total(terms: Sequence[Term]) -> Term:
    return reduce(add, terms, ZERO)


def rounded(term: Any, decimals: int) -> Term:
    """For taking noise off a figure, and not for deciding a half."""
    return call("ROUND", [term, decimals], np.round(term.value, decimals) + 0.0)


def to_the_cent(usd: Term) -> Term:
    """As a ledger rounds: first to seven decimals, so that binary noise cannot decide a half."""
    return call("ROUND", [rounded(usd, 7), 2], to_cents(usd.value) / 100)
