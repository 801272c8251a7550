"""The inputs, in the shapes of `benches/src/recipes.rs`."""

import itertools
import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Polynomial = dict[tuple[int, ...], int]


def scattered(rng: Generator, terms: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Indices of 62 bits, in no order, and values of 15 bits and either sign."""
    values = rng.integers(1, 2**15, terms) * rng.choice([-1, 1], terms)
    return rng.integers(0, 2**62, terms), values


def power_of_sum(monomials: list[tuple[int, int]], exponent: int) -> Polynomial:
    """A power of 1 + the sum of c * x**e, with one (c, e) for each variable x."""
    terms = {}
    for counts in itertools.product(range(exponent + 1), repeat=len(monomials)):
        if (rest := exponent - sum(counts)) >= 0:
            pairs = list(zip(monomials, counts, strict=True))
            ways = math.factorial(exponent) // math.prod(map(math.factorial, (*counts, rest)))
            index = tuple(e * count for (_, e), count in pairs)
            terms[index] = ways * math.prod(c**count for (c, _), count in pairs)
    return terms


def fateman(exponent: int) -> tuple[Polynomial, Polynomial]:
    f = power_of_sum([(1, 1)] * 4, exponent)
    return f, f | {(0, 0, 0, 0): 2}


def pauli_sum(rng: Generator, qubits: int, terms: int) -> dict[str, float]:
    """Random strings with real coefficients."""
    labels = map("".join, rng.choice([*"IXYZ"], (terms, qubits)))
    return dict(zip(labels, rng.normal(size=terms).tolist(), strict=True))
