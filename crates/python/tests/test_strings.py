"""Search and distances against plain loops."""

import gzip
from fractions import Fraction
from random import Random

import numpy as np
import pytest

import lacunary as lc
from oracle import KINDS, exact, random_value, rounded

BASES = {"A": "A", "C": "C", "G": "G", "T": "T", "R": "AG", "Y": "CT", "N": "ACGT"}
COMPLEMENTS = str.maketrans("ACGTRYN", "TGCAYRN")


def naive_hits(text, pattern, agree, max_mismatches, exact_places=()):
    for offset in range(len(text) - len(pattern) + 1):
        misses = {at for at, symbol in enumerate(pattern) if not agree(symbol, text[offset + at])}
        if len(misses) <= max_mismatches and misses.isdisjoint(exact_places):
            yield offset, len(misses)


def allows(code, letter):
    return set(BASES[letter]) <= set(BASES[code])


def naive_sites(records, primers, iupac, both_strands, max_mismatches, exact_end):
    rows = []
    for record, text in records.items():
        for name, primer in primers.items():
            strands = {"+": (primer, range(len(primer))[len(primer) - exact_end :])}
            if both_strands:
                strands["-"] = (primer.translate(COMPLEMENTS)[::-1], range(exact_end))
            for strand, (pattern, end) in strands.items():
                hits = naive_hits(
                    text, pattern, allows if iupac else str.__eq__, max_mismatches, end
                )
                rows += [(record, offset, name, strand, misses) for offset, misses in hits]
    return [
        (record, offset, misses, *([strand] if both_strands else []), name)
        for record, offset, name, strand, misses in sorted(rows)
    ]


@pytest.mark.parametrize("method", ["auto", "direct", "dense"])
def test_primers_in_every_combination_equal_a_plain_loop(method):
    rng = Random(method)
    hits = 0
    for _ in range(60):
        settings = {
            "iupac": rng.random() < 0.5,
            "both_strands": rng.random() < 0.5,
            "max_mismatches": rng.randint(0, 2),
            "exact_end": rng.randint(0, 2),
        }
        letters = "ACGTACGT" + ("RYN" if settings["iupac"] else "")
        records = {at: "".join(rng.choices(letters, k=rng.randint(0, 80))) for at in range(3)}
        primers = {f"p{at}": "".join(rng.choices(letters, k=rng.randint(3, 5))) for at in range(2)}
        primers["palindrome"] = primers["repeat"] = "ACGT"
        expected = naive_sites(records, primers, **settings)
        assert lc.search(records, patterns=primers, method=method, **settings).tolist() == expected
        hits += len(expected)
    assert hits > 1000


@pytest.mark.parametrize(
    ("symbols", "join"),
    [
        ("xzX?", "".join),
        ("aé😀?", "".join),
        (b"\0a\xff?", bytes),
        (["to", "be", 2**70, "*"], list),
        ([-1, 300, 2**40, 0], np.array),
    ],
)
def test_any_symbols_with_a_wildcard_equal_a_plain_loop(symbols, join):
    rng = Random(1)
    wildcard = symbols[-1]

    def agree(x, y):
        return x == y or wildcard in (x, y)

    for _ in range(30):
        text = join(rng.choices(symbols, k=rng.randint(1, 60)))
        patterns = {at: join(rng.choices(symbols, k=rng.randint(1, 4))) for at in range(2)}
        most = rng.randint(0, 2)
        each = [list(naive_hits(text, pattern, agree, most)) for pattern in patterns.values()]
        found = lc.search(text, patterns[0], wildcard=wildcard, max_mismatches=most)
        assert (found.dtype.names, found.tolist()) == (("offset", "mismatches"), each[0])
        found = lc.search(text, patterns=patterns, wildcard=wildcard, max_mismatches=most)
        rows = [(*hit, name) for name in patterns for hit in each[name]]
        assert found.tolist() == sorted(rows, key=lambda row: row[0])


def test_files_are_read_as_on_the_command_line(tmp_path):
    fasta = b">one first\ngatt\naca\n>none\nCC\n>two\nTGTAATC\n"
    (tmp_path / "reads.fa.gz").write_bytes(gzip.compress(fasta))
    (tmp_path / "primers.fa").write_text(">probe\nGATTACA\n")
    found = lc.search(tmp_path / "reads.fa.gz", patterns=tmp_path / "primers.fa", both_strands=True)
    assert found.tolist() == [("one", 0, 0, "+", "probe"), ("two", 0, 0, "-", "probe")]
    assert found.dtype.names == ("record", "offset", "mismatches", "strand", "pattern")
    assert lc.search(tmp_path / "reads.fa.gz", "first", bytes=True).tolist() == [(5, 0)]
    with pytest.raises(FileNotFoundError, match=r"missing\.fa"):
        lc.search(tmp_path / "missing.fa", "A")


def test_a_list_of_patterns_names_each_by_itself():
    assert lc.search("abab", patterns=["ba", "ab"])["pattern"].tolist() == ["ab", "ba", "ab"]


def test_an_offset_in_a_buffer_counts_its_items():
    text = memoryview(np.array([1, 2, 3], "i4"))
    assert lc.search(text, text[2:]).tolist() == [(2, 0)]


def test_a_warning_names_the_argument():
    with pytest.warns(UserWarning, match="`iupac"):
        lc.search({"read": "ACGTACGTTGCA" * 5}, "ACRT")


@pytest.mark.parametrize("kind", KINDS)
def test_distances_equal_a_plain_loop(kind):
    rng = Random(kind)
    for _ in range(30):
        series = [random_value(rng, kind) for _ in range(rng.randint(0, 12))]
        query = [random_value(rng, kind) for _ in range(rng.randint(1, 4))]
        expected = []
        for offset in range(len(series) - len(query) + 1):
            gaps = [exact(series[offset + at]) + exact(-q) for at, q in enumerate(query)]
            total = sum(gap.real**2 + gap.imag**2 for gap in gaps)
            expected.append(rounded(total, "float" if kind == "complex" else kind))
        assert lc.distance(series, query) == expected
        assert lc.distance(np.array(series, dtype=object), query).tolist() == expected


def test_distances_between_different_types_of_number():
    assert lc.distance(np.int8([100, -100]), np.uint8([200])).tolist() == [10_000, 90_000]
    assert lc.distance([1, 2], [Fraction(1, 2)]) == [Fraction(1, 4), Fraction(9, 4)]
    assert lc.distance([1, 2], [0.5]) == [0.25, 2.25]
