"""What a rule is written with, so that one text serves floats, numpy arrays and compiled kernels.

A rule has no `if`, `and`, `or`, `not`, `min` or `max` on its arguments, since those fail on arrays. It uses the
functions here, and `&` and `|` between comparisons. `planning.compiling` gives numba its own version of each.
"""

from collections.abc import Callable
from math import ceil, floor
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

# A float or a bool, or a numpy array of them.
Value = Any

RULES: list[Callable[..., Any]] = []


def rule(function: F) -> F:
    """Lists a function as one that kernels may call. It stays an ordinary Python function."""
    RULES.append(function)
    return function


def larger(first: Value, second: Value) -> Value:
    is_second = second > first
    if is_second is True:
        return second
    if is_second is False:
        return first
    return numpy().maximum(first, second)


def smaller(first: Value, second: Value) -> Value:
    is_second = second < first
    if is_second is True:
        return second
    if is_second is False:
        return first
    return numpy().minimum(first, second)


def where(condition: Value, if_true: Value, if_false: Value) -> Value:
    if condition is True:
        return if_true
    if condition is False:
        return if_false
    # The empty index leaves an array as it is, and turns a single value back into a number.
    return numpy().where(condition, if_true, if_false)[()]


def round_up(value: Value) -> Value:
    if isinstance(value, float):
        return ceil(value)
    return numpy().ceil(value)


def round_down(value: Value) -> Value:
    if isinstance(value, float):
        return floor(value)
    return numpy().floor(value)


def numpy() -> Any:
    """Only a caller that passes arrays gets here, and it has loaded numpy already."""
    import numpy

    return numpy
