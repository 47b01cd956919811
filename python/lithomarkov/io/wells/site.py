"""Checks of where the wells lie. Nothing is moved or left out: only the user knows what is right."""

import numpy as np
import pandas as pd

from .notes import Notes

_FAR = 10  # Times the radius that holds all the nearer wells.


def note_positions(rows: pd.DataFrame, notes: Notes) -> None:
    wells = rows.groupby("well", observed=True)[["x", "y"]].first()
    names = wells.index.to_series()
    notes.by_well(
        "Wells that share a position were all kept, and the thickest facies wins in a grid's cell",
        names[wells.duplicated(keep=False)],
    )
    places = wells.drop_duplicates()
    if len(places) < 4:
        return
    distance = np.hypot(*(wells - places.median()).to_numpy().T)
    radii = np.sort(distance[~wells.duplicated()])
    near = max(3, int(np.ceil(0.7 * len(radii))))
    jumps = np.flatnonzero(radii[near:] > _FAR * radii[near - 1 : -1])
    if jumps.size:
        radius = radii[near - 1 + jumps[0]]
        notes.by_well(
            f"Far from all others (up to {radii[-1]:,.0f} from the centre, where the rest lie within {radius:,.0f})",
            names[distance > radius],
            "Such wells are kept, and stretch any grid: correct their coordinates, or list them in `exclude`.",
        )


def note_wandering(rows: pd.DataFrame, notes: Notes) -> None:
    """Note the wells whose rows jump sideways much farther than they go down."""
    same = rows.well.cat.codes.diff() == 0
    jump = np.hypot(rows.x.diff(), rows.y.diff())
    along = (rows.upper + rows.lower).diff().abs() / 2
    notes.by_well(
        "The position jumps between rows of one well, and each row was kept at its own",
        rows.well[same & (jump > 1 + 10 * along)].drop_duplicates(),
        "Correct the coordinates, or list the well in `exclude`.",
    )
