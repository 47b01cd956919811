"""The course of an annealing."""

import xarray as xr
from matplotlib.axes import Axes

from ..errors import InputError
from .labelling import axes_or_new, find_fonts, plain


def trajectory(result: xr.Dataset, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """Each realization's objective against the moves tried, in one colour. A cross ends one that did not converge.

    To compare runs, draw each on the same `ax` with a `label`.
    """
    if not isinstance(result, xr.Dataset) or not {"trajectory", "trajectory_moves", "converged"} <= set(result):
        raise InputError("This has no `trajectory`; give a result of MarkovAnnealing or PatternAnnealing.")
    ax, colour = axes_or_new(ax), None
    runs = result if "realization" in result.dims else result.expand_dims("realization")
    for index in range(runs.sizes["realization"]):
        run = runs[["trajectory", "trajectory_moves", "converged"]].isel(realization=index).dropna("stage")
        moves, objective = run["trajectory_moves"].values, run["trajectory"].values
        name = plain(label) if label is not None and not index else None
        colour = ax.plot(moves, objective, color=colour, lw=1.2, label=name)[0].get_color()
        ax.plot(moves[-1:], objective[-1:], "." if run["converged"] else "x", color=colour)
    ax.set_yscale("log")
    ax.set(xlabel="Moves tried", ylabel="Objective")
    if label is not None:
        ax.legend(frameon=False)
    return find_fonts(ax)
