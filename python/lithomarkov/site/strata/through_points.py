"""A single surface through given points, as a boundary between two units."""

import numpy as np

from ..._checks import Floats
from ...grids.surface import as_surface
from ..boreholes import Boreholes
from .chain import StrataChain
from .search import state_through
from .surfaces import Picked

FEWEST_POINTS = 3
_SWEEPS = 64
# The sampler expects a residual of a twentieth of a hole's depth, so they are this many spreads of the points deep.
_DEPTH = 10


def picked_at(points: Floats) -> Picked:
    """Each row (x, y, z) becomes a hole that names the unit above it and the unit below."""
    count, z = len(points), points[:, 2]
    margin = _DEPTH / 2 * max(float(z.std()), 1e-6 * (1 + float(abs(z).max())))
    ground = float(z.max() + margin)
    faces = np.column_stack([np.full(count, ground), z, z - margin])
    column, units = np.repeat(np.arange(count), 2), np.tile(np.array([0, 1], np.uint8), count)
    beds = column, faces[:, :2].ravel(), faces[:, 1:].ravel(), units, units
    holes = Boreholes((0, 1), tuple(map(str, range(count))), points[:, :2], as_surface(ground, "ground"), *beds)
    chain = StrataChain(holes, 2)
    return Picked.sampled(chain, chain.run(state_through(chain, z[:, None]), _SWEEPS).last)
