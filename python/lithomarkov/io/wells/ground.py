"""Ground levels for the holes that state none."""

import os
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._checks import Floats
from ..._files import PathLike
from ...errors import InputError
from ...grids.collars import neighbours
from ...grids.surface import Surface
from ..projection import converted, title
from ..surfaces import SUFFIXES, read_surface
from ..surfaces.raster import extent_in_words
from .coordinates import check_unit
from .notes import Notes

NEIGHBOURS = "neighbours"
GroundSource = Surface | PathLike  # Or the word `NEIGHBOURS`.


def is_source(given: object) -> bool:
    """Whether `ground` is no heading and no number."""
    return isinstance(given, Surface | os.PathLike) or (isinstance(given, str) and given.lower().endswith(SUFFIXES))


def check_source(given: object) -> GroundSource:
    if isinstance(given, str) and given.lower() in (NEIGHBOURS, "neighbors"):
        return NEIGHBOURS
    if isinstance(given, Surface | os.PathLike | str) and is_source(given):
        return given
    raise InputError(f"fill_ground is {given!r:.60}; give 'neighbours', a Surface, or a DEM's .tif or .asc file.")


def with_ground(
    rows: pd.DataFrame, sources: Sequence[GroundSource], crs: str | None, unit: str | None, notes: Notes
) -> pd.DataFrame:
    """Each source gives a level to the holes that still have none. A surveyed level is better than any of them."""
    if not sources:
        return rows
    rows = rows if "ground" in rows else rows.assign(ground=np.nan)
    holes = rows.groupby("well", observed=True)[["x", "y", "ground"]].first()
    for source in sources:
        if isinstance(source, str) and source == NEIGHBOURS:
            found = _of_neighbours(holes, notes)
        else:
            found = _on_surface(holes, source, crs, unit, notes)
        holes["ground"] = holes.ground.fillna(pd.Series(found, holes.index))
    return rows.assign(ground=rows.ground.fillna(rows.well.astype(object).map(holes.ground)))


def _of_neighbours(holes: pd.DataFrame, notes: Notes) -> Floats:
    lacking, levels = holes.ground.isna(), holes.ground.to_numpy(copy=True)
    if lacking.all():
        raise InputError("No hole has a ground level to lend to its neighbours; set `ground` to a column or a DEM.")
    if lacking.any():
        known, places = holes[~lacking].to_numpy(), holes[lacking].to_numpy()[:, :2]
        levels[lacking] = Surface.from_points(known)(*places.T)
        notes.by_well(
            "The ground level was interpolated from the neighbouring holes",
            holes.index.to_series()[lacking],
            f"The nearest hole with a level is up to {neighbours(places, known[:, :2], 1)[0].max():,.0f} away.",
        )
    return levels


def _on_surface(holes: pd.DataFrame, source: GroundSource, crs: str | None, unit: str | None, notes: Notes) -> Floats:
    x, y = holes.x.to_numpy(), holes.y.to_numpy()
    if isinstance(source, Surface):
        surface, name = source, "the surface"
    else:
        surface, name = read_surface(source, crs=crs, bounds=(x.min(), y.min(), x.max(), y.max())), str(source)
    places = converted(x, y, crs, surface.crs) if crs and surface.crs else (x, y)
    levels = np.where(np.isnan(places[0]), np.nan, surface(*np.nan_to_num(places)))
    if np.isnan(levels).all():
        system = f", which is in {title(surface.crs)}" if surface.crs else ""
        raise InputError(
            f"The wells ({extent_in_words(x, y)}) all lie off {name}{system}; check that it covers the site, and "
            "name the wells' coordinate system as `crs` if it is another."
        )
    if surface.crs is not None:
        check_unit(surface.crs, unit, name)
    lacking, wells = holes.ground.isna().to_numpy(), holes.index.to_series()
    notes.by_well(f"The ground level was taken from {name}", wells[lacking & ~np.isnan(levels)])
    notes.by_well(f"Holes without a ground level lie where {name} has no data", wells[lacking & np.isnan(levels)])
    _note_misfit(holes.ground - levels, name, notes)
    return levels


def _note_misfit(above: "pd.Series[float]", name: str, notes: Notes) -> None:
    """Another vertical datum or unit shows here, and nowhere else."""
    if above.count():
        usual, apart = above.median(), above.abs()
        notes.add(
            f"Stated ground levels were kept. They lie {abs(usual):.2f} {'below' if usual < 0 else 'above'} {name} "
            f"in the median, and up to {apart.max():.2f} from it, at {apart.idxmax()!r}."
        )
