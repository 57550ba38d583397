"""Short type names for the NumPy arrays that the package uses, and a way to hand them on."""

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]  # indices into another array, counting from 0
Booleans = NDArray[np.bool_]


def pack_floats(values: Floats) -> Sequence[float]:
    """Return the values as a plain sequence, which NumPy can take back without a loop.

    It needs a quarter of the memory of a list. The public API turns it into one.
    """
    return array("d", values.tobytes())
