"""A sheet of paper: its text, its frames in true scale, and its key."""

import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from ..._checks import Floats, one_of
from ...errors import InputError
from ...labels import Label
from ..labelling import find_fonts, plain
from .placing import Box

PAPERS = {"a4": (11.69, 8.27), "a3": (16.54, 11.69), "letter": (11.0, 8.5), "tabloid": (17.0, 11.0)}
SMALL, LINE = 7.5, 0.14  # The size of labels in points, and the room for a line of them in inches.
_MARGIN, _ROW, _SYMBOL = 0.45, 0.18, 0.38
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")  # An SVG with these is no XML.

Symbol = Callable[["Sheet", Box], object]
Key = list[tuple[object, Symbol]]


class Sheet:
    """`paper` has inches for its coordinates, and lies over the frames. `free` is what the title leaves."""

    def __init__(self, paper: str, title: str, length_unit: str) -> None:
        self._size = width, height = PAPERS[one_of(paper, "paper", PAPERS)]
        self.figure, self.unit = Figure(self._size, dpi=150, facecolor="white"), length_unit
        self.figure.set_layout_engine("none")
        FigureCanvasAgg(self.figure)
        self.paper = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height), zorder=2, label="paper")
        self.paper.set_axis_off()
        self.free = Box(_MARGIN, _MARGIN, width - _MARGIN, height - _MARGIN - 0.4)
        self.write(_MARGIN, height - _MARGIN, self.shortened(title, self.free.width, 13), size=13, va="top")

    def write(self, x: float, y: float, text: object, **style: Any) -> Text:
        written = self.paper.text(
            x, y, plain(_UNPRINTABLE.sub(" ", str(text))), {"size": SMALL, "va": "center"} | style
        )
        return find_fonts(written)

    def width_of(self, text: object, size: float = SMALL) -> float:
        trial = self.write(0, 0, text, size=size)
        width = trial.get_window_extent().width / self.figure.dpi
        trial.remove()
        return 1.03 * width  # Letters are spaced a little differently in each format.

    def shortened(self, text: object, room: float, size: float = SMALL) -> str:
        """Cut in the middle, since names that begin alike differ at the end."""
        whole = shown = str(text)
        while len(shown) > 3 and (width := self.width_of(shown, size)) > room:
            count = max(min(int(len(shown) * room / width), len(shown) - 2), 2)
            shown = whole[: count - count // 3] + "\N{HORIZONTAL ELLIPSIS}" + whole[len(whole) - count // 3 :]
        return shown

    def frame(self, box: Box, x: Sequence[float], y: Sequence[float], label: str) -> Axes:
        width, height = self._size
        place = box.left / width, box.bottom / height, box.width / width, box.height / height
        return self.figure.add_axes(place, xlim=tuple(x), ylim=tuple(y), xticks=[], yticks=[], label=label)

    def true_frame(self, box: Box, middle: Floats, scale: float, label: str) -> Axes:
        """With `scale` lengths to the inch, both ways."""
        x, y = (middle[:, None] + np.outer([box.width, box.height], [-scale / 2, scale / 2])).tolist()
        return self.frame(box, x, y, label)

    def inches(self, ax: Axes, x: Any, y: Any) -> Floats:
        """Where points of a frame lie on the page, as rows."""
        return np.asarray(ax.transData.transform(np.column_stack(np.broadcast_arrays(x, y))) / self.figure.dpi)

    def graduate(self, ax: Axes, box: Box, x_name: str, y_name: str, *, upright: bool = True) -> None:
        """Ticks as far apart as their numbers need. Long numbers along y take less room if they are not `upright`."""
        for axis, limits, length, name in zip(
            (ax.xaxis, ax.yaxis), (ax.get_xlim(), ax.get_ylim()), (box.width, box.height), (x_name, y_name), strict=True
        ):
            ticks = round_values(*limits, length / (0.35 if axis is ax.yaxis and upright else 1.1))
            axis.set_ticks(ticks, [number(tick) for tick in ticks], size=SMALL)
            axis.set_label_text(plain(f"{name} ({self.unit})"), size=SMALL + 1)
            find_fonts(axis.label)
        if self.width_of(ax.get_ylabel(), SMALL + 1) > box.height:  # It would reach the labels above the frame.
            ax.yaxis.label.set(y=1, ha="right")
        if not upright:
            for label in ax.get_yticklabels():
                label.set(rotation=90, va="center")

    def key_height(self, key: Key, width: float, most: float) -> float:
        return min(-(-len(key) // max(int(width // self._column_width(key)), 1)) * _ROW, most)

    def draw_key(self, key: Key, box: Box) -> None:
        rows = max(int(box.height / _ROW + 1e-6), 1)
        width = min(self._column_width(key), box.width / -(-len(key) // rows))
        for place, (label, symbol) in enumerate(key):
            x, y = box.left + place // rows * width, box.top - (place % rows + 0.5) * _ROW
            symbol(self, Box(x, y - 0.06, x + _SYMBOL - 0.1, y + 0.06))
            self.write(x + _SYMBOL - 0.04, y, self.shortened(label, width - _SYMBOL - 0.02))

    def _column_width(self, key: Key) -> float:
        return _SYMBOL + 0.1 + min(max(self.width_of(label) for label, _ in key), 3.2)

    def draw_notes(self, notes: Sequence[str], box: Box) -> None:
        letters = int(box.width * 72 / (0.57 * SMALL))
        y = box.top - _ROW / 2
        for note in notes:
            for line in textwrap.wrap(note, letters):
                self.write(box.left, y, self.shortened(line, box.width))
                y -= LINE
            y -= 0.04


def swatch(colour: Any, **style: Any) -> Symbol:
    style = {"facecolor": colour, "edgecolor": "0.3", "lw": 0.4} | style
    return lambda sheet, box: sheet.paper.add_artist(Rectangle(box[:2], box.width, box.height, **style))


def facies_key(palette: Mapping[Label, str]) -> Key:
    return [(label, swatch(colour)) for label, colour in palette.items()]


def round_values(low: float, high: float, most: float) -> Floats:
    """At least one, and no more than `most`, within the limits."""
    values = np.asarray(MaxNLocator(max(int(most), 1), steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(low, high))
    values = values[(low <= values) & (values <= high)]
    return values if most >= 1 else values[:1]


def number(value: float) -> str:
    text = np.format_float_positional(round(float(value), 9) + 0.0, precision=10, fractional=False, trim="-")
    return text.replace("-", "\N{MINUS SIGN}")


def checked_text(text: object, name: str, usual: str) -> str:
    if not isinstance(text, str | None):
        raise InputError(f"{name} is {text!r:.60}; give text.")
    return usual if text is None else text


def unit_of_length(result: xr.Dataset, given: str | None) -> str:
    """The one given, or else that of a store's coordinates. Like a store, a sheet otherwise says metres."""
    stored = str(result["z"].attrs.get("units", "m")) if "z" in result.coords else "m"
    unit = checked_text(given, "length_unit", "ft" if re.match(r"0\.3048\d* m|US_survey", stored) else stored)
    if not 0 < len(unit) <= 16 or not unit.isprintable():
        raise InputError(f"length_unit is {unit!r:.60}; give a short name, such as 'm' or 'ft'.")
    return unit
