"""Pauli sums against Qiskit and a plain loop."""

from collections import defaultdict
from random import Random

import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp

from lacunary.pauli import PauliSum, commutator, multiply
from oracle import assert_same, exact, random_value, rounded


def random_sum(rng, qubits, terms, value):
    # With few active qubits, many products coincide.
    active = rng.sample(range(qubits), rng.choice([min(qubits, 3), qubits]))
    labels = (
        "".join(rng.choice("IXYZ") if at in active else "I" for at in range(qubits))
        for _ in range(terms)
    )
    return {label: value() for label in labels}


def operator(terms):
    return SparsePauliOp.from_list(list(terms.items()))


def entries(op):
    return {label: value for label, value in op.simplify(atol=0, rtol=0).to_list() if value}


@pytest.mark.parametrize("qubits", [1, 2, 20, 32, 33, 64, 65, 100, 300])
def test_products_and_commutators_equal_qiskit(qubits):
    rng = Random(qubits)
    for terms in [1, 8, 40]:
        # Sums of these coefficients are exact in Qiskit too.
        a, b = (
            random_sum(
                rng, qubits, terms, lambda: complex(rng.randint(-4, 4), rng.randint(1, 4)) / 8
            )
            for _ in "ab"
        )
        p, q = operator(a), operator(b)
        for ours, theirs in [(multiply, p @ q), (commutator, p @ q - q @ p)]:
            expected = dict(sorted(entries(theirs).items()))
            assert list(ours(a, b).items()) == list(expected.items())
            found = ours(p, q)
            assert (type(found), found.num_qubits) == (SparsePauliOp, qubits)
            assert entries(found) == expected
            # This goes wrong if the phases inside the result are.
            assert entries(found @ p) == entries(theirs @ p)
            assert not found.paulis.phase.any()
            assert ours(PauliSum(p), b).to_dict() == expected


def letter_product(x, y):
    if x == y or "I" in (x, y):
        return "I" if x == y else (x + y).replace("I", ""), 1
    return ({*"XYZ"} - {x, y}).pop(), 1j if x + y in "XYZX" else -1j


def test_each_coefficient_is_the_exact_sum_rounded_once():
    rng = Random(1)
    for _ in range(20):
        a, b = (random_sum(rng, 3, 15, lambda: random_value(rng, "complex")) for _ in "ab")
        sums = defaultdict(lambda: exact(0))
        for p, u in a.items():
            for q, v in b.items():
                letters, phases = zip(*map(letter_product, p, q), strict=True)
                sums["".join(letters)] += exact(u) * exact(v) * exact(complex(np.prod(phases)))
        expected = {label: rounded(value, "complex") for label, value in sorted(sums.items())}
        assert_same(multiply(a, b), {label: value for label, value in expected.items() if value})


def test_terms_that_cancel_are_gone():
    rng = Random(2)
    h = random_sum(rng, 6, 200, rng.random)
    assert commutator(h, h) == {}
    assert not any(value.imag for value in multiply(h, h).values())
    zero = commutator(operator(h), h)
    assert zero == SparsePauliOp("IIIIII", [0])
    assert multiply({}, h) == {}


def test_a_large_result_is_written_whole():
    rng = np.random.default_rng(3)
    labels = ["".join(row) for row in rng.choice([*"IXYZ"], (440, 100))]
    p, q = SparsePauliOp(labels), SparsePauliOp(labels[::-1], np.arange(440))
    found = multiply(p, q)
    assert len((found - p @ q).simplify()) == 1
    assert found.coeffs[0] == sum(range(440))


def test_repeats_and_phases_in_a_qiskit_operator_count():
    op = SparsePauliOp(["X", "X", "Y"], [1, 2, 1])
    op.paulis.phase = np.array([0, 0, 1])
    assert PauliSum(op).to_dict() == {"X": 3, "Y": -1j}
    assert PauliSum(op).to_qiskit() == SparsePauliOp(["X", "Y"], [3, -1j])


def test_prune_leaves_out_small_terms():
    assert commutator({"X": 1, "Y": 1e-9}, {"Z": 1}, prune=1e-6) == {"Y": -2j}


@pytest.mark.parametrize(
    ("b", "error", "message"),
    [
        ({"XX": 1}, ValueError, "`a` is on 1 qubits, but `b` is on 2"),
        ({"Q": 1}, ValueError, "`b`.*Q"),
        ({"X": 1, "XX": 1}, ValueError, "`b`"),
        ({0: 1}, TypeError, "`b` must have keys"),
        ({"X": "1"}, TypeError, "`b` must hold"),
        ({"X": np.nan}, ValueError, "`b` holds .* not finite"),
        (["X"], TypeError, "`b` must be a dict"),
        (SparsePauliOp("X", np.array([Parameter("t")])), TypeError, "`b` must hold"),
        ({"X": 1e308}, OverflowError, "too large"),
    ],
)
def test_bad_input_is_refused_by_name(b, error, message):
    with pytest.raises(error, match=message):
        multiply({"X": 2}, b)
