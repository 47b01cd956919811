"""Sections along a line through real wells."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, finite, floats
from ..errors import InputError, listed, warn
from .wells import TOUCHING, Wells

_USUAL_REACH = 0.05  # Of the line's length.


def wells_along(wells: Wells, line: ArrayLike | Sequence[str], *, within: float | None = None) -> Wells:
    """The wells near a line, moved onto it: x becomes the distance along the line, and y is 0.

    `line` holds points (x, y), or the names of the wells at its corners. A well is taken if its collar lies `within`
    that distance of the line. By default those are the named wells alone or, for points, the wells within a twentieth
    of the line's length. `Grid.around` makes a section of the result, for any model.
    """
    if not isinstance(wells, Wells):
        raise InputError(f"wells_along takes Wells, not {type(wells).__name__}; make them with read_wells.")
    table = wells.intervals
    collars = table.drop_duplicates("well").set_index("well")[["x", "y"]]
    corners, names = _corners(line, collars)
    length = float(abs(np.diff(corners)).sum())
    offsets = pd.Series(project(collars.x.to_numpy(), collars.y.to_numpy(), corners)[1], collars.index)
    reach = _USUAL_REACH * length if within is None else finite(within, "within")
    if reach < 0:
        raise InputError(f"within is {within!r}; give a distance of 0 or more.")
    taken = offsets[offsets.index.isin(names) if names and within is None else offsets <= reach + TOUCHING]
    if taken.empty:
        raise InputError(
            f"No well lies within {reach:.6g} of the line; the nearest is {offsets.idxmin()!r}, "
            f"at {offsets.min():.6g}. Move the line, or raise `within`."
        )
    notes = [
        f"The section is {length:.6g} long and takes {len(taken)} of {len(wells)} wells, "
        f"moved by up to {taken.max():.4g} onto its line."
    ]
    if within is None and not names:
        warn([f"{notes[0]} Set `within` to take others than those within {reach:.4g}."])
    table = table[table.well.isin(taken.index)]
    moved = table.assign(x=project(table.x.to_numpy(), table.y.to_numpy(), corners)[0], y=0.0)
    # Pieces of a level hole that runs across the line come to lie in one place.
    hidden = moved.top > moved.groupby(["well", "x"]).base.transform(lambda base: base.cummin().shift()) + TOUCHING
    if hidden.any():
        notes.append(
            f"Intervals that hide behind others on the section were left out: {listed(moved.well[hidden].unique())}."
        )
        warn(notes[1:])
    moved = moved[~hidden]
    order = moved.groupby("well").x.transform("first").argsort(kind="stable")
    notes = [*wells.notes, *notes]
    return Wells(moved.iloc[order], facies=wells.facies, ground=wells.ground, notes=notes, reading=wells.reading)


def _corners(line: ArrayLike | Sequence[str], collars: pd.DataFrame) -> tuple[NDArray[np.complex128], list[str]]:
    """The line's corners as x + iy, and the wells that name them."""
    given = np.asarray(line, dtype=object)
    names = [str(name) for name in given] if given.ndim == 1 and all(np.ndim(name) == 0 for name in given) else []
    if unknown := [name for name in names if name not in collars.index]:
        raise InputError(
            f"line: no well is called {listed(unknown)}; give points (x, y), or names from {listed(collars.index)}."
        )
    points = collars.loc[names].to_numpy() if names else floats(line, "line")
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"line has shape {points.shape}; give rows of (x, y), or a list of the wells' names.")
    corners = points[:, 0] + 1j * points[:, 1]
    corners = corners[np.r_[True, abs(np.diff(corners)) > TOUCHING][: len(corners)]]
    if len(corners) < 2:
        raise InputError("The line has no length; give at least two different places.")
    return corners, names


def project(x: Floats, y: Floats, corners: NDArray[np.complex128]) -> tuple[Floats, Floats]:
    """For each point, how far along the line its nearest place is, and how far away. A tie goes to the earlier."""
    points, start = x + 1j * y, 0.0
    along, away = np.zeros(len(x)), np.full(len(x), np.inf)
    for corner, leg in zip(corners, np.diff(corners), strict=False):
        local = (points - corner) * abs(leg) / leg
        foot = np.clip(local.real, 0, abs(leg))
        nearer = abs(local - foot) < away - TOUCHING
        along, away = np.where(nearer, start + foot, along), np.where(nearer, abs(local - foot), away)
        start += abs(leg)
    return along.round(7), away.round(7)
