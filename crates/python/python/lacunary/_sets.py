"""Sums of sets."""

from __future__ import annotations

from collections.abc import Iterable, Set
from typing import TYPE_CHECKING, Any

from . import _native
from ._call import OPTIONS, SUMSET_SETTINGS, Call
from ._keywords import Options, SumsetSettings
from ._numbers import Array
from ._points import PointSets
from ._rules import PLAIN, read_rules
from ._sparse_vec import SparseVec

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A Python integer, its place in a list, and a share of a tuple and of a set's table.
COORDINATE_BYTES = 128


def sumset(
    a: Iterable[Any], b: Iterable[Any], *more: Iterable[Any], **settings: Unpack[SumsetSettings]
) -> Any:
    """Every sum of one point from each set.

    A set is a collection of integers or of rows of integers: a `set`, a list, or an array of shape
    (n,) or (n, d). A `SparseVec` stands for its indices. The result is a sorted array if any input
    is an array or a `SparseVec`, a `set` if any is a set, and otherwise a sorted list. It is empty
    if any input is.

    >>> sumset([0, 2], [0, 5], [0, 5])
    [0, 2, 5, 7, 10, 12]
    >>> sumset({1, 2}, {1, 2}, xor=True)
    {0, 3}

    It takes the keywords of `convolve`, apart from `mode`, `mod` and `prune`.
    """
    call = Call("sumset", settings, SUMSET_SETTINGS)
    rules = read_rules(settings)
    given = {"a": a, "b": b} | {f"more[{at}]": points for at, points in enumerate(more)}
    with call as runner:
        sets = PointSets(given)
        # Empty lists have no number of columns for the rules to disagree with.
        rules = rules if any(map(sets.size, given)) else PLAIN
        rules.check_columns(sets.dims)
        rows = _native.sumset(runner, [sets.read(name) for name in given], rules)
        sums = sets.shaped(rows, len(rows))
        if any(hasattr(x, "__array__") or isinstance(x, SparseVec) for x in given.values()):
            return sums
        runner.afford(COORDINATE_BYTES * sums.size)
        points = sums.tolist() if sets.is_flat else list(map(tuple, sums.tolist()))
        return set(points) if any(isinstance(x, Set) for x in given.values()) else points


def three_sum(
    a: Iterable[Any], b: Iterable[Any], c: Iterable[Any], **options: Unpack[Options]
) -> Array:
    """Each point of `c` that is the sum of a point of `a` and a point of `b`.

    The sets are as in `sumset`. A row of the result is such a point, in increasing order, then the
    least point of `a` that makes it, and then that point's partner in `b`. The array has the shape
    (k, 3), or (k, 3, d) for points of d columns.

    >>> three_sum([1, 2], [30, 40], [42, 50]).tolist()
    [[42, 2, 40]]
    """
    with Call("three_sum", options, OPTIONS) as runner:
        sets = PointSets({"a": a, "b": b, "c": c})
        rows = _native.three_sum(runner, [sets.read(name) for name in "abc"])
        return sets.shaped(rows, len(rows), 3)
