"""What every container becomes: the extension's vector, and what is needed to turn it back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from . import _numbers
from ._native import Runner, Vector
from ._numbers import Array

MOST_COLUMNS = 4096


def check_width(columns: int, name: str) -> None:
    if columns > MOST_COLUMNS:
        raise OverflowError(f"`{name}` has {columns} columns, and the limit is {MOST_COLUMNS}")


class Terms(NamedTuple):
    vector: Vector
    # Whether an index is an integer, and not a tuple or a row.
    is_flat: bool
    # The engines see only integers. If the values are fractions, they are the vector's over this.
    denominator: int | None = None

    @staticmethod
    def from_arrays(runner: Runner, indices: Array, values: Array, names: tuple[str, str]) -> Terms:
        """From arrays of shape (n,) or (n, d), and (n,). Errors call them by the two names."""
        columns = _numbers.columns_of(indices)
        check_width(len(columns), names[0])
        packed = [_numbers.read_indices(column, names[0]) for column in columns]
        numbers, denominator = _numbers.read_values(runner, values, names[1])
        return Terms(Vector.from_columns(runner, packed, numbers), indices.ndim == 1, denominator)

    @staticmethod
    def from_mapping(runner: Runner, terms: Mapping[Any, Any], name: str) -> Terms:
        if type(terms) is dict and (read := Vector.from_dict(runner, terms)) is not None:
            return Terms(*read)
        keys = f"{name}.keys()"
        indices = _numbers.as_table(list(terms), keys)
        values = np.fromiter(terms.values(), dtype=object, count=len(terms))
        return Terms.from_arrays(runner, indices, values, (keys, f"{name}.values()"))

    @staticmethod
    def from_dense(runner: Runner, array: Array, name: str) -> Terms:
        numbers, denominator = _numbers.read_values(runner, array.reshape(-1), name)
        if array.ndim == 1:
            return Terms(Vector.from_dense(runner, numbers), True, denominator)
        cells = np.array(numbers, dtype=object) if isinstance(numbers, list) else numbers
        positions = np.flatnonzero(cells)
        columns = [
            axis.astype(np.int64, copy=False) for axis in np.nonzero(cells.reshape(array.shape))
        ]
        values = cells[positions].tolist() if isinstance(numbers, list) else cells[positions]
        return Terms(Vector.from_columns(runner, columns, values), False, denominator)

    def indices(self, runner: Runner) -> Array:
        rows = self.vector.indices(runner)
        return rows.reshape(-1) if self.is_flat else rows

    def values(self, runner: Runner) -> Array:
        numbers = self.vector.values(runner)
        if self.denominator is None:
            return numbers
        return _numbers.fractions(runner, numbers, self.denominator)

    def to_dict(self, runner: Runner) -> dict[Any, Any]:
        entries = self.vector.to_dict(runner, self.is_flat)
        if self.denominator is None:
            return entries
        entries.update(zip(list(entries), self.values(runner), strict=True))
        return entries

    def get(self, runner: Runner, index: list[int]) -> Any:
        value = self.vector.get(runner, index)
        return value if self.denominator is None else Fraction(value, self.denominator)

    def constant(self, runner: Runner, value: object, name: str) -> Terms:
        """One value at the origin of these terms' indices."""
        origin = np.zeros(1 if self.is_flat else (1, self.vector.dims), dtype=np.int64)
        return Terms.from_arrays(runner, origin, np.array([value], dtype=object), (name, name))

    def in_lowest_terms(self, runner: Runner, name: str) -> Terms:
        """The result of an earlier product may have a needless factor in its denominator."""
        if self.denominator is None:
            return self
        numerators = self.vector.values(runner).tolist()
        common = math.gcd(self.denominator, *numerators)
        if common == 1:
            return self
        values = np.array([numerator // common for numerator in numerators], dtype=object)
        terms = Terms.from_arrays(runner, self.indices(runner), values, (name, name))
        return terms._replace(denominator=self.denominator // common)

    def as_floats(self, runner: Runner, name: str) -> Terms:
        """Each value as the nearest double. The extension sees to integers that fit a word."""
        if not self.vector.is_exact or (exact := self.values(runner)).dtype != object:
            return self
        values = _numbers.doubles(exact, name)
        return Terms.from_arrays(runner, self.indices(runner), values, (name, name))
