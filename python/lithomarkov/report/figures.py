"""The report's figures, as SVG. Keys and names stand in the page, where they wrap and can be searched."""

import base64
import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .. import plot
from .._checks import Floats
from ..ensembles.mapping import PERCENTS
from ..measures import Validation
from ..measures.ensemble import ratio
from ..plot.cuts import Level, faces
from ..plot.labelling import plain
from ..plot.lines import Line, draw_line
from ..plot.ramps import classes_of
from ..plot.views import shade_cells
from .likeness import allowed_disagreement
from .logs import LogSummary
from .maps import ChiefMap
from .redrilled import Redrilled
from .study import Study

_INK, _FAINT, _ACCENT = "#22282e", "#69727a", "#ad3b00"
_LABEL = {"facecolor": "white", "linewidth": 0, "pad": 1}
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "lithomarkov",
    "font.sans-serif": ["Helvetica Neue", "Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 9,
    "hatch.linewidth": 0.5,
    "axes.edgecolor": "#aab0b5",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    **dict.fromkeys(["axes.labelcolor", "xtick.color", "ytick.color", "text.color"], _FAINT),
}
_STYLING = threading.Lock()  # matplotlib's settings belong to the whole process.
_WIDE, _NARROW = (4.6, 3.3), (3.5, 2.8)
_PAGE = 9.5
MOST_LOGS = 60

_Frame = tuple[float, float, float, float]


@contextmanager
def styled() -> Iterator[None]:
    with _STYLING, style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The browser sets the text, in its own fonts.
        yield


def _drawn(size: tuple[float, float], draw: Callable[[Axes], object], frame: _Frame | None = None) -> str:
    """The address of a picture that holds its own data. A set `frame` saves the slow laying out."""
    figure = Figure(size, layout=None if frame else "constrained")
    draw(figure.add_axes(frame) if frame else figure.add_subplot())
    return _address(figure)


def _address(figure: Figure) -> str:
    text = io.BytesIO()
    figure.savefig(text, format="svg", dpi=160, transparent=True, metadata=dict.fromkeys(["Date", "Creator", "Type"]))
    return "data:image/svg+xml;base64," + base64.b64encode(text.getvalue()).decode()


def _with_unit(name: str, study: Study) -> str:
    return f"{name} ({plain(study.unit)})" if study.unit else name


def _as_map(ax: Axes, study: Study) -> None:
    ax.set(xlabel=_with_unit("x", study), ylabel=_with_unit("y", study))
    ax.set_aspect("equal", adjustable="datalim")
    ax.locator_params(nbins=4)


def _map_size(study: Study) -> tuple[float, float]:
    """Lower for a long site, which would otherwise lie in a blank frame."""
    east, north = Level(study.ensemble.grid, 0).corners()
    return _WIDE[0], float(np.clip(0.8 + 3.2 * np.ptp(north) / np.ptp(east), 1.8, _WIDE[1]))


def line_name(index: int) -> str:
    return "{0}\N{EN DASH}{0}\N{PRIME}".format("AB"[index])


def section(study: Study, line: Line, realization: int, *, wide: bool = True) -> str:
    def draw(ax: Axes) -> None:
        shown = {"realization": realization, "colours": study.palette, "legend": False}
        draw_line(ax, study.ensemble.result, line, study.wells, study.far, **shown)
        ax.set(xlabel=_with_unit("Distance", study), ylabel=_with_unit("Elevation", study))

    if wide:
        return _drawn((_PAGE, 2.3), draw, (0.065, 0.17, 0.925, 0.81))
    return _drawn((_PAGE * 0.62, 2.6), draw, (0.105, 0.15, 0.885, 0.83))


def site_map(study: Study, logs: LogSummary | None) -> str:
    return _drawn((_PAGE * 0.36, 2.6), lambda ax: _draw_site(ax, study, logs), (0.24, 0.15, 0.68, 0.8))


def well_map(study: Study, logs: LogSummary) -> str:
    return _drawn(_WIDE, lambda ax: _draw_site(ax, study, logs))


def _draw_site(ax: Axes, study: Study, logs: LogSummary | None) -> None:
    east, north = (values[[0, 0, -1, -1], [0, -1, -1, 0]] for values in Level(study.ensemble.grid, 0).corners())
    ax.fill(east, north, facecolor="#e2dccd", edgecolor="#aab0b5", lw=0.8)
    _shade_map(ax, study)
    if logs is not None:
        many = len(logs.wells) > 150
        dots: dict[str, Any] = {"edgecolors": "white", "lw": 0.3, "rasterized": many, "zorder": 2}
        ax.scatter(logs.wells.x, logs.wells.y, 6 if many else 12, _INK, **dots)
    for index, line in enumerate(study.lines if len(study.lines) > 1 else ()):
        ax.plot(*line.ends.T, color=_ACCENT, lw=1.2, zorder=3)
        for end, name in zip(line.ends, line_name(index).split("\N{EN DASH}"), strict=True):
            ax.text(end[0], end[1], name, color=_ACCENT, weight="bold", ha="center", va="center", bbox=_LABEL, zorder=4)
    _as_map(ax, study)
    ax.locator_params("x", nbins=3)


def _shade_map(ax: Axes, study: Study) -> None:
    """The columns that no log informs at any depth."""
    if study.far is not None:
        grid = study.ensemble.grid
        informed = ~study.far if grid.active is None else ~study.far & grid.active
        shade_cells(ax, Level(grid, 0), ~np.asarray(informed.any(axis=0)))


def disagreement(study: Study, drilled: Redrilled) -> str:
    def draw(ax: Axes) -> None:
        pairs = drilled.disagreement
        assert pairs is not None
        least, most = allowed_disagreement(study, drilled)
        ax.vlines(pairs.distance, 100 * least, 100 * most, "#dfe2e5", lw=14)
        ax.plot(pairs.distance, 100 * pairs.logged, "o-", color=_INK, lw=1, label="Logs")
        ax.plot(pairs.distance, 100 * pairs.drawn, "s-", color=_ACCENT, lw=1, label="Realizations")
        ax.set(xlabel=_with_unit("Distance between holes", study), ylabel="Length that differs (%)")
        ax.set(xlim=(0, 1.1 * pairs.distance.max()), ylim=(0, None))
        ax.legend(frameon=False, loc="best")

    return _drawn(_WIDE, draw, (0.13, 0.14, 0.84, 0.83))


def coverage(study: Study, validation: Validation) -> str:
    def draw(ax: Axes) -> None:
        areas = validation.areas
        assert areas is not None
        palette = plot.facies_colours(validation.facies, study.palette)
        colours, shares = [palette[label] for label in areas.facies], 100 * areas[["logged", "p10", "p50", "p90"]]
        ax.axline((0, 0), slope=1, color="0.5", lw=0.8, ls="--")
        ax.vlines(shares.logged, shares.p10, shares.p90, colours, lw=1.6)
        ax.scatter(shares.logged, shares.p50, 14, colours, edgecolors=_INK, lw=0.4, zorder=3)
        ax.set(xlabel="Logged in the area (%)", ylabel="In the realizations (%)")

    return _drawn(_WIDE, draw, (0.13, 0.14, 0.84, 0.83))


def strip_logs(study: Study, logs: LogSummary) -> str:
    def draw(ax: Axes) -> None:
        table = logs.wells
        axis = "x" if np.ptp(table.x) >= np.ptp(table.y) else "y"
        picks = np.unique(np.linspace(0, len(table) - 1, MOST_LOGS).round().astype(int))
        names = table.sort_values(axis, kind="stable").index[picks]
        beds = logs.beds.assign(at=names.get_indexer(pd.Index(logs.beds.well))).query("at >= 0")
        segments = list(beds[["at", "top", "at", "base"]].to_numpy(float).reshape(-1, 2, 2))
        colours = np.array(list(study.palette.values()))[beds.code]
        width = min(220 / len(names), 16)
        lines = LineCollection(segments, colors=colours, lw=width, capstyle="butt", rasterized=len(beds) > 800)
        ax.add_collection(lines)
        ax.autoscale()
        ax.set(xlim=(-1, len(names)), xticks=[], ylabel=_with_unit("Elevation", study))
        ax.set(xlabel="Wells from west to east" if axis == "x" else "Wells from south to north")

    return _drawn(_WIDE, draw)


def _stack(ax: Axes, study: Study, levels: Floats, amounts: Floats) -> None:
    shares = np.nan_to_num(ratio(amounts, amounts.sum(axis=1, keepdims=True))) * 100
    ends = np.cumsum(shares, axis=1)
    for colour, end, share in zip(study.palette.values(), ends.T, shares.T, strict=True):
        ax.fill_betweenx(levels.repeat(2)[1:-1], (end - share).repeat(2), end.repeat(2), color=colour, lw=0)
    ax.set(xlim=(0, 100), ylim=levels[[0, -1]], xlabel="Share (%)", ylabel=_with_unit("Elevation", study))


def _slices(study: Study) -> tuple[Any, Floats]:
    """At most 200 slices of whole layers: the first layer of each, and their faces."""
    grid = study.ensemble.grid
    first = np.arange(0, grid.nz, 1 + grid.nz // 200)
    return first, faces(grid)[0][np.r_[first, -1]]


def logged_curve(study: Study, logs: LogSummary) -> str:
    levels = _slices(study)[1] if study.ensemble.grid.nz > 1 else np.linspace(logs.beds.base.min(), logs.beds.top.max())
    return _drawn(_WIDE, lambda ax: _stack(ax, study, levels, logs.by_elevation(levels)))


def realized_curve(study: Study) -> str:
    first, levels = _slices(study)
    amounts = np.add.reduceat(np.nan_to_num(study.measured["proportion_curve"].values).sum(axis=0), first)
    return _drawn(_WIDE, lambda ax: _stack(ax, study, levels, amounts))


def picture(study: Study, *, of_image: bool) -> str:
    """The middle of the training image, or of the first realization."""
    shown = study.image if of_image and study.image else study.ensemble

    def draw(ax: Axes) -> None:
        view = plot.map_view if shown.grid.nz == 1 or min(shown.grid.shape) > 1 else plot.section
        view(shown.result, colours=plot.facies_colours(shown.facies) | study.palette, legend=False, ax=ax)
        ax.set_title(ax.get_title(), fontsize=9)

    return _drawn(_WIDE, draw)


def curves(study: Study, name: str, axis: str, title: str) -> str:
    def draw(ax: Axes) -> None:
        target = study.target.get(name)
        plot.measure(study.measured, name, target=target, axis=axis, colours=study.palette, legend=False, ax=ax)
        ax.set(xlabel=_with_unit("Vertical distance" if axis == "z" else f"Distance along {axis}", study), ylabel=title)
        ax.set_ylim(0, None if name == "variogram" else 1.03)
        ax.locator_params(nbins=5)

    return _drawn(_NARROW, draw, (0.18, 0.16, 0.77, 0.81))


def reliability(validation: Validation) -> str:
    return _drawn(_WIDE, lambda ax: plot.reliability(validation, ax=ax))


def agreement_map(study: Study, agreement: Floats, logs: LogSummary | None) -> str:
    """From above, as the mean down each column; a section from the side."""
    grid = study.ensemble.grid
    is_section = grid.nz > 1 and min(grid.ny, grid.nx) == 1
    z, y, x = (np.linspace(at[0], at[-1], size + 1) for at, size in zip(faces(grid), agreement.shape, strict=True))

    def draw(ax: Axes) -> None:
        if is_section:
            corners, values = (x if grid.ny == 1 else y, z), agreement.reshape(len(agreement), -1)
            ax.set(xlabel=_with_unit("x" if grid.ny == 1 else "y", study), ylabel=_with_unit("Elevation", study))
        else:
            corners = grid.to_world(x[None, :], y[:, None])
            values = ratio(np.nansum(agreement, axis=0), np.isfinite(agreement).sum(axis=0))
            _as_map(ax, study)
        lowest = min(np.floor(10 * np.nanmin(values)) * 10, 90)
        mesh = ax.pcolormesh(*corners, 100 * values, cmap="Blues", vmin=lowest, vmax=100, rasterized=True)
        if not is_section:
            _mark_wells(ax, study, logs)
        ax.figure.colorbar(mesh, ax=ax, label="Agreement (%)", shrink=0.85, aspect=25).ax.spines[:].set_visible(False)

    return _drawn(_WIDE if is_section else _map_size(study), draw)


def _mark_wells(ax: Axes, study: Study, logs: LogSummary | None, size: float = 3.5) -> None:
    if logs is not None:
        _shade_map(ax, study)
        many = len(logs.wells) > 150
        (dots,) = ax.plot(logs.wells.x, logs.wells.y, "wo", mec=_INK, mew=0.5, scalex=False, scaley=False)
        dots.set(rasterized=many, markersize=size * (0.57 if many else 1))


def spread_maps(study: Study, shown: ChiefMap, logs: LogSummary | None) -> str:
    """P10, P50 and P90 side by side, on one scale."""
    layers = {f"P{percent}": shown.found[f"{shown.quantity}_p{percent}"].values for percent in PERCENTS}
    return _map_panels(study, layers, shown.quantity, _with_unit(shown.quantity.capitalize(), study), logs, _PAGE)


def absence_map(study: Study, shown: ChiefMap, logs: LogSummary | None) -> str:
    return _map_panels(study, {"": 1 - shown.found["presence"].values}, "absence", "Probability", logs, _WIDE[0])


def _map_panels(
    study: Study, layers: dict[str, Floats], quantity: str, label: str, logs: LogSummary | None, width: float
) -> str:
    east, north = Level(study.ensemble.grid, 0).corners()
    each = (width - 0.9) / len(layers)
    height = float(np.clip(each * np.ptp(north) / np.ptp(east), 1.3, 3.6)) + 0.35
    figure, scale = Figure((width, height)), classes_of(quantity, np.array(list(layers.values())))
    for place, (title, values) in enumerate(layers.items()):
        ax = figure.add_axes((place * each / width, 0.08 / height, (each - 0.1) / width, 1 - 0.35 / height))
        mesh = ax.pcolormesh(east, north, values, rasterized=True, **scale)
        _mark_wells(ax, study, logs, 2.6)
        ax.set_aspect("equal")
        ax.set_title(title, fontsize=9)
        ax.set_axis_off()
    bar = figure.add_axes((1 - 0.85 / width, 0.08 / height, 0.12 / width, 1 - 0.35 / height))
    figure.colorbar(mesh, bar, label=label).ax.spines[:].set_visible(False)
    return _address(figure)
