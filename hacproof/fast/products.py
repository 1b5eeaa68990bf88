"""Sure lower bounds on many linkages at once, by one matrix product.

A centre c becomes the *column* ``(c, q, 1, r)``, where q is a little under its squared length plus its spread, and r is
its reach. Its *query* ``(-2 c, 1, q - L r, -L)`` times a column is negative if their linkage is below the limit L.

A linkage is below L only if D^2 + spreads < L (r_A + r_B), for the true gap D. Let e be `Frame._error`, l the lengths,
and s how far the centres may be misplaced. Then the computed gap d has

    D^2 >= d^2 - 2 e (l_A^2 + l_B^2) - 2 (s_A^2 + s_B^2) / e

In any order of summation the product errs by e times the sum of its terms' sizes, the first of which is at most
l_A^2 + l_B^2. So q = (1 - 6 e) (l^2 + spread) - 4 s^2 / e, with L raised by 4 e + 2^-20, lets no cheaper pair slip.
This trusts the BLAS to add up plain products in the precision asked for, as OpenBLAS does.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hacproof.fast.centres import squared_lengths
from hacproof.metrics.norms import middle
from hacproof.model.chunks import chunks
from hacproof.model.numbers import FloatArray

Rows = NDArray[np.floating]
FloatType = type[np.float32] | type[np.float64]
SQUARE, ONE, REACH = -3, -2, -1  # places in a column

_MOST_SINGLE_AXES = 1 << 16
# Clipping to these keeps every product finite, and only ever lets more pairs through.
_LEAST_REACH, _LARGEST_LIMIT = 2.0**-40, 2.0**60
_UNDERFLOW = {np.float32: 2.0**-100, np.float64: 2.0**-900}


@dataclass(frozen=True)
class Frame:
    """An origin amid the points, and a power of two that brings them all within a distance of 1."""

    origin: FloatArray
    scale: float
    precision: FloatType

    @classmethod
    def around(cls, places: FloatArray) -> "Frame":
        axes = places.shape[1]
        origin = middle(places)
        extent = max(np.abs(places[part] - origin).max() for part in chunks(*places.shape)) * math.sqrt(axes)
        scale = 2.0 ** -max(math.frexp(extent)[1], -300)
        return cls(origin, scale, np.float32 if axes <= _MOST_SINGLE_AXES else np.float64)

    def in_double(self) -> "Frame":
        return Frame(self.origin, self.scale, np.float64)

    def empty(self, count: int) -> Rows:
        return np.empty((count, len(self.origin) + 3), dtype=self.precision)

    def columns(self, centres: FloatArray, radii: FloatArray, spreads: FloatArray, reaches: FloatArray) -> Rows:
        """The true centres are within ``radii`` of these, which are seen from the origin."""
        columns, error = self.empty(len(centres)), self._error
        columns[:, :SQUARE] = centres = centres * self.scale
        squares = squared_lengths(centres) + spreads * self.scale**2
        # A radius of 2 already covers every point.
        doubt = 4 * np.minimum(radii * self.scale, 2) ** 2 / error + _UNDERFLOW[self.precision]
        columns[:, SQUARE], columns[:, ONE] = squares * (1 - 6 * error) - doubt, 1
        columns[:, REACH] = np.maximum(reaches, _LEAST_REACH)
        return columns

    def queries(self, columns: Rows, limits: FloatArray | float = 0.0) -> Rows:
        """With no limits, a product is at most the linkage times both reaches, in the units of `scaled`."""
        limits = self.scaled(np.minimum(limits, _LARGEST_LIMIT / self.scale**2)) * (1 + 2.0**-20 + 4 * self._error)
        queries = -2 * columns
        queries[:, SQUARE], queries[:, REACH] = 1, -limits
        queries[:, ONE] = columns[:, SQUARE] - limits * columns[:, REACH]
        return queries

    def scaled(self, linkages: FloatArray) -> FloatArray:
        return linkages * self.scale**2

    @property
    def _error(self) -> float:
        """Of a product, relative to the sum of its terms' sizes."""
        return (len(self.origin) + 8) * float(np.finfo(self.precision).eps) / 2 * (1 + 2.0**-6)
