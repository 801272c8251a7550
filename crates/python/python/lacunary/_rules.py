"""The settings of a product, in the form that the extension reads."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from . import _checks
from ._keywords import Range


class Rules(NamedTuple):
    xor: bool = False
    cyclic: list[int] | None = None
    mod: int | None = None
    max_degree: int | None = None
    weights: list[int] | None = None
    within: list[Range] | None = None
    shard: tuple[int, int] | None = None
    prune: float | None = None

    def check_columns(self, dims: int) -> None:
        """Refuses a list that does not suit indices of so many columns."""
        for name, items in (("cyclic", self.cyclic), ("within", self.within)):
            if items is not None and len(items) not in (1, dims):
                raise ValueError(
                    f"`{name}` has {len(items)} entries for {dims} index columns; "
                    "give one, or one for each"
                )
        if self.weights is not None and len(self.weights) != dims:
            raise ValueError(f"`weights` has {len(self.weights)} entries for {dims} index columns")


PLAIN = Rules()


def read_rules(keywords: Mapping[str, Any]) -> Rules:
    given = {name: keywords[name] for name in Rules._fields if keywords.get(name) is not None}
    if not given:
        return PLAIN
    rules = Rules(**{name: _read(name, value) for name, value in given.items()})
    if rules.xor and rules.cyclic:
        raise ValueError("`xor` and `cyclic` exclude each other")
    if rules.max_degree is not None and (rules.xor or rules.cyclic):
        raise ValueError("`max_degree` has no meaning with `xor` or `cyclic`; use `within`")
    if rules.weights and rules.max_degree is None:
        raise ValueError("`weights` needs `max_degree`")
    return rules


def _read(name: str, value: Any) -> Any:
    match name:
        case "xor":
            return _checks.flag(value, name)
        case "cyclic":
            return _checks.integers(value, name, least=1)
        case "mod":
            return _checks.integer(value, name, least=1)
        case "max_degree":
            return _checks.integer(value, name)
        case "weights":
            return _checks.integers(value, name)
        case "within":
            return _ranges(value)
        case "shard":
            return _shard(value)
        case _:
            return _checks.threshold(value)


def _ranges(value: Any) -> list[Range]:
    if _checks.is_sequence(value) and any(map(_checks.is_sequence, value)):
        return [(None, None) if ends is None else _range(ends) for ends in value]
    return [_range(value)]


def _range(ends: Any) -> Range:
    if not _checks.is_sequence(ends) or len(ends) != 2:
        raise TypeError("`within` must be a pair (low, high), or one such pair for each column")
    low, high = (None if end is None else _checks.integer(end, "within") for end in ends)
    if low is not None and high is not None and low > high:
        raise ValueError("`within` has a range whose low end is above its high end")
    return low, high


def _shard(value: Any) -> tuple[int, int]:
    if not _checks.is_sequence(value) or len(value) != 2:
        raise TypeError("`shard` must be a pair (i, n), for part i of n")
    count = _checks.integer(value[1], "shard[1]", 1, _checks.LARGEST_WORD)
    return _checks.integer(value[0], "shard[0]", 0, count - 1), count
