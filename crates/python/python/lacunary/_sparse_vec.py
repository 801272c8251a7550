"""The package's own container."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from . import _algebra, _boxes, _checks, _numbers, _stored
from ._call import DEFAULT_RUNNER as RUNNER
from ._numbers import Array
from ._rules import PLAIN
from ._terms import Terms

Number: TypeAlias = complex | Fraction | np.number[Any]

# A longer vector is shown by its size.
MOST_SHOWN_TERMS = 20


def read_exponent(exponent: object) -> int:
    number = _checks.integer(exponent, "exponent", least=0)
    if number > _checks.LARGEST_WORD:
        raise OverflowError("`exponent` passes the limit of 2**64 - 1")
    return number


class SparseVec:
    """Non-zero values at integer indices, packed with no Python object for each term.

    `indices` has the shape (n,) or (n, d), and `values` has the shape (n,). Repeated indices add
    up, zeros are dropped, and the terms are sorted by index. Without `values` each row counts 1,
    as event times need. A dict or a SciPy sparse array may be given in place of both.

    >>> a = SparseVec([10**12, 0], [-3, 1])
    >>> c = a * a + a
    >>> len(c), c.indices.tolist(), c.values.tolist()
    (3, [0, 1000000000000, 2000000000000], [2, -9, 9])
    >>> c[10**12], c[5]
    (-9, 0)
    >>> (SparseVec({(1, 0): 1, (0, 1): 0.5}) ** 2).to_dict()
    {(0, 2): 0.25, (1, 1): 1.0, (2, 0): 1.0}
    >>> SparseVec([7, 3, 7])
    SparseVec({3: 1, 7: 2})

    `*` convolves two vectors, and `**` raises one to a power. In `+`, `-` and `*`, a number is a
    term at the origin. A vector never changes, and it pickles in a form that later releases read.
    """

    # Pickles name the class by its module.
    __module__ = "lacunary"
    __slots__ = ("_indices", "_terms", "_values")
    # NumPy's numbers then leave `np.int64(2) * a` to us.
    __array_ufunc__ = None

    def __init__(
        self, indices: Iterable[Any] | Mapping[Any, Any], values: Iterable[Any] | None = None
    ) -> None:
        is_scipy = _boxes.is_scipy(indices)
        if values is not None and (is_scipy or isinstance(indices, SparseVec | Mapping)):
            raise TypeError("`values` must be left out when `indices` holds whole terms")
        if isinstance(indices, SparseVec):
            self._hold(indices._terms)
            return
        if is_scipy:
            self._hold(_boxes.from_scipy(RUNNER, indices, "indices"))
            return
        if isinstance(indices, Mapping):
            self._hold(Terms.from_mapping(RUNNER, indices, "indices"))
            return
        if values is not None:
            _numbers.check_ordered(indices, "indices")
            _numbers.check_ordered(values, "values")
        rows = _numbers.as_table(indices, "indices")
        ones = np.broadcast_to(np.int64(1), len(rows))
        column = ones if values is None else _numbers.as_array(values, "values")
        if column.shape != ones.shape:
            raise ValueError(
                f"`values` must have the shape {ones.shape}, as `indices` has {len(rows)} rows, "
                f"not {column.shape}"
            )
        self._hold(Terms.from_arrays(RUNNER, rows, column, ("indices", "values")))

    def _hold(self, terms: Terms) -> None:
        self._terms = terms
        self._indices: Array | None = None
        self._values: Array | None = None

    @classmethod
    def _of(cls, terms: Terms) -> SparseVec:
        vector = cls.__new__(cls)
        vector._hold(terms)
        return vector

    @property
    def indices(self) -> Array:
        """The indices in increasing order, in a read-only array of shape (n,) or (n, d).

        Its dtype is int64 if that holds them all, and otherwise object, with Python integers.
        """
        if self._indices is None:
            self._indices = _numbers.read_only(self._terms.indices(RUNNER))
        return self._indices

    @property
    def values(self) -> Array:
        """The values, in a read-only array of shape (n,).

        Its dtype is int64, float64 or complex128, or object for fractions and longer integers.
        """
        if self._values is None:
            self._values = _numbers.read_only(self._terms.values(RUNNER))
        return self._values

    @property
    def dims(self) -> int:
        """The number of index columns."""
        return self._terms.vector.dims

    def to_dict(self) -> dict[Any, Any]:
        """The terms in order of index. The keys are integers or tuples, as the indices were."""
        return self._terms.to_dict(RUNNER)

    def items(self) -> Iterator[tuple[Any, Any]]:
        """Each index and its value, as in `to_dict`."""
        indices = self.indices.tolist()
        keys = indices if self._terms.is_flat else map(tuple, indices)
        return zip(keys, self.values.tolist(), strict=True)

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return self.items()

    def __reversed__(self) -> Iterator[tuple[Any, Any]]:
        return iter(list(self.items())[::-1])

    def __len__(self) -> int:
        return len(self._terms.vector)

    def __getitem__(self, index: int | tuple[int, ...]) -> Any:
        """The value at an index, which is zero where there is no term."""
        coordinates = _checks.integers(index, "index")
        if len(coordinates) != self.dims and len(self):
            raise ValueError(f"`index` has {len(coordinates)} columns, not {self.dims}")
        return self._terms.get(RUNNER, coordinates)

    def __contains__(self, index: int | tuple[int, ...]) -> bool:
        return bool(self[index] != 0)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SparseVec):
            return NotImplemented
        ours = self._terms
        theirs = other._terms
        if ours.denominator == theirs.denominator and ours.vector.equals(RUNNER, theirs.vector):
            return True
        if len(self) != len(other):
            return False
        if not np.array_equal(self.indices.reshape(-1), other.indices.reshape(-1)):
            return False
        # Python compares an integer with a float exactly, and NumPy does not.
        return bool(self.values.tolist() == other.values.tolist())

    def __repr__(self) -> str:
        if len(self) <= MOST_SHOWN_TERMS:
            return f"SparseVec({self.to_dict()})"
        return f"<SparseVec of {len(self):,} terms, dims={self.dims}>"

    def _operands(self, other: object) -> dict[str, Terms] | None:
        if isinstance(other, SparseVec):
            return {"self": self._terms, "other": other._terms}
        if isinstance(other, numbers.Complex):
            return {"self": self._terms, "other": self._terms.constant(RUNNER, other, "other")}
        return None

    def __add__(self, other: SparseVec | Number) -> SparseVec:
        operands = self._operands(other)
        if operands is None:
            return NotImplemented
        return self._of(_algebra.total(RUNNER, operands))

    def __mul__(self, other: SparseVec | Number) -> SparseVec:
        operands = self._operands(other)
        if operands is None:
            return NotImplemented
        return self._of(_algebra.product(RUNNER, operands, PLAIN))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> SparseVec:
        return self * -1

    def __sub__(self, other: SparseVec | Number) -> SparseVec:
        operands = self._operands(other)
        if operands is None:
            return NotImplemented
        return self + -self._of(operands["other"])

    def __rsub__(self, other: Number) -> SparseVec:
        return (-self).__add__(other)

    def __pow__(self, exponent: int) -> SparseVec:
        base = {"self": self._terms}
        return self._of(_algebra.power(RUNNER, base, PLAIN, read_exponent(exponent)))

    def __getstate__(self) -> bytes:
        return b"".join(_stored.dump(RUNNER, self._terms))

    def __setstate__(self, state: bytes) -> None:
        self._hold(_stored.load(RUNNER, state, "the pickle")[0])
