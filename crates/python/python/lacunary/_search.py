"""Search in strings, sequences and files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from . import _checks, _native, _numbers
from ._call import OPTIONS, Call
from ._keywords import Options
from ._native import Runner
from ._numbers import Array

if TYPE_CHECKING:
    from typing_extensions import Unpack

Letters: TypeAlias = str | bytes | bytearray
Path: TypeAlias = "os.PathLike[str]"

# The columns of the extension's hits.
RECORD, OFFSET, MISMATCHES, IS_REVERSE, PATTERN = range(5)
HIT_COLUMNS = 5


class TextQuery(NamedTuple):
    text: bytes | list[tuple[str, bytes]] | Path
    patterns: bytes | list[tuple[str, bytes]] | Path
    wildcard: int | None
    max_mismatches: int
    exact_end: int
    iupac: bool
    both_strands: bool
    as_bytes: bool


def search(
    text: Any,
    pattern: Any = None,
    *,
    patterns: Mapping[Any, Any] | Iterable[Any] | Path | None = None,
    wildcard: Any = None,
    max_mismatches: int = 0,
    iupac: bool = False,
    both_strands: bool = False,
    exact_end: int = 0,
    bytes: bool = False,
    **options: Unpack[Options],
) -> Array:
    """Every place where a pattern lies in a text, overlapping ones included.

    The text is a `str`, `bytes`, or a sequence of any symbols, such as words or integers. It may
    also be a dict of records, or the `pathlib.Path` of a file. A FASTA or FASTQ file, compressed or
    not, is read as a stream of records. Records hold the letters of biological sequences, in which
    case and blanks are ignored.

    The result is a structured array, which `pandas.DataFrame` takes. Its fields are "record" if the
    text has records, "offset" from 0, "mismatches", "strand" with `both_strands`, and "pattern"
    with `patterns`. The hits are sorted by record, offset and pattern.

    >>> search("abracadabra", "ab?a", wildcard="?")["offset"].tolist()
    [0, 7]
    >>> reads = {"one": "TTGATCACA", "two": "TGTAATCGG"}
    >>> search(reads, patterns={"probe": "GATYACA"}, iupac=True, both_strands=True).tolist()
    [('one', 2, 0, '+', 'probe'), ('two', 0, 0, '-', 'probe')]

    patterns:
        Many patterns, in place of `pattern`: a dict from names, a list, or the `Path` of a file.
    wildcard:
        A symbol that matches every other, in the pattern and in the text.
    max_mismatches:
        How many symbols may differ.
    iupac:
        Letters are nucleotide codes. A letter of the text matches if the pattern's allows every
        base that it may stand for.
    both_strands:
        Also seeks the reverse complement. The offset is that of the hit's left end.
    exact_end:
        Allows no mismatch in so many of the pattern's last letters.
    bytes:
        Takes a file as plain bytes, even if it looks like FASTA.

    It also takes the `Options`. No pattern may be empty, or have over 2**28 symbols.
    """
    call = Call("search", options, OPTIONS)
    if (pattern is None) == (patterns is None):
        raise TypeError("search() takes either `pattern` or `patterns`")
    query = TextQuery(
        text=b"",
        patterns=b"",
        wildcard=None,
        max_mismatches=_checks.count(max_mismatches, "max_mismatches", 0),
        exact_end=_checks.count(exact_end, "exact_end", 0),
        iupac=_checks.flag(iupac, "iupac"),
        both_strands=_checks.flag(both_strands, "both_strands"),
        as_bytes=_checks.flag(bytes, "bytes"),
    )
    is_letter = isinstance(wildcard, str) and len(wildcard) == 1
    if isinstance(text, str) and wildcard is not None and not is_letter:
        raise ValueError("`wildcard` must be one symbol, and a str as the text is")
    sought = _Sought(pattern, patterns)
    with call as runner:
        if _needs_codes(text, [*sought.patterns, wildcard]):
            hits = _search_codes(runner, text, sought, wildcard, query)
            return _table(hits, None, sought.names, query)
        return _search_bytes(runner, text, sought, query._replace(wildcard=_byte(wildcard)))


class _Sought:
    """The one pattern, the named ones, or their file."""

    def __init__(self, pattern: Any, patterns: Any) -> None:
        self.argument = "pattern" if patterns is None else "patterns"
        self.file = patterns if isinstance(patterns, os.PathLike) else None
        self.names: list[Any] | None = None
        self.patterns: list[Any] = []
        if patterns is None:
            self.patterns = [pattern]
        elif isinstance(patterns, Mapping):
            self.names = list(patterns)
            self.patterns = list(patterns.values())
        elif isinstance(patterns, Iterable) and not isinstance(patterns, Letters):
            self.names = self.patterns = list(patterns)
        elif self.file is None:
            kind = _checks.kind_name(patterns)
            raise TypeError(f"`patterns` must be a dict, a list or a Path, not {kind}")
        if self.names == []:
            raise ValueError("`patterns` is empty")
        if any(hasattr(each, "__len__") and len(each) == 0 for each in self.patterns):
            raise ValueError(f"`{self.argument}` has an empty pattern")


def _needs_codes(text: Any, others: list[Any]) -> bool:
    """Whether the symbols may be more than bytes."""
    if isinstance(text, str):
        return not all(each.isascii() for each in [text, *others] if isinstance(each, str))
    return not isinstance(text, Letters | Mapping | os.PathLike)


def _encoded(letters: Any, name: str) -> bytes:
    if not isinstance(letters, Letters):
        raise TypeError(f"`{name}` must hold str or bytes, not {_checks.kind_name(letters)}")
    if isinstance(letters, str):
        return letters.encode(errors="surrogateescape")
    return bytes(letters)


def _byte(wildcard: Any) -> int | None:
    if wildcard is None:
        return None
    if not isinstance(wildcard, Letters):
        return _checks.integer(wildcard, "wildcard", 0, 255)
    symbols = _encoded(wildcard, "wildcard")
    if len(symbols) != 1:
        raise ValueError("`wildcard` must be one symbol")
    return symbols[0]


def _search_bytes(runner: Runner, text: Any, sought: _Sought, query: TextQuery) -> Array:
    if isinstance(text, Mapping):
        pairs = [(str(name), _encoded(letters, "text")) for name, letters in text.items()]
        query = query._replace(text=pairs)
    else:
        query = query._replace(
            text=text if isinstance(text, os.PathLike) else _encoded(text, "text")
        )
    encoded = [_encoded(pattern, sought.argument) for pattern in sought.patterns]
    if isinstance(text, Mapping) and not all(pattern.isascii() for pattern in encoded):
        raise ValueError(f"`{sought.argument}` must be ASCII, as the letters of records are")
    if sought.names is not None:
        query = query._replace(patterns=list(zip(map(str, sought.names), encoded, strict=True)))
    else:
        query = query._replace(patterns=sought.file or encoded[0])
    cells, ids, names, warnings = _native.search(runner, query)
    for warning in warnings:
        _numbers.warn(warning)
    records = list(text) if isinstance(text, Mapping) else ids
    hits = cells.reshape(-1, HIT_COLUMNS)
    return _table(hits, records, names if sought.file else sought.names, query)


def _search_codes(
    runner: Runner, text: Any, sought: _Sought, wildcard: Any, query: TextQuery
) -> Array:
    """The hits in a text of any symbols, each of which is given a number."""
    for name in ("iupac", "both_strands", "exact_end"):
        if getattr(query, name):
            raise ValueError(f"`{name}` needs a text and patterns of ASCII letters")
    if sought.file:
        raise ValueError("a file of `patterns` needs a text of ASCII letters")
    for pattern in sought.patterns:
        if isinstance(pattern, str) != isinstance(text, str):
            raise TypeError(
                f"`text` and `{sought.argument}` must both be str, or both be sequences of "
                "symbols; pass many reads as a dict of records"
            )
    # The symbols that no pattern has need not be told apart, and share the code 0.
    codes: dict[Any, int] = {}
    for pattern in [*sought.patterns, [] if wildcard is None else [wildcard]]:
        for symbol in _symbols(pattern, sought.argument):
            codes.setdefault(symbol, len(codes) + 1)
    coded_text = _coded(text, codes, "text")
    wild = None if wildcard is None else codes[wildcard]
    tables = []
    for number, pattern in enumerate(sought.patterns):
        coded = _coded(pattern, codes, sought.argument)
        cells = _native.search_codes(runner, coded_text, coded, wild, query.max_mismatches)
        table = np.zeros((len(cells) // 2, HIT_COLUMNS), dtype=np.int64)
        table[:, [OFFSET, MISMATCHES]] = cells.reshape(-1, 2)
        table[:, PATTERN] = number
        tables.append(table)
    hits = np.concatenate(tables)
    return hits[np.argsort(hits[:, OFFSET], kind="stable")]


def _symbols(sequence: Any, name: str) -> Sequence[Any]:
    if hasattr(sequence, "__array__"):
        sequence = _numbers.as_array(sequence, name).tolist()
    if not isinstance(sequence, Sequence):
        raise TypeError(f"`{name}` must be a sequence, not {_checks.kind_name(sequence)}")
    if any(kind.__hash__ is None for kind in set(map(type, sequence))):
        raise TypeError(f"`{name}` must be one sequence of symbols that can be hashed")
    return sequence


def _coded(sequence: Any, codes: Mapping[Any, int], name: str) -> Array:
    symbols = _symbols(sequence, name)
    return np.fromiter(map(codes.get, symbols, repeat(0)), np.uint32, len(symbols))


def _table(
    hits: Array, records: list[Any] | None, names: list[Any] | None, query: TextQuery
) -> Array:
    fields = {}
    if records is not None:
        fields["record"] = np.fromiter(records, object, len(records))[hits[:, RECORD]]
    fields["offset"] = hits[:, OFFSET]
    fields["mismatches"] = hits[:, MISMATCHES]
    if query.both_strands:
        fields["strand"] = np.array(["+", "-"])[hits[:, IS_REVERSE]]
    if names is not None:
        fields["pattern"] = np.fromiter(names, object, len(names))[hits[:, PATTERN]]
    table = np.empty(len(hits), [(name, column.dtype) for name, column in fields.items()])
    for name, column in fields.items():
        table[name] = column
    return table
