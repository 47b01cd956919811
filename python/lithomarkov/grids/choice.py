"""Choosing a grid for a set of wells."""

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import Floats, finite, positive
from ..errors import InputError, listed, warn
from ..wells import Wells
from .bounds import AnyGrid, Bound, bounded, columns_inside, corners_of, levels
from .collars import collars_of
from .geometry import MAX_CELLS, Geometry
from .informed import informed_base, log_lengths, shortened, usual_reach, without_lone_depths
from .surface import as_surface, ground_of

_CELL_BUDGET = 2_000_000
_LAYER_LIMITS = 200, 1000  # The first where the budget is short, the second where it is not.
_MOST_LAYERS = 5000  # With those that only the deepest holes reach.
_CELLS_ALONG = {"site": 50, "section": 200}  # At least, on the longer side.
_MARGIN = 10  # Columns on each side of a lone well.
_STRAY = 20  # How many times farther out than the rest a well must lie to be taken for mistyped.
_THICKNESSES, _WIDTHS = (1, 2, 2.5, 5, 10), (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


def grid_around(
    kind: type[AnyGrid],
    wells: Wells,
    sizes: Sequence[float | None],
    rotation: float | str,
    bounds: Sequence[Bound],
    outline: ArrayLike | None,
    informed: bool,
    reach: float | None,
) -> AnyGrid:
    """`sizes` are dx, dy and dz, and `bounds` the ground and the base."""
    if not isinstance(wells, Wells):
        raise InputError(f"Grid.around takes Wells, not {type(wells).__name__}; make them with read_wells.")
    dx, dy, dz = (size if size is None else positive(size, f"d{axis}") for axis, size in zip("xyz", sizes, strict=True))
    if not isinstance(informed, bool | np.bool_):
        raise InputError(f"informed is {informed!r:.60}; give True or False, and a distance as `reach`.")
    reach = None if reach is None else positive(reach, "reach")
    informed = informed or reach is not None
    wells = _without_strays(wells) if outline is None else wells
    wells = without_lone_depths(wells) if informed and bounds[1] is None else wells
    ground, base = (_bound(bound, wells, name) for bound, name in zip(bounds, ("ground", "base"), strict=True))
    table = wells.intervals
    places = np.unique(table[["x", "y"]].to_numpy(), axis=0) if outline is None else corners_of(outline)
    frame = kind(nx=1, rotation=_degrees(rotation, places))
    places = np.column_stack(frame.from_world(places[:, 0], places[:, 1]))
    extent = np.ptp(places, axis=0)

    width = dx or dy or _wanted_width(table, extent)
    dz = dz or _layer_thickness(wells, np.prod(extent // width + 1) if width else 1)
    margin = 0 if width else _MARGIN
    width = width or _round_size(max(10 * dz, extent.max()), _WIDTHS, up=True)
    while True:
        (x0, nx), (y0, ny) = (
            _columns(places[:, axis], size or width, margin, flush=outline is not None)
            for axis, size in enumerate((dx, dy))
        )
        x0, y0 = map(float, frame.to_world(x0, y0))
        columns = replace(frame, nx=nx, ny=ny, dx=dx or width, dy=dy or width, origin=(x0, y0, 0))
        z0, nz = _layers(table, *_span(wells, ground, base, columns, outline), dz)
        if dx or dy or margin or nx * ny <= max(_CELL_BUDGET / nz, 2500):
            break
        width = _round_size(
            width * max(1.01, 0.9 * math.sqrt(nx * ny / max(_CELL_BUDGET / nz, 2500))), _WIDTHS, up=True
        )
    grid = bounded(replace(columns, nz=nz, dz=dz, origin=(x0, y0, z0)), ground, base, outline)
    if isinstance(ground, Wells):
        _note_high_collars(ground, dz)
    if informed:
        return bounded(grid, None, _informed_base(wells, grid, ground_of(wells)(*grid.column_centres()), reach), None)
    if ground is not None and base is None and outline is None:
        _note_guesswork(wells, grid)
    return grid


def _informed_base(wells: Wells, grid: Geometry, ground: Floats, reach: float | None) -> Floats:
    reach = reach or max(usual_reach(wells), 1.5 * max(grid.dx, grid.dy))
    base = informed_base(wells, grid, ground, reach)
    if np.isinf(base).all():
        raise InputError("No well lies within the outline, so they inform none of it; check its coordinates.")
    return np.asarray(np.minimum(base, grid.z[-1] + grid.dz))


def _note_guesswork(wells: Wells, grid: Geometry) -> None:
    active = np.broadcast_to(True if grid.active is None else grid.active, grid.shape)
    base = _informed_base(wells, grid, grid.origin[2] + grid.dz * active.sum(axis=0), None)
    share = np.count_nonzero(active & (grid.z[:, None, None] >= base)) / active.sum()
    if share < 0.5:
        warn(
            [
                f"{1 - share:.0%} of the grid lies far from every log, or below those nearby. Set `informed=True` "
                "(--informed) for a grid of just the ground that the wells inform."
            ]
        )


def _note_high_collars(wells: Wells, dz: float) -> None:
    collars = collars_of(wells)
    if len(high := collars[collars.departure > 2 * dz]):
        warn(
            [
                f"The collars of {listed(high.well, 4)} stand up to {high.departure.max():.3g} above the ground around "
                "them, and the grid rises to hold their logs. Check their levels, or give the ground as a surface."
            ]
        )


def _bound(bound: Bound, wells: Wells, name: str) -> Bound:
    if isinstance(bound, str) and bound == "wells":
        return wells
    return bound if bound is None or isinstance(bound, Wells | Real) or callable(bound) else as_surface(bound, name)


def _without_strays(wells: Wells) -> Wells:
    """One mistyped coordinate would otherwise put a whole site into a few cells."""
    collars = wells.intervals.drop_duplicates("well")
    distance = np.hypot(collars.x - collars.x.median(), collars.y - collars.y.median())
    outer = np.sort(distance)[-1 - len(distance) // 10 :]
    jumps = np.flatnonzero((outer[1:] > _STRAY * outer[:-1]) & (outer[:-1] > 0))
    if not jumps.size:
        return wells
    stray = distance > outer[jumps[0]]
    warn(
        [
            f"The grid leaves out {listed(collars.well[stray], 4)}, up to {distance.max():,.0f} from the centre of the "
            f"other wells, which lie within {distance[~stray].max():,.0f}. Check the coordinates, or give an outline."
        ]
    )
    return wells.select(collars.well[~stray])


def _degrees(rotation: float | str, places: Floats) -> float:
    """For "auto", the turn of the smallest rectangle around the places, which lies along an edge of their hull."""
    if not isinstance(rotation, str):
        return finite(rotation, "rotation")
    if rotation != "auto":
        raise InputError(f'rotation is {rotation!r}; give degrees anticlockwise, or "auto".')
    from scipy.spatial import ConvexHull, QhullError

    try:
        hull = places[ConvexHull(places - places[0]).vertices]
    except QhullError:  # They lie on a line.
        hull = places[[np.argmin(along := places[:, np.ptp(places, axis=0).argmax()]), np.argmax(along)]]
    corners = (hull - hull[0]) @ np.array([1, 1j])
    turns = np.r_[0, np.angle(corners - np.roll(corners, 1))]
    turned = (corners * np.exp(-1j * turn) for turn in turns)
    length, breadth = np.array([(np.ptp(points.real), np.ptp(points.imag)) for points in turned]).T
    padding = abs(corners).max() / 1000
    area = (length + padding) * (breadth + padding)
    best = area.argmin()
    if area[best] >= 0.95 * area[0]:
        return 0
    return round(90 - (90 - math.degrees(turns[best]) - 90 * bool(breadth[best] > length[best])) % 180, 3)


def _round_size(size: float, steps: Sequence[float], *, up: bool) -> float:
    """The next of `steps` times a power of ten."""
    power = math.floor(math.log10(size))
    sizes = [float(f"{digits}e{power}") for digits in steps]
    return min(s for s in sizes if s >= size * 0.999) if up else max(s for s in sizes if s <= size * 1.001)


def _wanted_width(table: pd.DataFrame, extent: Floats) -> float:
    """A quarter of the usual distance to the nearest well; 0 for a lone well, which sets no scale."""
    from scipy.spatial import KDTree

    collars = np.unique(table.drop_duplicates("well")[["x", "y"]].to_numpy(), axis=0)
    longer = float(extent.max())
    if longer < (1e-6 if len(collars) > 1 else (table.top.max() - table.base.min()) / 10):
        return 0
    nearest = float(np.median(np.asarray(KDTree(collars).query(collars, k=2)[0])[:, 1]))
    fewest = _CELLS_ALONG["site" if extent.min() > longer / 1000 else "section"]
    return _round_size(float(np.clip(nearest / 4, longer / 2000, longer / fewest)), _WIDTHS, up=False)


def _layer_thickness(wells: Wells, columns: float) -> float:
    """A third of the median bed, as far as the budget allows, but no finer than the logs were sampled.

    Both are judged down to the depth at which nine logs in ten have ended, so that a deep hole coarsens nothing.
    """
    whole = wells.beds()
    beds = shortened(whole, float(log_lengths(whole).quantile(0.9, interpolation="lower")))
    finest = max(
        (beds.top.max() - beds.base.min()) / np.clip(_CELL_BUDGET / columns, *_LAYER_LIMITS),
        (whole.top.max() - whole.base.min()) / _MOST_LAYERS,
    )
    beds = whole.loc[beds.index]
    wanted = _round_size(float(np.median(beds.top - beds.base)) / 3, _THICKNESSES, up=False)
    size = max(wanted, _round_size(finest, _THICKNESSES, up=True))
    step = wells.step
    # Layers only a few samples thick should each hold equally many.
    return size if step is None or size > 4 * step else float(f"{step * max(round(size / step), 1):.6g}")


def _span(
    wells: Wells, ground: Bound, base: Bound, columns: Geometry, outline: ArrayLike | None
) -> tuple[float, float, list[float]]:
    """The lowest and the highest elevation to cover, and those of them that must be a face."""
    table = wells.intervals
    low, high = float(table.base.min()), float(table.top.max())
    collar = max(wells.ground.values(), default=high)
    # Logs that begin far down are of a reservoir, and its overburden is not wanted.
    ends = {"base": low, "ground": collar if ground is not None and 0 < collar - high < (high - low) / 2 else high}
    for name, bound, extreme in (("base", base, np.min), ("ground", ground, np.max)):
        if bound is not None and not isinstance(bound, Wells):
            found = levels(bound, columns, name)
            found = found if outline is None else found[columns_inside(columns, corners_of(outline))]
            if np.isfinite(found).any():
                ends[name] = float(extreme(found[np.isfinite(found)]))
    if ends["ground"] <= ends["base"]:
        raise InputError(
            f"The grid's top, {ends['ground']:.6g}, is not above its base, {ends['base']:.6g}; give ground and base as "
            f"elevations. The logs run from {low:.6g} to {high:.6g}."
        )
    tops = table.drop_duplicates("well").top
    faces = [ends[name] for name, bound in (("ground", ground), ("base", base)) if isinstance(bound, Real)]
    return ends["base"], ends["ground"], faces if np.ptp(tops) else [*faces, high]


def _layers(table: pd.DataFrame, low: float, high: float, faces: list[float], dz: float) -> tuple[float, int]:
    """The base and count of layers. Their faces meet the contacts if many agree, and else lie at round elevations."""
    _refuse_too_many((high - low) / dz, dz)
    contacts = np.concatenate([table.base, table.top])
    phases, counts = np.unique(np.round(contacts / dz % 1, 4) % 1, return_counts=True)
    phase = faces[0] / dz % 1 if faces else float(phases[counts.argmax()]) * (counts.max() > len(contacts) / 4)
    first, last = math.floor(low / dz - phase + 6e-5), math.ceil(high / dz - phase - 6e-5)
    return round((first + phase) * dz, 9), max(last - first, 1)


def _columns(positions: Floats, size: float, margin: int, *, flush: bool) -> tuple[float, int]:
    """The first face and the count of cells along one axis. Outer wells lie inside their cells, unless `flush`."""
    low, high = float(positions.min()), float(positions.max())
    _refuse_too_many((high - low) / size, size)
    if flush:
        return low, max(math.ceil((high - low) / size - 1e-6), 1)
    return low - (margin + 0.5) * size, math.floor((high - low) / size + 0.5 + 1e-6) + 1 + 2 * margin


def _refuse_too_many(count: float, size: float) -> None:
    if count > MAX_CELLS:
        raise InputError(f"Cells of {size:g} make {count:.3g} along one axis; the limit is {MAX_CELLS:,}. Use larger.")
