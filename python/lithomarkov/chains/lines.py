"""Wells, transects and grids as one table of beds, with the columns of `Wells.beds`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, floats
from ..errors import InputError, listed
from ..labels import MISSING, Label, as_label, check_count, check_labels, codes_of
from ..wells import TOUCHING, Wells
from .beds import ends_at_ground

# A result is a mapping too, which spares importing xarray.
Source = Wells | ArrayLike | Sequence[Any] | Mapping[Any, Any]
Boundary = float | Mapping[str, float] | Callable[[Floats, Floats], ArrayLike]
Codes = NDArray[np.integer[Any]]


@dataclass(frozen=True)
class Lines:
    """Beds by falling `top`, line by line. `well` indexes `names`, and `zone` counts from the top."""

    beds: pd.DataFrame
    facies: tuple[Label, ...]
    names: Sequence[str]
    spacing: float | None  # Of the cells or samples, if there are any.
    located: bool = True  # Whether x and y are map positions of upright lines.
    from_ground: bool = False  # Whether the lines are wells.

    @property
    def ends_at_ground(self) -> NDArray[np.bool_]:
        return ends_at_ground(self.beds, len(self.facies)) if self.from_ground else np.zeros(len(self.beds), bool)


def is_image(source: object) -> bool:
    return hasattr(source, "data_vars") or (isinstance(source, np.ndarray) and source.ndim > 1)


def from_wells(wells: Wells, boundaries: Sequence[Boundary]) -> Lines:
    check_count(wells.facies)
    beds = wells.beds().assign(zone=0)
    for boundary in boundaries:
        beds = _cut(beds, _levels(boundary, beds.x.to_numpy(), beds.y.to_numpy(), beds.well))
    number = pd.Index(wells.names).get_indexer(pd.Index(beds.well))
    beds = beds.drop(columns="facies").assign(well=number)
    return Lines(beds, tuple(wells.facies), wells.names, wells.step, from_ground=True)


def from_transects(source: Any, facies: Iterable[Label] | None, spacing: float) -> Lines:
    """One sequence of labels or several, in which None and NaN are gaps."""
    if isinstance(source, pd.DataFrame | str | bytes) or not isinstance(source, Iterable):
        raise InputError(
            f"A {type(source).__name__} is no succession; give Wells (see read_wells), a result, an array (z, y, x) "
            "or (y, x) of integers, or sequences of labels."
        )
    if not isinstance(source, Mapping):
        items = list(source)
        several = items and all(np.iterable(item) and not isinstance(item, str) for item in items)
        source = dict(enumerate(items if several else [items], 1))
    if not all(np.iterable(line) for line in source.values()):
        raise InputError("Each transect must be a sequence of labels; give a list for each name.")
    lines = [[None, *line] for line in source.values()]
    try:
        codes, found = pd.factorize(pd.Series([label for line in lines for label in line], dtype=object))
    except TypeError:
        raise InputError("The transects mix labels and lists; give one flat sequence for each.") from None
    labels = sorted({as_label(label) for label in found}, key=lambda label: (isinstance(label, str), label))
    order = check_labels(labels if facies is None else facies)
    check_count(order)
    lengths = np.array([len(line) for line in lines])
    codes = np.array([*codes_of(found, order, "The transects"), MISSING])[codes]
    beds = _beds(codes, np.zeros(len(codes), np.int8), lengths.cumsum() - lengths + 1, 0, spacing)
    return Lines(beds.assign(x=0.0, y=0.0), order, [str(name) for name in source], spacing, located=False)


def from_image(source: Any, axis: str, boundaries: Sequence[Boundary], zones: ArrayLike | None) -> Lines:
    """Every line of cells along `axis`, in every realization."""
    from ..ensembles.result import as_result, facies_array, grid_of, labels_of

    result = as_result(source)
    grid, cells, facies = (
        grid_of(result, anywhere=not boundaries),
        facies_array(result).values,
        tuple(labels_of(result)),
    )
    check_count(facies)
    along = "zyx".index(axis)
    if grid.shape[along] == 1:
        others = [name for name, size in zip("zyx", grid.shape, strict=True) if size > 1]
        raise InputError(
            f"The grid is one cell long in {axis}; choose the axis {' or '.join(others) or 'of a larger'}."
        )
    east, north = (np.ravel(centres) for centres in grid.column_centres())
    zone = np.zeros(grid.shape, np.int32) if zones is None else _zone_array(zones, grid.shape)
    for boundary in boundaries:
        zone += grid.z[:, None, None] < _levels(boundary, east, north, None).reshape(grid.shape[1:])
    size = grid.shape[along]
    flat = [np.moveaxis(np.broadcast_to(array, cells.shape), along + 1, -1).ravel() for array in (cells, zone)]
    starts = np.arange(0, cells.size, size)
    beds = _beds(flat[0], flat[1], starts, grid.origin[2 - along], grid.spacing[along])
    column = beds.well.to_numpy() % len(east)
    names = [f"line {number}" for number in range(len(starts))]
    return Lines(beds.assign(x=east[column], y=north[column]), facies, names, grid.spacing[along], axis == "z")


def _zone_array(zones: ArrayLike, shape: tuple[int, int, int]) -> NDArray[np.int32]:
    array = np.asarray(zones)
    if array.dtype.kind not in "biu" or array.squeeze().shape != tuple(size for size in shape if size > 1):
        raise InputError(f"zones holds {array.dtype} in shape {array.shape}; give integers in the grid's, {shape}.")
    return array.reshape(shape).astype(np.int32)


def _beds(codes: Codes, zone: Codes, starts: Codes, origin: float, spacing: float) -> pd.DataFrame:
    """The beds of lines of rising cells that are laid end to end, each from its index in `starts`."""
    joined = np.r_[False, (zone[1:] == zone[:-1]) & (codes[:-1] != MISSING)] & (codes != MISSING)
    joined[starts[starts < len(codes)]] = False
    first = np.flatnonzero(~joined | (codes != np.roll(codes, 1)))
    end = np.r_[first[1:], len(codes)]
    code, joined = codes[first].astype(np.intp), joined[first]
    line = np.searchsorted(starts, first, side="right") - 1
    columns = {
        "well": line,
        "top": origin + (end - starts[line]) * spacing,
        "base": origin + (first - starts[line]) * spacing,
        "code": code,
        "above": np.where(np.roll(joined, -1), np.roll(code, -1), -1),
        "below": np.where(joined, np.roll(code, 1), -1),
        "zone": zone[first],
    }
    beds: pd.DataFrame = pd.DataFrame(columns)[code != MISSING].iloc[::-1]
    if beds.empty:
        raise InputError("No cell holds a facies; give some that do.")
    return beds.reset_index(drop=True)


def _levels(boundary: Boundary, x: Floats, y: Floats, wells: "pd.Series[str] | None") -> Floats:
    """The boundary's elevation at each place. Where that is NaN, all counts as above it."""
    if isinstance(boundary, Real):
        return np.full(len(x), floats(boundary, "A boundary"))
    if callable(boundary):
        levels = floats(boundary(x, y), "A boundary", allow_nan=True)
        if levels.shape not in ((), x.shape):
            raise InputError(f"A boundary gave shape {levels.shape} for {len(x)} places; return one level for each.")
        return np.broadcast_to(levels, x.shape)
    if wells is None or not isinstance(boundary, Mapping | pd.Series):
        raise InputError(f"A boundary is {boundary!r}; give an elevation, a function of (x, y), or levels by well.")
    picks = {str(name): level for name, level in boundary.items()}
    if absent := [name for name in wells.unique() if name not in picks]:
        raise InputError(f"A boundary has no level for {listed(absent)}; give one, or None where it is not reached.")
    return floats([picks[name] for name in wells], "A boundary", allow_nan=True)


def _cut(beds: pd.DataFrame, levels: Floats) -> pd.DataFrame:
    """The beds split at a boundary, across which nothing touches."""
    rows = beds.reset_index(drop=True).assign(level=levels)
    upper, lower = rows[~(rows.top <= rows.level + TOUCHING)], rows[rows.base < rows.level - TOUCHING]
    upper = upper.assign(base=np.fmax(upper.base, upper.level), lower=False)
    lower = lower.assign(top=np.fmin(lower.top, lower.level), zone=lower.zone + 1, lower=True)
    parts = pd.concat([upper, lower]).sort_index(kind="stable").reset_index(drop=True)
    parted = parts.lower != parts.lower.shift()
    parts = parts.assign(above=parts.above.mask(parted, -1), below=parts.below.mask(np.roll(parted, -1), -1))
    return parts.drop(columns=["level", "lower"])
