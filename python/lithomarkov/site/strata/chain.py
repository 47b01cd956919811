"""The Gibbs sampler of picks and surfaces, set up for some boreholes."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import _engine
from ..._checks import Floats
from ..boreholes import Boreholes
from ..neighbours import nearest_earlier, scattered_order

# The columns of a surface's row: slopes on a constant, east, north, the ground and the surface above; the residual's
# standard deviation; and its covariance.
GROUND, ABOVE, SCALE, COVARIANCE = 3, 4, 5, 6

# The covariances among which each surface chooses: its range, in widths of the site; the variance at a third of the
# range over that at the whole, from nearly smooth to as rough as a random walk; and its nugget.
COVARIANCES = np.array(list(itertools.product((0.04, 0.1, 0.25, 0.6), (0.04, 0.3), (0.002, 0.02, 0.1, 0.35))))
# A start that binds the wells loosely, so that each log has its say.
LOOSE = int(np.flatnonzero(np.equal(COVARIANCES, (0.1, 0.04, 0.35)).all(axis=1))[0])
NEIGHBOURS = 12


class State(NamedTuple):
    units: Floats  # (unit, facies + 1): the proportions, and the rate at which the facies is drawn anew.
    surfaces: Floats  # (surface, 7)
    levels: Floats  # (column, surface). A level above the one before it means that its unit is absent.


class Sweeps(NamedTuple):
    last: State
    picks: Floats  # (sweep, column, surface); NaN below the hole.
    evidence: Floats  # (sweep, column): the log probability of each log, given the surfaces in the others.


@dataclass(frozen=True)
class Frame:
    """The centre and the width of a site, and its mean ground level: the units of the surfaces' regressions."""

    east: float
    north: float
    width: float
    ground: float
    across: tuple[float, float] = (0, 1)  # The direction in which the site is narrowest.
    breadth: float = 1  # That way, in widths.

    @classmethod
    def of(cls, holes: Boreholes) -> "Frame":
        east, north = np.median(holes.places, axis=0).tolist()
        x, y = (holes.places - holes.places.mean(axis=0)).T
        angle = round(0.5 * math.atan2(2 * (x * y).sum(), (x * x - y * y).sum()), 6)
        across = -math.sin(angle), math.cos(angle)
        breadth = round(float(np.ptp(x * across[0] + y * across[1])) / holes.extent, 6)
        return cls(east, north, holes.extent, round(float(holes.collars.mean()), 6), across, breadth)

    def scaled(self, places: Floats) -> Floats:
        return np.asarray((places - [self.east, self.north]) / self.width)

    def covariates(self, places: Floats, ground: Floats) -> Floats:
        """(place, 4). A plane levels off beyond the wells, where nothing says that it goes on."""
        scaled = self.scaled(places)
        aside = (scaled * self.across).sum(axis=1)
        scaled -= np.outer(aside - aside.clip(-self.breadth, self.breadth), self.across)
        return np.column_stack(
            [np.ones(len(places)), scaled / np.maximum(np.hypot(*scaled.T), 1)[:, None], ground - self.ground]
        )


class StrataChain:
    def __init__(self, holes: Boreholes, pieces_a_hole: int) -> None:
        frame = Frame.of(holes)
        self.holes, self.frame, self.covariates = holes, frame, frame.covariates(holes.places, holes.collars)
        self._order = order = scattered_order(len(holes))
        self._back = np.argsort(order)
        places, logs = frame.scaled(holes.places)[order], holes.pieces(holes.depth / pieces_a_hole)
        self._engine = _engine.site.StrataChain(
            [logs[column] for column in order],
            places,
            self.covariates[order, 1:],
            nearest_earlier(places, NEIGHBOURS),
            COVARIANCES,
            (holes.depth, holes.depth / 20, holes.bed),
        )

    def run(
        self,
        start: State,
        sweeps: int,
        seed: int = 0,
        *,
        units: bool = True,
        covariances: bool = True,
        regressions: bool = True,
        following: bool = False,
    ) -> Sweeps:
        """The options say what is drawn besides the picks."""
        state = start.units, start.surfaces, start.levels[self._order]
        last, picks, evidence = self._engine.run(state, sweeps, (units, covariances, regressions, following), seed)
        return Sweeps(State(last[0], last[1], last[2][self._back]), picks[:, self._back], evidence[:, self._back])

    def unit(self, proportions: Floats) -> Floats:
        return np.append(proportions, 1 / self.holes.bed)

    def surface(self, levels: Floats, spread: float) -> Floats:
        """A first guess at the surface through some levels. It follows the ground if they vary less so."""
        relief = self.covariates[:, GROUND]
        follows = float(np.std(levels - relief) <= np.std(levels))
        return np.array([levels.mean(), 0, 0, follows, 0, np.hypot(np.std(levels - follows * relief), spread), LOOSE])


def bases(levels: Floats) -> Floats:
    """Where the units end (..., surface): a younger unit cuts off the older ones."""
    return np.minimum.accumulate(levels, axis=-1)
