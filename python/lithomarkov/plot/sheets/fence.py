"""A fence diagram, in an oblique projection that keeps all heights to one scale."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from ..._checks import Floats, finite, positive
from ...errors import InputError
from ...labels import MISSING
from ...wells import Wells
from ..colours import Colours
from ..cuts import Curtain, fence_cuts
from .location import LINE_COLOUR, draw_foot, end_names, foot_of
from .page import LINE, Sheet, checked_text, facies_key, number, round_values, swatch, unit_of_length
from .panel import Panel, Shown, compass_point
from .placing import Box, Room, beside, kept_apart, round_below
from .section import base_key

_FORESHORTENING = 0.55
_HEIGHT = 0.22  # Of the plan's depth on the page and its width together: higher panels hide those behind.
_LOG = 0.06  # Inches.
_MOST_NAMED = 60

# How far from the viewer, the corners on the page, the colour, and the width of a black edge.
_Face = tuple[float, Floats, Any, float]


@dataclass(frozen=True)
class _View:
    azimuth: float  # Radians clockwise from north, towards which one looks.
    exaggeration: float

    def plan(self, east: Any, north: Any) -> tuple[Floats, Floats]:
        """To the right of the viewer, and away."""
        cos, sin = np.cos(self.azimuth), np.sin(self.azimuth)
        return np.asarray(east * cos - north * sin), np.asarray(east * sin + north * cos)

    def page(self, east: Any, north: Any, z: Any) -> Floats:
        right, away = self.plan(east, north)
        return np.stack(np.broadcast_arrays(right, _FORESHORTENING * away + self.exaggeration * np.asarray(z)), axis=-1)

    def of_points(self, points: Floats, z: Any) -> Floats:
        return self.page(points[..., 0], points[..., 1], z)


def fence_sheet(
    result: xr.Dataset | ArrayLike,
    *,
    along: Iterable[ArrayLike] | None = None,
    wells: Wells | None = None,
    within: float | None = None,
    realization: int | None = None,
    azimuth: float | None = None,
    exaggeration: float | None = None,
    title: str | None = None,
    length_unit: str | None = None,
    colours: Colours = None,
    paper: str = "a4",
) -> Figure:
    """A page with a fence diagram, the logs on its panels, a location map and a key.

    Parameters
    ----------
    along
        A list of lines, each of points (x, y) or of the names of `wells`. By default two across each axis of the grid.
    azimuth
        The direction in which one looks, in degrees clockwise from north. By default obliquely across the grid.
    within, realization, exaggeration, title, length_unit, colours, paper
        As in `section_sheet`.
    """
    shown = Shown(result, realization, wells, colours)
    lines = list(along) if along is not None and np.iterable(along) else along
    cuts = fence_cuts(shown.grid, lines, wells)
    panels = [Panel(shown, cut, line, within) for cut, line in zip_longest(cuts, lines or ())]
    if not (panels := [panel for panel in panels if not np.isnan(panel.ground).all()]):
        raise InputError("The lines cross only inactive cells; move them.")
    cuts, logged = [panel.cut for panel in panels], [panel for panel in panels if len(panel.near)] or panels
    heights = np.array([min(panel.low for panel in logged), max(panel.high for panel in panels)])
    corners = np.vstack([cut.line for cut in cuts])
    looking = np.radians(-30 - shown.grid.rotation if azimuth is None else finite(azimuth, "azimuth"))
    fitting = _HEIGHT * np.hypot(*np.ptp(_View(looking, 0).of_points(corners, 0), axis=0)) / np.ptp(heights)
    exaggeration = (
        max(round_below(0.7 * fitting), 1) if exaggeration is None else positive(exaggeration, "exaggeration")
    )
    if not 1e-3 < exaggeration / fitting < 1e3:
        raise InputError(f"An exaggeration of {exaggeration:g} makes the panels mere lines; give about {fitting:.2g}.")
    view = _View(looking, exaggeration)

    sheet = Sheet(paper, checked_text(title, "title", "Fence diagram"), unit_of_length(shown.result, length_unit))
    key = facies_key(shown.palette) + base_key(shown)
    key += [("Paler: far from any log as deep", swatch("0.93"))] * any(panel.far.any() for panel in panels)
    foot = foot_of(sheet, key)
    area = sheet.free.moved(left=foot.left + 0.7, bottom=foot.top + 0.2)
    outline = view.of_points(corners, heights[:, None]).reshape(-1, 2)
    middle, size = (outline.min(axis=0) + outline.max(axis=0)) / 2, np.array([area.width, area.height])
    scale = float(max(np.ptp(outline, axis=0) / (size - 0.7)))
    ax = sheet.true_frame(area, middle, scale, "fence")
    ax.set_axis_off()

    logs = _logs(panels, view, scale, heights[0])
    faces = [face for panel in panels for face in _panel_faces(shown, panel, view, heights[0])]
    if shown.intervals is not None and len(logs):
        faces += _log_faces(shown.intervals, logs, view, scale, float(heights[0]), max(shown.grid.spacing[1:]))
    _, polygons, fills, edges = zip(*sorted(faces, key=lambda face: -face[0]), strict=True)
    style = {"facecolors": fills, "edgecolors": "black", "linewidths": edges, "antialiased": False, "rasterized": True}
    ax.add_collection(PolyCollection(polygons, **style), False)  # type: ignore[arg-type]

    _draw_elevations(sheet, ax, view, corners, heights)
    _draw_names(sheet, ax, area, view, cuts, logs, heights)
    notes = [shown.caption, f"Vertical exaggeration \N{MULTIPLICATION SIGN}{exaggeration:g}."]
    notes += [f"Seen from the {compass_point(-np.sin(looking), -np.cos(looking))}."]
    notes += [f"Wells are moved onto the panels, by up to {logs.offset.max():,.0f} {sheet.unit}."] if len(logs) else []
    draw_foot(sheet, foot, cuts, wells, key, notes)
    return sheet.figure


def _panel_faces(shown: Shown, panel: Panel, view: _View, lowest: float) -> Iterator[_Face]:
    """Column by column, so that the nearer of two panels hides the other on either side of their crossing."""
    (breaks, levels), ground, bottom = panel.cut.corners(), panel.ground, panel.bottom.clip(lowest)
    east, north = panel.cut.point_at(breaks)
    right, away = view.plan(east, north)
    # Panels that come nearer towards the right are a little darker, so that crossings stand out.
    lights = np.where(np.diff(right) * np.diff(away) < -0.1 * np.diff(breaks) ** 2, 0.9, 1)
    rgb, bases = np.array([to_rgb(one) for one in shown.palette.values()]), shown.bases_along(panel.cut, breaks)[1]
    for column in np.flatnonzero(ground > lowest):
        sides, codes, far = column + np.array([0, 1, 1, 0]), panel.values[:, column], panel.far[:, column]
        distance = float(away[sides].mean())
        starts = np.flatnonzero(np.diff(codes + far / 2, prepend=-1)).tolist()
        for low, high in zip(starts, [*starts[1:], len(codes)], strict=True):
            if codes[low] < MISSING and levels[high] > lowest:
                colour = rgb[int(codes[low])] * lights[column]
                corners = view.page(east[sides], north[sides], levels[[low, low, high, high]].clip(lowest))
                yield distance, corners, (colour + 1) / 2 if far[low] else colour, 0
        inside = [base[sides] for base in bases if bottom[column] < base[sides].mean() < ground[column]]
        for level in (ground[column], bottom[column], *inside):
            yield distance, view.page(east[sides], north[sides], level), "none", 0.4
        for side in {column, column + 1} & {0, len(ground)}:
            yield distance, view.page(east[side], north[side], [bottom[column], ground[column]]), "none", 0.4


def _logs(panels: list[Panel], view: _View, scale: float, lowest: float) -> pd.DataFrame:
    """The collars that are drawn, each moved onto its nearest panel. A name must not point at a log that is hidden."""
    found = []
    for panel in (panel for panel in panels if len(panel.near)):
        x, y = panel.cut.point_at(panel.near["at"].to_numpy())
        near = panel.near.assign(x=x, y=y)
        near = near[(near.top > lowest) & ~np.any([_hidden(near, other, view, lowest) for other in panels], axis=0)]
        apart = kept_apart(view.plan(near.x, near.y)[0] / scale, 3.5 * _LOG)
        found.append(near[np.isin(np.arange(len(near)), apart) | ~near.other])
    return pd.concat(found).sort_values(["other", "offset"]).drop_duplicates("well") if found else pd.DataFrame()


def _hidden(collars: pd.DataFrame, panel: Panel, view: _View, lowest: float) -> NDArray[np.bool_]:
    right, away = view.plan(*panel.cut.point_at(panel.cut.breaks()))
    own_right, own_away = (axis[:, None] for axis in view.plan(collars.x, collars.y))
    nearer_by = own_away - (away[1:] + away[:-1]) / 2
    z = collars[["top"]].to_numpy() + _FORESHORTENING * nearer_by / view.exaggeration  # Where the sight meets it.
    in_line = ((right[:-1] - own_right) * (right[1:] - own_right) <= 0) & (nearer_by > max(panel.cut.grid.spacing[1:]))
    return np.asarray((in_line & (panel.bottom.clip(lowest) < z) & (z < panel.ground)).any(axis=1))


def _log_faces(
    intervals: pd.DataFrame, logs: pd.DataFrame, view: _View, scale: float, lowest: float, cell: float
) -> Iterator[_Face]:
    widths = np.outer([-1, 1, 1, -1], [scale * _LOG / 2, 0])
    for well, x, y in zip(logs.well, logs.x, logs.y, strict=True):
        beds = intervals[(intervals.well == well) & (intervals.top > lowest)]
        distance = float(view.plan(x, y)[1]) - cell - 2 * scale * _LOG  # In front of its own panel.
        ends = beds[["base", "base", "top", "top"]].to_numpy().clip(lowest)
        for colours, edge in ((["black"] * len(beds), 1.0), (beds.colour, 0)):
            yield from (
                (distance, view.page(x, y, z) + widths, one, edge) for z, one in zip(ends, colours, strict=True)
            )


def _draw_elevations(sheet: Sheet, ax: Axes, view: _View, corners: Floats, heights: Floats) -> None:
    """A scale beside the leftmost end."""
    end = corners[view.plan(*corners.T)[0].argmin()]
    (x, low), (_, high) = sheet.inches(ax, *view.of_points(end, heights).T)
    x, ticks = x - 0.3, round_values(heights[0], heights[1], (high - low) / 0.25)
    sheet.paper.plot([x, x], [low, high], color="black", lw=0.6)
    for tick, y in zip(ticks, np.interp(ticks, heights, [low, high]), strict=True):
        sheet.paper.plot([x - 0.04, x], [y, y], color="black", lw=0.6)
        sheet.write(x - 0.07, y, number(tick), ha="right")
    x -= 0.2 + max((sheet.width_of(number(tick)) for tick in ticks), default=0)
    sheet.write(x, (low + high) / 2, f"Elevation ({sheet.unit})", rotation=90, ha="center")


def _draw_names(
    sheet: Sheet, ax: Axes, area: Box, view: _View, cuts: list[Curtain], logs: pd.DataFrame, heights: Floats
) -> None:
    corners = np.vstack([cut.line for cut in cuts])
    room = Room(area.moved(left=sheet.inches(ax, *view.of_points(corners, 0).T)[:, 0].min() - 0.28))
    backing = {"facecolor": "white", "alpha": 0.85, "lw": 0, "pad": 0.8}
    for index, cut in enumerate(cuts):
        # The foot of a far end is hidden by the nearer panels.
        is_far = view.plan(*cut.line[[0, -1]].T)[1] > view.plan(*corners.T)[1].mean()
        places = sheet.inches(ax, *view.of_points(cut.line[[0, -1]], heights[is_far.astype(int)]).T)
        for name, (x, y), above in zip(end_names(index), places, is_far, strict=True):
            size = sheet.width_of(name, 9) + 0.03, 1.2 * LINE
            if found := room.take([Box.around(x, y + (0.11 if above else -0.11), *size), *beside(x, y, *size, 0.02)]):
                sheet.write(*found.centre, name, size=9, ha="center", color=LINE_COLOUR, bbox=backing)
    for well in logs.iloc[:_MOST_NAMED].to_dict("records"):
        name, (x, y) = (
            sheet.shortened(well["well"], 1.1, 6.5),
            sheet.inches(ax, *view.page(well["x"], well["y"], well["top"]))[0],
        )
        width = sheet.width_of(name, 6.5) + 0.03
        if found := room.take(Box.around(x, y + LINE * step, width, 0.9 * LINE) for step in (1, 2, 3)):
            sheet.paper.plot([x, x], [y, found.bottom], color="0.2", lw=0.4, zorder=1)
            sheet.write(*found.centre, name, size=6.5, ha="center", bbox=backing)
