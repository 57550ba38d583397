"""Names for the kinds of NumPy array that the computing modules pass about."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]
Verdicts = NDArray[np.bool_]
