"""Strip logs, bed thicknesses, and the one picture of an analysis."""

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._checks import whole
from ..chains import Analysis, Succession
from ..chains.lines import Source
from ..chains.succession import lines_of
from ..errors import InputError
from ..labels import Label
from .chains import matrix, preferred_transitions, transiograms
from .colours import Colours, facies_colours
from .labelling import add_legend, axes_or_new, facies_legend, find_fonts, plain

_MOST_NAMED = 60
_MOST_CURVES = 6


def strip_logs(
    source: Succession | Source, *, most: int = 40, colours: Colours = None, legend: bool = True, ax: Axes | None = None
) -> Axes:
    """Wells or transects side by side, with gaps left blank. Of more than `most`, evenly spaced ones are drawn."""
    lines = lines_of(source)
    present = np.unique(lines.beds.well)
    picked = present[np.unique(np.linspace(0, len(present) - 1, min(whole(most, "most"), len(present))).astype(int))]
    beds = lines.beds[lines.beds.well.isin(picked)]
    palette = facies_colours(lines.facies, colours)
    x = np.searchsorted(picked, beds.well)[:, None] + [-0.4, 0.4, 0.4, -0.4]
    corners = np.stack([x, beds[["base", "base", "top", "top"]].to_numpy()], axis=-1)
    ax = axes_or_new(ax, (min(3.5 + 0.25 * len(picked), 14), 5))
    ax.add_collection(PolyCollection(list(corners), facecolors=np.array(list(palette.values()))[beds.code], lw=0))
    ax.autoscale_view()
    named = np.arange(len(picked))[:: 1 + (len(picked) - 1) // _MOST_NAMED]
    ax.set_xticks(named, [plain(lines.names[picked[place]]) for place in named], rotation=90, fontsize=7)
    ax.set(xlim=(-0.7, len(picked) - 0.3), ylabel="Elevation" if lines.located else "Distance")
    if len(picked) < len(present):
        ax.set_xlabel(f"{len(picked)} of {len(present):,}")
    ax.spines[["top", "right"]].set_visible(False)
    if legend:
        facies_legend(ax, palette)
    return find_fonts(ax)


def thicknesses(source: Succession | Source, *, colours: Colours = None, ax: Axes | None = None) -> Axes:
    """The whole beds of each facies by class of thickness, as dots, against the geometric law of a Markov chain."""
    succession = Succession(source)
    table, palette = succession.thickness_histogram(), facies_colours(succession.facies, colours)
    ax = axes_or_new(ax, (6.5, 4))
    drawn: list[Label] = []
    for label, colour in palette.items():
        # The last class is open, so it has no place on the axis.
        classes = table[(table.facies == label) & np.isfinite(table.most)]
        middles, seen = (classes.least + classes.most) / 2, classes.observed > 0
        ax.plot(middles, classes.expected, color=colour, lw=1.8)
        ax.plot(middles[seen], classes.observed[seen], "o", color=colour, markeredgecolor="0.2", markeredgewidth=0.6)
        drawn += [label] * bool(seen.any())
    if drawn:
        ax.set(yscale="log", ylim=(max(ax.dataLim.minposy, 0.5) / 1.5, None))
        dots = [Line2D([], [], color=palette[label], marker="o", markeredgecolor="0.2") for label in drawn]
        add_legend(ax, list(zip(drawn, dots, strict=True)))
    ax.set(xlim=(0, None), xlabel="Thickness", ylabel="Whole beds", title="Beds against the geometric law")
    ax.spines[["top", "right"]].set_visible(False)
    return find_fonts(ax)


def analysis(found: Analysis, *, colours: Colours = None) -> Figure:
    """Strip logs, the embedded matrix, the preferred transitions, bed thicknesses and the transiograms on one page."""
    if not isinstance(found, Analysis):
        raise InputError(f"A {type(found).__name__} is no analysis; give what chains.analyze returned.")
    succession = found.succession
    figure = pyplot.figure(figsize=(15, 12), layout="constrained")
    top, bottom = figure.subfigures(2, 1, height_ratios=[1, 2], squeeze=False).flat
    logs, embedded = top.subplots(1, 2, width_ratios=[3, 1], squeeze=False).flat
    left, right = bottom.subfigures(1, 2, width_ratios=[2, 3], squeeze=False).flat
    arrows, beds = left.subplots(2, 1, squeeze=False).flat
    strip_logs(succession, colours=colours, ax=logs)
    matrix(succession.embedded, facies=succession.facies, title="Embedded probabilities", ax=embedded)
    if test := found.tests.get("quasi_independence"):
        preferred_transitions(test, colours=colours, ax=arrows)
    thicknesses(succession, colours=colours, ax=beds)
    commonest = [succession.facies[code] for code in np.sort(np.argsort(-succession.proportions)[:_MOST_CURVES])]
    transiograms(found.transiogram, found.continuous, facies=commonest, figure=right)
    right.suptitle("Transiograms, measured and modelled")
    return figure
