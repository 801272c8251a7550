"""Products, correlations and powers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

import numpy as np

from . import _algebra
from ._call import SETTINGS, Call
from ._checks import kind_name
from ._containers import Job, evaluate, snapshot
from ._keywords import Settings
from ._native import convolve_small
from ._numbers import Array
from ._rules import read_rules
from ._sparse_vec import SparseVec, read_exponent

if TYPE_CHECKING:
    from typing_extensions import Unpack

Mode: TypeAlias = Literal["full", "same", "valid"]


def _run(function: str, job: Job, operands: Mapping[str, Any], settings: Settings) -> Any:
    call = Call(function, settings, SETTINGS)
    rules = read_rules(settings)
    with call as runner:
        return evaluate(runner, job, operands, rules)


@overload
def convolve(a: SparseVec, b: SparseVec, **settings: Unpack[Settings]) -> SparseVec: ...
@overload
def convolve(a: Array, b: Array, *, mode: Mode = ..., **settings: Unpack[Settings]) -> Array: ...
@overload
def convolve(a: Any, b: Any, *, mode: Mode = ..., **settings: Unpack[Settings]) -> Any: ...
def convolve(a: Any, b: Any, *, mode: Mode = "full", **settings: Unpack[Settings]) -> Any:
    """The product c, with c[k] the sum of a[i] * b[j] over i + j = k.

    Each factor is a dict with integer or tuple keys, a `SparseVec`, a list or NumPy array of any
    dimension, a SciPy sparse array, or a SymPy `Poly` or ring element. The result is of the same
    kind, in order of index. If either factor has no terms, neither has the product.

    >>> convolve({0: 1, 2**60: -3}, {0: 1, 5: 2})
    {0: 1, 5: 2, 1152921504606846976: -3, 1152921504606846981: -6}
    >>> convolve({(1, 0): 1, (0, 1): 1}, {(1, 0): 1, (0, 1): -1})
    {(0, 2): -1, (2, 0): 1}
    >>> convolve([1, 2, 3], [1, 1, 1], mode="same")
    [3, 6, 5]
    >>> convolve([1, 1, 1], [1, 1, 1], max_degree=2, mod=3)
    [1, 2, 0]

    Integers and Fractions are exact. A NumPy result that passes int64 holds Python integers, and
    a SciPy one raises `OverflowError`. If any value is a float, all are read as the nearest
    doubles, and each value of the result is the exact one, rounded once.

    `mode` is that of `scipy.signal.convolve`, for inputs that have a shape. Such a result is also
    cut down to `within` and `max_degree`.

    The `Settings` are `xor`, `cyclic`, `mod`, `max_degree`, `weights`, `within`, `shard` and
    `prune`. The `Options` are `method`, `threads`, `max_memory`, `seed`, `progress` and `stats`.

    Raises `TypeError` or `ValueError` for a bad argument, `MemoryError` past the budget, and
    `OverflowError` past another limit.
    """
    if not settings and mode == "full" and (small := convolve_small(a, b)) is not None:
        return small
    return _run("convolve", Job(_algebra.product, mode=mode), {"a": a, "b": b}, settings)


@overload
def correlate(text: SparseVec, pattern: SparseVec, **settings: Unpack[Settings]) -> SparseVec: ...
@overload
def correlate(
    text: Array, pattern: Array, *, mode: Mode = ..., **settings: Unpack[Settings]
) -> Array: ...
@overload
def correlate(
    text: Any, pattern: Any, *, mode: Mode = ..., **settings: Unpack[Settings]
) -> Any: ...
def correlate(text: Any, pattern: Any, *, mode: Mode = "full", **settings: Unpack[Settings]) -> Any:
    """The correlation c, with c[s] the sum of text[s + j] * conjugate(pattern[j]).

    It takes the containers and the keywords of `convolve`, but no SymPy polynomial. This counts
    the pairs of events at each small lag:

    >>> spikes = SparseVec([3, 10, 12, 10**9])
    >>> correlate(spikes, spikes, within=(-5, 5))
    SparseVec({-2: 1, 0: 4, 2: 1})

    A list or an array is a dense signal, and not a list of times. As in `scipy.signal.correlate`,
    the result then starts at the shift 1 - len(pattern), unless `mode` or `within` cuts it down.

    >>> correlate([1, 2, 3], [1, 10])
    [10, 21, 32, 3]
    >>> correlate([1, 2, 3], [1, 10], within=(0, 1))
    [21, 32]
    """
    job = Job(_algebra.correlation, is_correlation=True, mode=mode)
    return _run("correlate", job, {"text": text, "pattern": pattern}, settings)


@overload
def power(base: SparseVec, exponent: int, **settings: Unpack[Settings]) -> SparseVec: ...
@overload
def power(base: Array, exponent: int, **settings: Unpack[Settings]) -> Array: ...
@overload
def power(base: Any, exponent: int, **settings: Unpack[Settings]) -> Any: ...
def power(base: Any, exponent: int, **settings: Unpack[Settings]) -> Any:
    """The product of `exponent` copies of `base`, with the containers and keywords of `convolve`.

    The exponent is from 0 to 2**64 - 1, and the power 0 is the value 1 at the origin. Each float
    is within one unit in the last place of the exact one where no signs cancel, however small.

    >>> dice = power({k: 1 / 6 for k in range(1, 7)}, 100)
    >>> print(f"{dice[600]:.10e} {6.0**-100:.10e}")
    1.5306467075e-78 1.5306467075e-78
    >>> power({0: 1, 1: 1}, 2**40, mod=2)
    {0: 1, 1099511627776: 1}
    """
    copies = read_exponent(exponent)
    job = Job(partial(_algebra.power, exponent=copies), copies)
    return _run("power", job, {"base": base}, settings)


def product(factors: Iterable[Any], **settings: Unpack[Settings]) -> Any:
    """The product of any number of factors, with the containers and keywords of `convolve`.

    It chooses the order of the work, and is often far faster than a loop. Floats are as accurate
    as in `power`. With no factors, the result is the dict {0: 1}.

    >>> loans = [(0.5, 100), (0.25, 250)]
    >>> product({0: 1 - p, loss: p} for p, loss in loans)
    {0: 0.375, 100: 0.375, 250: 0.125, 350: 0.125}
    """
    is_scalar = isinstance(factors, np.ndarray) and factors.ndim == 0
    if is_scalar or isinstance(factors, Mapping | SparseVec) or not isinstance(factors, Iterable):
        raise TypeError(f"`factors` must be a sequence of factors, not one {kind_name(factors)}")
    operands = {}
    for at, factor in enumerate(factors):
        name = f"factors[{at}]"
        # A generator may fill the same container again for its next factor.
        operands[name] = factor if isinstance(factors, list | tuple) else snapshot(factor, name)
    return _run("product", Job(_algebra.product), operands, settings)
