"""Names for the types of array that every layer passes about."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Counts = NDArray[np.int64]
Positions = NDArray[np.intp]
