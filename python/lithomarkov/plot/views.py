"""Maps and sections in true coordinates, with the wells on them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, QuadMesh
from matplotlib.colors import ListedColormap
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, positive, whole
from ..ensembles.result import as_result, facies_array, grid_of, labels_of, unit_base_array, with_codes
from ..ensembles.summary import summarize
from ..errors import InputError
from ..grids.informed import far_from_logs
from ..labels import MISSING, Cells, Label, codes_of
from ..wells import Wells
from .colours import RAMPS, Colours, facies_colours
from .cuts import Curtain, Level, choose_cut, curtain, faces, level
from .labelling import axes_or_new, facies_legend, find_fonts, plain

SHADING: dict[str, Any] = {"facecolor": (1, 1, 1, 0.5), "edgecolor": (0, 0, 0, 0.22), "hatch": "//", "lw": 0}
_MOST_NAMES = 15
_MOST_BEDS = 800  # More are drawn as pixels, to keep a vector file small.


def map_view(
    result: xr.Dataset | ArrayLike,
    *,
    z: float | None = None,
    realization: int = 0,
    wells: Wells | None = None,
    colours: Colours = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The layer at elevation `z`, by default the middle one. A summary shows its most likely facies.

    A well is a dot in the colour that it logged there, or a cross where it logged nothing.
    """
    shown = as_shown(result)
    return _draw_facies(shown, level(grid_of(shown), z), realization, wells, None, colours, legend, ax)


def section(
    result: xr.Dataset | ArrayLike,
    *,
    x: float | None = None,
    y: float | None = None,
    along: ArrayLike | None = None,
    realization: int = 0,
    wells: Wells | None = None,
    within: float | None = None,
    shade: bool = False,
    colours: Colours = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """A section at `x` or `y` on the grid's own axes, or `along` map coordinates (x, y) or the names of `wells`.

    The default is the middle row. Wells are drawn if they lie `within` a distance of it, by default one cell. The bases
    of the units are drawn if the result has them. `shade` pales the ground that is far from any log that goes as deep.
    """
    shown = as_shown(result)
    cut = curtain(grid_of(shown), x=x, y=y, along=along, wells=wells)
    if not isinstance(shade, bool | np.bool_) or (shade and wells is None):
        raise InputError(f"shade is {shade!r:.60}; give False, or True and the wells.")
    ax = _draw_facies(shown, cut, realization, wells, within, colours, legend, ax)
    if (bases := unit_base_array(shown)) is not None:
        _draw_bases(ax, cut, bases.variable[realization].values)
    if shade and wells is not None:
        shade_cells(ax, cut, cut.values(far_from_logs(wells, cut.grid)) == 1)
    return ax


def probability(
    result: xr.Dataset,
    facies: Label,
    *,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    along: ArrayLike | None = None,
    wells: Wells | None = None,
    within: float | None = None,
    colours: Colours = None,
    ax: Axes | None = None,
) -> Axes:
    """The probability of one facies, from a result or its summary: a map at `z`, or a section as `section` has it."""
    summary = _as_summary(result)
    (code,) = codes_of([facies], labels_of(summary), "facies")
    cut = choose_cut(grid_of(as_shown(summary)), x=x, y=y, z=z, along=along, wells=wells)
    scale = {"cmap": RAMPS["probability"], "vmax": 1, "label": f"Probability of {plain(facies)}"}
    return _draw_scale(
        summary,
        summary["probability"].isel(category=code, missing_dims="ignore"),
        cut,
        scale,
        wells,
        within,
        colours,
        ax,
    )


def entropy(
    result: xr.Dataset,
    *,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    along: ArrayLike | None = None,
    wells: Wells | None = None,
    within: float | None = None,
    colours: Colours = None,
    ax: Axes | None = None,
) -> Axes:
    """How unsure the ensemble is of each cell, in bits: a map at `z`, or a section as `section` has it."""
    summary = _as_summary(result)
    cut = choose_cut(grid_of(as_shown(summary)), x=x, y=y, z=z, along=along, wells=wells)
    scale = {
        "cmap": RAMPS["entropy"],
        "vmax": np.log2(max(len(labels_of(as_shown(summary))), 2)),
        "label": "Entropy (bits)",
    }
    return _draw_scale(summary, summary["entropy"], cut, scale, wells, within, colours, ax)


def as_shown(result: xr.Dataset | ArrayLike) -> xr.Dataset:
    """A result, an image, or a summary's most likely facies, as a result."""
    if isinstance(result, xr.Dataset) and "most_likely" in result:
        return with_codes(result.drop_vars("facies", errors="ignore"))
    return as_result(result)


def cells_of(shown: xr.Dataset, realization: int) -> Cells:
    facies = facies_array(shown)
    return np.asarray(facies[whole(realization, "realization", least=0, most=len(facies) - 1)].values)


def well_colours(wells: Wells, palette: Mapping[Label, str]) -> list[str]:
    """The colour of each interval."""
    if not isinstance(wells, Wells):
        raise InputError(f"wells is a {type(wells).__name__}; give what read_wells returned.")
    codes = codes_of(wells.facies, list(palette), "The wells do not match the result")
    return list(np.array(list(palette.values()))[codes][wells.codes])


def _as_summary(result: xr.Dataset) -> xr.Dataset:
    return result if isinstance(result, xr.Dataset) and "probability" in result else summarize(result)


def _draw_facies(
    shown: xr.Dataset,
    cut: Level | Curtain,
    realization: int,
    wells: Wells | None,
    within: float | None,
    colours: Colours,
    legend: bool,
    ax: Axes | None,
) -> Axes:
    palette = facies_colours(labels_of(shown), colours)
    values = cut.values(cells_of(shown, realization))
    values[values == MISSING] = np.nan
    ax = axes_or_new(ax, (7, 5.5) if isinstance(cut, Level) else (9, 4))
    _draw_cells(ax, cut, values, cmap=ListedColormap(list(palette.values())), vmin=-0.5, vmax=len(palette) - 0.5)
    _draw_wells(ax, cut, wells, within, palette)
    if legend:
        facies_legend(ax, palette)
    return find_fonts(ax)


def _draw_bases(ax: Axes, cut: Curtain, bases: Floats) -> None:
    """Only within the active cells: a unit that is absent has its base at the ground, or above it."""
    grid, breaks, levels = cut.grid, cut.breaks(), cut.values(bases)
    active = cut.values(np.broadcast_to(True if grid.active is None else grid.active, grid.shape)) == 1
    top, bottom = (faces(grid)[0][end] for end in (grid.nz - active[::-1].argmax(axis=0), active.argmax(axis=0)))
    levels[(levels > top - grid.dz / 2) | (levels < bottom) | ~active.any(axis=0)] = np.nan
    ax.plot((breaks[1:] + breaks[:-1]) / 2, levels.T, color="black", lw=0.6, zorder=1.2, scalex=False, scaley=False)


def shade_cells(ax: Axes, cut: Level | Curtain, shaded: NDArray[np.bool_]) -> None:
    """Pale and hatch some of the cells that a cut shows, so that no one takes them for a paler facies."""
    across, up = cut.corners()
    across, up = (across, up) if isinstance(cut, Level) else np.meshgrid(across, up)
    column, ends = np.nonzero(np.diff(shaded.T, axis=1, prepend=False, append=False))
    rows, columns = ends.reshape(-1, 2)[:, [0, 0, 1, 1]], column[::2, None] + np.array([0, 1, 1, 0], np.intp)
    if len(rows):
        # One path, so that no seam shows between the columns.
        path = Path.make_compound_path_from_polys(np.stack([across[rows, columns], up[rows, columns]], axis=-1))
        ax.add_artist(PathPatch(path, zorder=1.5, **SHADING))


def _draw_scale(
    summary: xr.Dataset,
    field: xr.DataArray,
    cut: Level | Curtain,
    scale: Mapping[str, Any],
    wells: Wells | None,
    within: float | None,
    colours: Colours,
    ax: Axes | None,
) -> Axes:
    ax = axes_or_new(ax, (7, 5.5) if isinstance(cut, Level) else (9, 4))
    values = cut.values(field.transpose("z", "y", "x", missing_dims="ignore").values.reshape(cut.grid.shape))
    mesh = _draw_cells(ax, cut, values, cmap=scale["cmap"], vmin=0, vmax=scale["vmax"])
    _draw_wells(ax, cut, wells, within, facies_colours(labels_of(as_shown(summary)), colours))
    find_fonts(ax.figure.colorbar(mesh, cax=ax.inset_axes((1.02, 0, 0.03, 1)), label=scale["label"]).ax)
    return find_fonts(ax)


def _draw_cells(ax: Axes, cut: Level | Curtain, values: Floats, **style: Any) -> QuadMesh:
    mesh = ax.pcolormesh(*cut.corners(), values, shading="flat", rasterized=True, **style)
    if isinstance(cut, Level):
        ax.set(xlabel="x", ylabel="y", aspect="equal" if min(cut.grid.nx, cut.grid.ny) > 1 else "auto")
    else:
        ax.set(xlabel=cut.abscissa, ylabel="Elevation")
        for bend in cut.chainage[1:-1] if len(cut.line) <= _MOST_NAMES else ():
            ax.axvline(bend, color="black", linewidth=0.6, linestyle=":")
    ax.set(title=cut.title, xlim=ax.get_xlim(), ylim=ax.get_ylim())
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.locator_params(nbins=5)
    return mesh


def _draw_wells(
    ax: Axes, cut: Level | Curtain, wells: Wells | None, within: float | None, palette: Mapping[Label, str]
) -> None:
    if wells is None:
        return
    colour = well_colours(wells, palette)
    table = wells.intervals.assign(colour=colour)
    if isinstance(cut, Level):
        marks = logged_at(table, cut)
        logged, size = marks.logged, 30 if len(marks) < 150 else 12
        ax.scatter(marks.x[~logged], marks.y[~logged], size / 2, "0.15", marker="+", linewidths=0.6)
        ax.scatter(marks.x[logged], marks.y[logged], size, list(marks.colour[logged]), edgecolors="black", lw=0.7)
        names = marks[["well", "x", "y"]]
    else:
        reach = max(cut.grid.dx, cut.grid.dy) if within is None else positive(within, "within")
        table["at"], distance = cut.project(table.x, table.y)
        table = table[distance <= reach]
        segments = list(table[["at", "top", "at", "base"]].to_numpy(float).reshape(-1, 2, 2))
        thin = table.well.nunique() > _MOST_NAMES  # Or they would hide the cells.
        for colours, width in (("black", 2.8 if thin else 5), (list(table.colour), 1.8 if thin else 3.2)):
            many = len(table) > _MOST_BEDS
            ax.add_collection(LineCollection(segments, colors=colours, lw=width, capstyle="butt", rasterized=many))
        names = table.drop_duplicates("well")[["well", "at", "top"]]
        names = names.assign(top=names.top.clip(upper=ax.get_ylim()[1]))
        if len(names) <= _MOST_NAMES:
            names = _apart(names.sort_values("at"), np.ptp(cut.chainage) / _MOST_NAMES)
    if len(names) <= _MOST_NAMES:
        box = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
        for name, *place in names.itertuples(index=False):
            ax.annotate(plain(name), tuple(place), (4, -10), textcoords="offset points", fontsize=7, bbox=box)


def logged_at(intervals: pd.DataFrame, cut: Level) -> pd.DataFrame:
    """Each well's thickest interval in the layer, or else its nearest, which is not `logged`."""
    middle, (low, high) = cut.grid.z[cut.layer], faces(cut.grid)[0][cut.layer : cut.layer + 2]
    share = np.minimum(intervals.top, high) - np.maximum(intervals.base, low) - 1e-9 * abs(intervals.top - middle)
    table = intervals.assign(share=share, logged=share > 0)
    return table.loc[table.groupby("well", sort=False).share.idxmax()]


def _apart(names: pd.DataFrame, room: float) -> pd.DataFrame:
    """Without the names that would lie over the one before."""
    kept: list[int] = []
    for row, at in enumerate(places := names["at"].to_numpy()):
        kept += [row] * (not kept or bool(at - places[kept[-1]] >= room))
    return names.iloc[kept]
