"""The containers that have a shape: lists, NumPy arrays and SciPy's sparse arrays."""

import importlib
import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ._native import Runner
from ._numbers import Array
from ._rules import Rules
from ._terms import Terms

Shape: TypeAlias = tuple[int, ...]
# The indices that a result covers, along each axis.
Box: TypeAlias = list[range]

MODES = ("full", "same", "valid")
CELL_BYTES = 8
# A Python number, and its places in the array and the list.
LIST_ITEM_BYTES = 48
# A term of a format that is made of Python objects, or its two lists for a row.
SCIPY_OBJECT_BYTES = 128


def length(axis: range) -> int:
    """As `len`, which stops at 2**63."""
    return max(axis.stop - axis.start, 0)


def whole_box(shapes: Sequence[Shape], copies: int, rules: Rules, is_correlation: bool) -> Box:
    """Where the product lies, if each factor comes so many times."""
    box = []
    for at, lengths in enumerate(zip(*shapes, strict=True)):
        if rules.cyclic:
            box.append(range(rules.cyclic[at % len(rules.cyclic)]))
        elif 0 in lengths:
            box.append(range(0 if copies else 1))
        elif rules.xor:
            box.append(range(1 << (max(lengths) - 1).bit_length()))
        else:
            start = 1 - lengths[1] if is_correlation else 0
            box.append(range(start, start + copies * (sum(lengths) - len(lengths)) + 1))
    return box


def in_mode(box: Box, shapes: Sequence[Shape], mode: str) -> Box:
    """The middle of the box that `scipy.signal.convolve` keeps."""
    if mode != "full" and not all(map(length, box)):
        # There are no terms to place.
        return list(map(range, shapes[0])) if mode == "same" else box
    if mode == "full":
        return box
    pairs = list(zip(*shapes, strict=True))
    if mode == "same":
        kept = [first for first, _ in pairs]
    elif any(n < m for n, m in pairs) and any(n > m for n, m in pairs):
        raise ValueError('with `mode="valid"`, one input must be at least as long along every axis')
    else:
        kept = [abs(first - second) + 1 for first, second in pairs]
    return [axis[(length(axis) - size) // 2 :][:size] for axis, size in zip(box, kept, strict=True)]


def in_part(box: Box, rules: Rules) -> Box:
    """The box, less the slices that `within` or `max_degree` rules out."""
    box = list(box)
    if rules.within:
        for at, axis in enumerate(box):
            low, high = rules.within[at % len(rules.within)]
            start = axis.start if low is None else max(axis.start, low)
            box[at] = range(start, axis.stop if high is None else min(axis.stop, high + 1))
    weights = rules.weights or [1] * len(box)
    if rules.max_degree is not None and min(weights) >= 0:
        pairs = list(zip(box, weights, strict=True))
        spare = rules.max_degree - sum(axis.start * weight for axis, weight in pairs)
        box = [axis[: max(spare // weight + 1, 0)] if weight else axis for axis, weight in pairs]
    return box


def afford_dense(runner: Runner, box: Box, is_list: bool) -> None:
    cells = min(math.prod(max(length(axis), 1) for axis in box), 2**64)
    runner.afford(cells * (LIST_ITEM_BYTES if is_list else CELL_BYTES))


def _positions(runner: Runner, terms: Terms, box: Box) -> tuple[Array, ...]:
    """Each term's place along each axis of the box."""
    rows = terms.vector.indices(runner).reshape(-1, len(box))
    return tuple(
        (column - axis.start if axis.start and len(column) else column).astype(np.int64, copy=False)
        for column, axis in zip(rows.T, box, strict=True)
    )


def to_dense(runner: Runner, terms: Terms, box: Box) -> Array:
    shape = tuple(map(length, box))
    values = terms.values(runner)
    if len(values) == math.prod(shape):
        return values.reshape(shape)
    if terms.denominator is None:
        array = np.zeros(shape, dtype=values.dtype)
    else:
        array = np.full(shape, Fraction(0), dtype=object)
    array[_positions(runner, terms, box)] = values
    return array


def is_scipy(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def from_scipy(runner: Runner, matrix: Any, name: str) -> Terms:
    is_boolean = matrix.dtype == bool
    entries = matrix.tocoo(copy=is_boolean)
    if is_boolean:
        # To SciPy, True twice over is True. Repeats of numbers are left to add up exactly.
        entries.sum_duplicates()
    # Before SciPy 1.13 there were always two axes.
    axes = entries.coords if hasattr(entries, "coords") else (entries.row, entries.col)
    indices = axes[0] if len(axes) == 1 else np.stack(axes, axis=1)
    return Terms.from_arrays(runner, indices, entries.data, (name, name))


def check_scipy_shape(box: Box) -> None:
    if max(map(length, box)) >= 2**63:
        raise OverflowError("the result's shape is too large for SciPy; pass a SparseVec")


def to_scipy(runner: Runner, terms: Terms, box: Box, model: Any) -> Any:
    """A sparse array or matrix, of the model's class."""
    values = terms.values(runner)
    if values.dtype == object:
        error = OverflowError if terms.denominator is None else TypeError
        raise error(
            "the result has fractions or integers past int64, which SciPy cannot hold; "
            "pass a SparseVec or a dict"
        )
    sparse = importlib.import_module("scipy.sparse")
    coo = sparse.coo_matrix if isinstance(model, sparse.spmatrix) else sparse.coo_array
    entries = coo((values, _positions(runner, terms, box)), shape=tuple(map(length, box)))
    runner.afford(_scipy_bytes(entries, model.format))
    return entries.asformat(model.format)


def _scipy_bytes(entries: Any, form: str) -> int:
    """Most formats take room for each row or column, whether or not it has a term."""
    rows = entries.shape[0] if entries.ndim > 1 else 1
    columns = entries.shape[-1]
    if form == "dia":
        return int(len(np.unique(entries.col - entries.row)) * columns * entries.data.itemsize)
    lines = {"csr": rows, "bsr": rows, "csc": columns, "lil": rows}.get(form, 0)
    each = SCIPY_OBJECT_BYTES if form in ("lil", "dok") else CELL_BYTES
    return int((lines + entries.nnz) * each)
