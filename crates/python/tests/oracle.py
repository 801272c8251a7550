"""Plain loops over dicts with tuple keys, in exact arithmetic, and random inputs for them."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

KINDS = ["int", "long", "fraction", "float", "complex"]


class Gaussian(NamedTuple):
    """An exact complex number."""

    real: Fraction
    imag: Fraction

    def __add__(self, other):
        return Gaussian(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other):
        return Gaussian(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )


def exact(number):
    return Gaussian(Fraction(number.real), Fraction(number.imag))


def rounded(number, kind):
    if kind == "complex":
        return complex(float(number.real), float(number.imag))
    return {"float": float, "fraction": Fraction}.get(kind, int)(number.real)


def random_value(rng, kind):
    if kind == "int":
        return rng.randint(-3, 3)
    if kind == "long":
        bits = rng.choice([31, 32, 63, 64, 127, 128, 400])
        return rng.choice([-1, 1]) * ((1 << bits) + rng.randint(-1, 1))
    if kind == "fraction":
        return Fraction(rng.randint(-9, 9), rng.randint(1, 6))
    if kind == "float":
        return rng.uniform(-1, 1) * 2.0 ** rng.choice([0, 0, 40, -70])
    return complex(random_value(rng, "float"), random_value(rng, "float"))


def random_terms(rng, kind, dims, count, low=-6, high=6):
    indices = (tuple(rng.randint(low, high) for _ in range(dims)) for _ in range(count))
    return {index: random_value(rng, kind) for index in indices}


def is_kept(index, max_degree=None, weights=None, within=None):
    degree = sum(x * w for x, w in zip(index, weights or [1] * len(index), strict=True))
    return (max_degree is None or degree <= max_degree) and all(
        (low is None or low <= x) and (high is None or x <= high)
        for x, (low, high) in zip(index, within or [(None, None)] * len(index), strict=True)
    )


def multiply(factors, kind, dims, xor=False, cyclic=None, mod=None, **part):
    """The product, rounded once and in order of index."""
    total = {(0,) * dims: exact(1)}
    for factor in factors:
        sums = defaultdict(lambda: exact(0))
        for i, u in total.items():
            for j, v in factor.items():
                index = [x ^ y if xor else x + y for x, y in zip(i, j, strict=True)]
                if cyclic:
                    index = [x % period for x, period in zip(index, cyclic, strict=True)]
                sums[tuple(index)] += u * exact(v)
        total = sums
    values = {index: rounded(value, kind) for index, value in sorted(total.items())}
    if mod:
        values = {k: v.numerator * pow(v.denominator, -1, mod) % mod for k, v in values.items()}
    return {index: value for index, value in values.items() if value and is_kept(index, **part)}


def assert_same(found, expected):
    """The same items in the same order, with values of the same type."""
    assert list(found.items()) == list(expected.items())
    assert list(map(type, found.values())) == list(map(type, expected.values()))
