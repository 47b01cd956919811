"""What a vertical panel shows of an ensemble: the cells, the surfaces of the units, and the logs near it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.colors import ListedColormap
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from ..._checks import Floats, positive
from ...ensembles.mapping import PERCENTS, surfaces
from ...ensembles.result import facies_array, grid_of, labels_of
from ...ensembles.summary import summarize
from ...ensembles.units import Units, column_ends
from ...errors import InputError
from ...grids.informed import far_from_logs
from ...labels import MISSING, Cells
from ...wells import Wells
from ..colours import Colours, facies_colours
from ..cuts import Curtain, well_names
from ..lines import lowest_shown
from ..views import as_shown, cells_of, well_colours

_BAND = 1 / 40  # Of a line's length: by default, wells this near to it are drawn.
_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


class Shown:
    """One `realization`, or with None the most likely facies and the median surfaces."""

    def __init__(
        self, result: xr.Dataset | ArrayLike, realization: int | None, wells: Wells | None, colours: Colours
    ) -> None:
        self.result, self.wells, self._realization = as_shown(result), wells, realization
        self.grid, self.palette = grid_of(self.result), facies_colours(labels_of(self.result), colours)
        self.count = len(facies_array(self.result))
        self._is_summary = isinstance(result, xr.Dataset) and "most_likely" in result
        if self._is_summary and realization is not None:
            raise InputError("This is a summary, which has no realizations; give the ensemble itself.")
        logged = None if wells is None else well_colours(wells, self.palette)
        self.intervals = None if wells is None else wells.intervals.assign(colour=logged)

    @cached_property
    def cells(self) -> Cells:
        if self._realization is None and self.count > 1:
            cells = np.asarray(summarize(self.result)["most_likely"].values)
        else:
            cells = cells_of(self.result, 0 if self._realization is None else self._realization)
        if (cells == MISSING).all():
            raise InputError("All cells are inactive, so there is nothing to draw.")
        return cells

    @cached_property
    def far(self) -> NDArray[np.bool_]:
        return np.zeros(self.grid.shape, bool) if self.wells is None else far_from_logs(self.wells, self.grid)

    @property
    def style(self) -> dict[str, Any]:
        """For a mesh of codes."""
        colours = ListedColormap(list(self.palette.values()))
        return {"cmap": colours, "vmin": -0.5, "vmax": colours.N - 0.5, "rasterized": True}

    @property
    def caption(self) -> str:
        if self._is_summary:
            return "The most likely facies."
        if self._realization is None and self.count > 1:
            return f"The most likely facies in {self.count:,} realizations."
        number = facies_array(self.result)["realization"].values[self._realization or 0]
        return f"Realization {number}" + (
            f", one of {self.count:,} that are equally likely." if self.count > 1 else "."
        )

    @cached_property
    def units(self) -> list[str]:
        return units.names if (units := Units.of(self.result)) else []

    @property
    def base_name(self) -> str:
        return "Base of a unit" + ", P50" * (self._realization is None and self.count > 1)

    @cached_property
    def _bases(self) -> Floats:
        """(P10, the one to draw, P90; unit; y; x)."""
        found = surfaces(self.result)
        bases = np.array([found[f"base_p{percent}"].values for percent in PERCENTS])
        if self._realization is not None and self.count > 1:
            bases[1] = surfaces(self.result.isel(realization=[self._realization]))["base_p50"].values
        # A base that lies at the ground is that of an absent unit. It must not be drawn, and so is kept above it.
        return np.where(bases < found["ground"].values, bases, found["ground"].values + self.grid.dz / 2)

    def bases_along(self, cut: Curtain, at: Floats) -> Floats:
        """(P10, the one to draw, P90; unit; place), between the columns' centres, so that no steps show."""
        if len(self.units) < 2:
            return np.empty((3, 0, len(at)))
        x, y = self.grid.from_world(*cut.point_at(at))
        place = (y - self.grid.y[0]) / self.grid.dy, (x - self.grid.x[0]) / self.grid.dx

        def sampled(values: Floats) -> Floats:
            known, weight = (
                ndimage.map_coordinates(one, place, order=1, mode="nearest")
                for one in (np.nan_to_num(values), np.isfinite(values) * 1.0)
            )
            return np.asarray(known / np.where(weight > 0, weight, np.nan))

        return np.array([[sampled(one) for one in bases] for bases in self._bases])


class Panel:
    """What lies along one `line`. `values` and `far` are (z, column), and `bottom` and `ground` go by column."""

    def __init__(self, shown: Shown, cut: Curtain, line: object, within: float | None) -> None:
        self.cut, self.values, named = cut, cut.values(shown.cells), well_names(line)
        self.bottom, self.ground = column_ends(cut.grid, self.values < MISSING)
        self.far = cut.values(shown.far) == 1
        usual = max(cut.grid.dx, cut.grid.dy, _BAND * float(np.ptp(cut.chainage)))
        # A line through wells has no others, unless they are asked for.
        self.reach = positive(within, "within") if within is not None else None if named else float(f"{usual:.2g}")
        self.near = pd.DataFrame() if shown.intervals is None else _wells_near(shown.intervals, cut, self.reach, named)
        self.low, self.high = np.fmin.reduce(self.bottom), np.fmax.reduce(self.ground)
        if shown.intervals is not None and len(self.near):
            whole = shown.intervals.base[shown.intervals.well.isin(named)]
            self.low = max(self.low, min([lowest_shown(cut, shown.far), *whole]))
            self.high = max(self.high, self.near.top.max())

    def ends_at(self, at: Floats) -> tuple[Floats, Floats]:
        """The bottom and the ground at some places along the line."""
        breaks = self.cut.breaks()
        column = np.searchsorted(breaks, at).clip(1, len(breaks) - 1) - 1
        return self.bottom[column], self.ground[column]


def _wells_near(intervals: pd.DataFrame, cut: Curtain, reach: float | None, named: Sequence[str]) -> pd.DataFrame:
    """The collars, with `at` along the line, their `offset` and its `side`: the named first, then the nearest."""
    collars = intervals.drop_duplicates("well")
    at, offset = cut.project(collars.x, collars.y)
    east, north = cut.point_at(at)
    sides = [compass_point(*step) for step in zip(collars.x - east, collars.y - north, strict=True)]
    collars = collars.assign(at=at, offset=offset, side=sides, other=~collars.well.isin(named))
    return collars[(offset <= (reach or -1)) | ~collars.other].sort_values(["other", "offset"], kind="stable")


def compass_point(east: float, north: float) -> str:
    return _POINTS[round(float(np.arctan2(east, north)) / (np.pi / 4)) % 8]
