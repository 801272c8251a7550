"""The options of one call."""

import math
import numbers
import re
from collections.abc import Callable, Mapping, Set
from typing import Any

from . import _checks
from ._keywords import Options, Settings, SumsetSettings
from ._native import Runner
from ._progress import Bar

OPTIONS = Options.__optional_keys__
SETTINGS = Settings.__optional_keys__
SUMSET_SETTINGS = SumsetSettings.__optional_keys__
MOST_THREADS = 1024
DEFAULT_RUNNER = Runner()


class Call:
    """Checks the keywords' names and the options. As a context, it gives the call's `Runner`."""

    def __init__(self, function: str, keywords: Mapping[str, Any], known: Set[str]) -> None:
        for name in keywords:
            if name not in known:
                raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
        self.report = _reporter(function, keywords.get("progress"))
        self.runner = _runner(keywords, self.report) if keywords else DEFAULT_RUNNER

    def __enter__(self) -> Runner:
        if self.report is not None:
            self.report(0.0)
        return self.runner

    def __exit__(self, error_type: object, error: object, traceback: object) -> None:
        if self.report is not None and error_type is None:
            self.report(1.0)
        if isinstance(self.report, Bar):
            self.report.close()


def _reporter(function: str, progress: Any) -> Callable[[float], object] | None:
    if progress is None or callable(progress):
        return progress  # type: ignore[no-any-return]
    return Bar(function) if _checks.flag(progress, "progress") else None


def _runner(keywords: Mapping[str, Any], report: Callable[[float], object] | None) -> Runner:
    method = keywords.get("method")
    if method is not None and not isinstance(method, str):
        raise TypeError(f"`method` must be a str, not {_checks.kind_name(method)}")
    stats = keywords.get("stats")
    if stats is not None and not isinstance(stats, dict):
        raise TypeError(f"`stats` must be a dict to fill, not {_checks.kind_name(stats)}")
    threads = keywords.get("threads")
    if threads is not None:
        threads = _checks.integer(threads, "threads", 1, MOST_THREADS)
    seed = keywords.get("seed")
    if seed is not None:
        seed = _checks.integer(seed, "seed", 0, _checks.LARGEST_WORD)
    size = keywords.get("max_memory")
    return Runner(
        method=method,
        threads=threads,
        max_memory=None if size is None else _bytes(size),
        seed=seed,
        progress=report,
        stats=stats,
    )


def _bytes(size: Any) -> int:
    form = '`max_memory` must be a positive number of bytes, or a size such as "500M" or "8G"'
    if isinstance(size, str):
        parts = re.fullmatch(r"\s*(\d+\.?\d*)\s*([KMGT]?)(?:I?B)?\s*", size.upper())
        if parts is None:
            raise ValueError(form)
        size = float(parts[1]) * 1024 ** ["", "K", "M", "G", "T"].index(parts[2])
    elif isinstance(size, bool) or not isinstance(size, numbers.Real):
        raise TypeError(form)
    if not 1 <= size < math.inf:
        raise ValueError(form)
    return min(int(size), _checks.LARGEST_WORD)
