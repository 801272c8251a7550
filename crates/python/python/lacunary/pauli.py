"""Products and commutators of sums of Pauli strings, on any number of qubits.

A sum is a dict from labels to coefficients, Qiskit's `SparsePauliOp`, or a `PauliSum`. The result
is of the kind that was passed, in order of label. Each coefficient is the exact sum, rounded once,
so terms that cancel are gone.

>>> h = {"XI": 0.5, "ZZ": 2}
>>> multiply(h, h)
{'II': (4.25+0j)}
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from . import _checks, _numbers, _stored
from ._call import DEFAULT_RUNNER, OPTIONS, Call
from ._keywords import Options
from ._native import Paulis, Runner
from ._numbers import Array

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["PauliSum", "commutator", "multiply"]

_FORMAT = "lacunary-paulis"
_STORED_COEFFICIENT = np.dtype("<c16")
# Qiskit's phase p stands for the factor (-i) ** p.
_PHASE_FACTORS = np.array([1, -1j, -1, 1j])
# A longer sum is shown by its size.
_MOST_SHOWN_TERMS = 20


class PauliSum:
    """A sum of Pauli strings, packed at two bits a qubit, from a dict or a `SparsePauliOp`.

    Filling a dict or Qiskit's arrays can take longer than the product, so keep this form through a
    chain of products. Repeated strings add up, and zeros are dropped. A sum never changes, and it
    pickles in a form that later releases read.

    >>> h = PauliSum({"XX": 1, "ZI": 0.5})
    >>> twice = commutator(h, commutator(h, {"IZ": 1}))
    >>> len(twice), twice.qubits, twice.to_dict()
    (2, 2, {'IZ': (4+0j), 'YY': (2+0j)})
    """

    __slots__ = ("_paulis",)

    def __init__(self, terms: Any) -> None:
        self._paulis: Paulis = _read(DEFAULT_RUNNER, terms, "terms")

    @property
    def qubits(self) -> int:
        """The length of each label. As in Qiskit, qubit 0 is the last letter."""
        return self._paulis.qubits

    @property
    def coefficients(self) -> Array:
        """A new array of the coefficients, in order of label."""
        return self._paulis.coefficients(DEFAULT_RUNNER)

    def to_dict(self) -> dict[str, complex]:
        """The coefficient of each label."""
        return self._paulis.to_dict(DEFAULT_RUNNER)

    def to_qiskit(self) -> Any:
        """A `SparsePauliOp`. Qiskit writes a sum of no terms as 0 times the identity."""
        return _to_qiskit(DEFAULT_RUNNER, self._paulis, self.qubits)

    def __len__(self) -> int:
        return len(self._paulis)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PauliSum):
            return NotImplemented
        return self._paulis.equals(other._paulis)

    def __repr__(self) -> str:
        if len(self) <= _MOST_SHOWN_TERMS:
            return f"PauliSum({self.to_dict()})"
        return f"<PauliSum of {len(self):,} terms on {self.qubits} qubits>"

    def __getstate__(self) -> bytes:
        """The body has the coefficients, and then the x and the z bits, eight to a byte."""
        x, z, _ = self._paulis.bits(DEFAULT_RUNNER)
        body = self.coefficients.astype(_STORED_COEFFICIENT).tobytes()
        body += np.packbits(x).tobytes() + np.packbits(z).tobytes()
        return b"".join(_stored.seal(_FORMAT, body, qubits=self.qubits, terms=len(self)))

    def __setstate__(self, state: bytes) -> None:
        header, body = _stored.unseal(_FORMAT, state, "the pickle")
        qubits = header["qubits"]
        coefficients = np.frombuffer(body, _STORED_COEFFICIENT, header["terms"])
        halves = np.split(np.frombuffer(body[coefficients.nbytes :], np.uint8), 2)
        x, z = (np.unpackbits(half, count=len(coefficients) * qubits).view(bool) for half in halves)
        self._paulis = Paulis.from_bits(DEFAULT_RUNNER, qubits, x, z, coefficients.astype(complex))


@overload
def multiply(
    a: PauliSum, b: PauliSum, *, prune: float | None = ..., **options: Unpack[Options]
) -> PauliSum: ...
@overload
def multiply(a: Any, b: Any, *, prune: float | None = ..., **options: Unpack[Options]) -> Any: ...
def multiply(a: Any, b: Any, *, prune: float | None = None, **options: Unpack[Options]) -> Any:
    """The matrix product ab, which is Qiskit's `a.dot(b)`.

    `prune` leaves out the terms that are smaller than it in magnitude. The `Options` may be given
    too. If the kinds differ, the result is a `PauliSum` if either is, or else a `SparsePauliOp`.

    >>> multiply({"X": 1, "Z": 1e-9}, {"Y": 1}, prune=1e-6)
    {'Z': 1j}
    """
    return _times(Call("multiply", options, OPTIONS), a, b, prune, is_commutator=False)


@overload
def commutator(
    a: PauliSum, b: PauliSum, *, prune: float | None = ..., **options: Unpack[Options]
) -> PauliSum: ...
@overload
def commutator(a: Any, b: Any, *, prune: float | None = ..., **options: Unpack[Options]) -> Any: ...
def commutator(a: Any, b: Any, *, prune: float | None = None, **options: Unpack[Options]) -> Any:
    """ab - ba, with the arguments of `multiply`.

    >>> commutator({"XI": 1, "IZ": 1}, {"YI": 1})
    {'ZI': 2j}
    """
    return _times(Call("commutator", options, OPTIONS), a, b, prune, is_commutator=True)


def _times(call: Call, a: Any, b: Any, prune: float | None, is_commutator: bool) -> Any:
    threshold = _checks.threshold(prune)
    with call as runner:
        first = _read(runner, a, "a")
        second = first if b is a else _read(runner, b, "b")
        # An empty dict has no number of qubits.
        if first.qubits != second.qubits and first.qubits and second.qubits:
            raise ValueError(f"`a` is on {first.qubits} qubits, but `b` is on {second.qubits}")
        paulis = first.times(runner, second, is_commutator, threshold)
        if isinstance(a, PauliSum) or isinstance(b, PauliSum):
            result = PauliSum.__new__(PauliSum)
            result._paulis = paulis
            return result
        if _is_qiskit(a) or _is_qiskit(b):
            return _to_qiskit(runner, paulis, max(first.qubits, second.qubits))
        return paulis.to_dict(runner)


def _is_qiskit(terms: object) -> bool:
    qiskit = sys.modules.get("qiskit.quantum_info")
    return qiskit is not None and isinstance(terms, qiskit.SparsePauliOp)


def _read(runner: Runner, terms: Any, name: str) -> Paulis:
    if isinstance(terms, PauliSum):
        return terms._paulis
    if _is_qiskit(terms):
        strings = terms.paulis
        coefficients = _coefficients(runner, terms.coeffs, name) * _PHASE_FACTORS[strings.phase % 4]
        x, z = (np.ravel(bits).view(np.uint8) != 0 for bits in (strings.x, strings.z))
        return Paulis.from_bits(runner, terms.num_qubits, x, z, coefficients)
    if not isinstance(terms, Mapping):
        kind = _checks.kind_name(terms)
        raise TypeError(f"`{name}` must be a dict, a SparsePauliOp or a PauliSum, not {kind}")
    for label in terms:
        if not isinstance(label, str):
            kind = _checks.kind_name(label)
            raise TypeError(f'`{name}` must have keys such as "XIZ", not {kind}')
    coefficients = _coefficients(runner, np.fromiter(terms.values(), object, len(terms)), name)
    try:
        return Paulis.from_labels(runner, list(terms), coefficients)
    except ValueError as error:
        raise ValueError(f"in `{name}`, {error}") from None


def _coefficients(runner: Runner, values: Array, name: str) -> Array:
    # NumPy would also make a number of a string.
    _numbers.read_values(runner, values, name)
    return _numbers.doubles(values, name, is_complex=True)


def _to_qiskit(runner: Runner, paulis: Paulis, qubits: int) -> Any:
    qiskit = importlib.import_module("qiskit.quantum_info")
    if len(paulis) == 0:
        return qiskit.SparsePauliOp("I" * qubits, [0])
    # `PauliList.from_symplectic` would count the Ys again, which takes longer than the product.
    base = importlib.import_module("qiskit.quantum_info.operators.symplectic.base_pauli")
    x, z, phases = paulis.bits(runner)
    strings = qiskit.PauliList(base.BasePauli(z, x, phases))
    coefficients = paulis.coefficients(runner)
    return qiskit.SparsePauliOp(strings, coefficients, ignore_pauli_phase=True, copy=False)
