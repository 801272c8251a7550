"""The stored form of pickles and shard files.

It is one line of JSON, a body, and the CRC-32 of both in four little-endian bytes. The line gives
the "format", its "version" and the body's length in "bytes". The body of a vector is described in
the extension's `stored.rs`.
"""

import json
import zlib
from typing import Any

from ._native import Runner, Vector
from ._terms import Terms

VERSION = 1
CHECKSUM_BYTES = 4
TERMS = "lacunary-terms"


def seal(form: str, body: bytes, **fields: object) -> list[bytes]:
    """The three parts, which are left apart so that a large body is not copied."""
    header = {"format": form, "version": VERSION, "bytes": len(body), **fields}
    line = json.dumps(header).encode() + b"\n"
    checksum = zlib.crc32(body, zlib.crc32(line))
    return [line, body, checksum.to_bytes(CHECKSUM_BYTES, "little")]


def read_header(form: str, line: bytes, what: str) -> dict[str, Any] | None:
    """The fields of a first line, or None if it is not one of this form."""
    try:
        header = json.loads(line)
    except ValueError:
        return None
    if not isinstance(header, dict) or header.get("format") != form:
        return None
    if header.get("version") != VERSION:
        version = header.get("version")
        raise ValueError(f"{what} has format version {version}, which needs a newer Lacunary")
    return header


def unseal(form: str, data: bytes, what: str) -> tuple[dict[str, Any], bytes]:
    """The header and the body. Errors call the data `what`."""
    start = data.find(b"\n") + 1
    header = read_header(form, data[:start], what)
    checksum = int.from_bytes(data[-CHECKSUM_BYTES:], "little")
    if header is None or zlib.crc32(memoryview(data)[:-CHECKSUM_BYTES]) != checksum:
        raise ValueError(f"{what} is damaged")
    return header, data[start:-CHECKSUM_BYTES]


def dump(runner: Runner, terms: Terms, **fields: object) -> list[bytes]:
    # Python refuses to write or read long integers in decimal.
    denominator = None if terms.denominator is None else hex(terms.denominator)
    body = terms.vector.to_bytes(runner)
    return seal(TERMS, body, flat=terms.is_flat, denominator=denominator, **fields)


def load(runner: Runner, data: bytes, what: str) -> tuple[Terms, dict[str, Any]]:
    header, body = unseal(TERMS, data, what)
    denominator = None if header["denominator"] is None else int(header["denominator"], 16)
    return Terms(Vector.from_bytes(runner, body), header["flat"], denominator), header
