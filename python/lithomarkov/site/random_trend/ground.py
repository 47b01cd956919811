"""The ground that the units and their layers follow in a realization."""

from collections.abc import Callable

import numpy as np

from ..._checks import Floats
from ...grids.grid import Grid
from ..boreholes import Boreholes
from ..strata.surfaces import SurfaceSampler
from ..strata.through_points import FEWEST_POINTS, picked_at
from .layering import FLAT
from .site import Site

Ground = Callable[[int], Floats]  # From a seed to the elevation in each column.


def ground_on(site: Site, grid: Grid, places: Floats) -> Ground:
    """Where the grid ends at the ground, that is the ground. In a whole box it is drawn through the collars."""
    holes, given = site.holes, _ground_of_grid(site.holes, grid, places)
    followed = site.strata or any(scale[2] != FLAT for trend in site.trends for scale in trend.scales)
    if given is None and followed and len(holes) >= FEWEST_POINTS and np.ptp(holes.collars):
        sampler = SurfaceSampler(picked_at(np.column_stack([holes.places, holes.collars])), grid)
        return lambda seed: sampler.draw(seed)[:, 0]
    ground = holes.ground(*places.T) if given is None else given
    return lambda _: ground


def _ground_of_grid(holes: Boreholes, grid: Grid, places: Floats) -> Floats | None:
    """The top of the active cells, if the collars show that to be the ground."""
    if grid.active is None:
        return None
    ground, active = holes.ground(*places.T), grid.active.reshape(grid.nz, -1)
    layer = grid.nz - 1 - active[::-1].argmax(axis=0)
    centre, row, column = grid.z[layer], *grid.column_of(*holes.places.T)
    drilled = np.where(row >= 0, row * grid.nx + column, 0)
    wells = np.flatnonzero((row >= 0) & active[:, drilled].any(axis=0) & (layer[drilled] < grid.nz - 1))
    leeway = 1.5 * grid.dz + 2 * holes.ground_error(places[drilled[wells]]) if wells.size else 0
    if not wells.size or np.mean(abs(centre[drilled[wells]] - holes.collars[wells]) <= leeway) < 0.5:
        return None
    highest = np.where(layer < grid.nz - 1, centre + grid.dz, np.inf)
    return np.where(active.any(axis=0), ground.clip(centre + grid.dz / 100, highest), ground)
