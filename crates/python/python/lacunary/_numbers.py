"""From arrays and sequences of any type of number to the few forms that the extension reads."""

import math
import numbers
import operator
import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._checks import kind_name
from ._native import Runner

Array: TypeAlias = NDArray[Any]
Column: TypeAlias = NDArray[np.int64] | list[int]

# Reducing a fraction takes quadratic time.
MOST_DENOMINATOR_BITS = 1 << 19
# A Fraction and its two integers, beyond their digits.
FRACTION_BYTES = 120


class Values(NamedTuple):
    """An array of int64, float64 or complex128, or a list of int."""

    numbers: Array | list[int]
    # Where there were fractions, the numbers are integers over this.
    denominator: int | None = None


def warn(message: str) -> None:
    """Warns at the line that called the package."""
    folder = os.path.dirname(__file__) + os.sep
    level = 1
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_code.co_filename.startswith(folder):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)


def as_array(data: Any, name: str) -> Array:
    """An array of at least one dimension, in which no number has changed."""
    if hasattr(data, "__array__"):
        _check_unmasked([data], 1, name)
        array = np.asarray(data)
    elif isinstance(data, str | bytes | Mapping) or not isinstance(data, Iterable):
        raise TypeError(f"`{name}` must be an array or a sequence, not {kind_name(data)}")
    else:
        rows = data if isinstance(data, Sequence) else list(data)
        try:
            # Left to choose, NumPy makes floats of [2**63, -1].
            array = np.array(rows, dtype=object)
        except ValueError as error:
            raise ValueError(f"the rows of `{name}` must be equally long") from error
        _check_unmasked(rows, array.ndim, name)
    if array.ndim == 0:
        raise TypeError(f"`{name}` must be an array or a sequence, not a number with no axes")
    return array


def _check_unmasked(items: Iterable[Any], depth: int, name: str) -> None:
    """NumPy drops the mask of an array that it converts, even from deep in a list."""
    if "numpy.ma" not in sys.modules:
        return
    for level in range(depth):
        items = list(chain.from_iterable(items)) if level else items
        has_masks = any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, items)))
        if has_masks and any(map(np.ma.is_masked, items)):
            raise ValueError(f"`{name}` has masked entries; fill them or leave them out")


def check_ordered(data: object, name: str) -> None:
    if isinstance(data, set | frozenset):
        raise TypeError(f"`{name}` must be in some order, which a set is not")


def as_table(data: Any, name: str) -> Array:
    """An array of shape (n,) or (n, d)."""
    array = as_array(data, name)
    if array.ndim > 2 or array.shape[1:] == (0,):
        raise ValueError(f"`{name}` must have the shape (n,) or (n, d), not {array.shape}")
    return array


def columns_of(table: Array) -> list[Array]:
    return [table] if table.ndim == 1 else list(table.T)


def _as_dtype(array: Array, dtype: type[np.generic]) -> Array:
    if array.dtype == dtype and array.flags.aligned:
        return array
    return array.astype(dtype)


def _is_integer_type(kind: type) -> bool:
    if issubclass(kind, np.timedelta64 | np.ndarray):
        return False
    return issubclass(kind, np.bool_) or hasattr(kind, "__index__")


def _as_int(item: Any) -> int:
    return int(item) if isinstance(item, np.bool_) else operator.index(item)


def _integers(array: Array) -> Column | None:
    """The array, if its type or that of each of its items is one of integers."""
    if array.dtype.kind == "u" and array.itemsize == 8 and array.size and array.max() >= 2**63:
        return list(array.tolist())
    if array.dtype.kind in "biu":
        return _as_dtype(array, np.int64)
    if array.dtype.kind != "O":
        return None
    items: list[int] = array.tolist()
    kinds = set(map(type, items))
    if kinds <= {int}:
        return items
    return list(map(_as_int, items)) if all(map(_is_integer_type, kinds)) else None


def read_indices(array: Array, name: str) -> Column:
    """One column of indices or coordinates. A float may stand for a whole number."""
    column = _integers(array)
    if column is not None:
        return column
    if array.size == 0:
        return []
    if array.dtype.kind == "O":
        return [_whole(item, name) for item in array.tolist()]
    if array.dtype.kind != "f":
        advice = "; view times as int64" if array.dtype.kind in "mM" else ""
        raise TypeError(f"`{name}` must hold integers, not {array.dtype}{advice}")
    is_whole = (np.floor(array) == array) & (np.abs(array) < _exact_limit(array.dtype))
    if not is_whole.all():
        _whole(array[np.argmin(is_whole)], name)
    return array.astype(np.int64)


def _exact_limit(dtype: Any) -> int:
    """From here on, a float may have been rounded from another integer."""
    return 1 << min(np.finfo(dtype).nmant + 1, 63)


def _whole(item: Any, name: str) -> int:
    if _is_integer_type(type(item)):
        return _as_int(item)
    if isinstance(item, list | tuple | np.ndarray):
        raise ValueError(f"the indices in `{name}` must all have the same number of columns")
    if not isinstance(item, float | np.floating | Fraction):
        raise TypeError(f"`{name}` must hold integers, not {kind_name(item)}")
    is_float = not isinstance(item, Fraction)
    if (is_float and not np.isfinite(float(item))) or item != int(item):
        raise ValueError(f"`{name}` must hold integers, not {item}; scale them and round")
    if is_float and abs(int(item)) >= _exact_limit(type(item)):
        raise ValueError(f"`{name}` holds the float {item}, which may be rounded; pass integers")
    return int(item)


def read_values(runner: Runner, array: Array, name: str) -> Values:
    """One column of values. If any is a float, all become the nearest doubles."""
    column = _integers(array)
    if column is not None:
        return Values(column)
    if array.dtype.kind in "fc":
        return Values(doubles(array, name, is_complex=array.dtype.kind == "c"))
    if array.dtype.kind != "O":
        raise TypeError(f"`{name}` must hold numbers, not {array.dtype}")
    items = array.tolist()
    kinds = {kind for kind in set(map(type, items)) if not _is_integer_type(kind)}
    for kind in kinds:
        if issubclass(kind, list | tuple | np.ndarray):
            raise ValueError(f"`{name}` holds a {kind.__name__} where a number should be")
        if not issubclass(kind, numbers.Complex) or issubclass(kind, np.timedelta64):
            raise TypeError(
                f"`{name}` must hold integers, Fractions, floats or complex numbers, "
                f"not {kind.__name__}"
            )
    if all(issubclass(kind, numbers.Rational) for kind in kinds):
        return _over_one_denominator(runner, items)
    is_complex = not all(issubclass(kind, numbers.Real) for kind in kinds)
    return Values(doubles(array, name, is_complex))


def doubles(array: Array, name: str, is_complex: bool = False) -> Array:
    """The nearest float64 or complex128 to each number, all of which must be finite."""
    try:
        with np.errstate(over="ignore", under="ignore"):
            nearest = _as_dtype(array, np.complex128 if is_complex else np.float64)
    except OverflowError:
        raise OverflowError(f"`{name}` holds a number that is too large for a float") from None
    is_finite = np.isfinite(nearest)
    if not is_finite.all():
        raise ValueError(f"`{name}` holds {nearest[np.argmin(is_finite)]}, which is not finite")
    if array.dtype.char in "gG" and not np.array_equal(array, nearest):
        warn(f"`{name}` holds long doubles, which were rounded to doubles")
    return nearest


def check_denominator(bits: int) -> None:
    if bits > MOST_DENOMINATOR_BITS:
        raise OverflowError(
            "the fractions' common denominator passes the limit of 2**19 bits; "
            "use floats, or scale the values to integers"
        )


def _over_one_denominator(runner: Runner, items: list[Any]) -> Values:
    ratios = [
        (int(item.numerator), int(item.denominator))
        if isinstance(item, numbers.Rational)
        else (_as_int(item), 1)
        for item in items
    ]
    common = 1
    for denominator in {denominator for _, denominator in ratios}:
        common = math.lcm(common, denominator)
        check_denominator(common.bit_length())
    runner.afford(len(items) * common.bit_length() / 8)
    return Values([top * (common // bottom) for top, bottom in ratios], common)


def fractions(runner: Runner, numerators: Array, denominator: int) -> Array:
    """An array of objects with each numerator over the denominator."""
    runner.afford(len(numerators) * (FRACTION_BYTES + denominator.bit_length() / 4))
    items = (Fraction(numerator, denominator) for numerator in numerators.tolist())
    return np.fromiter(items, dtype=object, count=len(numerators))


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
