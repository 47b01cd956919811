"""The foot of a sheet of sections: where they run, the key, and the notes."""

from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from ...grids.grid import Grid
from ...wells import Wells
from ..cuts import Curtain, Level
from .page import LINE, Key, Sheet, number
from .placing import Box, Room, beside

_MAP, _NOTES, _LEAST, _MOST = 2.7, 2.9, 1.75, 2.9  # Inches: two widths, and the limits of the foot's height.
LINE_COLOUR = "#b2182b"


def end_names(index: int) -> tuple[str, str]:
    letter = ascii_uppercase[index % 26] + (str(index // 26) if index > 25 else "")
    return letter, letter + "\N{PRIME}"


def foot_of(sheet: Sheet, key: Key) -> Box:
    height = max(sheet.key_height(key, sheet.free.width - _MAP - _NOTES - 0.4, _MOST), _LEAST)
    return sheet.free.moved(top=sheet.free.bottom + height)


def draw_foot(
    sheet: Sheet, box: Box, cuts: Sequence[Curtain], wells: Wells | None, key: Key, notes: Sequence[str]
) -> None:
    _draw_location(sheet, box.moved(right=box.left + _MAP), cuts, wells)
    sheet.draw_key(key, box.moved(left=box.left + _MAP + 0.25, right=box.right - _NOTES - 0.15))
    sheet.draw_notes(notes, box.moved(left=box.right - _NOTES))


def _draw_location(sheet: Sheet, box: Box, cuts: Sequence[Curtain], wells: Wells | None) -> None:
    grid = cuts[0].grid
    points = np.vstack([np.column_stack([axis.ravel() for axis in Level(grid, 0).corners()]), *(c.line for c in cuts)])
    middle, extent = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
    inner = box.moved(bottom=box.bottom + 0.3)
    scale = float(max(extent / (np.array([inner.width, inner.height]) - 0.42)))  # With room for the letters.
    ax = sheet.true_frame(inner, middle, scale, "location")
    ax.spines[:].set(color="0.5", linewidth=0.5)
    _draw_site(ax, grid)
    if wells is not None:
        collars = wells.intervals.drop_duplicates("well")
        ax.plot(collars.x, collars.y, "o", color="0.25", mew=0, ms=2.2 if len(collars) < 300 else 1.1)
    room = Room(inner)
    for index, cut in enumerate(cuts):
        ax.plot(*cut.line.T, color=LINE_COLOUR, lw=1.3)
        for name, (end, before) in zip(end_names(index), (cut.line[:2], cut.line[:-3:-1]), strict=True):
            place, size = sheet.inches(ax, *end)[0], (sheet.width_of(name, 8) + 0.02, LINE)
            x, y = place + 0.11 * (end - before) / np.hypot(*(end - before))
            if found := room.take([Box.around(x, y, *size), *beside(place[0], place[1], *size, 0.02)]):
                sheet.write(*found.centre, name, size=8, ha="center", color=LINE_COLOUR)
    draw_scale_and_north(sheet, box.moved(top=inner.bottom - 0.02), scale)


def _draw_site(ax: Axes, grid: Grid) -> None:
    active = np.ones(grid.shape[1:]) if grid.active is None else np.where(grid.active.any(axis=0), 1, np.nan)
    ax.pcolormesh(*Level(grid, 0).corners(), active, cmap=ListedColormap(["0.87"]), rasterized=True)


def draw_scale_and_north(sheet: Sheet, box: Box, scale: float) -> None:
    """`scale` is the length of one inch of the page."""
    y, most = box.centre[1], scale * box.width * 0.45
    decade = 10.0 ** np.floor(np.log10(most))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= most * (1 + 1e-9))
    end = box.left + length / scale
    sheet.paper.plot([box.left] * 2 + [end] * 2, [y + 0.03, y - 0.03, y - 0.03, y + 0.03], color="black", lw=0.8)
    sheet.write(end + 0.06, y, sheet.shortened(f"{number(length)} {sheet.unit}", box.right - end - 0.4))
    sheet.paper.fill(box.right - 0.05 + np.array([0, 0.05, 0, -0.05]), y + np.array([0.1, -0.1, -0.05, -0.1]), "black")
    sheet.write(box.right - 0.14, y, "N", ha="right")
