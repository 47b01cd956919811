"""Block and fence diagrams."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from numpy.typing import ArrayLike

from .._checks import Floats, positive
from ..ensembles.result import grid_of, labels_of
from ..errors import InputError
from ..grids.grid import Grid
from ..labels import MISSING, Label, codes_of
from ..wells import Wells
from .colours import Colours, facies_colours
from .cuts import Level, faces, fence_cuts
from .labelling import axes_or_new, facies_legend, find_fonts
from .views import as_shown, cells_of, well_colours

# matplotlib sorts all faces by depth, so they go into one collection, and their number is kept in bounds.
_MOST_CELLS_A_SIDE = 100
_LIGHT = (1, 0.86, 0.72)  # On the faces across z, y and x.
_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])

_Faces = tuple[Floats, Floats]  # Corners (face, 4, xyz), and colours (face, rgb).


def block(
    result: xr.Dataset | ArrayLike,
    *,
    realization: int = 0,
    facies: Iterable[Label] | Label | None = None,
    cutaway: bool = False,
    wells: Wells | None = None,
    exaggeration: float | None = None,
    colours: Colours = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The cells as a solid on 3-D axes: all of them, or only those of some `facies`.

    `cutaway` takes out the upper south-east corner. An axis of more than 100 cells is thinned for drawing.
    """
    shown = as_shown(result)
    grid, palette = grid_of(shown), facies_colours(labels_of(shown), colours)
    kept = [np.arange(0, size, -(-size // _MOST_CELLS_A_SIDE)) for size in grid.shape]
    cells = cells_of(shown, realization)[np.ix_(*kept)]
    planes = [all_planes[np.r_[index, -1]] for all_planes, index in zip(faces(grid), kept, strict=True)]
    solid = cells != MISSING
    if facies is not None:
        wanted = [facies] if isinstance(facies, str) or not isinstance(facies, Iterable) else facies
        solid &= np.isin(cells, codes_of(wanted, list(palette), "facies"))
    if cutaway:
        nz, ny, nx = cells.shape
        solid[nz // 3 :, : ny // 2, nx // 2 :] = False

    rgb, parts = to_rgba_array(list(palette.values()))[:, :3], []
    for axis in range(3):
        for side in (0, 1):
            beyond = np.delete(np.insert(solid, solid.shape[axis] * side, False, axis), side - 1, axis)
            index = np.argwhere(solid & ~beyond)
            corners = index[:, None] + np.insert(_SQUARE, axis, side, axis=1)
            z, y, x = (planes[along][corners[..., along]] for along in range(3))
            parts.append((np.stack([*grid.to_world(x, y), z], axis=-1), rgb[cells[tuple(index.T)]] * _LIGHT[axis]))
    return _draw(parts, grid, wells, exaggeration, palette, legend, ax)


def fence(
    result: xr.Dataset | ArrayLike,
    *,
    along: Iterable[ArrayLike] | None = None,
    realization: int = 0,
    wells: Wells | None = None,
    exaggeration: float | None = None,
    colours: Colours = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Sections on 3-D axes, `along` lines of map coordinates or of wells' names; by default two across each axis."""
    shown = as_shown(result)
    grid, palette = grid_of(shown), facies_colours(labels_of(shown), colours)
    cells, rgb, parts = cells_of(shown, realization), to_rgba_array(list(palette.values()))[:, :3], []
    for cut in fence_cuts(grid, along, wells):
        values, (breaks, levels) = cut.values(cells), cut.corners()
        east, north = cut.point_at(breaks)
        layer, column = np.nonzero(values < MISSING)
        light = np.interp(abs(np.diff(north) / np.diff(breaks)), [0, 1], [1, _LIGHT[2]])[column, None]
        ends = column[:, None] + _SQUARE[:, 0]
        corners = np.stack([east[ends], north[ends], levels[layer[:, None] + _SQUARE[:, 1]]], axis=-1)
        parts.append((corners, rgb[values[layer, column].astype(np.intp)] * light))
    return _draw(parts, grid, wells, exaggeration, palette, legend, ax)


def _ribbons(wells: Wells, palette: Mapping[Label, str], width: float, height: float) -> list[_Faces]:
    """Each interval as two crossed ribbons, and a black stub of `height` on each well to show where it is."""
    rgb = to_rgba_array(well_colours(wells, palette))[:, :3]
    table = wells.intervals
    heads = table.drop_duplicates("well")
    parts = []
    for rows, colour, size in [
        (table, rgb, width),
        (heads.assign(base=heads.top, top=heads.top + height), np.zeros(3), width / 3),
    ]:
        x, y = (rows[[name]].to_numpy() + np.zeros(4) for name in "xy")
        z, offset = rows[["base", "top"]].to_numpy()[:, _SQUARE[:, 1]], (_SQUARE[:, 0] - 0.5) * size
        for corners in ([x + offset, y, z], [x, y + offset, z]):
            parts.append((np.stack(corners, axis=-1), np.zeros((len(rows), 3)) + colour))
    return parts


def _draw(
    parts: list[_Faces],
    grid: Grid,
    wells: Wells | None,
    exaggeration: float | None,
    palette: Mapping[Label, str],
    legend: bool,
    ax: Axes | None,
) -> Axes:
    if ax is not None and ax.name != "3d":
        raise InputError("ax is a 2-D axes; make one with add_subplot(projection='3d'), or leave it out.")
    limits = [(values.min(), values.max()) for values in (*Level(grid, 0).corners(), faces(grid)[0])]
    width, depth, height = (high - low for low, high in limits)
    if exaggeration is None:
        exaggeration = max(float(f"{0.35 * max(width, depth) / height:.1g}"), 1) if grid.nz > 1 else 1
    exaggeration = positive(exaggeration, "exaggeration")
    if wells is not None:
        parts = parts + _ribbons(wells, palette, max(width, depth) / 100, height / 15)
    corners, rgb = (np.concatenate(part) for part in zip(*parts, strict=True))

    space: Any = axes_or_new(ax, (8, 6), "3d")
    if len(corners):
        space.add_collection3d(Poly3DCollection(corners, facecolors=rgb, antialiased=False, lw=0, rasterized=True))
    space.set(xlim=limits[0], ylim=limits[1], zlim=limits[2], xlabel="x", ylabel="y")
    space.set_zlabel("Elevation" if exaggeration == 1 else f"Elevation (\N{MULTIPLICATION SIGN}{exaggeration:g})")
    space.set_box_aspect((width, depth, height * exaggeration), zoom=0.86)
    space.ticklabel_format(useOffset=False, style="plain")
    space.locator_params(nbins=4)
    if legend:
        facies_legend(space, palette)
    drawn: Axes = space
    return find_fonts(drawn)
