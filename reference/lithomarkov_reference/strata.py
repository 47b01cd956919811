"""Strata: Gaussian surfaces, the picks that they and a log imply, and the order of named units."""

import itertools
import math
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

from . import gaussian

Place = Sequence[float]
Ends = tuple[int, ...]  # For each unit but the lowest, the number of pieces above its base.


class Covariance(NamedTuple):
    range: float
    roughness: float
    nugget: float


class Unit(NamedTuple):
    """Down a log, the facies is drawn anew from `proportions` at the events of a Poisson process."""

    proportions: Sequence[float]
    rate: float


class Log(NamedTuple):
    """Pieces from the top down. A facies of None is a gap."""

    faces: Sequence[float]
    facies: Sequence[int | None]

    @property
    def edges(self) -> list[float]:
        """A surface goes to the nearest face inside the hole, and to the top or the end only from beyond them."""
        middles = [(upper + lower) / 2 for upper, lower in itertools.pairwise(self.faces)]
        return [self.faces[0], *middles[1:-1], self.faces[-1]]


def covariances(places: Sequence[Place], shape: Covariance, picked: int) -> gaussian.Matrix:
    """Three Matern 3/2 terms, each with a third of the last one's range. The first `picked` places have a nugget."""

    def smooth(distance: float) -> float:
        lags = [distance * 3**term / shape.range for term in range(3)]
        terms = [shape.roughness**term * (1 + lag) * math.exp(-lag) for term, lag in enumerate(lags)]
        return (1 - shape.nugget) * sum(terms) / sum(shape.roughness**term for term in range(3))

    return [
        [smooth(math.dist(one, other)) + shape.nugget * (i == j < picked) for j, other in enumerate(places)]
        for i, one in enumerate(places)
    ]


def ends_of(log: Log, levels: Sequence[float]) -> Ends:
    """A younger unit cuts off the older ones."""
    return tuple(itertools.accumulate((sum(level < edge for edge in log.edges) for level in levels), max))


def likelihood(log: Log, units: Sequence[Unit], ends: Ends) -> float:
    found, edges = 1.0, log.edges
    for unit, (first, end) in zip(units, itertools.pairwise([0, *ends, len(log.facies)]), strict=True):
        for piece in range(first, end):
            facies, above = log.facies[piece], log.facies[piece - 1] if piece > first else None
            if facies is None:
                continue
            if facies != above:
                found *= unit.proportions[facies]
                if above is not None:
                    found *= unit.rate * (edges[piece - 1] - edges[piece])
            found *= math.exp(-unit.rate * (1 - unit.proportions[facies]) * (log.faces[piece] - log.faces[piece + 1]))
    return found


def picks_by_enumeration(log: Log, units: Sequence[Unit], surfaces: Sequence[NormalDist]) -> dict[Ends, float]:
    """The joint probability of the log and each set of picks, if the surfaces are independent."""
    bounds = list(itertools.pairwise([math.inf, *log.edges, -math.inf]))
    found: dict[Ends, float] = defaultdict(float)
    for positions in itertools.product(range(len(bounds)), repeat=len(surfaces)):
        pairs = zip(surfaces, (bounds[position] for position in positions), strict=True)
        ends = tuple(itertools.accumulate(positions, max))
        found[ends] += math.prod(law.cdf(high) - law.cdf(low) for law, (high, low) in pairs)
    return {ends: prior * likelihood(log, units, ends) for ends, prior in found.items()}


class Surface(NamedTuple):
    """Its level is `mean`, plus `follows` times the level of the surface above, plus a Gaussian residual."""

    mean: float
    follows: float
    scale: float
    shape: Covariance


def picks_in_wells(
    logs: Sequence[Log], places: Sequence[Place], units: Sequence[Unit], surfaces: Sequence[Surface], rng: random.Random
) -> Iterator[tuple[tuple[Ends, ...], float]]:
    """Picks in all wells from surfaces that know nothing of the logs, each with the likelihood that weighs it."""
    factors = [gaussian.cholesky(covariances(places, surface.shape, len(places))) for surface in surfaces]
    known: dict[tuple[int, Ends], float] = {}
    while True:
        levels = [[0.0] * len(logs)]
        for surface, lower in zip(surfaces, factors, strict=True):
            pairs = zip(levels[-1], gaussian.draw(lower, rng), strict=True)
            levels.append([surface.mean + surface.follows * above + surface.scale * own for above, own in pairs])
        picks = tuple(map(ends_of, logs, zip(*levels[1:], strict=True)))
        for key in set(enumerate(picks)) - known.keys():
            known[key] = likelihood(logs[key[0]], units, key[1])
        yield picks, math.prod(known[key] for key in enumerate(picks))


def contradictions(logs: Sequence[Sequence[str]], order: Sequence[str]) -> int:
    """Over the logs, each from the top down, the pairs of units of which the older lies above the younger."""
    return sum(
        len(
            {
                (upper, lower)
                for upper, lower in itertools.combinations(log, 2)
                if order.index(upper) > order.index(lower)
            }
        )
        for log in logs
    )


def fewest_contradictions(logs: Sequence[Sequence[str]]) -> int:
    return min(contradictions(logs, order) for order in itertools.permutations({unit for log in logs for unit in log}))
