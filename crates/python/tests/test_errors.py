"""Bad input gets the right kind of error, which names Python's argument."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import lacunary as lc

A = {0: 1, 1: 2}
PLANE = {(0, 0): 1}


class Labelled(np.ndarray):
    """Stands for a pandas series."""

    index = (5, 9)


def assert_refused(call, error, message):
    with pytest.raises(error, match=message) as caught:
        call()
    assert "--" not in str(caught.value)


@pytest.mark.parametrize(
    ("b", "error", "message"),
    [
        (None, TypeError, "`b` must be a dict"),
        ("12", TypeError, "`b` must be a dict"),
        ({1, 2}, TypeError, "`b` must be a dict"),
        (np.int64(3), TypeError, "`b` must be an array"),
        ({0.5: 1}, ValueError, r"`b.keys\(\)` must hold integers, not 0.5"),
        ({2.0**53: 1}, ValueError, "may be rounded"),
        ({math.nan: 1}, ValueError, r"`b.keys\(\)` must hold integers"),
        ({"x": 1}, TypeError, r"`b.keys\(\)` must hold integers, not str"),
        ({0: 1, (1, 2): 1}, ValueError, r"`b.keys\(\)` must all have the same number"),
        ({(1,): 1, (1, 2): 1}, ValueError, r"`b.keys\(\)` must all have the same number"),
        ({(): 1}, ValueError, r"`b.keys\(\)` must have the shape"),
        ({(0,) * 4097: 1}, OverflowError, "4097 columns"),
        (PLANE, ValueError, "`a` has 1 index columns, but `b` has 2"),
        ({0: "1"}, TypeError, r"`b.values\(\)` must hold .* not str"),
        ({0: None}, TypeError, "not NoneType"),
        ({0: Decimal(1)}, TypeError, "not Decimal"),
        ({0: math.inf}, ValueError, r"`b.values\(\)` holds inf"),
        ({0: 0.5, 1: 10**400}, OverflowError, r"`b.values\(\)` .* too large for a float"),
        ({0: 1e308}, OverflowError, "too large"),
        ([[1], [1, 2]], ValueError, "`b` holds a list"),
        (np.array([np.nan]), ValueError, "`b` holds nan"),
        (np.array(["1"]), TypeError, "`b` must hold numbers"),
        (np.array([1], "m8[s]"), TypeError, "`b` must hold numbers"),
        ([np.ma.array([1, 2], mask=[0, 1])], ValueError, "`b` has masked entries"),
        ([1, np.ma.masked], ValueError, "`b` has masked entries"),
        (np.ones(2).view(Labelled), TypeError, "`b` has an index of its own"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "`b` has masked entries"),
    ],
)
def test_a_bad_factor(b, error, message):
    assert_refused(lambda: lc.convolve(A, b), error, message)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"modulus": 5}, TypeError, r"convolve\(\) got an unexpected keyword argument 'modulus'"),
        ({"xor": "no"}, TypeError, "`xor` must be True or False"),
        ({"xor": True, "cyclic": 4}, ValueError, "`xor` and `cyclic`"),
        ({"cyclic": 0}, ValueError, "`cyclic` must be at least 1"),
        ({"cyclic": True}, TypeError, "`cyclic` must be an integer, not True"),
        ({"max_memory": True}, TypeError, "`max_memory` must be"),
        ({"cyclic": []}, ValueError, "`cyclic` is empty"),
        ({"cyclic": [2, 3]}, ValueError, "`cyclic` has 2 entries for 1"),
        ({"mod": 0}, ValueError, "`mod` must be at least 1"),
        ({"mod": 7.0}, TypeError, "`mod` must be an integer"),
        ({"max_degree": 1, "xor": True}, ValueError, "`max_degree` has no meaning"),
        ({"weights": [1]}, ValueError, "`weights` needs `max_degree`"),
        ({"weights": [1, 2], "max_degree": 3}, ValueError, "`weights` has 2 entries"),
        ({"within": 5}, TypeError, "`within` must be a pair"),
        ({"within": (2, 1)}, ValueError, "`within` has a range"),
        ({"within": (0.5, 1)}, TypeError, "`within` must be an integer"),
        ({"within": [(0, 1)] * 2}, ValueError, "`within` has 2 entries"),
        ({"shard": 1}, TypeError, "`shard` must be a pair"),
        ({"shard": (2, 2)}, ValueError, r"`shard\[0\]` must be at most 1"),
        ({"prune": 0.1}, ValueError, "`prune` needs floats"),
        ({"prune": math.nan}, ValueError, "`prune` must be finite"),
        ({"mode": "same"}, ValueError, "`mode` needs lists or arrays"),
        ({"mode": "middle"}, ValueError, "`mode` must be"),
        ({"method": "fast"}, ValueError, "`method` must be auto"),
        ({"method": "polynomial"}, ValueError, '`method="polynomial"` only finds full matches'),
        ({"threads": 0}, ValueError, "`threads` must be at least 1"),
        ({"threads": 2000}, ValueError, "`threads` must be at most 1024"),
        ({"seed": -1}, ValueError, "`seed` must be at least 0"),
        ({"max_memory": "lots"}, ValueError, "`max_memory` must be"),
        ({"max_memory": 0}, ValueError, "`max_memory` must be"),
        ({"progress": "yes"}, TypeError, "`progress` must be"),
        ({"stats": True}, TypeError, "`stats` must be a dict"),
    ],
)
def test_a_bad_keyword(keywords, error, message):
    assert_refused(lambda: lc.convolve(A, A, **keywords), error, message)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lc.convolve({-1: 1}, A, xor=True), ValueError, "`xor=True`"),
        (lambda: lc.convolve(A, {0: 0.5}, mod=7), ValueError, "`mod` needs .* `b` holds floats"),
        (lambda: lc.convolve(A, {0: Fraction(1, 2)}, mod=4), ValueError, "`b` shares .* `mod`"),
        (lambda: lc.convolve([1], [[1]]), ValueError, "`a` has 1 axes, but `b` has 2"),
        (lambda: lc.convolve([[1, 1]], [[1], [1]], mode="valid"), ValueError, "`mode="),
        (lambda: lc.power(A | {2**40: 1}, 2, method="dense"), OverflowError, '`method="auto"`'),
        (lambda: lc.power(A, -1), ValueError, "`exponent` must be at least 0"),
        (lambda: lc.power(A, 2**64), OverflowError, "`exponent` passes"),
        (lambda: lc.power({0: Fraction(1, 3)}, 10**15), OverflowError, "denominator"),
        (lambda: lc.product(A), TypeError, "`factors` must be a sequence"),
        (lambda: lc.product([A, 3]), TypeError, r"`factors\[1\]` must be"),
        (lambda: lc.SparseVec([1, 2], [1]), ValueError, "`values` must have the shape"),
        (lambda: lc.SparseVec(np.array([0.5])), ValueError, "`indices` must hold integers"),
        (lambda: lc.SparseVec(np.float32([2**24])), ValueError, "`indices` .* may be rounded"),
        (lambda: lc.SparseVec(np.array([1], "M8[s]")), TypeError, "`indices` .* view times"),
        (lambda: lc.SparseVec(lc.SparseVec(A), [1, 2]), TypeError, "`values` must be left out"),
        (lambda: lc.SparseVec([1, 2], {5, 3}), TypeError, "`values` must be in some order"),
        (lambda: lc.distance({5, 3}, [1]), TypeError, "`series` must be in some order"),
        (lambda: lc.convolve({0: 10**400}, {0: 1e-300}), OverflowError, "`a` holds a number"),
        (lambda: lc.convolve([[1, 2], [3]], [[1]]), ValueError, "`a` holds a list"),
        (lambda: lc.SparseVec(PLANE)[0], ValueError, "`index` has 1 columns"),
        (lambda: lc.sumset([1], [1], mod=2), TypeError, "unexpected keyword argument 'mod'"),
        (lambda: lc.sumset([1], [1], 5), TypeError, r"`more\[0\]` must be"),
        (lambda: lc.three_sum([1], [1], [(1, 2)]), ValueError, "`c` has 2"),
        (lambda: lc.find_matches([1], []), ValueError, "`pattern` is empty"),
        (lambda: lc.find_matches([1], [1], top=0), ValueError, "`top` must be at least 1"),
        (lambda: lc.find_matches([1], [1], min_matches=0), ValueError, "`min_matches` must be"),
        (lambda: lc.find_matches([1], [1], fixed=1), ValueError, "`fixed` must be at most 0"),
        (lambda: lc.find_matches([1], [1], fixed="x"), ValueError, "`fixed` has 'x'"),
        (lambda: lc.find_matches([1], [1], absent=[(1, 2)]), ValueError, "`absent` has 2"),
        (lambda: lc.find_matches([(1, "a")], [(1, "a")]), TypeError, "`text` .* `fixed`"),
        (lambda: lc.find_matches(["1"], [1], fixed=0), TypeError, "every row of `pattern`"),
        (lambda: lc.find_matches([1], [1], fixed=[False]), TypeError, "`fixed` must be an integer"),
        (lambda: lc.search("a5", "a?", wildcard=5), ValueError, "`wildcard` must be one"),
        (lambda: lc.search({"one": "it is 5, ok"}, "ok"), ValueError, "the record `one`"),
        (lambda: lc.search({"one": "ab"}, "é"), ValueError, "`pattern` must be ASCII"),
        (lambda: lc.search("a"), TypeError, "either `pattern` or `patterns`"),
        (lambda: lc.search("a", ""), ValueError, "`pattern` has an empty"),
        (lambda: lc.search("a", 5), TypeError, "`pattern` must hold str or bytes"),
        (lambda: lc.search(5, [5]), TypeError, "`text` must be a sequence"),
        (lambda: lc.search("a", patterns="a"), TypeError, "`patterns` must be a dict"),
        (lambda: lc.search(["ACGT"], "CG"), TypeError, "dict of records"),
        (lambda: lc.search("a", "a", wildcard="??"), ValueError, "`wildcard` must be one"),
        (lambda: lc.search("é", "a", iupac=True), ValueError, "`iupac` needs"),
        (lambda: lc.search("a", "a", max_mismatches=-1), ValueError, "`max_mismatches` must"),
        (lambda: lc.search("a", "a", method="reduce"), ValueError, "`method`"),
        (lambda: lc.distance([1], []), ValueError, "`query` is empty"),
        (lambda: lc.distance([[1]], [1]), ValueError, "`series` must have one dimension"),
        (lambda: lc.distance([1e300], [0]), OverflowError, "too large"),
    ],
)
def test_a_bad_call(call, error, message):
    assert_refused(call, error, message)


def test_settings_are_keyword_only():
    with pytest.raises(TypeError, match="positional"):
        lc.convolve([1], [1], "same")
