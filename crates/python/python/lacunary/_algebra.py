"""The extension's jobs on `Terms`: its vectors hold the numerators, and this keeps the rest."""

import math
from collections.abc import Mapping
from typing import TypeAlias

from . import _native
from ._native import Runner, Vector
from ._numbers import check_denominator
from ._rules import PLAIN, Rules
from ._terms import Terms

# Each operand, by the name that errors give it.
Operands: TypeAlias = Mapping[str, Terms]


def product(runner: Runner, operands: Operands, rules: Rules) -> Terms:
    factors = prepare(runner, operands, rules)
    denominator = _denominator(factors, 1, rules)
    vector = _native.product(runner, [factor.vector for factor in factors], rules)
    return _result(runner, vector, factors, denominator, rules)


def correlation(runner: Runner, operands: Operands, rules: Rules) -> Terms:
    text, pattern = factors = prepare(runner, operands, rules)
    denominator = _denominator(factors, 1, rules)
    vector = _native.correlate(runner, text.vector, pattern.vector, rules)
    return _result(runner, vector, factors, denominator, rules)


def power(runner: Runner, operands: Operands, rules: Rules, exponent: int) -> Terms:
    factors = prepare(runner, operands, rules)
    denominator = _denominator(factors, exponent, rules)
    vector = _native.power(runner, factors[0].vector, exponent, rules)
    return _result(runner, vector, factors, denominator, rules)


def times(runner: Runner, terms: Terms, number: object, name: str) -> Terms:
    return product(runner, {"self": terms, name: terms.constant(runner, number, name)}, PLAIN)


def total(runner: Runner, operands: Operands) -> Terms:
    """The sum of two operands."""
    addends = prepare(runner, operands, PLAIN)
    if all(addend.denominator is None for addend in addends):
        return _result(runner, addends[0].vector.plus(runner, addends[1].vector), addends)
    common = math.lcm(*(addend.denominator or 1 for addend in addends))
    check_denominator(common.bit_length())
    first, second = (
        times(runner, addend, common // (addend.denominator or 1), "other").vector
        for addend in addends
    )
    return _result(runner, first.plus(runner, second), addends, common)


def prepare(runner: Runner, operands: Operands, rules: Rules) -> list[Terms]:
    """The operands, once they are known to suit one another and the rules."""
    filled = [(name, terms.vector) for name, terms in operands.items() if len(terms.vector)]
    if filled:
        first_name, first = filled[0]
        for name, vector in filled:
            if vector.dims != first.dims:
                raise ValueError(
                    f"`{first_name}` has {first.dims} index columns, but `{name}` has {vector.dims}"
                )
        rules.check_columns(first.dims)
        operands = _with_columns(runner, operands, first.dims)
    elif rules.cyclic and len(rules.cyclic) > 1:
        operands = _with_columns(runner, operands, len(rules.cyclic))
    inexact = [name for name, terms in operands.items() if not terms.vector.is_exact]
    if inexact and rules.mod is not None:
        raise ValueError(f"`mod` needs integers or fractions, but `{inexact[0]}` holds floats")
    if inexact:
        return [terms.as_floats(runner, name) for name, terms in operands.items()]
    if rules.prune is not None and filled:
        raise ValueError(f"`prune` needs floats, but `{filled[0][0]}` holds exact numbers")
    reduced = {name: terms.in_lowest_terms(runner, name) for name, terms in operands.items()}
    for name, terms in reduced.items():
        if math.gcd(terms.denominator or 1, rules.mod or 1) != 1:
            raise ValueError(f"a denominator in `{name}` shares a factor with `mod`")
    return list(reduced.values())


def _with_columns(runner: Runner, operands: Operands, dims: int) -> Operands:
    """An empty dict has no number of columns, so an empty operand takes the job's."""
    if all(terms.vector.dims == dims for terms in operands.values()):
        return operands
    empty = Terms(Vector.from_columns(runner, [[]] * dims, []), is_flat=False)
    return {name: terms if terms.vector.dims == dims else empty for name, terms in operands.items()}


def _denominator(factors: list[Terms], exponent: int, rules: Rules) -> int | None:
    denominators = [factor.denominator for factor in factors if factor.denominator is not None]
    if not denominators:
        return None
    if rules.mod is not None:
        residue = 1
        for denominator in denominators:
            residue = residue * pow(denominator, exponent, rules.mod) % rules.mod
        return residue
    check_denominator(int(sum(map(math.log2, denominators)) * exponent))
    return int(math.prod(denominators) ** exponent)


def _result(
    runner: Runner,
    vector: Vector,
    operands: list[Terms],
    denominator: int | None = None,
    rules: Rules = PLAIN,
) -> Terms:
    # An empty dict does not say what its keys would be.
    telling = [terms for terms in operands if len(terms.vector)] or operands
    is_flat = vector.dims == 1 and (not telling or telling[0].is_flat)
    if denominator is None or rules.mod is None:
        return Terms(vector, is_flat, denominator)
    inverse = Terms(vector, is_flat).constant(runner, pow(denominator, -1, rules.mod), "mod")
    residues = _native.product(runner.plain(), [vector, inverse.vector], Rules(mod=rules.mod))
    return Terms(residues, is_flat)
