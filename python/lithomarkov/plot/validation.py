"""How a model predicted held-out wells."""

import numpy as np
from matplotlib.axes import Axes

from ..errors import InputError
from ..measures import Validation
from .colours import PALETTE
from .labelling import axes_or_new, find_fonts, plain

_MOST_NUMBERED = 12


def reliability(validation: Validation, *, ax: Axes | None = None) -> Axes:
    """The share that came true against the stated probability. A calibrated model lies on the diagonal."""
    bins = _checked(validation).reliability.dropna()
    ax = axes_or_new(ax, (4.2, 4))
    ax.plot([0, 1], [0, 1], color="0.5", lw=0.8, ls="--")
    ax.plot(bins.probability, bins.observed, color=PALETTE[0], lw=1.2)
    areas = 10 + 200 * bins.samples / bins.samples.max()
    ax.scatter(bins.probability, bins.observed, areas, color=PALETTE[0], edgecolor="0.2", zorder=3, clip_on=False)
    ax.set(xlim=(0, 1), ylim=(0, 1), aspect=1, xlabel="Predicted probability", ylabel="Share that came true")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def confusion(validation: Validation, *, ax: Axes | None = None) -> Axes:
    """For each logged facies, the share of its samples at which each facies was the most likely."""
    counts = _checked(validation).confusion.to_numpy()
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    ax = axes_or_new(ax, (4.8, 4.4))
    ax.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    if len(shares) <= _MOST_NUMBERED:
        for (row, column), share in np.ndenumerate(shares):
            ax.text(column, row, f"{share:.0%}", ha="center", va="center", size=8, color="w" if share > 0.55 else "k")
    labels = [plain(label) for label in validation.facies]
    ax.set_xticks(range(len(labels)), labels, rotation=35, ha="right")
    ax.set_yticks(range(len(labels)), labels)
    ax.set(xlabel="Most likely", ylabel="Logged")
    return find_fonts(ax)


def _checked(validation: object) -> Validation:
    if not isinstance(validation, Validation):
        raise InputError(f"validation is a {type(validation).__name__}; give what cross_validate returned.")
    return validation
