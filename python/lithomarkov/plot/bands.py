"""A measure as an ensemble's band against its target."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.typing import LineStyleType

from .._checks import Floats, one_of
from ..errors import InputError, listed
from ..labels import Label, as_label, codes_of
from ..measures import Comparison
from .colours import PALETTE, Colours, facies_colours
from .labelling import add_legend, axes_or_new, find_fonts, plain

Measured = Comparison | xr.Dataset | xr.DataArray
_Series = Mapping[str, xr.DataArray]
_Item = tuple[Label, str, Mapping[str, Any]]  # A name, a colour, and the coordinates of its values.
_Handles = list[tuple[object, Artist]]

_MOST_DOTS = 30
_NO_FACIES = "#98a2ab"
_LOGARITHMIC = 100  # Values that span more than this ratio get a logarithmic scale.
_ABSCISSAE = {"lag": ("distance", "Lag"), "length": ("run_length", "Run length"), "z": ("z", "Elevation")}
_LINES: tuple[LineStyleType, ...] = ("-", "--", ":", "-.")
_HATCHES = ("", "////", "....", "xxxx")
_TARGET: dict[str, Any] = {"markeredgecolor": "black", "markeredgewidth": 0.8, "linestyle": "none", "zorder": 4}
# Yellow lines fade on white without it.
_OUTLINE = [withStroke(linewidth=2.6, foreground="0.35")]


def measure(
    measured: Measured,
    name: str | None = None,
    *,
    target: xr.Dataset | xr.DataArray | None = None,
    axis: str | None = None,
    facies: Iterable[Label] | Label | None = None,
    to: Label | None = None,
    colours: Colours = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the variable `name` of a comparison, or what a function of `measures` returned and its `target`.

    A curve is the median in a band from P10 to P90, with dots for the target. A number is a bar from P10 to P90 with
    whiskers to the extremes, and a diamond for the target. Blocks make a histogram. `axis` is by default the last one
    measured. Transiograms are those from each facies to itself, unless `to` names another.
    """
    if isinstance(measured, Comparison):
        series = {label: _variable(found, name) for label, found in measured.ensembles.items()}
        target = measured.reference if target is None else target
    else:
        series = {"": _variable(measured, name)}
    first = next(iter(series.values()))
    if isinstance(target, xr.Dataset):
        target = target.get(first.name)

    labels = list({str(c): as_label(c) for one in series.values() for c in _categories(one)}.values())
    palette = facies_colours(labels, colours) if labels else {}
    if facies is not None:
        wanted = [facies] if isinstance(facies, str) or not isinstance(facies, Iterable) else facies
        palette = {labels[code]: palette[labels[code]] for code in codes_of(wanted, labels, "facies")}
        if not palette:
            raise InputError(f"facies is empty; name some of {listed(labels)}, or leave it out.")
    if to is not None:
        codes_of([to], labels, "to")
    axes = [str(value) for value in first["axis"].values] if "axis" in first.dims else []
    if axes and (axis is not None or palette or first.ndim > 2):
        axes = [axes[-1] if axis is None else one_of(axis, "axis", axes)]

    # One thing to draw for each facies, or else for each axis.
    on_axis = {"axis": axes[0]} if axes else {}
    items: list[_Item] = [
        (label, colour, {"category": label, "to": label if to is None else to, **on_axis})
        for label, colour in palette.items()
    ] or [(along, _NO_FACIES, {"axis": along}) for along in axes or [""]]
    ax = axes_or_new(ax, (6, 3.8))
    title = plain(first.attrs.get("long_name", first.name)) + ("" if to is None else f" to {plain(to)}")
    along = f" along {axes[0]}" if len(axes) == 1 else ""
    others = [str(dim) for dim in first.dims if dim not in ("realization", "axis", "category", "to")]
    if len(others) > 1:
        handles = _histograms(ax, series, target, items[0][2])
        ax.set(xlabel=title + along, ylabel="Share of the blocks")
    elif others:
        handles = _curves(ax, series, target, items, others[0])
        abscissa = _ABSCISSAE[others[0]][1]
        ax.set(xlabel=title if others == ["z"] else abscissa + along, ylabel=abscissa if others == ["z"] else title)
    else:
        handles = _bars(ax, series, target, items)
        ax.set(xlabel=title + along)
    if legend and handles:
        add_legend(ax, handles)
    ax.spines[["top", "right"]].set_visible(False)
    return find_fonts(ax)


def _variable(measured: xr.Dataset | xr.DataArray, name: str | None) -> xr.DataArray:
    if isinstance(measured, xr.Dataset):
        names = [str(key) for key, values in measured.items() if "realization" in values.dims and key != "facies"]
        measured = measured[one_of(names[0] if name is None and len(names) == 1 else name, "name", names)]
    if not isinstance(measured, xr.DataArray) or "realization" not in measured.dims:
        raise InputError(f"This {type(measured).__name__} is no measure; give what compare or a measure returned.")
    others = set(measured.dims) - {"realization", "axis", "category", "to"}
    if len(others) == 1 and not others <= _ABSCISSAE.keys():
        raise InputError(f"{measured.name!r} runs along {listed(others)}; a curve runs along {listed(_ABSCISSAE)}.")
    return measured


def _categories(values: xr.DataArray) -> list[Any]:
    return list(np.atleast_1d(values["category"].values)) if "category" in values.coords else []


def _pick(values: xr.DataArray | None, where: Mapping[str, Any]) -> xr.DataArray | None:
    """None if there are no such values. Labels are matched as text."""
    if values is None:
        return None
    for dim in set(where) & set(values.dims):
        names = [str(label) for label in values[dim].values]
        if str(where[dim]) not in names:
            return None
        values = values.isel({dim: names.index(str(where[dim]))})
    return values.astype(np.float64) if values.notnull().any() else None


def _spread(values: xr.DataArray, percents: list[int]) -> Floats:
    """Percentiles over the realizations, and NaN where there are no values."""
    table = values.transpose("realization", ...).values
    known = ~np.isnan(table).all(axis=0)
    return np.where(known, np.nanpercentile(np.where(known, table, 0), percents, axis=0), np.nan)


def _curves(ax: Axes, series: _Series, target: xr.DataArray | None, items: list[_Item], dim: str) -> _Handles:
    coordinate, upright = _ABSCISSAE[dim][0], dim == "z"
    handles: _Handles = []
    reach = -np.inf if dim == "lag" else np.inf  # A target is known at lags too long for the grid.
    for label, colour, where in items:
        for line, values in zip(cycle(_LINES), series.values()):
            if (found := _pick(values, where)) is not None:
                low, middle, high = _spread(found, [10, 50, 90])
                shown = middle > 0 if dim == "length" else np.full(len(middle), True)
                at, low, middle, high = (part[shown] for part in (found[coordinate].values, low, middle, high))
                reach = at[np.isfinite(middle)].max(initial=reach)
                (ax.fill_betweenx if upright else ax.fill_between)(at, low, high, color=colour, alpha=0.35, lw=0)
                ax.plot(*(at, middle)[:: -1 if upright else 1], ls=line, color=colour, lw=1.7, path_effects=_OUTLINE)
        if (wanted := _pick(target, where)) is not None:
            (middle,) = _spread(wanted, [50])
            shown = np.flatnonzero(
                (middle > (0 if dim == "length" else -np.inf)) & (wanted[coordinate].values <= reach)
            )
            shown = shown[:: 1 + len(shown) // _MOST_DOTS]
            points = wanted[coordinate].values[shown], middle[shown]
            ax.plot(*points[:: -1 if upright else 1], marker="o", markersize=4.5, color=colour, **_TARGET)
        handles.append((label, Line2D([], [], color=colour, lw=4)))
    if dim == "length":
        ax.set(yscale="log", ylim=(max(ax.dataLim.minposy / 2, 1e-3) if np.isfinite(ax.dataLim.minposy) else 0.1, 1.1))
    ax.set_xlim(left=0)
    if len(series) > 1:
        handles += [(name, Line2D([], [], color="0.3", linestyle=line)) for line, name in zip(cycle(_LINES), series)]
    return handles + ([] if target is None else [("Target", Line2D([], [], marker="o", color="white", **_TARGET))])


def _bars(ax: Axes, series: _Series, target: xr.DataArray | None, items: list[_Item]) -> _Handles:
    height, drawn = 0.6 / len(series), []
    for row, (_, colour, where) in enumerate(items):
        for place, (hatch, values) in enumerate(zip(cycle(_HATCHES), series.values())):
            if (found := _pick(values, where)) is not None:
                least, low, middle, high, most = _spread(found, [0, 10, 50, 90, 100])
                level = row - 0.3 + (place + 0.5) * height
                ax.plot([least, most], [level] * 2, color="0.3", lw=0.9, zorder=1)
                ax.barh(level, high - low, 0.85 * height, low, color=colour, edgecolor="0.2", lw=0.7, hatch=hatch)
                ax.plot([middle] * 2, [level - 0.42 * height, level + 0.42 * height], color="black", lw=1.4)
                drawn += [least, most]
        if (wanted := _pick(target, where)) is not None:
            drawn.append(_spread(wanted, [50])[0])
            ax.plot(drawn[-1], row, marker="D", markersize=6, color="white", **_TARGET)
    ax.use_sticky_edges = False
    ax.set_yticks(range(len(items)), [plain(label) for label, _, _ in items])
    ax.set_ylim(len(items) - 0.5, -0.5)
    if drawn and max(drawn) > _LOGARITHMIC * min(drawn) > 0:
        ax.set_xscale("log")
    else:
        ax.set_xlim(left=0)
        ax.locator_params("x", nbins=5)
    named = zip(cycle(_HATCHES), series if len(series) > 1 else ())
    handles: _Handles = [(name, Patch(facecolor="0.85", edgecolor="0.2", hatch=hatch)) for hatch, name in named]
    return handles + ([] if target is None else [("Target", Line2D([], [], marker="D", color="white", **_TARGET))])


def _histograms(ax: Axes, series: _Series, target: xr.DataArray | None, where: Mapping[str, Any]) -> _Handles:
    """On a logarithmic scale, which leaves out sealed blocks."""
    picked = {name: _pick(values, where) for name, values in {**series, "Target": target}.items()}
    samples = {name: found.values[found.values > 0] for name, found in picked.items() if found is not None}
    pooled = np.concatenate([[], *samples.values()])
    if not pooled.size:
        return []
    edges = np.geomspace(pooled.min() / 1.01, pooled.max() * 1.01, 25)
    handles: _Handles = []
    for colour, (name, values) in zip(cycle(PALETTE[::2]), samples.items()):
        style: dict[str, Any] = (
            {"color": "black"} if name == "Target" else {"color": colour, "fill": True, "alpha": 0.5}
        )
        handles.append((name, ax.stairs(np.histogram(values, edges)[0] / max(len(values), 1), edges, **style)))
    ax.set_xscale("log")
    return [(name, handle) for name, handle in handles if name]
