"""The regular grid that a model fills."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..wells import Wells
from .bounds import Bound, bounded
from .choice import grid_around
from .geometry import Geometry


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Grid(Geometry):
    """`nx` by `ny` by `nz` cells of size `dx`, `dy`, `dz`. A section has `ny=1`, a map `nz=1`.

    `origin` is the (x, y, z) of the bottom south-west corner, and `rotation` turns the grid about it, in degrees
    anticlockwise. `active` is a boolean array (z, y, x), or (y, x) for all layers: only those cells are simulated.
    """

    @classmethod
    def around(
        cls,
        wells: Wells,
        *,
        dx: float | None = None,
        dy: float | None = None,
        dz: float | None = None,
        rotation: float | str = 0,
        ground: Bound = "wells",
        base: Bound = None,
        outline: ArrayLike | None = None,
        informed: bool = False,
        reach: float | None = None,
    ) -> "Grid":
        """A grid that covers the wells, or the `outline`. Sizes left out follow the wells' spacing and their beds.

        `rotation="auto"` turns the grid to fit an oblique site. `ground`, `base` and `outline` are as in `bounded`,
        and "wells" stands for these wells: by default nothing above their collars is active.

        `informed=True` keeps only the ground that the wells inform: the cells within `reach` of a log that goes as
        deep. By default that distance follows the wells' spacing; giving it sets `informed` too.
        """
        return grid_around(Grid, wells, (dx, dy, dz), rotation, (ground, base), outline, informed, reach)

    def bounded(self, *, ground: Bound = None, base: Bound = None, outline: ArrayLike | None = None) -> "Grid":
        """The grid with only those cells active whose centres lie below `ground`, above `base` and inside `outline`.

        The first two are each an elevation, an array (y, x), a `Surface` or other function of map coordinates, or
        `Wells`, for the surface through their collars or their ends, which leaves every logged cell active.
        `outline` holds a polygon's corners as rows (x, y).
        """
        return bounded(self, ground, base, outline)
