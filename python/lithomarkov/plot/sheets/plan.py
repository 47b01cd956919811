"""A map, with its wells, scale and key."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..._checks import Floats, one_of, whole
from ...ensembles.mapping import PERCENTS, maps
from ...ensembles.subject import Names
from ...errors import InputError
from ...labels import MISSING
from ...wells import Wells
from ..colours import Colours
from ..cuts import level
from ..ramps import classes_of
from ..views import logged_at
from .location import draw_scale_and_north
from .page import LINE, Key, Sheet, checked_text, facies_key, number, swatch, unit_of_length
from .panel import Shown
from .placing import Box, Room, beside

QUANTITIES = ("thickness", "depth", "top", "presence", "absence")
_SIDE, _DOT, _MOST_NAMED = 2.5, 0.06, 150
_MEANINGS = {
    10: "one realization in ten has less",
    50: "half the realizations have less",
    90: "one realization in ten has more",
}


def map_sheet(
    result: xr.Dataset | ArrayLike,
    of: Names = None,
    *,
    unit: Names = None,
    quantity: str = "thickness",
    percentile: int = 50,
    z: float | None = None,
    realization: int | None = None,
    wells: Wells | None = None,
    title: str | None = None,
    length_unit: str | None = None,
    colours: Colours = None,
    paper: str = "a4",
) -> Figure:
    """A page with a map of a facies or a unit, or else of the facies at one elevation.

    Parameters
    ----------
    of, unit
        As in `maps`. With neither, the map is of the facies at the elevation `z`, by default in the middle layer.
    quantity
        "thickness", "depth" or "top", at the `percentile` 10, 50 or 90; or the probability of "presence" or "absence".
    realization, title, length_unit, colours, paper
        As in `section_sheet`.
    """
    shown = Shown(result, realization, wells, colours)
    cut, length_unit = level(shown.grid, z), unit_of_length(shown.result, length_unit)
    is_layer = of is None and unit is None
    if (not is_layer and z is not None) or (is_layer and (str(quantity), str(percentile)) != ("thickness", "50")):
        raise InputError(
            "A map is of a quantity of a facies or unit, named by `of`, or of the facies at `z`; give one."
        )
    if is_layer:
        values = np.where(shown.cells[cut.layer] == MISSING, np.nan, shown.cells[cut.layer])
        style = shown.style
        usual = f"Facies at an elevation of {number(cut.grid.z[cut.layer])} {length_unit}"
        key, notes = facies_key(shown.palette), [shown.caption]
    else:
        values, usual, notes = _mapped(shown, result, realization, {"of": of, "unit": unit}, quantity, percentile)
        style = classes_of(quantity, values) | {"rasterized": True}
        key = _classes(style, "" if quantity in QUANTITIES[3:] else length_unit)
    sheet = Sheet(paper, checked_text(title, "title", usual), length_unit)
    notes = [usual + "."] * (title is not None) + notes

    free, (east, north) = sheet.free, cut.corners()
    area = Box(free.left + 0.45, free.bottom + 0.45, free.right - _SIDE - 0.4, free.top)
    # Never so narrow that a row of wells has no room for its names.
    extent = np.array([np.ptp(east), np.ptp(north)])
    scale = float(max(1.04 * extent / [area.width, area.height]))
    size = np.maximum(1.04 * extent / scale, 1.5)
    box = Box(area.left, area.top - size[1], area.left + size[0], area.top)
    middle = np.array([east.min(), north.min()]) + extent / 2
    ax = sheet.true_frame(box, middle, scale, "map")
    sheet.graduate(ax, box, "Easting", "Northing", upright=False)
    ax.pcolormesh(east, north, values, **style)
    if shown.intervals is not None:
        marks = logged_at(shown.intervals, cut) if is_layer else shown.intervals.drop_duplicates("well")
        notes += _draw_wells(
            sheet, ax, box, marks.assign(colour=marks.colour.where(marks.logged, "white") if is_layer else "white")
        )
        key.append(("Well, in the colour that it logged" if is_layer else "Well", _well))

    side = Box(box.right + 0.4, free.bottom, free.right, free.top)
    below = side.top - sheet.key_height(key, 0, side.height - 2.6)
    sheet.draw_key(key, side.moved(bottom=below))
    draw_scale_and_north(sheet, Box(side.left, below - 0.5, side.left + _SIDE, below - 0.15), scale)
    sheet.draw_notes(notes, side.moved(right=side.left + _SIDE, top=below - 0.6))
    return sheet.figure


def _mapped(
    shown: Shown, result: Any, realization: int | None, subject: dict[str, Names], quantity: str, percentile: int
) -> tuple[Floats, str, list[str]]:
    """The values, their title, and the notes."""
    if whole(percentile, "percentile") not in PERCENTS:
        raise InputError(f"percentile is {percentile}; give 10, 50 or 90.")
    source = result if isinstance(result, xr.Dataset) else shown.result
    if realization is not None:
        index = whole(realization, "realization", least=0, most=shown.count - 1)
        source = source.isel(realization=[index]) if "realization" in source.dims else source
    found = maps(source, **subject)
    count = found.attrs["realizations"]
    basis = f"From {count:,} realizations." if count > 1 else shown.caption
    if one_of(quantity, "quantity", QUANTITIES) in QUANTITIES[3:]:
        presence, is_absence = found["presence"].values, quantity == "absence"
        title = f"Probability that {found.attrs['of']} is {'missing' if is_absence else 'present'}"
        return (1 - presence if is_absence else presence), title, [basis]
    layer = found[f"{quantity}_p{percentile}"]
    notes = [basis, *[f"P{percentile}: at each place, {_MEANINGS[percentile]}."] * (count > 1)]
    notes += ["All beds are taken together." if quantity == "thickness" else "Only where it is present."]
    return layer.values, layer.attrs["long_name"].removesuffix(f", P{percentile}" * (count == 1)), notes


def _classes(style: dict[str, Any], unit: str) -> Key:
    """From the highest down."""
    limits = [number(limit) for limit in style["norm"].boundaries]
    labels = [f"{low} to {high} {unit}".strip() for low, high in pairwise(limits)]
    return [(label, swatch(style["cmap"](index))) for index, label in reversed(list(enumerate(labels)))]


def _well(sheet: Sheet, box: Box) -> None:
    sheet.paper.plot(*box.centre, "o", ms=72 * _DOT, mfc="white", mec="black", mew=0.6)


def _draw_wells(sheet: Sheet, ax: Axes, box: Box, marks: pd.DataFrame) -> list[str]:
    marks = marks[marks.x.between(*ax.get_xlim()) & marks.y.between(*ax.get_ylim())]
    few = len(marks) <= _MOST_NAMED
    ax.scatter(marks.x, marks.y, (72 * _DOT) ** 2 / (1 if few else 3), list(marks.colour), edgecolors="black", lw=0.6)
    places = sheet.inches(ax, marks.x, marks.y).tolist() if few else []
    room, unnamed = Room(box, (Box.around(x, y, _DOT, _DOT) for x, y in places)), 0
    backing = {"facecolor": "white", "alpha": 0.7, "lw": 0, "pad": 0.6}
    for (x, y), well in zip(places, marks.well, strict=False):
        name = sheet.shortened(well, 1.1, 6.5)
        if found := room.take(beside(x, y, sheet.width_of(name, 6.5) + 0.02, 0.85 * LINE, 0.55 * _DOT)):
            sheet.write(*found.centre, name, size=6.5, ha="center", bbox=backing)
        else:
            unnamed += 1
    return [f"Wells with no room for a name: {unnamed:,}."] * (unnamed > 0)
