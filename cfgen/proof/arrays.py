"""Names for NumPy's arrays, and quick forms of the calls that the checker makes most often.

On a few hundred entries a NumPy call costs about a microsecond whatever it does, but `any`, `all`
and `clip` cost three to ten times that.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Exponents = NDArray[np.int32]
Mask = NDArray[np.bool_]


def anywhere(values: Array) -> bool:
    """Whether some entry is true, or not 0."""
    return bool(np.count_nonzero(values))


def everywhere(values: Array) -> bool:
    """Whether each entry is true, or not 0."""
    return bool(np.count_nonzero(values) == values.size)


def clipped(values: Array, low: Array | float, high: Array | float) -> Array:
    found: Array = np.minimum(np.maximum(values, low), high)
    return found
