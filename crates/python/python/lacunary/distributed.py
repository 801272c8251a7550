"""One product on several machines, through any `concurrent.futures.Executor`.

The product is cut into shards, each of which needs both factors and nothing from another shard.
The executor schedules them and, if it can, runs again those of a worker that dies. Use Dask's
`client.get_executor()`, mpi4py's `MPIPoolExecutor`, or a pool of processes.

>>> from concurrent.futures import ThreadPoolExecutor
>>> a = SparseVec([i**5 for i in range(100)])
>>> with ThreadPoolExecutor(2) as executor:
...     sum(int(piece.values.sum()) for piece in convolve(a, a, executor, shards=4))
10000
"""

from __future__ import annotations

import hashlib
import os
import uuid
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _algebra, _checks, _containers, _stored
from ._call import DEFAULT_RUNNER, OPTIONS, SETTINGS, Call
from ._folder import Folder
from ._keywords import Settings
from ._native import VERSION
from ._rules import Rules, read_rules
from ._sparse_vec import SparseVec

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["convolve", "read"]

_MOST_SHARDS = 1_000_000
# Each worker has a shard to go on with while its last piece travels.
_IN_FLIGHT_PER_WORKER = 2
# For an executor that does not say how many it has.
_ASSUMED_WORKERS = 8


class _Job(NamedTuple):
    """What a worker needs for any of the shards."""

    # In their stored form. A square has only one.
    factors: tuple[bytes, ...]
    rules: Rules
    shards: int
    options: dict[str, Any]
    folder: Folder | None = None
    version: str = VERSION
    # Dask takes equal tasks for one, and might answer a new run from an old one.
    run: str = ""


def convolve(
    a: Any,
    b: Any,
    executor: Executor,
    shards: int = 64,
    out: str | os.PathLike[str] | None = None,
    *,
    in_flight: int | None = None,
    **settings: Unpack[Settings],
) -> Generator[SparseVec, None, None]:
    """The product of `a` and `b`, as `shards` pieces in increasing order of index.

    The factors and the keywords are those of `lacunary.convolve`, without `mode`, `shard` and
    `stats`. Each piece is a `SparseVec`, and some may be empty. `max_memory` is the budget of each
    shard, so choose enough of them for a piece to fit. `threads` is also for each, and defaults
    to 1. `progress` counts finished shards.

    Shards are computed as the pieces are taken. At most `in_flight` are running or waiting to be
    taken, by default two for each worker. Closing the generator cancels the rest.

    With `out`, a folder that every worker sees, the call itself runs the job. Each worker writes
    its piece whole or not at all, and no terms pass through the caller. The generator that is
    returned reads the pieces back, only if it is used. A second run skips the finished pieces, and
    raises `ValueError` if the folder holds another job's.
    """
    call = Call("convolve", settings, SETTINGS - {"shard", "stats"})
    rules = read_rules(settings)
    shards = _checks.integer(shards, "shards", 1, _MOST_SHARDS)
    if not callable(getattr(executor, "submit", None)) or hasattr(executor, "get_executor"):
        raise TypeError(
            f"`executor` must be a concurrent.futures.Executor, not {_checks.kind_name(executor)}; "
            "for Dask, pass client.get_executor()"
        )
    if in_flight is None:
        in_flight = _IN_FLIGHT_PER_WORKER * (_workers(executor) or _ASSUMED_WORKERS)
    in_flight = _checks.count(in_flight, "in_flight", 1)
    options = {name: value for name, value in settings.items() if name in OPTIONS - {"progress"}}
    options["threads"] = options.get("threads") or 1
    job = _Job(_stored_factors(call, a, b, rules), rules, shards, options, run=uuid.uuid4().hex)
    if out is None:
        return _gather(call, executor, job, in_flight)
    folder = Folder(_path(out, "out"), _fingerprint(job), shards)
    _fill(call, executor, job._replace(folder=folder), folder, in_flight)
    return _pieces(folder)


def read(folder: str | os.PathLike[str]) -> Generator[SparseVec, None, None]:
    """The pieces that `convolve` wrote to a folder, in order, one in memory at a time.

    Raises `ValueError` if the run has not finished, or when it meets a damaged piece.
    """
    opened = Folder.open(_path(folder, "folder"))
    missing = sum(not opened.has(number) for number in range(opened.shards))
    if missing:
        raise ValueError(
            f"`folder` lacks {missing} of its {opened.shards} pieces; run the job again"
        )
    return _pieces(opened)


def _path(path: Any, name: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"`{name}` must be a path, not {_checks.kind_name(path)}")
    # A worker may have another working directory.
    return Path(path).absolute()


def _workers(executor: Any) -> int:
    """How many tasks the executor runs at once, or 0. There is no standard way to ask."""
    if hasattr(getattr(executor, "_client", None), "nthreads"):
        return int(sum(executor._client.nthreads().values()))
    return int(getattr(executor, "_max_workers", None) or getattr(executor, "num_workers", 0))


def _stored_factors(call: Call, a: Any, b: Any, rules: Rules) -> tuple[bytes, ...]:
    """Bad input is refused here, and not by every worker."""
    operands = {
        name: _containers.read(call.runner, operand, _containers.kind_of(operand, name), name)
        for name, operand in {"a": a, "b": b}.items()
    }
    factors = _algebra.prepare(call.runner, operands, rules)
    first, second = (b"".join(_stored.dump(call.runner, factor)) for factor in factors)
    return (first,) if first == second else (first, second)


def _fingerprint(job: _Job) -> str:
    digest = hashlib.sha256()
    for factor in job.factors:
        digest.update(factor)
    given = {name: value for name, value in job.rules._asdict().items() if value is not None}
    for name, value in sorted(given.items()):
        digest.update(f"{name}={_spelling(value)};".encode())
    return digest.hexdigest()


def _spelling(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_spelling, value))}]"
    # Python refuses to write long integers in decimal.
    return hex(value) if isinstance(value, int) else repr(value)


def _compute(job: _Job, number: int) -> SparseVec | None:
    """The task that a worker runs."""
    if job.version != VERSION:
        raise ValueError(f"a worker has Lacunary {VERSION}, but the caller has {job.version}")
    if job.folder is not None:
        job.folder.check_shared()
    with Call("convolve", job.options, OPTIONS) as runner:
        factors = [_stored.load(runner, factor, "a factor")[0] for factor in job.factors]
        rules = job.rules._replace(shard=(number, job.shards))
        try:
            piece = _algebra.product(runner, {"a": factors[0], "b": factors[-1]}, rules)
        except MemoryError as error:
            raise MemoryError(f"shard {number}: {error}, or use more `shards`") from None
        if job.folder is None:
            return SparseVec._of(piece)
        job.folder.write(runner, number, piece)
        return None


class _Flight:
    """The shards that the executor has been given, and whose results have not been taken."""

    def __init__(self, executor: Executor, job: _Job, numbers: Iterable[int], most: int) -> None:
        self._executor = executor
        self._job = job
        self._waiting = iter(numbers)
        self._most = most
        # Each one's shard, oldest first.
        self.futures: dict[Future[Any], int] = {}

    def top_up(self) -> None:
        for number in islice(self._waiting, self._most - len(self.futures)):
            self.futures[self._executor.submit(_compute, self._job, number)] = number

    def take(self, future: Future[Any]) -> Any:
        try:
            result = future.result()
        except (TypeError, ValueError):
            # Dask's executor raises one of these, and does not retry, if a worker dies just as it
            # hands a result over. An error of the shard's own comes again.
            result = self._executor.submit(_compute, self._job, self.futures[future]).result()
        del self.futures[future]
        return result

    def close(self) -> None:
        for future in self.futures:
            future.cancel()


def _gather(
    call: Call, executor: Executor, job: _Job, in_flight: int
) -> Generator[SparseVec, None, None]:
    with call, closing(_Flight(executor, job, range(job.shards), in_flight)) as flight:
        for taken in range(job.shards):
            flight.top_up()
            piece = flight.take(next(iter(flight.futures)))
            if call.report is not None:
                call.report((taken + 1) / job.shards)
            yield piece


def _fill(call: Call, executor: Executor, job: _Job, folder: Folder, in_flight: int) -> None:
    folder.claim()
    missing = [number for number in range(job.shards) if not folder.has(number)]
    finished = job.shards - len(missing)
    with call, closing(_Flight(executor, job, missing, in_flight)) as flight:
        while finished < job.shards:
            flight.top_up()
            for future in wait(flight.futures, return_when=FIRST_COMPLETED).done:
                flight.take(future)
                finished += 1
            if call.report is not None:
                call.report(finished / job.shards)
    folder.remove_drafts()


def _pieces(folder: Folder) -> Generator[SparseVec, None, None]:
    return (SparseVec._of(folder.read(DEFAULT_RUNNER, number)) for number in range(folder.shards))
