"""Checks of where the wells lie. Nothing is moved or left out: only the user knows what is right."""

import numpy as np
import pandas as pd

from ...errors import listed
from .headings import datum_of
from .layout import Layout
from .notes import Notes

_FAR = 10  # Times the radius that holds all the nearer wells.
_FAR_FROM_TWO = 1000  # Two wells may stand side by side, and so say little of the site's size.
# How far from 0 all other wells must be, for a 0 to be a form's default and no value on a local grid.
_OFF_ZERO = {"x": 10_000, "y": 10_000, "ground": 10}
_SYSTEMS = ("LOCA_GREF", "LOCA_NATD", "LOCA_LREF", "LOCA_DATM")  # In which AGS names grids and datums.


def note_datums(layouts: list[Layout], notes: Notes) -> None:
    """Tables may count from different origins, and nothing in the numbers shows it."""
    for role, meaning in (("x", "Positions"), ("ground", "Ground levels")):
        datums: dict[str | None, str] = {}
        for layout in layouts:
            if (heading := layout.roles.get(role)) is not None:
                datum = datum_of(heading, layout.table.units.get(heading, ""))
                datums.setdefault(datum, f"{heading!r} in {layout.table.name}")
        if len(datums.keys() - {None}) > 1 or (len(datums) > 1 and datums.keys() & {"local", "degrees"}):
            each = "; ".join(f"{where} ({datum or 'national or unstated'})" for datum, where in datums.items())
            notes.add(
                f"{meaning} count from different datums, and were mixed as they are: {each}. Bring them to one "
                f"datum, or set `{role}` to a column that all tables have."
            )
    for system, used in zip(_SYSTEMS, ("LOCA_NATE", "LOCA_GL", "LOCA_LOCX", "LOCA_LOCZ"), strict=True):
        tables = [one.table for one in layouts if used in one.roles.values() and system in one.table.headings]
        if len(named := {text.upper() for table in tables for text in table.texts(system)} - {""}) > 1:
            notes.add(f"{system} names the grids or datums {listed(sorted(named))}, which were mixed as they are.")


def note_zeros(rows: pd.DataFrame, notes: Notes, *, in_degrees: bool) -> None:
    """A position or a level that was never entered is often saved as 0."""
    wells = rows.groupby("well", observed=True)[[role for role in _OFF_ZERO if role in rows]].first()
    odd = {}
    for role, values in wells.items():
        others = values[values != 0].dropna()
        least = 1 if in_degrees and role != "ground" else _OFF_ZERO[str(role)]
        odd[role] = (values == 0) & (others.abs().min() > max(least, others.max() - others.min()))
    for what, which in (("An x or a y", odd["x"] | odd["y"]), ("A ground level", odd.get("ground"))):
        if which is not None:
            notes.by_well(
                f"{what} of 0, far from all others, may stand for no value",
                wells.index.to_series()[which],
                "Such wells are kept: correct them, or list them in `exclude`.",
            )


def note_positions(rows: pd.DataFrame, notes: Notes) -> None:
    wells = rows.groupby("well", observed=True)[["x", "y"]].first()
    names = wells.index.to_series()
    notes.by_well(
        "Wells that share a position were all kept, and the thickest facies wins in a grid's cell",
        names[wells.duplicated(keep=False)],
    )
    places = wells.drop_duplicates()
    if len(places) < 3:
        return
    distance = np.hypot(*(wells - places.median()).to_numpy().T)
    radii = np.sort(distance[~wells.duplicated()])
    near, far = (2, _FAR_FROM_TWO) if len(places) == 3 else (max(3, int(np.ceil(0.7 * len(radii)))), _FAR)
    jumps = np.flatnonzero(radii[near:] > far * radii[near - 1 : -1])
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
