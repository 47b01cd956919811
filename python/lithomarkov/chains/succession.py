"""What can be counted in a succession (Purkis et al. 2012; Parks et al. 2000, Table 1)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import Floats, frozen, one_of, positive, whole
from ..errors import InputError
from ..labels import Label
from ..wells import Wells
from .beds import contact_counts, mean_thickness, total_thickness
from .declustering import cell_weights
from .display import Part, Shown, Table, numbers
from .drawing import Seed
from .first_order import Chain
from .flux import by_row
from .lines import Boundary, Lines, Source, from_image, from_transects, from_wells, is_image
from .resampling import Confidence, resample_wells
from .samples import MOST_LAG, advised_step, listed_samples, sampled, step_counts, triple_counts
from .thickness import StepAdvice, step_advice, thickness_table


class Succession(Shown):
    """Facies along lines, pooled. Nothing is counted across a gap, a line's end or a zone's boundary.

    `source` is `Wells`; a result or an integer array, read along `axis`; or one transect or several, as sequences of
    labels in rising order, `step` apart. Otherwise `step` is by default the source's own spacing, or an advised one.
    `downward` reads against the axis. `boundaries` part zones: each is an elevation, a function of (x, y), or a mapping
    from wells to elevations. A grid can have an integer array of `zones` instead. `facies` orders a transect's labels.
    """

    def __init__(
        self,
        source: "Succession | Source",
        *,
        axis: str = "z",
        step: float | None = None,
        downward: bool = False,
        boundaries: Iterable[Boundary] = (),
        zones: ArrayLike | None = None,
        facies: Iterable[Label] | None = None,
    ) -> None:
        step = None if step is None else positive(step, "step")
        if isinstance(source, Succession):
            step, downward = step or source._step, downward or source._downward
        self._lines = _read(source, one_of(axis, "axis", ("x", "y", "z")), step, boundaries, zones, facies)
        self._step: float = step or self._lines.spacing or advised_step(self._lines.beds)
        self._downward: bool = bool(downward)

    @property
    def facies(self) -> list[Label]:
        return list(self._lines.facies)

    @property
    def step(self) -> float:
        return self._step

    @property
    def counts(self) -> Floats:
        """The frequency matrix: transitions between samples one step apart."""
        return self._directed(step_counts(self._hit, len(self.facies)))

    @property
    def relative(self) -> Floats:
        """The counts as shares of them all."""
        return self.counts / max(float(self.counts.sum()), 1)

    @property
    def probabilities(self) -> Floats:
        """The counts as shares of their rows. A row without any is 0."""
        return by_row(self.counts)

    @property
    def embedded_counts(self) -> Floats:
        """Contacts between the beds themselves, so also of those that the step misses."""
        return self._directed(contact_counts(self._lines.beds, len(self.facies)))

    @property
    def embedded(self) -> Floats:
        return by_row(self.embedded_counts)

    @cached_property
    def proportions(self) -> Floats:
        thickness = total_thickness(self._lines.beds, len(self.facies))
        return frozen(thickness / thickness.sum())

    @property
    def mean_lengths(self) -> Floats:
        """Length per bed, where an end that is cut off does not count as one. NaN for a facies with no contact."""
        beds, count = self._lines.beds, len(self.facies)
        at_ground = np.bincount(beds.code, self._lines.ends_at_ground, count).astype(np.float64)
        return mean_thickness(total_thickness(beds, count), self.embedded_counts, at_ground)

    def declustered_proportions(self, cell: float | None = None) -> Floats:
        """Proportions in which wells that share a map `cell` share its weight; by default the wells' mean spacing."""
        if not self._lines.located:
            raise InputError("Only upright lines have map positions to decluster; use .proportions.")
        beds = self._lines.beds
        places = beds.groupby("well")[["x", "y"]].mean()
        weights = pd.Series(cell_weights(places.to_numpy(), cell), places.index)[beds.well].to_numpy()
        thickness = np.bincount(beds.code, (beds.top - beds.base) * weights, len(self.facies))
        return np.asarray(thickness / thickness.sum())

    def triples(self, lag: int = 1) -> Floats:
        """Counts (earlier, present, next) of samples, with `earlier` `lag` steps before `present`."""
        samples = listed_samples(self._hit, 1)
        lag = whole(lag, "lag", most=MOST_LAG)
        return triple_counts(samples[::-1] if self._downward else samples, len(self.facies), lag)

    def thickness_histogram(self, bins: int = 12) -> pd.DataFrame:
        """Whole beds by facies and thickness, beside the number that the geometric law of a Markov chain expects."""
        return thickness_table(self._hit, self.facies, self._step, whole(bins, "bins", least=2, most=1000))

    def step_advice(self) -> StepAdvice:
        """What this step misses, and a step that suits the beds."""
        return step_advice(self._lines, self._hit, self._step)

    def confidence(self, level: float = 0.95, *, n: int = 1000, rng: Seed = 0) -> Confidence:
        """Percentile intervals from `n` resamplings of whole wells, which keep what is dependent within a well."""
        return resample_wells(self._lines, self._hit, self._downward, level, n, rng)

    def chain(self, *, balance: bool = False) -> Chain:
        """The discrete chain of the counts, as `Chain.fit` makes it."""
        return Chain._from_logs(self.counts, self.facies, self._step, balance)

    def by_well(self) -> dict[str, Self]:
        """A succession for each well, transect or line of cells."""
        return {self._lines.names[number]: part for number, part in self._split("well").items()}

    def by_zone(self) -> dict[int, Self]:
        """A succession for each zone that holds beds. Those between `boundaries` count from 0 at the top."""
        return self._split("zone")

    def _split(self, column: str) -> dict[int, Self]:
        parts = {}
        for _, rows in self._lines.beds.groupby(self._lines.beds[column].to_numpy()):
            part = parts[int(rows[column].iloc[0])] = type(self)(self)
            part._lines = replace(self._lines, beds=rows)
        return parts

    @cached_property
    def _hit(self) -> pd.DataFrame:
        return sampled(self._lines.beds, self._step)

    def _directed(self, counts: Floats) -> Floats:
        return counts.swapaxes(-1, -2) if self._downward else counts

    def _title(self) -> str:
        beds, sense = self._lines.beds, "downward" if self._downward else "upward"
        lines = beds.well.nunique()
        return (
            f"Succession of {len(beds):,} beds along {lines:,} line{'s' * (lines > 1)}, "
            f"read {sense} every {self._step:g}"
        )

    def _parts(self) -> list[Part]:
        columns = {"proportion": numbers(self.proportions, ".3f"), "mean length": numbers(self.mean_lengths)}
        return [self._title(), Table({"facies": self.facies, **columns})]


def _read(source: Any, axis: str, step: float | None, boundaries: Any, zones: Any, facies: Any) -> Lines:
    lone = isinstance(boundaries, Mapping) or not np.iterable(boundaries)
    boundaries = [boundaries] if lone else list(boundaries)
    given = {"axis": axis != "z", "boundaries": boundaries, "zones": zones is not None, "facies": facies is not None}

    def allow(*names: str) -> None:
        if extra := [name for name, used in given.items() if used and name not in names]:
            raise InputError(f"{extra[0]} does not apply to this {type(source).__name__}; leave it out.")

    if isinstance(source, Succession):
        allow()
        return source._lines
    if isinstance(source, Wells):
        allow("boundaries")
        return from_wells(source, boundaries)
    if is_image(source):
        allow("axis", "boundaries", "zones")
        return from_image(source, axis, boundaries, zones)
    allow("facies", "axis")
    return from_transects(source, facies, step or 1.0)


def lines_of(source: Succession | Source) -> Lines:
    """The beds of a succession, or of anything that makes one."""
    return Succession(source)._lines
