"""Distances along a series."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native, _numbers
from ._call import OPTIONS, Call
from ._keywords import Options
from ._native import Runner
from ._numbers import Array, Values

if TYPE_CHECKING:
    from typing_extensions import Unpack


def distance(series: Iterable[Any], query: Iterable[Any], **options: Unpack[Options]) -> Any:
    """The squared Euclidean distance from the query to the series, at each offset.

    Both are lists or arrays of one dimension, and the query must not be empty. The result is a
    list if both are, and otherwise an array. It has len(series) - len(query) + 1 values, or none.

    >>> distance([1, 2, 4], [1, 2])
    [0, 5]

    Integers and Fractions are exact. With floats or complex numbers each distance is the exact one
    rounded once, so a near match keeps its digits however large the values are.

    >>> distance([1e15, 1e15 + 0.5], [1e15])
    [0.0, 0.25]
    """
    with Call("distance", options, OPTIONS) as runner:
        arrays = {"series": series, "query": query}
        distances = _distances(runner, {name: _row(data, name) for name, data in arrays.items()})
        has_array = hasattr(series, "__array__") or hasattr(query, "__array__")
        return distances if has_array else distances.tolist()


def _row(data: Any, name: str) -> Array:
    _numbers.check_ordered(data, name)
    array = _numbers.as_array(data, name)
    if array.ndim != 1:
        raise ValueError(f"`{name}` must have one dimension, not {array.ndim}")
    return array


def _distances(runner: Runner, arrays: dict[str, Array]) -> Array:
    if len(arrays["query"]) == 0:
        raise ValueError("`query` is empty")
    pair = [_numbers.read_values(runner, array, name) for name, array in arrays.items()]
    kinds = {values.numbers.dtype.kind for values in pair if isinstance(values.numbers, np.ndarray)}
    if "c" in kinds:
        # A complex number is two floats, so every second offset is that of a whole one.
        series, query = (
            np.ascontiguousarray(_numbers.doubles(array, name, is_complex=True)).view(np.float64)
            for name, array in arrays.items()
        )
        return _native.distance(runner, series, query)[::2].copy()
    if "f" in kinds:
        series, query = (_numbers.doubles(array, name) for name, array in arrays.items())
        return _native.distance(runner, series, query)
    if all(values.denominator is None for values in pair):
        return _native.distance(runner, pair[0].numbers, pair[1].numbers)
    common = math.lcm(*(values.denominator or 1 for values in pair))
    numerators = _native.distance(runner, _over(pair[0], common), _over(pair[1], common))
    return _numbers.fractions(runner, numerators, common**2)


def _over(values: Values, denominator: int) -> list[int]:
    factor = denominator // (values.denominator or 1)
    return [int(number) * factor for number in values.numbers]
