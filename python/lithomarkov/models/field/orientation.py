"""Turning the axes of a field's chains against the map."""

import numpy as np

from ..._checks import Floats


def model_axes(azimuth: float, dip: float) -> Floats:
    """The unit vectors (east, north, up) of the x, y and z chains, as rows.

    The y chain points `azimuth` degrees clockwise from north, and rises by `dip` degrees. The z chain stays vertical,
    as the wells measure it: beds are sheared, not tilted.
    """
    sin, cos = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    return np.array([[cos, -sin, 0], [sin, cos, np.tan(np.radians(dip))], [0, 0, 1]])
