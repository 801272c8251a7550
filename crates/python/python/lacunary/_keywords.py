"""The keyword arguments that many functions share, for readers and for type checkers."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

Method: TypeAlias = Literal["auto", "direct", "dense", "reduce", "polynomial", "deterministic"]
Range: TypeAlias = tuple[int | None, int | None]


class Options(TypedDict, total=False):
    """How a job runs. Every function takes these keywords, and none of them changes a result.

    method:
        "auto", "direct", "dense" or "reduce". Full matches also have "polynomial" and
        "deterministic". A forced method really runs, or raises with the reason.
    threads:
        From 1 to 1,024. The default is one for each core.
    max_memory:
        The budget for working space and the result: bytes, or a size such as "500M" or "8G". The
        default is three quarters of the machine's or the container's memory.
    seed:
        A number below 2**64 that fixes the random choices.
    progress:
        True shows a bar, on standard error or in a notebook. A function is instead called now and
        then, on the caller's thread, with the share of the current stage that is done. It can
        stop the job by raising.
    stats:
        A dict that the call fills with the "method" that ran. The sparse jobs add "threads",
        "seed", and "pruned", the sum of the magnitudes that `prune` dropped.
    """

    method: Method | None
    threads: int | None
    max_memory: float | str | None
    seed: int | None
    progress: bool | Callable[[float], object] | None
    stats: dict[str, Any] | None


class SumsetSettings(Options, total=False):
    """The `Settings` that concern indices alone: all but `mod` and `prune`."""

    xor: bool
    cyclic: int | Sequence[int] | None
    max_degree: int | None
    weights: Sequence[int] | None
    within: Range | Sequence[Range | None] | None
    shard: tuple[int, int] | None


class Settings(SumsetSettings, total=False):
    """What a product computes. The `Options` may be given too.

    xor:
        Indices combine by exclusive or, column by column. None may be negative.
    cyclic:
        Indices are taken modulo this period, or modulo one period for each column.
    mod:
        Values are taken modulo this number, from 0 to `mod` - 1. A fraction is multiplied by the
        inverse of its denominator.
    max_degree, weights:
        Only terms with sum(weight * index) <= `max_degree` are computed. There is one integer
        weight for each column, and the default is 1.
    within:
        Only terms from `low` to `high`, ends included, are computed. Give one pair (low, high) for
        all columns, or one for each. None leaves an end open.
    shard:
        With (i, n), only part i of n is computed, counting from 0. The parts, joined in order, are
        the whole result.
    prune:
        Floats smaller than this in magnitude are left out, after every step.
    """

    mod: int | None
    prune: float | None
