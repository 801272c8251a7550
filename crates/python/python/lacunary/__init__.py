"""Exact convolution of sparse data, and matching of point sets and strings.

>>> import lacunary as lc
>>> lc.convolve({0: 1, 10**12: -3}, {0: 1, 5: 2})
{0: 1, 5: 2, 1000000000000: -3, 1000000000005: -6}

A result is of the kind that was passed: a dict, a `SparseVec`, a list, a NumPy array, a SciPy
sparse array or a SymPy polynomial. Integers and fractions are exact, and a product of floats is
the exact one, rounded once. `help(lacunary.Settings)` and `help(lacunary.Options)` list the
keywords. `lacunary.pauli` multiplies sums of Pauli strings, and `lacunary.distributed` spreads a
product over several machines.
"""

from . import distributed, pauli
from ._distance import distance
from ._keywords import Options, Settings, SumsetSettings
from ._matching import MatchedPoints, find_matches
from ._native import VERSION
from ._products import convolve, correlate, power, product
from ._search import search
from ._sets import sumset, three_sum
from ._sparse_vec import SparseVec

__version__ = VERSION

__all__ = [
    "MatchedPoints",
    "Options",
    "Settings",
    "SparseVec",
    "SumsetSettings",
    "convolve",
    "correlate",
    "distance",
    "distributed",
    "find_matches",
    "pauli",
    "power",
    "product",
    "search",
    "sumset",
    "three_sum",
]
