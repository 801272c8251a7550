"""A folder with the pieces of one product.

It has a file that names the job and the number of shards, and one file for each finished shard, in
the form of `_stored`. Pieces from two runs fit together only while the library cuts a job in the
same places, so a change to the cuts needs a new version here.
"""

from __future__ import annotations

import contextlib
import json
import os
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from . import _stored
from ._native import Runner
from ._terms import Terms

FORMAT = "lacunary-shards"
MANIFEST = "lacunary-job.json"
PIECES = "piece-*.lacunary"
DRAFTS = ".lacunary-*.draft"
# Room for the longest denominator, in hexadecimal.
MOST_HEADER_BYTES = 1 << 18


class Folder(NamedTuple):
    path: Path
    # A hash of the factors and of every setting that changes the pieces.
    job: str
    shards: int

    @staticmethod
    def open(path: Path) -> Folder:
        manifest = path / MANIFEST
        fields = _stored.read_header(FORMAT, manifest.read_bytes(), str(manifest))
        # Each piece repeats the job and the number of shards, under its checksum.
        shards = None if fields is None else fields.get("shards")
        if fields is None or "job" not in fields or not isinstance(shards, int) or shards < 1:
            raise ValueError(f"{manifest} is damaged")
        return Folder(path, fields["job"], shards)

    def claim(self) -> None:
        """Makes the folder this job's, unless it holds another's."""
        self.path.mkdir(parents=True, exist_ok=True)
        if (self.path / MANIFEST).exists():
            if Folder.open(self.path) != self:
                raise self._foreign()
        elif any(self.path.glob(PIECES)):
            raise self._foreign()
        else:
            fields = {"job": self.job, "shards": self.shards}
            manifest = json.dumps({"format": FORMAT, "version": _stored.VERSION, **fields})
            self._write_whole(self.path / MANIFEST, [manifest.encode(), b"\n"])

    def check_shared(self) -> None:
        if not (self.path / MANIFEST).exists():
            raise ValueError(f"a worker does not see `out`; {self.path} must be a shared folder")

    def piece(self, number: int) -> Path:
        return self.path / PIECES.replace("*", f"{number:06}")

    def has(self, number: int) -> bool:
        """Whether a piece is there at its full length. Its terms are not read."""
        path = self.piece(number)
        try:
            with path.open("rb") as file:
                line = file.readline(MOST_HEADER_BYTES)
                size = os.fstat(file.fileno()).st_size
        except FileNotFoundError:
            return False
        header = _stored.read_header(_stored.TERMS, line, str(path))
        if header is None:
            return False
        self._check_labels(header, number)
        return bool(size - len(line) - _stored.CHECKSUM_BYTES == header.get("bytes"))

    def write(self, runner: Runner, number: int, terms: Terms) -> None:
        self._write_whole(self.piece(number), _stored.dump(runner, terms, **self._labels(number)))

    def read(self, runner: Runner, number: int) -> Terms:
        path = self.piece(number)
        try:
            terms, header = _stored.load(runner, path.read_bytes(), str(path))
        except ValueError as error:
            raise ValueError(f"{error}; delete it and run the job again") from None
        self._check_labels(header, number)
        return terms

    def remove_drafts(self) -> None:
        """Clears up after workers that were killed as they wrote."""
        for draft in self.path.glob(DRAFTS):
            with contextlib.suppress(OSError):
                draft.unlink()

    def _labels(self, number: int) -> dict[str, object]:
        return {"job": self.job, "shard": number, "shards": self.shards}

    def _check_labels(self, header: dict[str, Any], number: int) -> None:
        if any(header.get(name) != label for name, label in self._labels(number).items()):
            raise ValueError(f"{self.piece(number)} belongs to another job or another shard")

    def _foreign(self) -> ValueError:
        return ValueError(
            f"`out` holds another job: {self.path} was made for other factors, settings or "
            "`shards`; delete it, or choose another folder"
        )

    def _write_whole(self, path: Path, parts: Iterable[bytes]) -> None:
        draft = self.path / DRAFTS.replace("*", uuid.uuid4().hex)
        try:
            with draft.open("xb") as file:
                file.writelines(parts)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        except FileNotFoundError:
            # Another run finished the job meanwhile, and cleared the drafts away.
            if not path.exists():
                raise
        finally:
            draft.unlink(missing_ok=True)
