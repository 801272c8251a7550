"""Runs a job on containers of any kind, and gives its result in the same kind."""

import enum
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from . import _algebra, _boxes, _numbers, _sympy
from ._checks import kind_name
from ._native import Runner
from ._rules import Rules
from ._sparse_vec import SparseVec
from ._terms import Terms


class Kind(enum.IntEnum):
    """Where operands differ, the result is of the last of their kinds."""

    LIST = enum.auto()
    ARRAY = enum.auto()
    SCIPY = enum.auto()
    DICT = enum.auto()
    SPARSE_VEC = enum.auto()
    SYMPY = enum.auto()


class Job(NamedTuple):
    compute: Callable[[Runner, _algebra.Operands, Rules], Terms]
    # How many times each operand is a factor.
    copies: int = 1
    is_correlation: bool = False
    mode: str = "full"


def kind_of(operand: object, name: str) -> Kind:
    if type(operand) is dict:
        return Kind.DICT
    if isinstance(operand, SparseVec):
        return Kind.SPARSE_VEC
    # An element of a SymPy ring is also a dict, and so is one of SciPy's formats.
    if _sympy.is_polynomial(operand):
        return Kind.SYMPY
    if _boxes.is_scipy(operand):
        return Kind.SCIPY
    if isinstance(operand, Mapping):
        return Kind.DICT
    if hasattr(operand, "__array__"):
        _check_unlabelled(operand, name)
        return Kind.ARRAY
    if isinstance(operand, Sequence) and not isinstance(operand, str | bytes):
        return Kind.LIST
    raise TypeError(
        f"`{name}` must be a dict, a SparseVec, a list, a NumPy array, a SciPy sparse array "
        f"or a SymPy Poly, not {kind_name(operand)}"
    )


def _check_unlabelled(array: Any, name: str) -> None:
    """A pandas series with an index of its own could be meant as terms, or as a dense signal."""
    labels = getattr(array, "index", None)
    if isinstance(labels, Iterable) and any(at != label for at, label in enumerate(labels)):
        raise TypeError(
            f"`{name}` has an index of its own; "
            "pass its to_dict() for terms, or its to_numpy() for a dense signal"
        )


def snapshot(operand: Any, name: str) -> Any:
    """An operand of the same kind, which later changes to this one do not reach."""
    kind = kind_of(operand, name)
    if kind == Kind.DICT:
        return dict(operand)
    if kind == Kind.LIST:
        return _numbers.as_array(operand, name).tolist()
    if kind == Kind.ARRAY:
        return _numbers.as_array(operand, name).copy()
    # A SparseVec and a Poly never change, but an element of a ring is a dict.
    return operand.copy() if kind == Kind.SCIPY or isinstance(operand, dict) else operand


def read(runner: Runner, operand: Any, kind: Kind, name: str) -> Terms:
    if kind == Kind.DICT:
        return Terms.from_mapping(runner, operand, name)
    if kind == Kind.SPARSE_VEC:
        terms: Terms = operand._terms
        return terms
    if kind == Kind.SCIPY:
        return _boxes.from_scipy(runner, operand, name)
    if kind == Kind.SYMPY:
        raise TypeError(f"`{name}` cannot be a SymPy polynomial here; pass its terms as a dict")
    return Terms.from_dense(runner, _numbers.as_array(operand, name), name)


def evaluate(runner: Runner, job: Job, operands: Mapping[str, Any], rules: Rules) -> Any:
    kinds = {name: kind_of(operand, name) for name, operand in operands.items()}
    kind = max(kinds.values(), default=Kind.DICT)
    if job.mode != "full":
        _check_mode(job.mode, kind, rules)
    if kind == Kind.SYMPY:
        return _on_polynomials(runner, job, operands, rules)
    if kind <= Kind.SCIPY:
        return _in_a_box(runner, job, operands, kinds, rules)
    result = job.compute(runner, _read_all(runner, operands, kinds), rules)
    return result.to_dict(runner) if kind == Kind.DICT else SparseVec._of(result)


def _check_mode(mode: str, kind: Kind, rules: Rules) -> None:
    if mode not in _boxes.MODES:
        raise ValueError(f'`mode` must be "full", "same" or "valid", not {mode!r}')
    if kind > Kind.SCIPY:
        raise ValueError("`mode` needs lists or arrays, which have a shape; use `within`")
    if rules.xor or rules.cyclic:
        raise ValueError("`mode` has no meaning with `xor` or `cyclic`")


def _read_all(
    runner: Runner, operands: Mapping[str, Any], kinds: Mapping[str, Kind]
) -> dict[str, Terms]:
    """An object that is given several times, as in a square, is read once."""
    by_identity: dict[int, Terms] = {}
    for name, operand in operands.items():
        if id(operand) not in by_identity:
            by_identity[id(operand)] = read(runner, operand, kinds[name], name)
    return {name: by_identity[id(operand)] for name, operand in operands.items()}


def _on_polynomials(runner: Runner, job: Job, operands: Mapping[str, Any], rules: Rules) -> Any:
    if job.is_correlation:
        raise TypeError(
            "`text` and `pattern` cannot be SymPy polynomials, which have no negative exponents"
        )
    ring = _sympy.Ring(operands)
    factors = {name: ring.read(runner, operand, name) for name, operand in operands.items()}
    return ring.write(runner, job.compute(runner, factors, ring.with_modulus(rules)))


def _in_a_box(
    runner: Runner, job: Job, operands: Mapping[str, Any], kinds: Mapping[str, Kind], rules: Rules
) -> Any:
    kind = max(kinds.values())
    arrays = {
        name: operand if kinds[name] == Kind.SCIPY else _numbers.as_array(operand, name)
        for name, operand in operands.items()
    }
    terms = _read_all(runner, arrays, kinds)
    first_name, first = next(iter(arrays.items()))
    for name, array in arrays.items():
        if array.ndim != first.ndim:
            raise ValueError(f"`{first_name}` has {first.ndim} axes, but `{name}` has {array.ndim}")
    rules.check_columns(first.ndim)
    shapes = [array.shape for array in arrays.values()]
    whole = _boxes.whole_box(shapes, job.copies, rules, job.is_correlation)
    box = _boxes.in_part(_boxes.in_mode(whole, shapes, job.mode), rules)
    if kind == Kind.SCIPY:
        _boxes.check_scipy_shape(box)
    else:
        _boxes.afford_dense(runner, box, is_list=kind == Kind.LIST)
    if job.mode != "full":
        # Nothing lies before the whole box, so that place stands for an empty range.
        ends = [
            (axis.start, axis.stop - 1) if _boxes.length(axis) else (outer.start - 1,) * 2
            for axis, outer in zip(box, whole, strict=True)
        ]
        rules = rules._replace(within=[(low, high) for low, high in ends])
    result = job.compute(runner, terms, rules)
    if kind == Kind.SCIPY:
        model = next(array for name, array in arrays.items() if kinds[name] == kind)
        return _boxes.to_scipy(runner, result, box, model)
    array = _boxes.to_dense(runner, result, box)
    return array.tolist() if kind == Kind.LIST else array
