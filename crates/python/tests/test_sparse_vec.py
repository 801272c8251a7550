"""The container's arithmetic, and the pickles of every container."""

import copy
import pickle
from fractions import Fraction
from pathlib import Path
from random import Random

import numpy as np
import pytest

from lacunary import SparseVec
from lacunary.pauli import PauliSum
from oracle import KINDS, assert_same, multiply, random_terms, random_value

FIXTURES = Path(__file__).parent / "fixtures"
# What version-1.pickle holds.
SAVED = [
    SparseVec({-5: 1, 2**62: -3}),
    SparseVec({(0, 2**64): 2**100, (1, -1): -1}),
    SparseVec({2**300: -(2**200), 0: 1}),
    SparseVec({(3,): Fraction(-1, 3), (4,): Fraction(1, 2)}),
    SparseVec({1: 5e-324, 2: 0.1}),
    SparseVec({1: 1.5 - 2j}),
    SparseVec(np.empty((0, 3), int)),
    PauliSum({"XYZ" * 25: 0.5j, "I" * 75: -1}),
]


@pytest.mark.parametrize("kind", KINDS)
def test_the_operators_equal_plain_loops(kind):
    rng = Random(kind)
    for _ in range(30):
        dims = rng.randint(1, 2)
        a, b = (random_terms(rng, kind, dims, rng.randint(1, 8), -2, 2) for _ in "ab")
        u, v = SparseVec(a), SparseVec(b)
        for found, sign in [(u + v, 1), (u - v, -1)]:
            sums = {k: a.get(k, 0) + sign * b.get(k, 0) for k in sorted(a | b)}
            assert_same(found.to_dict(), {k: value for k, value in sums.items() if value})
        assert_same((u * v).to_dict(), multiply([a, b], kind, dims))
        number = random_value(rng, kind)
        constant = {(0,) * dims: number}
        assert_same((number * u).to_dict(), multiply([a, constant], kind, dims))
        assert number - u == SparseVec(constant) + -u
        assert all(u[k] == value and (k in u) == bool(value) for k, value in a.items())
        assert list(reversed(u)) == list(u)[::-1]
        assert dict(u) == dict(u.items()) == u.to_dict()


def test_repeats_add_up_exactly_and_zeros_are_dropped():
    assert SparseVec([5, 5, 5, 1], [1e100, 1.0, -1e100, 0]).to_dict() == {5: 1.0}
    assert SparseVec(np.zeros(3, int), np.full(3, 2**62)).values.tolist() == [3 * 2**62]


def test_the_arrays_keep_the_shape_of_the_indices_and_cannot_be_written():
    for shape in [(3,), (3, 1), (3, 2), (0,), (0, 4)]:
        indices = np.arange(np.prod(shape)).reshape(shape)
        vector = SparseVec(indices)
        assert np.array_equal((vector * 1).indices, indices)
        assert not vector.indices.flags.writeable
        assert not vector.values.flags.writeable
        indices += 1
        assert np.array_equal(vector.indices, indices - 1)


def test_equality_is_that_of_the_numbers():
    assert SparseVec({0: 1}) == SparseVec({0: 1.0}) == SparseVec({0: Fraction(1, 2)}) * 2
    assert SparseVec({0: 2**53 + 1}) != SparseVec({0: 2.0**53})
    assert SparseVec({0: 1}) != SparseVec({1: 1})
    assert SparseVec({0: 1}) != SparseVec({(0, 0): 1})
    assert SparseVec({0: Fraction(1, 2)}) != SparseVec({0: 1})
    assert SparseVec({0: 1}) != {0: 1}


def test_numpy_numbers_and_sum_work_with_the_operators():
    a = SparseVec({1: 2})
    assert np.int8(100) * a == SparseVec({1: 200})
    assert a - np.uint8(1) == SparseVec({0: -1, 1: 2})
    assert sum([a, a]) == a * 2
    assert repr(SparseVec(range(1000))) == "<SparseVec of 1,000 terms, dims=1>"
    with pytest.raises(TypeError):
        a * "2"


def assert_same_objects(found, expected):
    assert found == expected
    for ours, theirs in zip(found, expected, strict=True):
        assert_same(ours.to_dict(), theirs.to_dict())
    assert found[6].indices.shape == (0, 3)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_pickles_and_copies_are_equal(protocol):
    assert_same_objects(pickle.loads(pickle.dumps(SAVED, protocol)), SAVED)
    assert_same_objects(copy.deepcopy(SAVED), SAVED)


def test_pickles_of_version_1_still_load():
    assert_same_objects(pickle.loads((FIXTURES / "version-1.pickle").read_bytes()), SAVED)


@pytest.mark.parametrize("saved", [SAVED[2], SAVED[-1]], ids=["vector", "paulis"])
def test_a_damaged_or_newer_pickle_is_refused(saved):
    state = saved.__getstate__()
    blank = type(saved).__new__(type(saved))
    for at in range(len(state)):
        for damaged in (state[:at], state[:at] + bytes([state[at] ^ 4]) + state[at + 1 :]):
            with pytest.raises(ValueError, match="the pickle"):
                blank.__setstate__(damaged)
    with pytest.raises(ValueError, match="version 2, which needs a newer Lacunary"):
        blank.__setstate__(state.replace(b'"version": 1', b'"version": 2'))
