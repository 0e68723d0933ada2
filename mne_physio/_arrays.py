"""The type of the arrays that hold samples and times."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
