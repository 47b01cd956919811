"""The grid of `simulate`, from its flags and its inputs."""

from dataclasses import dataclass, replace
from typing import Any

import click
import numpy as np

from .._checks import Floats
from ..errors import InputError
from ..grids.bounds import corners_of
from ..grids.grid import Grid
from ..io.outline import read_outline
from ..wells import Wells
from ._flags import bundled, number_or_none, points_or_none, refuse_unused, surface

_WIDEST = 20  # Times its height: more than the width of a grid around a single well.
Triple = tuple[float, float, float]


@dataclass(frozen=True)
class GridFlags:
    cell: Triple | None
    size: tuple[int, int, int] | None
    origin: Triple | None
    rotation: str | None
    ground_surface: str | None
    base_surface: str | None
    outline: str | None
    informed: bool
    reach: float | None


grid_options = bundled(
    "layout",
    GridFlags,
    click.option(
        "--cell", nargs=3, type=float, metavar="DX DY DZ", help="By default the image's, or to suit the wells."
    ),
    click.option("--size", nargs=3, type=int, metavar="NX NY NZ", help="A whole box of this many cells."),
    click.option("--origin", nargs=3, type=float, metavar="X Y Z", help="The box's bottom south-west corner."),
    click.option("--rotation", metavar="DEGREES|auto", help="Turn the grid anticlockwise; auto fits it to the wells."),
    click.option(
        "--ground-surface", metavar="SURFACE", help="wells (the default), none, an elevation, or a .tif or .asc."
    ),
    click.option(
        "--base-surface", metavar="SURFACE", help="none (the default), wells, an elevation, or a .tif or .asc."
    ),
    click.option(
        "--outline", metavar="POLYGON", help='Simulate only inside "X,Y X,Y ...", GeoJSON, or a table of x and y.'
    ),
    click.option("--informed", is_flag=True, help="Simulate only the ground near a log that goes as deep."),
    click.option(
        "--reach", type=float, metavar="DISTANCE", help="How near, for --informed; by default to suit the wells."
    ),
)


def choose_grid(flags: GridFlags, wells: Wells | None, template: Grid | None) -> Grid:
    """A box if its size is given or comes from the `template`, an image's grid; otherwise a grid around the wells."""
    if flags.size is None and wells is not None and (template is None or (flags.cell and not flags.origin)):
        refuse_unused({"origin": flags.origin}, "without --size, since the grid is then placed around the wells")
        return _around(flags, wells)
    if flags.size is None and template is None:
        raise InputError("There is nothing to choose a grid from; give wells, or --size NX NY NZ and --cell DX DY DZ.")
    bounds = {"ground_surface": flags.ground_surface, "base_surface": flags.base_surface, "outline": flags.outline}
    near = {"informed": flags.informed or None, "reach": flags.reach}
    refuse_unused(bounds | near, "with a box of a given size, only with a grid around wells")
    if template is None:
        template = Grid(nx=1) if wells is None else _covering(flags, wells)
    elif flags.rotation == "auto":
        raise InputError("--rotation auto needs a grid around wells; give the degrees.")
    nx, ny, nz = flags.size or template.shape[::-1]
    dx, dy, dz = flags.cell or template.spacing[::-1]
    rotation = template.rotation if flags.rotation in (None, "auto") else _rotation(flags)
    return Grid(nx=nx, ny=ny, nz=nz, dx=dx, dy=dy, dz=dz, origin=flags.origin or template.origin, rotation=rotation)


def _around(flags: GridFlags, wells: Wells) -> Grid:
    dx, dy, dz = flags.cell or (None, None, None)
    outline = None if flags.outline is None else _outline(flags.outline, wells.crs)

    def bound(text: str) -> Any:
        if text in ("none", "wells"):
            return None if text == "none" else text
        return surface(text, wells.crs, _surroundings(wells, outline, max(dx or 0, dy or 0)))

    return Grid.around(
        wells,
        dx=dx,
        dy=dy,
        dz=dz,
        rotation=_rotation(flags),
        ground=bound(flags.ground_surface or "wells"),
        base=bound(flags.base_surface or "none"),
        outline=outline,
        informed=flags.informed,
        reach=flags.reach,
    )


def _covering(flags: GridFlags, wells: Wells) -> Grid:
    """A single cell at the corner of the wells' box, of the size with which `flags.size` cells fill that box."""
    box = _around(replace(flags, ground_surface="none"), wells)
    dz, dy, dx = np.multiply(box.shape, box.spacing) / np.maximum((flags.size or (1, 1, 1))[::-1], 1)
    return Grid(nx=1, dx=dx, dy=dy, dz=dz, origin=box.origin, rotation=box.rotation)


def _rotation(flags: GridFlags) -> Any:
    if flags.rotation in (None, "auto"):
        return flags.rotation or 0
    if (degrees := number_or_none(str(flags.rotation))) is None:
        raise InputError(f"--rotation is {flags.rotation!r}; give degrees anticlockwise, or auto.")
    return degrees


def _surroundings(wells: Wells, outline: Floats | None, cell: float) -> list[float]:
    """Bounds that hold any grid around the site, however it is turned. A DEM may cover a whole country."""
    table = wells.intervals
    places = table[["x", "y"]].to_numpy() if outline is None else corners_of(outline)
    margin = np.ptp(places, axis=0).sum() + 10 * cell + (table.top.max() - table.base.min()) * _WIDEST
    return [*places.min(axis=0) - margin, *places.max(axis=0) + margin]


def _outline(text: str, crs: str | None) -> Floats:
    if (points := points_or_none(text)) is not None:
        return np.array(points)
    return read_outline(text, crs=crs)


def describe(grid: Grid) -> str:
    turned = f", turned {grid.rotation:.4g} degrees" if grid.rotation else ""
    active = "" if grid.active is None else f", {np.count_nonzero(grid.active):,} of them active"
    x, y, z = grid.origin
    return (
        f"Grid: {grid.nx} x {grid.ny} x {grid.nz} cells of {grid.dx:g} x {grid.dy:g} x {grid.dz:g} "
        f"({grid.size:,}{active}), corner at {x:.10g} {y:.10g} {z:.10g}{turned}"
    )
