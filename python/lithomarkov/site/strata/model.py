"""The column of units at a site."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd

from ..._checks import Floats, floats, whole
from ..._progress import Progress, stages
from ...errors import InputError, listed, warn
from ...labels import MISSING, Label, check_count
from ...wells import Wells
from ..boreholes import Boreholes
from ..neighbours import scattered_order
from . import named
from .capping import capping_facies, with_cap
from .chain import ABOVE, State, StrataChain, bases
from .search import MOST_UNITS, Search, lengths_in_units, state_through
from .support import Support
from .surfaces import Picked

MOST_NAMED_UNITS = 64
FEWEST_WELLS = 3
STAGES = 2 * MOST_UNITS
# The column of units is searched for in a sample of the wells, cut more coarsely.
_SEARCHED_WELLS, _SEARCHED_PIECES, _PIECES = 160, 24, 40
_SETTLING, _TRIALS = 48, 4
_FOLLOWS = 0.5  # The least part of its relief that a surface takes from the one above, in every trial.
_PURE = 0.9
_SECOND_FACIES = 0.25  # The proportion from which it appears in a unit's name.


class Strata:
    """Stratigraphic units in a fixed order, with their picks in the logs and the surfaces between them.

    Make them with `Strata.fit`, and give them to `MarkovField.fit`.

    Attributes
    ----------
    units : list of str
        From the top down.
    picks : DataFrame
        The base of each unit in each well.
    proportions : DataFrame
        Of each facies (columns) in each unit (rows).
    """

    def __init__(self, holes: Boreholes, units: Sequence[str], start: State, notes: Iterable[str] = ()) -> None:
        self.holes, self._units, self._start, self._notes = holes, tuple(units), start, tuple(notes)

    @classmethod
    def fit(
        cls,
        wells: Wells,
        *,
        units: int | Sequence[str] | None = None,
        picks: pd.DataFrame | None = None,
        progress: Progress = None,
    ) -> Self:
        """Find the units, their order and their picks.

        Parameters
        ----------
        wells : Wells
            If their intervals name a `stratum`, those are the units.
        units : int or sequence of str, optional
            How many units to find from the facies, or their names from the top down. By default, as many as the
            logs support, which may be one.
        picks : DataFrame, optional
            A table like `picks`, of which `well`, `unit` and `base` are read. They are honoured, and rows that are
            left out are inferred.
        progress : bool or callable, optional
            As in `Model.simulate`.
        """
        if not isinstance(wells, Wells):
            raise InputError(f"Strata.fit takes Wells, not {type(wells).__name__}; make them with read_wells.")
        with stages(progress, STAGES, "Finding the units") as advance:
            return cls.of(wells, advance, units, picks)

    @classmethod
    def of(
        cls,
        wells: Wells,
        advance: Callable[[], object],
        units: int | Sequence[str] | None = None,
        picks: pd.DataFrame | None = None,
    ) -> Self:
        """`fit`, as one part of a longer job."""
        check_count(wells.facies)
        count = whole(units, "units", most=MOST_UNITS) if isinstance(units, Integral) else None
        picks = None if picks is None else named.checked_picks(picks)
        names = [] if count and picks is None else _names(None if count else units, wells, picks)
        holes, notes = Boreholes.of(wells, units=named.unit_numbers(wells, names)), []
        if picks is not None:
            holes = named.with_picks(holes, picks, names)
        elif names:
            warn(notes := named.contradicting_logs(wells, names))
        if (holes.units != MISSING).any():
            chain = StrataChain(holes, _PIECES)
            return cls(
                holes, names, _settled(chain, state_through(chain, named.named_levels(holes, len(names)))), notes
            )
        if len(wells) < FEWEST_WELLS:
            raise InputError(
                f"Units are found from at least {FEWEST_WELLS} wells, and there are fewer; name them in the logs with "
                "read_wells(stratum=), or give picks."
            )
        holes = with_cap(holes, capping_facies(holes))
        start = _searched(holes, names, count, advance)
        found = cls(holes, names or _named_by_facies(start.units[:, :-1], holes.facies), start)
        return found if names or count else found._without_lenses()

    @classmethod
    def supported(cls, wells: Wells, advance: Callable[[], object], *, sheets: bool) -> Self | None:
        """The units that the facies show, if they are more than noise; with `sheets`, only if they cross the site."""
        strata = cls.of(wells, advance)
        if len(strata.units) == 1:
            return None
        support = strata._support
        return (
            strata
            if support.is_shared(strata.proportions.to_numpy()) and (support.are_sheets() or not sheets)
            else None
        )

    @cached_property
    def _support(self) -> Support:
        return Support(self.holes, self.picked)

    def _without_lenses(self) -> Self:
        """A unit that the other logs cannot place is a lens. It joins a neighbour, and is left to the trend."""
        strata = self
        while (
            len(strata.units) > 1 and (lens := strata._support.worst_lens(first=int(self._cap is not None))) is not None
        ):
            chain = StrataChain(self.holes, _PIECES)
            start = Search(chain, lambda: None).without(strata._start, lens, keep_top=self._cap is not None)
            strata = type(self)(self.holes, _named_by_facies(start.units[:, :-1], self.facies), start)
        return strata

    @property
    def units(self) -> list[str]:
        return list(self._units)

    @property
    def facies(self) -> list[Label]:
        return list(self.holes.facies)

    @property
    def notes(self) -> list[str]:
        return list(self._notes)

    @cached_property
    def picked(self) -> Picked:
        """Equally likely states of the surfaces."""
        return Picked.sampled(StrataChain(self.holes, _PIECES), self._start)

    @cached_property
    def parts(self) -> Boreholes:
        """The beds, cut into the units at the median picks."""
        return self.holes.cut_at(self.picked.median_picks)[1]

    @cached_property
    def members(self) -> np.ndarray:
        """Whether each facies occurs in each unit, (unit, facies): by whole beds, since a pick may be a little out."""
        bed, parts = self.holes.cut_at(self.picked.median_picks)
        chief = pd.Series(parts.top - parts.base).groupby(bed).idxmax().to_numpy()
        found = np.zeros((len(self._units), len(self.holes.facies)), bool)
        found[parts.units[chief], parts.codes[chief]] = True
        if self._cap is not None:
            found[0], found[:, self._cap] = False, False
        found[np.arange(len(found)), self._start.units[:, :-1].argmax(axis=1)] = True
        return found

    @cached_property
    def _cap(self) -> int | None:
        """The facies that has the top unit to itself, and occurs in no other."""
        chief, cap = self._start.units[:, :-1].argmax(axis=1), capping_facies(self.holes)
        pure = self._start.units[0, chief[0]] > _PURE
        return cap if len(chief) > 1 and pure and cap == chief[0] and cap not in chief[1:] else None

    @property
    def proportions(self) -> pd.DataFrame:
        lengths = lengths_in_units(self.holes, self.picked.median_picks).sum(axis=1)
        lengths = (lengths + 1e-9 * self.holes.bed * self._start.units[:, :-1]) * self.members
        index = pd.Index(self._units, name="unit")
        return pd.DataFrame(lengths / lengths.sum(axis=1, keepdims=True), index, self.facies)

    @property
    def picks(self) -> pd.DataFrame:
        """A row for each well and unit: the elevation of its `base`, its logged `thickness`, and the pick's `spread`.

        The base is NaN below the hole. Where a unit is absent, its base is that of the unit above.
        """
        parts, count = self.parts, len(self._units)
        well, names = pd.factorize(np.array(parts.names, object))
        base, thickness = np.full((len(names), count), np.inf), np.zeros((len(names), count))
        np.minimum.at(base, (well[parts.column], parts.units), parts.base)
        np.add.at(thickness, (well[parts.column], parts.units), parts.top - parts.base)
        by_well = pd.DataFrame({"top": parts.tops, "end": parts.ends}).groupby(well)
        base = np.minimum(bases(base), by_well.top.max().to_numpy()[:, None])
        base[base <= by_well.end.min().to_numpy()[:, None]] = np.nan
        seen = bases(self.picked.levels).clip(parts.ends[:, None], parts.tops[:, None])
        spread = pd.DataFrame(np.pad(seen.std(axis=0), ((0, 0), (0, 1)))).groupby(well).max().to_numpy()
        x, y = parts.places[np.unique(well, return_index=True)[1]].repeat(count, axis=0).T
        found = {"base": base, "thickness": thickness, "spread": np.where(np.isnan(base), np.nan, spread.round(3))}
        labels = {"well": names.repeat(count), "x": x, "y": y, "unit": self._units * len(names)}
        return pd.DataFrame(labels | {name: values.ravel() for name, values in found.items()})

    def holes_of(self, wells: Wells) -> Boreholes:
        """The wells with what is known of their units, which for the strata's own logs may be given picks."""
        holes = Boreholes.of(wells, self.facies, named.unit_numbers(wells, self._units))
        known = self.holes.matches(holes)
        own, others = self.holes.select(np.unique(known[known >= 0])), holes.select(np.flatnonzero(known < 0))
        return replace(own.joined(others), ground=holes.ground)

    def in_logs(self, holes: Boreholes) -> Self:
        """The same units, picked in other logs."""
        holes = holes if self._cap is None else with_cap(holes, self._cap)
        start = self.picked.state_at(holes, self._start.units)
        return type(self)(holes, self._units, start, self._notes)

    def ordered(self, facies: Sequence[Label]) -> Self:
        """The same in the order of a model's facies."""
        if list(facies) == self.facies:
            return self
        if len(facies) != len(self.facies):
            raise InputError(f"The strata have the facies {listed(self.facies, 16)}; give them chains of just these.")
        holes = self.holes.recoded(facies)
        order = [*(list(map(str, self.facies)).index(str(label)) for label in facies), -1]
        return type(self)(holes, self._units, self._start._replace(units=self._start.units[:, order]), self._notes)

    def to_json(self) -> dict[str, Any]:
        start = {name: values.tolist() for name, values in self._start._asdict().items()}
        return {"units": self.units, "notes": self.notes, "logs": self.holes.to_json(), "start": start}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        holes, names = Boreholes.from_json(stored["logs"]), _checked_names(stored["units"])
        shapes = (len(names), len(holes.facies) + 1), (len(names) - 1, 7), (len(holes), len(names) - 1)
        rows = (
            floats(stored["start"][name], name).reshape(shape)
            for name, shape in zip(State._fields, shapes, strict=True)
        )
        return cls(holes, names, State(*rows), map(str, stored["notes"]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_json, (self.to_json(),)

    def __repr__(self) -> str:
        present = self.picks.query("thickness > 0").groupby("unit").thickness.agg(["count", "mean"])
        present, width = present.reindex(self.units, fill_value=0), max(4, *map(len, self._units))
        lines = ["Strata, from the top down", f"  {'unit':<{width}}  wells  thickness  facies"]
        for (name, shares), (wells, thickness) in zip(self.proportions.iterrows(), present.to_numpy(), strict=True):
            chief = shares[shares >= 0.005].sort_values(ascending=False, kind="stable")
            facies = ", ".join(f"{label} {share:.0%}" for label, share in chief.items())
            lines.append(f"  {name!s:<{width}}  {wells:5.0f}  {thickness:9.3g}  {facies}")
        return "\n".join(lines)


def _checked_names(units: object) -> list[str]:
    if isinstance(units, str | bytes | Mapping) or not isinstance(units, Iterable):
        raise InputError(f"units is {units!r:.60}; give a number of units, or a list of their names from the top down.")
    names = [str(name).strip() for name in units]
    if not 0 < len(names) <= MOST_NAMED_UNITS or len(set(names)) < len(names) or not all(names):
        raise InputError(
            f"There are {len(names)} units ({listed(names)}); give 1 to {MOST_NAMED_UNITS}, each with its own name."
        )
    return names


def _names(units: object, wells: Wells, picks: pd.DataFrame | None) -> list[str]:
    """From the top down; none if they are to be found."""
    logged = named.logged_units(wells)
    if units is None and picks is not None:
        return _checked_names(named.order_of_picks(picks))
    if units is None:
        return logged and _checked_names(logged) and named.inferred_order(wells)
    names = _checked_names(units)
    if picks is None and (unknown := [name for name in logged if name not in names]):
        raise InputError(f"The logs also name the units {listed(unknown)}; list every unit, from the top down.")
    return names


def _searched(holes: Boreholes, names: Sequence[str], count: int | None, advance: Callable[[], object]) -> State:
    some = holes.select(np.sort(scattered_order(len(holes))[:_SEARCHED_WELLS]))
    chain = StrataChain(some, _SEARCHED_PIECES)
    search, labels = Search(chain, advance), [str(label) for label in holes.facies]
    if names and set(names) <= set(labels):
        found = search.settled(search.by_facies([labels.index(name) for name in names])).state
    else:
        found = search.best(count or len(names) or None).state
    if len(some) < len(holes):
        found = Picked.of(chain, [found]).state_at(holes, found.units)
    return _settled(StrataChain(holes, _PIECES), found)


def _settled(chain: StrataChain, start: State) -> State:
    """With those surfaces tied to the one above that clearly follow it, as the base of a thin unit in a valley does."""
    free = chain.run(start, _SETTLING).last
    if len(free.surfaces) < 2:
        return free
    tried = [free]
    for seed in range(_TRIALS + 1):
        tried.append(chain.run(tried[-1], _SETTLING // _TRIALS, seed, following=True).last)
    follows = np.min([state.surfaces[:, ABOVE] for state in tried[2:]], axis=0) > _FOLLOWS
    if not follows.any():
        return free
    tied = tried[-1]._replace(surfaces=np.where(follows[:, None], tried[-1].surfaces, free.surfaces))
    return chain.run(tied, _SETTLING // 2).last


def _named_by_facies(proportions: Floats, facies: Sequence[Label]) -> list[str]:
    names = []
    for shares in proportions:
        first, *others = np.argsort(-shares, kind="stable")[:2]
        names.append(" and ".join(str(facies[k]) for k in [first, *(k for k in others if shares[k] >= _SECOND_FACIES)]))
    numbered = [f"{name} ({at + 1})" if names.count(name) > 1 else name for at, name in enumerate(names)]
    return numbered if len(set(numbered)) == len(names) else [f"{name} ({at + 1})" for at, name in enumerate(names)]
