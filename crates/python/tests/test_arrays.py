"""Lists and NumPy's and SciPy's arrays against those libraries' own products."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import signal, sparse

import lacunary as lc

DTYPES = [*"?bBhHiIlLqQefdgFDG", "O"]
MODES = ["full", "same", "valid"]


def layouts(array):
    """The same numbers, laid out in memory in many ways."""
    yield array
    yield np.asfortranarray(array)
    yield np.repeat(array, 2, axis=0)[::2]
    yield array[::-1].copy()[::-1]
    if array.dtype != object:
        yield array.astype(array.dtype.newbyteorder())
        packed = np.zeros(array.shape, [("pad", "u1"), ("number", array.dtype)])
        packed["number"] = array
        yield packed["number"]


def assert_equal(found, expected):
    assert found.shape == expected.shape
    assert np.array_equal(found, expected)


@pytest.mark.parametrize("dtype", DTYPES)
def test_any_dtype_stride_and_byte_order(dtype):
    rng = np.random.default_rng(1)
    wide = {"f": np.float64, "c": np.complex128}.get(np.dtype(dtype).kind, np.int64)
    for shape in [(9,), (4, 3)]:
        array = rng.integers(0, 120, shape).astype(dtype)
        expected = signal.convolve(array.astype(wide), array.astype(wide), method="direct")
        for a in layouts(array):
            found = lc.convolve(a, a)
            assert_equal(found, expected)
            assert found.dtype == wide


@pytest.mark.parametrize("dtype", [dtype for dtype in DTYPES if dtype not in "FDG"])
def test_indices_of_any_dtype_stride_and_byte_order(dtype):
    for indices in layouts(np.array([[1, 0], [0, 1], [1, 0]], dtype)):
        assert lc.SparseVec(indices, [1, 2, 3]).to_dict() == {(0, 1): 2, (1, 0): 4}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("ours", [lc.convolve, lc.correlate])
def test_each_mode_in_any_dimension_equals_scipy(ours, mode):
    rng = np.random.default_rng(2)
    for _ in range(60):
        shapes = rng.integers(1, 7, (2, rng.integers(1, 4)))
        if mode == "valid":
            shapes = np.sort(shapes, axis=0)[:: rng.choice([1, -1])]
        unit = rng.choice([1, 0.25, 1 + 2j], 2).tolist() if rng.random() < 0.5 else [1, 1]
        a, b = (rng.integers(-2, 3, shape) * u for shape, u in zip(shapes, unit, strict=True))
        expected = getattr(signal, ours.__name__)(a, b, mode, method="direct")
        assert_equal(ours(a, b, mode=mode), expected)
        assert ours(a.tolist(), b.tolist(), mode=mode) == expected.tolist()
        if a.ndim == 2:
            assert_equal(ours(sparse.csr_array(a), b, mode=mode).toarray(), expected)


def test_long_arrays_equal_numpy():
    rng = np.random.default_rng(3)
    a = rng.integers(-1000, 1000, 2_200_000)
    b = rng.integers(-1000, 1000, 3)
    assert_equal(lc.convolve(a, b), np.convolve(a, b))
    assert_equal(lc.correlate(a[:9000], a[:5000], mode="valid"), np.correlate(a[:9000], a[:5000]))


def test_integers_never_wrap():
    assert lc.convolve(np.array([2**62, 1]), np.array([1, 1])).dtype == np.int64
    found = lc.convolve(np.array([2**62, 0, -1]), np.array([2, 0]))
    assert found.dtype == object
    assert found.tolist() == [2**63, 0, -2, 0]
    assert lc.convolve(np.array([2**64 - 1], np.uint64), [-1]).tolist() == [1 - 2**64]
    assert lc.convolve([2**63 + 1, -1], [1]) == [2**63 + 1, -1]
    assert lc.convolve([[2**70, 0], [0, 1]], [[2]]) == [[2**71, 0], [0, 2]]
    assert lc.convolve(np.array([-(2**63)]), [1]).dtype == np.int64


def test_lists_keep_their_type_of_number():
    found = lc.convolve([Fraction(1, 2), 0, 1], [2])
    assert found == [1, 0, 2]
    assert set(map(type, found)) == {Fraction}
    assert set(map(type, lc.convolve([0.0, 0.0], [1]))) == {float}
    assert lc.convolve([], [1, 2]) == lc.convolve([1], [], mode="valid") == []
    assert lc.convolve([1, 2], [], mode="same") == [0, 0]
    assert lc.convolve(np.ones((0, 2)), np.ones((2, 2))).shape == (0, 3)


def test_the_shape_follows_the_group_and_the_part():
    a = [1, 2, 3]
    assert lc.convolve(a, a, cyclic=4) == [10, 4, 10, 12]
    assert lc.convolve(a, [0, 1], xor=True) == [2, 1, 0, 3]
    assert lc.convolve(a, a, max_degree=2) == [1, 4, 10]
    assert lc.convolve(a, a, max_degree=5, weights=[2]) == [1, 4, 10]
    assert lc.convolve(a, a, max_degree=-3, weights=[-1]) == [0, 0, 0, 12, 9]
    assert lc.convolve(a, a, within=(3, 10**30)) == [12, 9]
    assert lc.convolve(a, a, within=(10**30, None)) == lc.convolve(a, a, max_degree=-1) == []
    assert lc.convolve(a, a, mode="same", within=(2, None)) == [10, 12]
    assert lc.convolve(a, a, mode="valid", within=(3, None)) == []
    assert lc.correlate(a, a, max_degree=0) == [3, 8, 14]
    assert lc.power([[1, 1], [1, 0]], 3, max_degree=1) == [[1, 3], [3, 0]]
    assert lc.power([1, 1], 10**18, max_degree=1) == [1, 10**18]
    assert lc.power(a, 0) == lc.power([], 0) == [1]
    assert lc.product([[1, 1]] * 3) == [1, 3, 3, 1]
    shards = [lc.convolve(np.array(a), a, shard=(at, 2)) for at in range(2)]
    assert sum(shards).tolist() == [1, 4, 10, 12, 9]


@pytest.mark.parametrize("form", ["coo", "csr", "csc", "bsr", "dia", "dok", "lil"])
@pytest.mark.parametrize("family", ["array", "matrix"])
def test_each_scipy_format_comes_back(form, family):
    rng = np.random.default_rng(4)
    kind = getattr(sparse, f"{form}_{family}")
    a, b = (rng.integers(-9, 9, (5, 6)) * (rng.random((5, 6)) < 0.3) for _ in "ab")
    found = lc.convolve(kind(a), kind(b))
    assert type(found) is kind
    assert lc.SparseVec(found) == lc.SparseVec(kind(a)) * lc.SparseVec(kind(b))
    assert_equal(found.toarray(), signal.convolve(a, b, method="direct"))


def test_scipy_arrays_of_any_dimension_and_size():
    for shape in [(7,), (2, 3, 4)]:
        a = np.random.default_rng(5).integers(0, 2, shape)
        found = lc.power(sparse.coo_array(a), 2)
        assert_equal(found.toarray(), signal.convolve(a, a, method="direct"))
    repeats = sparse.coo_array((np.int8([100, 100]), ([10**12] * 2, [0, 0])), (10**12 + 1, 1))
    square = lc.convolve(repeats, repeats)
    assert (square.shape[0], square.row[0], square.data[0]) == (2 * 10**12 + 1, 2 * 10**12, 40_000)
    assert lc.convolve(sparse.csr_array((2, 2)), sparse.csr_array((3, 2))).shape == (4, 3)


def test_repeats_in_a_boolean_array_count_once():
    edges = sparse.coo_array(([True, True], ([0, 0], [1, 1])))
    assert lc.convolve(edges, [[1]]).toarray().tolist() == [[0, 1]]
    assert edges.nnz == 2


@pytest.mark.parametrize("form", ["csr", "csc", "bsr", "dia", "lil"])
def test_the_budget_covers_scipys_empty_rows(form):
    one = sparse.coo_array([[1]]).asformat(form)
    with pytest.raises(MemoryError, match="`max_memory`"):
        lc.convolve(one, one, cyclic=10**6, max_memory="1M")


def test_scipy_refuses_what_it_cannot_hold():
    large = sparse.csr_array(np.array([[2**62]]))
    with pytest.raises(OverflowError, match="SciPy cannot hold"):
        lc.convolve(large, large)
    with pytest.raises(OverflowError, match="too large for SciPy"):
        lc.power(sparse.coo_array(np.array([[0, 1]])), 2**63)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant <= 52, reason="long doubles are doubles here")
def test_long_doubles_are_not_rounded_in_silence():
    with pytest.warns(UserWarning, match="`a` holds long doubles") as caught:
        assert lc.convolve(np.ones(1, np.longdouble) / 3, [1]).tolist() == [1 / 3]
    assert caught[0].filename == __file__
