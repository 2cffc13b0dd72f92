"""What the notebooks need beyond the library: saving, layouts, widgets and checks. Copy it along with them."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
