"""Short type names for the NumPy arrays that the package uses."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]  # indices into another array, counting from 0
Booleans = NDArray[np.bool_]
