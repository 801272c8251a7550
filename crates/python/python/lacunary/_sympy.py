"""SymPy's polynomials: `Poly`, and the elements of a ring from `sympy.ring`."""

import sys
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ._checks import kind_name
from ._native import Runner
from ._rules import Rules
from ._terms import Terms

DOUBLE_BITS = 53
POINTER_BYTES = 8
LIST_BYTES = 64


def is_polynomial(value: object) -> bool:
    # Whoever has a polynomial has imported SymPy, which we therefore never need to.
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Poly | sympy.polys.rings.PolyElement)


def _check_domain(domain: Any, name: str) -> None:
    if domain.is_RR or domain.is_CC:
        if domain.precision != DOUBLE_BITS:
            raise TypeError(f"`{name}` has floats of {domain.precision} bits, and not doubles")
    elif not (domain.is_ZZ or domain.is_QQ or domain.is_FiniteField):
        raise TypeError(
            f"`{name}` has the domain {domain}, which is not ZZ, QQ, GF(p), RR or CC; "
            "make every symbol a generator"
        )


def _dense_bytes(monomials: list[tuple[int, ...]], generators: int) -> int:
    """A `Poly` is nested lists, with a place for each exponent up to the highest."""
    total = 0
    for at in range(generators):
        # The monomials are in order, so the last with each beginning has the highest exponent.
        highest = {monomial[:at]: monomial[at] for monomial in monomials}
        place_bytes = POINTER_BYTES + LIST_BYTES * (generators - 1 - at)
        total += place_bytes * (sum(highest.values()) + len(highest))
    return min(total, 2**64)


class Ring:
    """The generators and the domain that some polynomials share."""

    def __init__(self, operands: Mapping[str, Any]) -> None:
        self._poly = sys.modules["sympy"].Poly
        # Of the result's class, with its generators and domain.
        self._model: Any = next(iter(operands.values()))
        for name, operand in operands.items():
            self._include(name, operand)
        owner = self._model if isinstance(self._model, self._poly) else self._model.ring
        self._origin = (0,) * len(owner.gens)
        self._domain = owner.domain

    def _include(self, name: str, operand: Any) -> None:
        if not is_polynomial(operand):
            raise TypeError(f"`{name}` must be a SymPy polynomial too, not {kind_name(operand)}")
        _check_domain((operand if isinstance(operand, self._poly) else operand.ring).domain, name)
        model = self._model
        if isinstance(model, self._poly) != isinstance(operand, self._poly):
            raise TypeError(f"`{name}` must be a {kind_name(model)} too, not {kind_name(operand)}")
        elif not isinstance(model, self._poly):
            if operand.ring != model.ring:
                raise ValueError(f"`{name}` is in another ring than the first factor")
        elif (operand.gens, operand.domain) != (model.gens, model.domain):
            try:
                self._model = model.one.unify(operand.one)[0]
            except sys.modules["sympy"].BasePolynomialError as error:
                raise ValueError(f"`{name}` shares no domain with the factors before it") from error

    def with_modulus(self, rules: Rules) -> Rules:
        if not self._domain.is_FiniteField:
            return rules
        modulus = int(self._domain.characteristic())
        if rules.mod not in (None, modulus):
            raise ValueError(f"`mod` differs from the modulus of the domain {self._domain}")
        return rules._replace(mod=modulus)

    def read(self, runner: Runner, polynomial: Any, name: str) -> Terms:
        if isinstance(polynomial, self._poly):
            if (polynomial.gens, polynomial.domain) != (self._model.gens, self._domain):
                polynomial = self._poly(polynomial, *self._model.gens, domain=self._domain)
            polynomial = polynomial.as_dict(native=True)
        entries = {index: self._number(value) for index, value in polynomial.items()}
        # SymPy's floats have no limit on their exponents.
        pairs = zip(entries.values(), polynomial.values(), strict=True)
        if not self._domain.is_Exact and any(self._element(ours) != it for ours, it in pairs):
            raise OverflowError(f"`{name}` has a coefficient outside the range of doubles")
        # A polynomial of no terms still tells the number of generators.
        zero = {self._origin: self._number(self._domain.zero)}
        return Terms.from_mapping(runner, entries or zero, name)

    def write(self, runner: Runner, terms: Terms) -> Any:
        numbers = terms._replace(is_flat=False).to_dict(runner)
        entries = {index: self._element(value) for index, value in numbers.items()}
        if isinstance(self._model, self._poly):
            runner.afford(_dense_bytes(list(entries), len(self._origin)))
            return self._poly.from_dict(entries, *self._model.gens, domain=self._domain)
        return self._model.ring.from_dict(entries)

    def _number(self, element: Any) -> int | Fraction | float | complex:
        domain = self._domain
        if domain.is_QQ:
            return Fraction(int(domain.numer(element)), int(domain.denom(element)))
        if domain.is_RR:
            return float(element)
        return complex(element) if domain.is_CC else int(element)

    def _element(self, number: Any) -> Any:
        if self._domain.is_QQ:
            return self._domain(number.numerator, number.denominator)
        if self._domain.is_CC:
            return self._domain(number.real, number.imag)
        return self._domain(number)
