"""SymPy's polynomials against SymPy's own products."""

from random import Random

import pytest
from sympy import CC, GF, QQ, RR, ZZ, Float, I, Poly, Rational, ring, sqrt, symbols

import lacunary as lc

x, y, z = symbols("x y z")


def random_poly(rng, generators, domain):
    unit = {QQ: Rational(1, rng.randint(1, 9)), RR: 0.25, CC: 0.5 + 0.25 * I, ZZ: 10**20}
    terms = {
        tuple(rng.randint(0, 3) for _ in generators): rng.randint(-9, 9) * unit.get(domain, 1)
        for _ in range(rng.randint(0, 6))
    }
    return Poly.from_dict(terms, *generators, domain=domain)


@pytest.mark.parametrize("domain", [ZZ, QQ, GF(7), GF(2**89 - 1), RR, CC], ids=str)
def test_polys_and_ring_elements_equal_sympy(domain):
    rng = Random(str(domain))
    for _ in range(15):
        generators = (x, y, z)[: rng.randint(1, 3)]
        polys = [random_poly(rng, generators, domain) for _ in range(3)]
        their_ring = ring(generators, domain)[0]
        elements = [their_ring.from_dict(poly.as_dict(native=True)) for poly in polys]
        for a, b, c in (polys, elements):
            found = lc.convolve(a, b)
            assert type(found) is type(a)
            assert found == a * b
            assert lc.product([a, b, c]) == a * b * c
            assert lc.power(a, 3) == a**3
        assert lc.convolve(*polys[:2]).domain == domain
        assert lc.power(polys[0], 0) == polys[0].one


def test_generators_and_domains_are_unified_as_sympy_does():
    factors = [Poly(y + 1), Poly(x / 2 + z, z, x), Poly(x - y)]
    found = lc.product(factors)
    expected = factors[0] * factors[1] * factors[2]
    assert (found, found.gens, found.domain) == (expected, expected.gens, expected.domain)


def test_settings_apply_to_polynomials():
    assert lc.power(Poly(1 + x + y), 10, max_degree=1) == Poly(1 + 10 * x + 10 * y)
    assert lc.power(Poly(1 + x), 5, mod=5) == Poly(1 + x**5)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lc.convolve(x + 1, x), TypeError, "`a` must be .* SymPy Poly, not Add"),
        (lambda: lc.convolve(Poly(x), {0: 1}), TypeError, "`b` must be a SymPy"),
        (lambda: lc.convolve(Poly(x), ring("x", ZZ)[1]), TypeError, "`b` must be a Poly"),
        (lambda: lc.convolve(ring("x", ZZ)[1], ring("y", ZZ)[1]), ValueError, "another ring"),
        (lambda: lc.power(Poly(sqrt(2) * x, x), 2), TypeError, "`base` .* domain"),
        (lambda: lc.power(Poly(x, modulus=5), 2, mod=7), ValueError, "`mod` differs"),
        (lambda: lc.convolve(Poly(x, modulus=5), Poly(x, modulus=7)), ValueError, "`b` shares no"),
        (lambda: lc.convolve(Poly(x), Poly(x + Float("0.1", 30))), TypeError, "`b` has floats of"),
        (lambda: lc.power(Poly(x + Float("1e-400", 15)), 1), OverflowError, "`base` has a coeff"),
        (lambda: lc.power(Poly(x), 10**7, max_memory="1M"), MemoryError, "`max_memory`"),
        (lambda: lc.correlate(Poly(x), Poly(x)), TypeError, "negative exponents"),
    ],
)
def test_what_has_no_product_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()
