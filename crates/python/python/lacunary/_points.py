"""Sets of points, from any collection of integers or of rows."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from . import _numbers
from ._numbers import Array, Column
from ._sparse_vec import SparseVec
from ._terms import check_width


class PointSets:
    """The sets of one job, each under the name of its argument, and all with the same columns."""

    def __init__(self, sets: Mapping[str, Any]) -> None:
        # Those of the first table that has any, such as a data frame.
        self.column_names: list[Any] | None = None
        # For each column of words, the word that each code stands for.
        self.words: dict[int, Array] = {}
        tables = {name: self._table(points, name) for name, points in sets.items()}
        filled = {name: table for name, table in tables.items() if len(table[0][0])}
        # An empty list does not say what its points would be.
        telling = filled or dict(sorted(tables.items(), key=lambda item: -len(item[1][0])))
        first_name, (first, self.is_flat) = next(iter(telling.items()))
        self.dims = len(first)
        check_width(self.dims, first_name)
        for name, (columns, _) in filled.items():
            if len(columns) != self.dims:
                raise ValueError(
                    f"`{first_name}` has {self.dims} columns, but `{name}` has {len(columns)}"
                )
        no_points = [np.empty(0, dtype=np.int64)] * self.dims
        self._columns = {name: filled[name][0] if name in filled else no_points for name in sets}

    def _table(self, points: Any, name: str) -> tuple[list[Array], bool]:
        """The columns, and whether a point is an integer and not a row."""
        if isinstance(points, SparseVec):
            points = points.indices
        names = points.dtype.names if isinstance(points, np.ndarray) else None
        if hasattr(points, "columns"):
            names = list(points.columns)
        if not names:
            table = _numbers.as_table(points, name)
            return list(_numbers.columns_of(table)), table.ndim == 1
        if self.column_names is None:
            self.column_names = list(names)
        elif set(names) == set(self.column_names):
            names = self.column_names
        elif any(
            column in self.column_names and self.column_names.index(column) != at
            for at, column in enumerate(names)
        ):
            raise ValueError(
                f"`{name}` has the columns {list(names)}, which match {self.column_names} "
                "neither by name nor by position"
            )
        columns = [_numbers.as_array(points[column], name) for column in names]
        if any(column.ndim != 1 for column in columns):
            raise ValueError(f"each name in `{name}` must be that of one column")
        return columns, False

    def size(self, name: str) -> int:
        """The number of rows, repeats included."""
        return len(self._columns[name][0])

    def number_words(self, fixed: Collection[int]) -> None:
        """Replaces the words by codes, in the columns that may have them."""
        for at in range(self.dims):
            holders = [name for name, columns in self._columns.items() if _has_words(columns[at])]
            if not holders:
                continue
            if at not in fixed:
                raise TypeError(f"column {at} of `{holders[0]}` holds words, so list it in `fixed`")
            cells = {name: columns[at].tolist() for name, columns in self._columns.items()}
            for name, column in cells.items():
                if not all(isinstance(cell, str) for cell in column):
                    raise TypeError(f"column {at} holds words, but not in every row of `{name}`")
            words = sorted(set().union(*cells.values()))
            codes = {word: code for code, word in enumerate(words)}
            for name, column in cells.items():
                coded = np.fromiter(map(codes.__getitem__, column), np.int64, len(column))
                self._columns[name] = [
                    *self._columns[name][:at],
                    coded,
                    *self._columns[name][at + 1 :],
                ]
            self.words[at] = np.array(words, dtype=object)

    def read(self, name: str) -> list[Column]:
        return [_numbers.read_indices(column, name) for column in self._columns[name]]

    def shaped(self, rows: Array, *leading: int) -> Array:
        """Coordinates as an array with these first axes, and a last one unless points are flat."""
        return rows.reshape(leading if self.is_flat else (*leading, self.dims))


def _has_words(column: Array) -> bool:
    if column.dtype.kind == "O":
        return any(issubclass(kind, str) for kind in set(map(type, column.tolist())))
    # NumPy has strings of fixed and of varying length.
    return column.dtype.kind in "UT"
