"""Dicts and `SparseVec` against a plain loop."""

import math
from collections import Counter
from fractions import Fraction
from random import Random
from types import MappingProxyType

import numpy as np
import pytest

import lacunary as lc
from oracle import KINDS, assert_same, is_kept, multiply, random_terms


def random_settings(rng, kind, dims):
    settings = {}
    group = rng.choice(["sum", "sum", "xor", "cyclic"])
    if group == "xor":
        settings["xor"] = True
    elif group == "cyclic":
        settings["cyclic"] = [rng.randint(1, 9) for _ in range(dims)]
    elif rng.random() < 0.5:
        settings["max_degree"] = rng.randint(-3, 8)
        if rng.random() < 0.5:
            settings["weights"] = [rng.randint(-2, 3) for _ in range(dims)]
    if rng.random() < 0.3:
        ends = [(rng.choice([None, -2, 1]), rng.choice([None, 1, 5])) for _ in range(dims)]
        settings["within"] = ends
    if kind not in ("float", "complex") and rng.random() < 0.3:
        settings["mod"] = rng.choice([7, 2**61 - 1, 2**127 - 1])
    return settings


def random_case(rng, kind, factors, most_terms):
    dims = rng.randint(1, 3)
    settings = random_settings(rng, kind, dims)
    low = 0 if "xor" in settings else -6
    terms = [random_terms(rng, kind, dims, rng.randint(1, most_terms), low) for _ in range(factors)]
    return terms, dims, settings


@pytest.mark.parametrize("kind", KINDS)
def test_convolve_equals_a_plain_loop(kind):
    rng = Random(kind)
    for _ in range(80):
        (a, b), dims, settings = random_case(rng, kind, 2, 12)
        expected = multiply([a, b], kind, dims, **settings)
        assert_same(lc.convolve(a, b, **settings), expected)
        packed = lc.convolve(lc.SparseVec(a), lc.SparseVec(b), **settings)
        assert_same(packed.to_dict(), expected)


@pytest.mark.parametrize("kind", KINDS)
def test_correlate_equals_a_plain_loop(kind):
    rng = Random(kind)
    for _ in range(40):
        (text, pattern), dims, settings = random_case(rng, kind, 2, 10)
        sign = 1 if "xor" in settings else -1
        mirrored = {tuple(sign * x for x in j): v.conjugate() for j, v in pattern.items()}
        expected = multiply([text, mirrored], kind, dims, **settings)
        assert_same(lc.correlate(text, pattern, **settings), expected)


@pytest.mark.parametrize("kind", ["int", "long", "fraction"])
def test_powers_and_many_factors_equal_a_plain_loop(kind):
    rng = Random(kind)
    for _ in range(40):
        factors, dims, settings = random_case(rng, kind, rng.randint(1, 4), 4)
        expected = multiply(factors, kind, dims, **settings)
        assert_same(lc.product(iter(factors), **settings), expected)
        exponent = rng.randint(0, 4)
        expected = multiply(factors[:1] * exponent, kind, dims, **settings)
        assert_same(lc.power(factors[0], exponent, **settings), expected)


def test_the_tails_of_float_powers_and_products_are_right():
    coin = {0: 0.99, 1: 0.01}
    ways = [lc.power(coin, 120), lc.product(coin for _ in range(120))]
    for heads in range(121):
        exact = math.comb(120, heads) * Fraction(0.01) ** heads * Fraction(0.99) ** (120 - heads)
        for chances in ways:
            assert abs(chances[heads] - exact) <= math.ulp(exact)
    assert lc.power({0: 1j, 1: 1}, 3) == {0: -1j, 1: -3, 2: 3j, 3: 1}


def test_prune_drops_small_terms_and_reports_their_sum():
    stats = {}
    a = {0: 1.0, 1: 2.0**-20}
    assert lc.convolve(a, a, prune=1e-9, stats=stats) == {0: 1.0, 1: 2.0**-19}
    assert stats["pruned"] == 2.0**-40
    assert lc.power(a, 4, prune=1e-3) == lc.product([a] * 4, prune=1e-3) == {0: 1.0}


@pytest.mark.parametrize("bits", [12, 62, 63, 64, 200])
@pytest.mark.parametrize("size", [3, 300])
def test_integer_keys_of_any_size_in_small_and_large_jobs(bits, size):
    rng = Random(bits)
    a, b = (
        {rng.randint(-(2**bits), 2**bits): rng.randint(1, 9) for _ in range(size)} for _ in "ab"
    )
    expected = Counter()
    for i, u in a.items():
        for j, v in b.items():
            expected[i + j] += u * v
    assert_same(lc.convolve(a, b), dict(sorted(expected.items())))
    packed = lc.SparseVec(a) * lc.SparseVec(b)
    assert packed.indices.tolist() == sorted(expected)
    fits = min(expected) >= -(2**63) and max(expected) < 2**63
    assert packed.indices.dtype == (np.int64 if fits else object)


def test_tiny_products_at_the_edges_of_a_word():
    rng = Random(4)
    edges = [0, 1, -1, 2, 2**31, 2**62, -(2**62), 2**63 - 1, -(2**63), 2**63]
    for _ in range(1000):
        indices, values = (edges[: rng.randint(3, len(edges))] for _ in "iv")
        a, b = ({rng.choice(indices): rng.choice(values) for _ in range(3)} for _ in "ab")
        columns = [{(index,): value for index, value in terms.items()} for terms in (a, b)]
        expected = {index: value for (index,), value in multiply(columns, "int", 1).items()}
        assert_same(lc.convolve(a, b), expected)


@pytest.mark.parametrize("method", ["direct", "dense", "reduce"])
def test_a_forced_method_runs(method):
    a = random_terms(Random(1), "int", 2, 30)
    stats = {}
    found = lc.convolve(a, a, method=method, seed=5, threads=2, stats=stats)
    assert_same(found, multiply([a, a], "int", 2))
    assert stats == {"method": method, "seed": 5, "threads": 2, "pruned": 0}


@pytest.mark.parametrize("kind", KINDS)
def test_the_shards_joined_are_the_whole(kind):
    rng = Random(kind)
    for _ in range(10):
        (a, b), dims, settings = random_case(rng, kind, 2, 20)
        shards = [lc.convolve(a, b, shard=(at, 3), **settings) for at in range(3)]
        joined = [term for shard in shards for term in shard.items()]
        assert joined == list(multiply([a, b], kind, dims, **settings).items())


def test_sumset_equals_a_plain_loop():
    rng = Random(2)
    for _ in range(60):
        sets, dims, settings = random_case(rng, "float", rng.randint(2, 3), 6)
        ones = [dict.fromkeys(points, 1) for points in sets]
        expected = list(multiply(ones, "int", dims, **settings))
        assert lc.sumset(*map(list, sets), **settings) == expected
        assert lc.sumset(*map(set, sets), **settings) == set(expected)
        rows = lc.sumset(*(np.array(list(points)) for points in sets), **settings)
        assert rows.shape == (len(expected), dims)
        assert list(map(tuple, rows.tolist())) == expected


def test_one_range_or_period_serves_every_column():
    a = random_terms(Random(3), "int", 2, 30)
    whole = lc.convolve(a, a)
    inside = {k: v for k, v in whole.items() if is_kept(k, within=[(-1, None)] * 2)}
    assert lc.convolve(a, a, within=(-1, None)) == inside
    assert lc.convolve(a, a, within=[None, (None, None)]) == whole
    assert lc.convolve(a, a, cyclic=5) == lc.convolve(a, a, cyclic=np.array([5, 5]))


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ({0: 2, 1: 0.5}, {0: 3}, {0: 6.0, 1: 1.5}),
        ({0: 0.5, 1: 2}, {0: 3}, {0: 1.5, 1: 6.0}),
        ({0: Fraction(1, 3)}, {1: 0.5}, {1: 1 / 6}),
        ({0: Fraction(1, 3)}, {1: 3}, {1: Fraction(1)}),
        ({0: Fraction(1, 4), 1: 1j}, {0: 2}, {0: 0.5 + 0j, 1: 2j}),
        ({np.uint64(2**64 - 1): np.int8(100)}, {True: np.int8(100)}, {2**64: 10_000}),
        ({0: np.float32(0.5)}, {2.0: np.True_}, {2: 0.5}),
        (Counter([1, 1, 4]), MappingProxyType({1: 1}), {2: 2, 5: 1}),
        ({(1,): 2}, {}, {}),
        ({}, {(1, 2): 2}, {}),
        ({(1,): 2}, {(1,): 2}, {(2,): 4}),
        ({5: 1}, [1, 2], {5: 1, 6: 2}),
    ],
)
def test_numbers_of_different_types(a, b, expected):
    assert_same(lc.convolve(a, b), expected)


@pytest.mark.parametrize("buffer", [{0: 1}, [1, 1], np.ones(2, int)], ids=type)
def test_a_generator_may_fill_one_buffer_again_and_again(buffer):
    def factors():
        for k in (1, 2, 3):
            buffer[1] = k
            yield buffer

    found = lc.product(factors())
    assert type(found) is type(buffer)
    assert [found[k] for k in range(4)] == [1, 6, 11, 6]


def test_no_factors_give_one_at_the_origin():
    assert_same(lc.product([]), {0: 1})
    assert_same(lc.power({}, 0), {0: 1})
    assert_same(lc.product([], cyclic=[2, 3]), {(0, 0): 1})


def test_empty_inputs_suit_any_number_of_periods():
    assert lc.convolve({}, {}, cyclic=[2, 3]) == {}
    assert lc.power({}, 0, cyclic=[2, 3]) == {(0, 0): 1}
    assert lc.convolve({}, {(0, 1): 1}, cyclic=[2, 3], within=[(0, 1), (0, 1)]) == {}
    assert lc.convolve({}, {(0, -2): 7}, cyclic=[5, 8], mod=7) == {}
    assert lc.sumset([], [], cyclic=[2, 3]) == []


def test_a_fraction_has_a_residue_in_its_lowest_terms_and_in_any_power():
    one = lc.SparseVec({0: Fraction(1, 2)}) * 2
    assert (one**10**6).to_dict() == {0: 1}
    assert lc.convolve(one, one, mod=4).to_dict() == {0: 1}
    assert lc.power({0: Fraction(2, 3)}, 10**18, mod=7) == {0: pow(2 * 5, 10**18, 7)}
