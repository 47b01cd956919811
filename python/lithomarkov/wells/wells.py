"""Logged boreholes."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import check_crs, finite, floats, frozen
from ..errors import InputError, listed
from ..labels import Label, as_label, check_labels, codes_of
from .display import as_html, as_text

_COLUMNS = ["well", "x", "y", "top", "base", "facies"]
TOUCHING = 1e-6  # Intervals closer than this share a contact.


class Wells:
    """Immutable logs, as intervals of one facies each. `read_wells` makes them from files and untidy tables.

    `intervals` has the columns well, x, y, top, base (elevations) and facies. An inclined hole is a run of short
    intervals, each at its own x and y. `facies` sets the order of the labels, which are otherwise sorted.
    `ground` maps wells to the elevation of the ground, where that is known. A further column `stratum` may name each
    interval's stratigraphic unit: it is kept as text, with None where it is blank.
    """

    def __init__(
        self,
        intervals: pd.DataFrame,
        *,
        facies: Iterable[Label] | None = None,
        ground: Mapping[str, float] | None = None,
        notes: Iterable[str] = (),
        reading: Iterable[str] = (),
        classes: pd.DataFrame | None = None,
        crs: str | None = None,
    ) -> None:
        table = _checked(intervals)
        codes, found = pd.factorize(table.facies, use_na_sentinel=False)
        labels = check_labels(found)
        if facies is None:
            self._facies = tuple(sorted(labels, key=lambda label: (isinstance(label, str), label)))
        else:
            order = check_labels(facies)
            self._facies = tuple(order[code] for code in sorted(codes_of(labels, order, "intervals")))
        self._codes = frozen(np.array(codes_of(labels, self._facies, "intervals"))[codes])
        self._table = table.assign(facies=pd.Series(self._facies).to_numpy()[self._codes])
        self._names = tuple(table.well.unique())
        if not isinstance(ground, Mapping | pd.Series | None):
            raise InputError(f"ground is {ground!r:.80}; give a mapping from wells to elevations.")
        known = {str(as_label(name)): level for name, level in ({} if ground is None else ground).items()}
        self._ground = {name: finite(known[name], f"The ground at {name!r}") for name in self._names if name in known}
        self._notes, self._reading = tuple(notes), tuple(reading)
        if not isinstance(classes, pd.DataFrame | None):
            raise InputError(f"classes is {classes!r:.80}; give a DataFrame of text and class.")
        self._classes = None if classes is None else classes.copy()
        self._crs = check_crs(crs)

    @property
    def names(self) -> list[str]:
        return list(self._names)

    @property
    def facies(self) -> list[Label]:
        """The labels that occur in the logs."""
        return list(self._facies)

    @property
    def intervals(self) -> pd.DataFrame:
        """A copy of the table, well by well and from the top down."""
        return self._table.copy()

    @property
    def codes(self) -> NDArray[np.intp]:
        """For each interval, the index of its label in `facies`."""
        return self._codes

    @property
    def ground(self) -> dict[str, float]:
        return dict(self._ground)

    @property
    def notes(self) -> list[str]:
        """Each repair that was made in reading."""
        return list(self._notes)

    @property
    def reading(self) -> list[str]:
        """How the files were understood: the column for each role, those unused, the units, and which way is down."""
        return list(self._reading)

    @property
    def classes(self) -> pd.DataFrame | None:
        """If the labels were grouped, each `text` with its `class`, its logged `length` and the `basis` of the choice.

        Text that was not placed comes first, with the class None. Correct the table, and give it back as `groups`.
        """
        return None if self._classes is None else self._classes.copy()

    @property
    def crs(self) -> str | None:
        """The coordinate system of x and y, if it was given or the files state it."""
        return self._crs

    @cached_property
    def step(self) -> float | None:
        """The spacing of the samples, if nearly all beds are a whole number of the thinnest ones."""
        beds = self.beds()
        thickness = (beds.top - beds.base).to_numpy()
        step = float(np.quantile(thickness, 0.03, method="lower"))
        in_steps = thickness / step
        regular = len(beds) >= 20 and np.mean(abs(in_steps - in_steps.round()) < 0.01) > 0.9
        return float(f"{step:.6g}") if regular else None

    def __len__(self) -> int:
        return len(self._names)

    def select(self, names: Iterable[str]) -> "Wells":
        """Only the named wells."""
        wanted = [names] if isinstance(names, str) else [str(name) for name in names]
        if unknown := sorted(set(wanted) - set(self._names)):
            raise InputError(f"No well is called {listed(unknown)}; choose from {listed(self._names)}.")
        return self.with_intervals(self._table[self._table.well.isin(wanted)])

    def with_intervals(self, intervals: pd.DataFrame) -> "Wells":
        """Other intervals of these wells, with the same order of facies, ground levels and notes."""
        return Wells(
            intervals,
            facies=self._facies,
            ground=self._ground,
            notes=self._notes,
            reading=self._reading,
            classes=self._classes,
            crs=self._crs,
        )

    def beds(self) -> pd.DataFrame:
        """The intervals with touching ones of one facies merged.

        Further columns: `code` indexes `facies`; `above` and `below` are the codes of the touching beds, or -1 where
        the hole's end or a gap cuts the bed off. A bed may run through several strata, so there is no `stratum`.
        """
        table, codes = self._table[_COLUMNS], self._codes
        well, top, base = table.well.to_numpy(), table.top.to_numpy(), table.base.to_numpy()
        touches_above = np.r_[False, (well[1:] == well[:-1]) & (abs(top[1:] - base[:-1]) <= TOUCHING)]
        first = np.flatnonzero(~touches_above | (codes != np.roll(codes, 1)))
        last = np.r_[first[1:], len(table)] - 1
        code, joined = codes[first], touches_above[first]
        return (
            table.iloc[first]
            .reset_index(drop=True)
            .assign(
                base=base[last],
                code=code,
                above=np.where(joined, np.roll(code, 1), -1),
                below=np.where(np.roll(joined, -1), np.roll(code, -1), -1),
            )
        )

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def _checked(intervals: pd.DataFrame) -> pd.DataFrame:
    """The six columns and the strata, sorted, of a table that needs no repair."""
    if not isinstance(intervals, pd.DataFrame):
        raise InputError(f"Wells takes a DataFrame, not {type(intervals).__name__}; use read_wells for files.")
    if absent := [name for name in _COLUMNS if name not in intervals.columns]:
        raise InputError(f"The intervals have no column {listed(absent)}; add it, or use read_wells to name columns.")
    if intervals.empty:
        raise InputError("There are no logged intervals; give at least one.")
    numbers = {name: floats(intervals[name], f"Column {name!r}") for name in _COLUMNS[1:5]}
    spelling, written = pd.factorize(intervals.well, use_na_sentinel=False)
    codes, names = pd.factorize(np.array([str(name) for name in written], object))
    well, next_well = codes[spelling], np.diff(codes[spelling])
    table = pd.DataFrame({"well": names[well], **numbers, "facies": intervals.facies.to_numpy()}, copy=False)
    if "stratum" in intervals.columns:
        table["stratum"] = _strata(intervals.stratum)
    if not ((next_well > 0) | ((next_well == 0) & (np.diff(numbers["top"]) < 0))).all():
        order = np.lexsort((-numbers["top"], well))
        table, well = table.take(order).reset_index(drop=True), well[order]
    same_place = (np.diff(well, prepend=-1) == 0) & (table.x.diff() == 0) & (table.y.diff() == 0)
    faults = {
        "has its top at or below its base; give both as elevations": table.top <= table.base,
        "overlaps the one above it; give each hole its own name in `well`, and each depth one interval": same_place
        & (table.top > table.base.shift() + TOUCHING),
    }
    for fault, rows in faults.items():
        if rows.any():
            row = table[rows].iloc[0]
            raise InputError(f"In well {row.well!r} the interval from {row.top:g} to {row.base:g} {fault}.")
    return table


def _strata(column: "pd.Series[Any]") -> "pd.Series[Any]":
    try:
        codes, found = pd.factorize(column)
    except TypeError:
        raise InputError("Column 'stratum' holds values that are no names; give text, or None for unknown.") from None
    # A column of codes with blanks comes as floats.
    names = [str(int(name) if isinstance(name, float) and name.is_integer() else name).strip() for name in found]
    return pd.Series(np.array([*(name or None for name in names), None], object)[codes], dtype=object)
