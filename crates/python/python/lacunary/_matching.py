"""Shifted copies of a pattern in a set of points."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, overload

import numpy as np

from . import _checks, _native
from ._call import Call
from ._keywords import Options
from ._numbers import Array, Column, warn
from ._points import PointSets

if TYPE_CHECKING:
    from typing_extensions import Unpack

Columns: TypeAlias = int | str | Sequence[int | str]


class MatchSettings(Options, total=False):
    xor: bool
    fixed: Columns
    absent: Iterable[Any] | None
    min_matches: int | None
    top: int | None


class PointQuery(NamedTuple):
    text: list[Column]
    pattern: list[Column]
    absent: list[Column] | None
    xor: bool
    fixed: list[int]
    min_matches: int | None
    top: int | None
    show_points: bool


class MatchedPoints(NamedTuple):
    """What `find_matches` gives with `show_points`, for k matches of m distinct points."""

    shifts: Array
    """Each match's shift: an array of shape (k,) or (k, d)."""
    counts: Array
    """How many of its points the text has: (k,)."""
    points: Array
    """Where the pattern's points land, taken in increasing order: (k, m) or (k, m, d)."""
    found: Array
    """Whether the text has each of them: (k, m)."""


@overload
def find_matches(
    text: Iterable[Any],
    pattern: Iterable[Any],
    *,
    show_points: Literal[True],
    **settings: Unpack[MatchSettings],
) -> MatchedPoints: ...
@overload
def find_matches(
    text: Iterable[Any],
    pattern: Iterable[Any],
    *,
    return_counts: Literal[True],
    **settings: Unpack[MatchSettings],
) -> tuple[Array, Array]: ...
@overload
def find_matches(
    text: Iterable[Any], pattern: Iterable[Any], **settings: Unpack[MatchSettings]
) -> Array: ...
@overload
def find_matches(
    text: Iterable[Any],
    pattern: Iterable[Any],
    *,
    return_counts: bool = ...,
    show_points: bool = ...,
    **settings: Unpack[MatchSettings],
) -> Any: ...
def find_matches(
    text: Iterable[Any],
    pattern: Iterable[Any],
    *,
    return_counts: bool = False,
    show_points: bool = False,
    **settings: Unpack[MatchSettings],
) -> Any:
    """Each shift that puts every point of the pattern on a point of the text.

    The text and the pattern are collections of integers or of rows, as in `sumset`, or tables with
    named columns, such as data frames. The pattern must not be empty. The result is an array of
    shape (k,) or (k, d), in increasing order.

    >>> find_matches([1, 4, 7, 9], [0, 3]).tolist()
    [1, 4]

    fixed:
        The columns that allow no shift, by name or counted from 0. They may hold words.
    absent:
        Points, in the pattern's coordinates, that must not land on the text.
    min_matches:
        Accepts a shift that matches at least so many points.
    top:
        Only so many shifts, with the highest counts: best first, and ties in order of shift.
    xor:
        Shifts by exclusive or.
    return_counts:
        The result is a pair: the shifts, and how many points each matches.
    show_points:
        The result is a `MatchedPoints`, which also says where each point lands.

    >>> log = [(0, "login"), (5, "error"), (20, "login"), (22, "retry"), (25, "error")]
    >>> find_matches(log, [(0, "login"), (5, "error")], fixed=1, absent=[(2, "retry")]).tolist()
    [[0, 0]]
    >>> best = find_matches([0, 1, 5, 11, 12, 13], [0, 1, 2], top=2, show_points=True)
    >>> best.shifts.tolist(), best.counts.tolist(), best.found.tolist()
    ([11, -1], [3, 2], [[True, True, True], [False, True, True]])

    It also takes the `Options`.
    """
    call = Call("find_matches", settings, MatchSettings.__optional_keys__)
    return_counts = _checks.flag(return_counts, "return_counts")
    given = {"text": text, "pattern": pattern}
    if (absent := settings.get("absent")) is not None:
        given["absent"] = absent
    with call as runner:
        sets = PointSets(given)
        query = _query(sets, settings, _checks.flag(show_points, "show_points"))
        matches, *landings = _native.find_matches(runner, query)
        shifts = sets.shaped(np.ascontiguousarray(matches[:, :-1]), len(matches))
        counts = matches[:, -1].astype(np.int64)
        if show_points:
            return MatchedPoints(shifts, counts, *_landings(sets, query, landings[0], len(matches)))
        return (shifts, counts) if return_counts else shifts


def _query(sets: PointSets, settings: MatchSettings, show_points: bool) -> PointQuery:
    if sets.size("pattern") == 0:
        raise ValueError("`pattern` is empty, so every shift would match")
    fixed = _fixed_columns(sets, settings.get("fixed"))
    sets.number_words(fixed)
    min_matches = settings.get("min_matches")
    top = settings.get("top")
    xor = settings.get("xor")
    query = PointQuery(
        text=sets.read("text"),
        pattern=sets.read("pattern"),
        absent=None if settings.get("absent") is None else sets.read("absent"),
        xor=_checks.flag(False if xor is None else xor, "xor"),
        fixed=fixed,
        min_matches=None if min_matches is None else _checks.count(min_matches, "min_matches", 1),
        top=None if top is None else _checks.count(top, "top", 1),
        show_points=show_points,
    )
    if query.absent is not None and _distinct(query.absent) & _distinct(query.pattern):
        warn("a point is in both `pattern` and `absent`, so no shift can match every point")
    return query


def _distinct(columns: list[Column]) -> set[tuple[int, ...]]:
    lists = (column if isinstance(column, list) else column.tolist() for column in columns)
    return set(zip(*lists, strict=True))


def _fixed_columns(sets: PointSets, fixed: Any) -> list[int]:
    if fixed is None:
        return []
    names = sets.column_names or []
    positions = []
    for column in fixed if _checks.is_sequence(fixed) or isinstance(fixed, set) else [fixed]:
        if not isinstance(column, str):
            positions.append(
                _checks.integer(column, "fixed", -sets.dims, sets.dims - 1) % sets.dims
            )
        elif column in names:
            positions.append(names.index(column))
        else:
            raise ValueError(f"`fixed` has {column!r}, which is not the name of a column")
    return positions


def _landings(sets: PointSets, query: PointQuery, rows: Array, matches: int) -> tuple[Array, Array]:
    size = len(rows) // matches if matches else len(_distinct(query.pattern))
    points = rows[:, :-1].astype(object if sets.words else rows.dtype)
    for at, words in sets.words.items():
        points[:, at] = words[rows[:, at].astype(np.int64)]
    return sets.shaped(points, matches, size), rows[:, -1].astype(bool).reshape(matches, size)
