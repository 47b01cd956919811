"""Units in some logs: the state of their sampler, and what follows from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._checks import Floats, floats, whole
from ..._parallel import side_by_side
from ...errors import InputError, listed
from ...labels import MISSING, Label
from ...wells import Wells
from ..boreholes import Boreholes
from . import named
from .capping import capping_facies, with_cap
from .chain import State, StrataChain
from .search import Search, lengths_in_units
from .surfaces import Picked

PIECES = 40  # Into which a hole of the usual depth is cut, besides its contacts.
_PURE = 0.9
# More logs leave less doubt about their correlation, and cost more.
_MOST_CORRELATIONS, _LOGS_IN_ALL = 4, 2000
_STORED = "units", "surfaces", "levels"


@dataclass(frozen=True, eq=False)
class Stratigraphy:
    holes: Boreholes
    units: tuple[str, ...]
    start: State
    notes: tuple[str, ...] = ()
    correlations: int = _MOST_CORRELATIONS  # At most.

    @cached_property
    def picked(self) -> Picked:
        """Equally likely states of the surfaces."""
        return Picked.sampled(StrataChain(self.holes, PIECES), self.start)

    @cached_property
    def parts(self) -> Boreholes:
        """The beds, cut into the units at the median picks."""
        return self.holes.cut_at(self.picked.median_picks)[1]

    @cached_property
    def members(self) -> NDArray[np.bool_]:
        """Whether each facies occurs in each unit, (unit, facies): by whole beds, since a pick may be a little out."""
        bed, parts = self.holes.cut_at(self.picked.median_picks)
        chief = pd.Series(parts.top - parts.base).groupby(bed).idxmax().to_numpy()
        found = np.zeros((len(self.units), len(self.holes.facies)), bool)
        found[parts.units[chief], parts.codes[chief]] = True
        if self.cap is not None:
            found[0], found[:, self.cap] = False, False
        found[np.arange(len(found)), self.start.units[:, :-1].argmax(axis=1)] = True
        return found

    @cached_property
    def cap(self) -> int | None:
        """The facies that has the top unit to itself, and occurs in no other."""
        chief, cap = self.start.units[:, :-1].argmax(axis=1), capping_facies(self.holes)
        pure = self.start.units[0, chief[0]] > _PURE
        return cap if len(chief) > 1 and pure and cap == chief[0] and cap not in chief[1:] else None

    @cached_property
    def with_bedrock(self) -> Boreholes:
        """The parts, in which bedrock goes on below the holes that stop in it.

        Bedrock is the lowest unit's chief facies, if it is chief only from some unit down, and the holes that reach
        the lowest unit nearly all end in it.
        """
        parts, chief = self.parts, self.start.units[:, :-1].argmax(axis=1)
        last = (np.diff(parts.column, append=-1) != 0) & (parts.units == len(chief) - 1)
        stopped = last & (parts.codes == chief[-1])
        if chief[0] == chief[-1] or (np.diff(1 * (chief == chief[-1])) < 0).any() or stopped.sum() < _PURE * last.sum():
            return parts
        return replace(parts, base=parts.base - stopped * self.holes.depth)

    @cached_property
    def proportions(self) -> Floats:
        """(unit, facies)"""
        lengths = lengths_in_units(self.holes, self.picked.median_picks).sum(axis=1)
        lengths = (lengths + 1e-9 * self.holes.bed * self.start.units[:, :-1]) * self.members
        return np.asarray(lengths / lengths.sum(axis=1, keepdims=True))

    def reread(self, seed: int) -> Self:
        """Another way to correlate the logs."""
        return replace(self, start=Search(StrataChain(self.holes, PIECES), seed=seed).reread(self.start))

    @cached_property
    def others(self) -> list[Self]:
        """Further correlations, as likely as this one. Logs that name all their units leave none."""
        if len(self.units) == 1 or (self.holes.units != MISSING).all():
            return []
        return list(side_by_side(self.reread, range(1, min(_LOGS_IN_ALL // len(self.holes), self.correlations))))

    def holes_of(self, wells: Wells) -> Boreholes:
        """The wells with what is known of their units, which for the strata's own logs may be given picks."""
        holes = Boreholes.of(wells, self.holes.facies, named.unit_numbers(wells, self.units))
        known = self.holes.matches(holes)
        own, others = self.holes.select(np.unique(known[known >= 0])), holes.select(np.flatnonzero(known < 0))
        return replace(own.joined(others), ground=holes.ground)

    def in_logs(self, holes: Boreholes) -> Self:
        """The same units, picked in other logs."""
        holes = holes if self.cap is None else with_cap(holes, self.cap)
        start = self.picked.state_at(holes, self.start.units)
        return replace(self, holes=holes, start=start)

    def ordered(self, facies: Sequence[Label]) -> Self:
        """The same in the order of a model's facies."""
        if tuple(facies) == self.holes.facies:
            return self
        if len(facies) != len(self.holes.facies):
            raise InputError(
                f"The strata have the facies {listed(self.holes.facies, 16)}; give them chains of just these."
            )
        holes = self.holes.recoded(facies)
        order = [*(list(map(str, self.holes.facies)).index(str(label)) for label in facies), -1]
        return replace(self, holes=holes, start=State(self.start.units[:, order], *self.start[1:]))

    def to_json(self) -> dict[str, Any]:
        start = {name: values.tolist() for name, values in zip(_STORED, self.start, strict=True)}
        plain = {"units": list(self.units), "notes": list(self.notes), "correlations": self.correlations}
        return {**plain, "logs": self.holes.to_json(), "start": start}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        holes, names = Boreholes.from_json(stored["logs"]), named.checked_names(stored["units"])
        shapes = (len(names), len(holes.facies) + 1), (len(names) - 1, 7), (len(holes), len(names) - 1)
        rows = (floats(stored["start"][name], name).reshape(shape) for name, shape in zip(_STORED, shapes, strict=True))
        correlations = whole(stored["correlations"], "correlations", most=_LOGS_IN_ALL)
        return cls(holes, tuple(names), State(*rows), tuple(map(str, stored["notes"])), correlations)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_json, (self.to_json(),)
