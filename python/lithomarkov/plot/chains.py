"""Transiograms, matrices and preferred transitions."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import FancyArrowPatch
from numpy.typing import ArrayLike

from .._checks import Floats, finite, floats, positive
from ..chains import Chain, ChiSquared, ContinuousChain, Succession, Transiogram, quasi_independence_test
from ..chains.statistics.chi_squared import PREFERRED
from ..chains.statistics.order import Counts
from ..errors import InputError
from ..labels import Label, check_labels, codes_of
from .colours import PALETTE, Colours, facies_colours
from .labelling import axes_or_new, find_fonts, plain

_MOST_PANELS = 12
_MOST_WRITTEN = 12


def transiograms(
    measured: Transiogram | None = None,
    model: Chain | ContinuousChain | None = None,
    *,
    facies: Iterable[Label] | None = None,
    reach: float | None = None,
    figure: Figure | SubFigure | None = None,
) -> Figure | SubFigure:
    """The K x K transiograms (Purkis et al. 2012, Fig. 5): dots that grow with their pairs, and the model's curves.

    Rows are "from" and columns "to". Dashed lines mark the proportions. `facies` picks some, and `reach` ends the lags.
    """
    if isinstance(measured, Chain | ContinuousChain) and model is None:
        measured, model = None, measured
    fit = isinstance(measured, Transiogram | None) and isinstance(model, Chain | ContinuousChain | None)
    if not fit or (leader := measured or model) is None:
        raise InputError("Transiograms are drawn from what measure_transiogram returned, from a chain, or from both.")
    own = leader.facies
    labels = own if facies is None else [own[code] for code in codes_of(facies, own, "facies")]
    if not 0 < len(labels) <= _MOST_PANELS:
        raise InputError(f"There are {len(labels)} facies to draw; choose 1 to {_MOST_PANELS} with `facies`.")
    if reach is None:
        reach = leader.lags[-1] if isinstance(leader, Transiogram) else _settling(leader)
    reach, count = positive(reach, "reach"), len(labels)
    codes = codes_of(labels, model.facies, "The model") if model else []

    figure = figure or pyplot.figure(figsize=(1.5 + 1.6 * count, 1 + 1.3 * count), layout="constrained")
    panels = figure.subplots(count, count, squeeze=False)
    if measured:
        rows = codes_of(labels, own, "facies")
        sizes = 4 + 22 * measured.pairs.sum(axis=2) / np.maximum(measured.pairs.sum(axis=2).max(axis=0), 1)
        shares = measured.probabilities[:, rows][:, :, rows]
        for (row, column), ax in np.ndenumerate(panels):
            ax.scatter(measured.lags, shares[:, row, column], sizes[:, rows[row]], "black", lw=0, zorder=3)
    if model:
        lags = np.linspace(0, reach, 200)
        lags = np.unique((lags / model.step).round()) * model.step if isinstance(model, Chain) else lags
        curves = model.transiogram(lags)
        for (row, column), ax in np.ndenumerate(panels):
            ax.plot(lags, curves[:, codes[row], codes[column]], color=PALETTE[0], lw=1.6)
    sills = model.proportions[codes] if model else leader.proportions[codes_of(labels, own, "facies")]
    for (row, column), ax in np.ndenumerate(panels):
        ax.axhline(sills[column], color="0.6", lw=0.8, ls="--")
        ax.set(xlim=(0, reach * 1.03), ylim=(-0.04, 1.04), yticks=[0, 0.5, 1])
        ax.locator_params("x", nbins=3)
        ax.tick_params(labelsize=8, labelbottom=row == count - 1, labelleft=column == 0)
        ax.set_title(f"to {plain(labels[column])}" if row == 0 else "", fontsize=9)
        ax.set_ylabel(f"from {plain(labels[row])}" if column == 0 else "", fontsize=9, wrap=True)
        find_fonts(ax)
    figure.supxlabel("Lag", fontsize=10)
    return figure


def _settling(chain: Chain | ContinuousChain) -> float:
    lengths = chain.mean_lengths[chain.proportions > 0]
    return 3 * float(np.max(lengths, where=np.isfinite(lengths), initial=0) or 1)


def matrix(
    values: Chain | ContinuousChain | Succession | ChiSquared | ArrayLike,
    *,
    facies: Iterable[Label] | None = None,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A heat map of a matrix, of a chain's or a succession's probabilities or rates, or of a test's residuals."""
    numbers, labels, name = _matrix_of(values, facies)
    known = numbers[np.isfinite(numbers)]
    most, signed = float(abs(known).max(initial=0)) or 1, bool((known < 0).any())
    count = len(labels)
    ax = axes_or_new(ax, (min(3.5 + 0.55 * count, 12), min(2.2 + 0.5 * count, 11)))
    colours = pyplot.get_cmap("RdBu_r" if signed else "Blues").with_extremes(bad="0.88")
    image = ax.imshow(numbers, colours, vmin=-most if signed else 0, vmax=most)
    ax.figure.colorbar(image, ax=ax, shrink=0.75)
    if count <= _MOST_WRITTEN:
        form = ",.0f" if (known == known.round()).all() or most >= 100 else ".2f" if most >= 0.1 else ".2g"
        for (row, column), value in np.ndenumerate(numbers):
            text, ink = "" if np.isnan(value) else format(value, form), "white" if abs(value) > 0.6 * most else "black"
            ax.text(column, row, text, ha="center", va="center", color=ink, fontsize=9 if count < 8 else 7)
    names = [plain(label) for label in labels]
    slant: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(range(count), names, **(slant if max(map(len, names)) > 4 else {}))
    ax.set_yticks(range(count), names)
    ax.set(xlabel="To", ylabel="From", title=plain(name if title is None else title))
    return find_fonts(ax)


def _matrix_of(values: Any, facies: Iterable[Label] | None) -> tuple[Floats, tuple[Label, ...], str]:
    name, own = "", getattr(values, "facies", getattr(values, "columns", None))
    if isinstance(values, ChiSquared):
        values, name = np.where(values.expected > 0, values.residuals, np.nan), "Residuals"
    elif isinstance(values, ContinuousChain):
        values, name = values.rates, "Rates"
    elif isinstance(values, Chain | Succession):
        values, name = values.matrix if isinstance(values, Chain) else values.probabilities, "Transition probabilities"
    numbers = floats(values, "The matrix", allow_nan=True)
    if numbers.ndim != 2 or numbers.shape[0] != numbers.shape[1] or not numbers.size:
        raise InputError(f"The matrix has shape {numbers.shape}; give a row and a column for each facies.")
    return numbers, check_labels(own if facies is None else facies, len(numbers)), name


def preferred_transitions(
    counts: Counts | ChiSquared, *, threshold: float = PREFERRED, colours: Colours = None, ax: Axes | None = None
) -> Axes:
    """An arrow for each contact whose residual under quasi-independence is above `threshold`, marked with it."""
    test = counts if isinstance(counts, ChiSquared) else quasi_independence_test(counts)
    if test.residuals.ndim != 2:
        raise InputError("That test has residuals for several matrices; give counts, or a quasi_independence_test.")
    count, threshold = len(test.facies), finite(threshold, "threshold")
    excess = np.where((test.residuals > threshold) & ~np.eye(count, dtype=bool), test.residuals, np.nan)
    # Each facies stands next to the one that it most prefers, so that a cycle runs round the ring.
    ring = [0]
    while rest := [code for code in range(count) if code not in ring]:
        ring.append(max(rest, key=lambda code: test.residuals[ring[-1], code]))
    angles = 2 * np.pi * np.argsort(ring) / count
    places = np.column_stack([np.sin(angles), np.cos(angles)])

    ax = axes_or_new(ax, (5.5, 4.8))
    size = min(28, 260 / count)
    palette = list(facies_colours(test.facies, colours).values())
    ax.scatter(places[:, 0], places[:, 1], size**2, palette, edgecolors="0.2", zorder=3)
    for label, (x, y) in zip(test.facies, places, strict=True):
        above = 1 if y > -1e-9 else -1
        upright, offset = "bottom" if above > 0 else "top", (0.5 * size * x, 0.6 * size * above)
        ax.annotate(plain(label), (x, y), offset, textcoords="offset points", ha="center", va=upright)
    strongest = np.max(excess, where=np.isfinite(excess), initial=1)
    for lower, upper in np.argwhere(~np.isnan(excess)):
        start, end, residual = places[lower], places[upper], excess[lower, upper]
        style: dict[str, Any] = {"lw": 0.8 + 2.4 * np.clip(residual / strongest, 0, 1), "mutation_scale": 16}
        style |= {"shrinkA": 0.6 * size, "shrinkB": 0.6 * size, "color": "0.25"}
        ax.add_patch(FancyArrowPatch(start, end, arrowstyle="-|>", connectionstyle="arc3,rad=-0.15", **style))
        x, y = 0.55 * start + 0.45 * end + 0.075 * (end - start)[::-1] * [-1, 1]
        ax.text(x, y, f"{residual:.1f}", ha="center", va="center", fontsize=8, bbox={"fc": "white", "lw": 0, "pad": 1})
    if np.isnan(excess).all():
        ax.text(0, 0, f"No residual\nis above {threshold:g}", ha="center", va="center", color="0.4")
    ax.set(xlim=(-1.6, 1.6), ylim=(-1.4, 1.45), aspect="equal", title="Preferred transitions")
    ax.set_axis_off()
    return find_fonts(ax)
