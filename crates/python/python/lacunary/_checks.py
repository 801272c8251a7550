"""Single arguments, checked so that each error names its argument."""

import math
import numbers
import operator
from typing import Any

import numpy as np

LARGEST_WORD = 2**64 - 1


def kind_name(value: object) -> str:
    return type(value).__name__


def integer(value: Any, name: str, least: int | None = None, most: int | None = None) -> int:
    # `cyclic=True` does not mean a period of 1.
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"`{name}` must be an integer, not {value}")
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"`{name}` must be an integer, not {kind_name(value)}") from None
    if least is not None and number < least:
        raise ValueError(f"`{name}` must be at least {least}")
    if most is not None and number > most:
        raise ValueError(f"`{name}` must be at most {most}")
    return number


def count(value: Any, name: str, least: int) -> int:
    """A number of things. No input has 2**62, so any larger count means the same."""
    return min(integer(value, name, least), 2**62)


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"`{name}` must be True or False, not {kind_name(value)}")
    return bool(value)


def is_sequence(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, list | tuple | range)


def integers(value: Any, name: str, least: int | None = None) -> list[int]:
    """One integer, or a sequence of at least one."""
    if not is_sequence(value):
        return [integer(value, name, least)]
    if len(value) == 0:
        raise ValueError(f"`{name}` is empty")
    return [integer(item, f"{name}[{at}]", least) for at, item in enumerate(value)]


def threshold(value: Any) -> float | None:
    """The argument `prune`."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"`prune` must be a real number, not {kind_name(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not 0 <= number < math.inf:
        raise ValueError("`prune` must be finite and not negative")
    return number
