"""A cross-section, with its logs, surfaces, location map and key."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from ..._checks import floats, positive
from ...errors import InputError
from ...labels import MISSING
from ...wells import Wells
from ..colours import Colours
from ..cuts import Curtain, curtain
from ..lines import section_lines
from ..views import SHADING, shade_cells
from .location import LINE_COLOUR, draw_foot, end_names, foot_of
from .page import LINE, Key, Sheet, Symbol, checked_text, facies_key, number, swatch, unit_of_length
from .panel import Panel, Shown, compass_point
from .placing import Box, Room, kept_apart, round_below, spread_out

_LOG, _BADGE, _LEADER, _NAME = 0.075, 0.17, 0.22, 1.05  # Inches.
_SAMPLES, _MOST_BENDS = 600, 40
_BAND = (0.1, 0.1, 0.1, 0.13)
_DASHED: dict[str, Any] = {"lw": 0.5, "linestyle": (0, (4, 2))}  # Or the band would pass for a darker facies.


def section_sheet(
    result: xr.Dataset | ArrayLike,
    *,
    along: ArrayLike | Sequence[str] | None = None,
    wells: Wells | None = None,
    within: float | None = None,
    realization: int | None = None,
    elevations: Sequence[float] | None = None,
    exaggeration: float | None = None,
    title: str | None = None,
    length_unit: str | None = None,
    colours: Colours = None,
    paper: str = "a4",
) -> Figure:
    """A page with a section, its logs, the units' surfaces in their band from P10 to P90, a location map and a key.

    Parameters
    ----------
    along
        Points (x, y), or the names of `wells`. By default the line along the site that passes most wells.
    within
        Wells this near to the line are drawn, with their offsets. By default only the named ones or, along points,
        those within a fortieth of the line's length.
    realization
        The index of the one to show. By default the most likely facies and the median surfaces.
    elevations
        The lowest and the highest that are shown. By default all cells, but those far below the logs.
    exaggeration
        The vertical one. By default the greatest round number that fits.
    length_unit
        It only labels the numbers. By default that of the store, or "m".
    paper
        "a4", "a3", "letter" or "tabloid", in landscape.
    """
    shown = Shown(result, realization, wells, colours)
    line = section_lines(shown.grid, wells)[0].ends if along is None else along
    cut = curtain(shown.grid, along=line, wells=wells)
    panel = Panel(shown, cut, line, within)
    if np.isnan(panel.ground).all():
        raise InputError("The line crosses only inactive cells; move it.")

    usual = "Section " + "\N{EN DASH}".join(end_names(0))
    sheet = Sheet(paper, checked_text(title, "title", usual), unit_of_length(shown.result, length_unit))
    key = _key(shown, is_shaded=bool(panel.far.any()))
    foot = foot_of(sheet, key)
    near = panel.near.assign(label=[_label(sheet, well, cut) for well in panel.near.to_dict("records")])
    head = max(map(sheet.width_of, near.label), default=0) + _LEADER
    area = Box(foot.left + 0.65, foot.top + 0.65, foot.right - 0.3, sheet.free.top - max(head, 0.45))
    limits = _limits(elevations, panel.low if elevations is None else np.nanmin(panel.bottom), panel.high)
    ax, box, exaggeration = _frame(sheet, area, cut, limits, exaggeration)

    ax.pcolormesh(*cut.corners(), np.where(panel.values < MISSING, panel.values, np.nan), **shown.style)
    shade_cells(ax, cut, panel.far)
    ax.stairs(panel.ground, cut.breaks(), baseline=None, color="black", lw=0.5, zorder=1.6)
    # The names may need more room than a narrow section has.
    span = Box.around(*box.centre, min(max(box.width, len(near) * LINE), area.width), box.height)
    _draw_ends(sheet, span, cut)
    notes = [shown.caption, f"Vertical exaggeration \N{MULTIPLICATION SIGN}{exaggeration:g}."]
    if wells is not None and panel.reach:
        reach = f"within {number(panel.reach)} {sheet.unit}"
        moved = f"Wells {reach} are moved onto the line, by the offsets shown."
        notes.append(moved if len(near) else f"No well lies {reach} of the line.")
    taken: list[Box] = []
    if shown.intervals is not None and len(near):
        taken = _draw_logs(sheet, ax, box, span, cut, shown.intervals, near)
        notes += [f"Wells left out for lack of room: {len(near) - len(taken):,}."] * (len(near) > len(taken))
    _draw_units(sheet, ax, Room(box, taken), panel, shown)
    ends = (
        f"({round(x):d}, {round(y):d})" if cut.chainage[-1] > 50 else f"({x:.2f}, {y:.2f})"
        for x, y in cut.line[[0, -1]]
    )
    notes += [f"{name} is at {place}." for name, place in zip(end_names(0), ends, strict=True)]
    draw_foot(sheet, foot, [cut], wells, key, notes)
    return sheet.figure


def _limits(elevations: Sequence[float] | None, low: float, high: float) -> list[float]:
    if elevations is None:
        return [low, high + 0.03 * (high - low)]
    given = floats(elevations, "elevations")
    if (
        given.shape != (2,)
        or not 1e-4 < (given[1] - given[0]) / (high - low) < 1e4
        or given[0] >= high
        or given[1] <= low
    ):
        raise InputError(f"elevations is {elevations!r:.60}; give a lower and a higher, about {low:.6g} to {high:.6g}.")
    return list(given.tolist())


def _frame(
    sheet: Sheet, area: Box, cut: Curtain, limits: list[float], exaggeration: float | None
) -> tuple[Axes, Box, float]:
    """As large as the exaggeration lets it be. A margin keeps the logs at the line's ends whole."""
    length, depth = float(cut.chainage[-1]), limits[1] - limits[0]
    across = [-0.012 * length, 1.012 * length]
    fitting = area.height / area.width * (across[1] - across[0]) / depth
    exaggeration = max(round_below(fitting), 1) if exaggeration is None else positive(exaggeration, "exaggeration")
    if not 1e-3 < exaggeration / fitting < 1e3:
        raise InputError(
            f"An exaggeration of {exaggeration:g} makes the section a mere line; give about {fitting:.2g}."
        )
    box = Box.around(
        *area.centre, area.width * min(fitting / exaggeration, 1), area.height * min(exaggeration / fitting, 1)
    )
    ax = sheet.frame(box, across, limits, "section")
    sheet.graduate(ax, box, "Distance along the line", "Elevation")
    bends = cut.chainage[1:-1] if len(cut.line) <= _MOST_BENDS else np.empty(0)
    ax.vlines(bends, limits[0], limits[1], color="0.3", lw=0.5, linestyle=":", zorder=1.6)
    return ax, box, exaggeration


def _draw_ends(sheet: Sheet, span: Box, cut: Curtain) -> None:
    step, (first, last) = cut.line[-1] - cut.line[0], end_names(0)
    for name, x, side, away in ((first, span.left - 0.1, "right", -step), (last, span.right + 0.1, "left", step)):
        sheet.write(x, span.top + 0.36, name, size=11, ha=side, color=LINE_COLOUR)
        sheet.write(x, span.top + 0.18, compass_point(*away) if step.any() else "", ha=side)


def _label(sheet: Sheet, well: dict[Any, Any], cut: Curtain) -> str:
    name, offset = sheet.shortened(well["well"], _NAME), well["offset"]
    if offset < 1e-4 * cut.chainage[-1]:
        return name
    return f"{name} ({number(float(f'{offset:.2g}') if offset < 10 else round(offset))} {sheet.unit} {well['side']})"


def _draw_logs(
    sheet: Sheet, ax: Axes, box: Box, span: Box, cut: Curtain, intervals: pd.DataFrame, near: pd.DataFrame
) -> list[Box]:
    """The logs, under names that are spread out along the top. Returns the room that each one takes."""
    near = near.assign(page=sheet.inches(ax, near["at"], 0)[:, 0])
    apart = np.isin(np.arange(len(near)), kept_apart(near["page"].to_numpy(), 2.6 * _LOG))
    drawn = near[apart | ~near.other].iloc[: int(span.width / LINE + 1e-6)].sort_values("at", kind="stable")
    beds = intervals[intervals.well.isin(drawn.well)]
    beds = beds.assign(at=cut.project(beds.x, beds.y)[0])
    half = _LOG / 2 * np.ptp(ax.get_xlim()) / box.width
    x = beds[["at"]].to_numpy() + half * np.array([-1, 1, 1, -1])
    corners = list(np.stack([x, beds[["base", "base", "top", "top"]].to_numpy()], axis=-1))
    # Outlines first, so that a thin bed is not lost between its own.
    ax.add_collection(
        PolyCollection(corners, facecolors="black", edgecolors="black", lw=1.4, zorder=3, snap=False), False
    )
    ax.add_collection(PolyCollection(corners, color=list(beds.colour), lw=0.2, zorder=3, snap=False), False)

    places = spread_out(drawn["page"].to_numpy(), LINE, span.left, span.right)
    heads = sheet.inches(ax, drawn["at"], drawn.top)[:, 1].clip(box.bottom, box.top)
    for well, place, head in zip(drawn.to_dict("records"), places, heads, strict=True):
        x, y = [well["page"], well["page"], place], [head, box.top + 0.03, box.top + _LEADER - 0.03]
        sheet.paper.plot(x, y, color="0.3", lw=0.4)
        sheet.write(place, box.top + _LEADER, well["label"], rotation=90, ha="center", va="bottom")
    ends = beds.groupby("well").agg(left=("at", "min"), base=("base", "min"), right=("at", "max"), top=("top", "max"))
    low, high = sheet.inches(ax, ends.left - 1.5 * half, ends.base), sheet.inches(ax, ends.right + 1.5 * half, ends.top)
    return [Box(*row) for row in np.hstack([low, high])]


def _draw_units(sheet: Sheet, ax: Axes, room: Room, panel: Panel, shown: Shown) -> None:
    at = np.linspace(0, panel.cut.chainage[-1], _SAMPLES)
    (bottom, ground), (low, base, high) = panel.ends_at(at), shown.bases_along(panel.cut, at)
    for lower, own, upper in zip(low.clip(bottom, ground), base, high.clip(bottom, ground), strict=True):
        ax.fill_between(at, lower, upper, where=upper > lower, facecolor=_BAND, lw=0, zorder=2, label="band")
        ax.plot(at, np.where((bottom <= own) & (own < ground), own, np.nan), color="black", lw=0.9, label="base")
    for edge in (*low, *high):
        ax.plot(at, np.where((bottom <= edge) & (edge < ground), edge, np.nan), color="black", **_DASHED)
    levels = np.vstack([ground, base.clip(bottom, ground), bottom]).clip(*ax.get_ylim())
    for index in range(len(shown.units)):
        top, base = (sheet.inches(ax, at, level) for level in levels[index : index + 2])
        # Where the unit stays thick for the width of its number.
        thickness = np.convolve(np.nan_to_num(top - base)[:, 1], np.hanning(41), "same") * ((top - base)[:, 1] > 0.04)
        places = ((top + base) / 2)[np.argsort(-thickness, kind="stable")[: np.count_nonzero(thickness)]]
        if found := room.take(Box.around(x, y, _BADGE, _BADGE) for x, y in places):
            _badge(index)(sheet, found)


def _badge(index: int) -> Symbol:
    def draw(sheet: Sheet, box: Box) -> None:
        sheet.paper.add_artist(Circle(box.centre, 0.075, facecolor="white", edgecolor="black", lw=0.5))
        sheet.write(*box.centre, index + 1, size=6.5, ha="center", va="center_baseline")

    return draw


def base_key(shown: Shown) -> Key:
    def line(sheet: Sheet, box: Box) -> None:
        sheet.paper.plot([box.left, box.right], [box.centre[1]] * 2, color="black", lw=0.9)

    return [(shown.base_name, line)] if len(shown.units) > 1 else []


def _key(shown: Shown, *, is_shaded: bool) -> Key:
    key = facies_key(shown.palette) + [(f"Unit: {name}", _badge(index)) for index, name in enumerate(shown.units)]
    key += base_key(shown)
    if len(shown.units) > 1 and shown.count > 1:
        key.append(("Range of a base, P10 to P90", swatch(_BAND, edgecolor="black", **_DASHED)))
    return key + [("Far from any log as deep", swatch("white", **SHADING | {"lw": 0.4}))] * is_shaded
