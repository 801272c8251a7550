"""Matching and 3SUM against plain loops."""

import operator
from random import Random

import numpy as np
import pytest

import lacunary as lc

WORDS = ["red", "green", "blå"]


def moved(point, shift, combine):
    pairs = zip(point, shift, strict=True)
    return tuple(x if isinstance(x, str) else combine(x, by) for x, by in pairs)


def naive_matches(text, pattern, xor, fixed, absent, min_matches, top):
    """Each match's shift and the places where its points land."""
    combine, between = (operator.xor, operator.xor) if xor else (operator.add, operator.sub)
    shifts = {
        tuple(0 if at in fixed else between(t[at], p[at]) for at in range(len(p)))
        for t in text
        for p in pattern
    }
    needed = min_matches or (1 if top else len(pattern))
    matches = []
    for shift in sorted(shifts):
        places = [moved(point, shift, combine) for point in sorted(pattern)]
        is_clear = not any(moved(point, shift, combine) in text for point in absent)
        if is_clear and len(text.intersection(places)) >= needed:
            matches.append((shift, places))
    if top:
        matches.sort(key=lambda match: -len(text.intersection(match[1])))
    return matches[:top]


def random_points(rng, count, side, has_words, scale):
    rows = (
        (rng.randrange(side) * scale, rng.choice(WORDS) if has_words else rng.randrange(side))
        for _ in range(count)
    )
    return set(rows)


def test_every_combination_of_settings_equals_a_plain_loop():
    rng = Random(1)
    matched = 0
    for _ in range(300):
        has_words = rng.random() < 0.4
        scale = rng.choice([1, 1, 2**70])
        text = random_points(rng, rng.randint(0, 25), 6, has_words, scale)
        pattern = random_points(rng, rng.randint(1, 3), 3, has_words, scale)
        settings = {
            "xor": rng.random() < 0.3,
            "fixed": [1] if has_words else rng.choice([[], [], [0], [1]]),
            "absent": random_points(rng, rng.randint(0, 2), 4, has_words, scale) - pattern,
            "min_matches": rng.choice([None, None, 1, 2]),
            "top": rng.choice([None, None, 1, 4]),
        }
        expected = naive_matches(text, pattern, **settings)
        matched += bool(expected)
        found = lc.find_matches(text, pattern, show_points=True, **settings)
        assert found.shifts.tolist() == [list(shift) for shift, _ in expected]
        assert found.points.shape == (len(expected), len(pattern), 2)
        assert found.points.tolist() == [list(map(list, places)) for _, places in expected]
        assert found.found.tolist() == [[p in text for p in places] for _, places in expected]
        assert found.counts.tolist() == found.found.sum(axis=1).tolist()
        shifts, counts = lc.find_matches(text, pattern, return_counts=True, **settings)
        assert np.array_equal(counts, found.counts)
        assert np.array_equal(shifts, found.shifts)
        assert np.array_equal(lc.find_matches(text, pattern, **settings), found.shifts)
    assert matched > 150


@pytest.mark.parametrize("method", ["direct", "dense", "reduce", "polynomial", "deterministic"])
def test_each_method_finds_the_full_matches(method):
    stats = {}
    shifts = lc.find_matches(np.array([1, 4, 7, 9]), {0, 3}, method=method, stats=stats)
    assert (shifts.tolist(), shifts.dtype, stats["method"]) == ([1, 4], np.int64, method)


def test_named_columns_are_matched_by_name():
    text = np.array([(0, "a"), (4, "b"), (7, "a")], [("time", "i4"), ("event", "U5")])
    pattern = np.array([("a", 1)], [("event", "O"), ("time", "u1")])
    assert lc.find_matches(text, pattern, fixed="event").tolist() == [[-1, 0], [6, 0]]
    assert lc.find_matches(text, [(0, "new")], fixed=-1).shape == (0, 2)
    misspelt = np.array([(0, 0)], [("evnt", "i4"), ("time", "i4")])
    with pytest.raises(ValueError, match=r"`pattern` has the columns .* neither by name"):
        lc.find_matches(text, misspelt)


def test_a_point_that_is_both_wanted_and_absent_gets_a_warning():
    with pytest.warns(UserWarning, match="both `pattern` and `absent`"):
        assert len(lc.find_matches([1, 2], [0], absent=[0])) == 0


def test_three_sum_equals_a_plain_loop():
    rng = Random(2)
    for _ in range(60):
        scale = rng.choice([1, -(2**70)])
        a, b, c = (random_points(rng, rng.randint(0, 12), 6, False, scale) for _ in "abc")
        witnesses = {moved(u, v, operator.add): (u, v) for u in sorted(a)[::-1] for v in b}
        expected = [[list(w), *map(list, witnesses[w])] for w in sorted(c) if w in witnesses]
        assert lc.three_sum(a, b, c).tolist() == expected
    assert lc.three_sum([], [], []).shape == (0, 3)
    assert lc.three_sum([(1, 2)], [(1, 2)], []).shape == (0, 3, 2)
