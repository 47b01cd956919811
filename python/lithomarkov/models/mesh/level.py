"""One level of a mesh: a path, features and their coefficients."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..._checks import Floats, floats, whole
from ..._engine import mesh
from ...labels import Cells
from .neighbourhood import Neighbourhood, Sites
from .path import Path, Triple

DECIMALS = 4  # Of a coefficient, so that a saved model is short and comes back bit for bit.


@dataclass(frozen=True, eq=False)
class Features:
    """The constant, then the pairs by facies, the strips by facies and length, and each pattern's arrangements."""

    facies: int
    sites: Neighbourhood
    arrangements: tuple[Cells, ...]

    @cached_property
    def terms(self) -> mesh.Terms:
        patterns = zip(self.sites.patterns, (rows.tolist() for rows in self.arrangements), strict=True)
        return mesh.Terms(self.facies, self.sites.pairs, self.sites.strips, list(patterns))

    @cached_property
    def reach(self) -> Triple:
        every = [*self.sites.pairs, *(site for sites in self.sites.strips + self.sites.patterns for site in sites)]
        return tuple(max((abs(site[axis]) for site in every), default=0) for axis in range(3))

    def of_pairs(self, coefficients: Floats) -> Floats:
        """A view (pair, the neighbour's facies, the cell's facies)."""
        return coefficients[1 : 1 + len(self.sites.pairs) * self.facies].reshape(-1, self.facies, self.facies)

    def of_strips(self, coefficients: Floats) -> list[Floats]:
        """For each strip a view (its facies, length from 2, the cell's facies)."""
        ends = 1 + self.facies * np.cumsum([len(self.sites.pairs), *(len(strip) - 1 for strip in self.sites.strips)])
        return [part.reshape(self.facies, -1, self.facies) for part in np.split(coefficients, ends)[1:-1]]


@dataclass(frozen=True, eq=False)
class Level:
    """`coefficients` are (feature, facies): the paper's θ, a column for each k."""

    path: Path
    features: Features
    coefficients: Floats

    @cached_property
    def stage(self) -> mesh.Stage:
        falling = [axis in self.path.falling for axis in range(3)]
        return mesh.Stage(self.features.terms, self.coefficients, self.path.order, falling, self.path.halved)

    def having(self, coefficients: Floats) -> Self:
        return replace(self, coefficients=coefficients.round(DECIMALS))

    def to_json(self) -> dict[str, Any]:
        sites = self.features.sites
        return {
            "sweep": str(self.path),
            "halves": None if self.path.halved is None else "zyx"[self.path.halved],
            "pairs": sites.pairs,
            "strips": sites.strips,
            "patterns": [
                {"sites": pattern, "arrangements": rows.tolist()}
                for pattern, rows in zip(sites.patterns, self.features.arrangements, strict=True)
            ],
            "coefficients": self.coefficients.tolist(),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], facies: int) -> Self:
        halved = None if stored["halves"] is None else ["z", "y", "x"].index(stored["halves"])
        patterns = tuple(_sites(pattern["sites"]) for pattern in stored["patterns"])
        sites = Neighbourhood(_sites(stored["pairs"]), tuple(map(_sites, stored["strips"])), patterns)
        arrangements = tuple(np.array(pattern["arrangements"], np.uint8) for pattern in stored["patterns"])
        coefficients = floats(stored["coefficients"], "coefficients").reshape(-1, facies)
        level = cls(Path.parse(stored["sweep"], halved), Features(facies, sites, arrangements), coefficients)
        _ = level.stage  # The engine checks the rest.
        return level


def _sites(stored: Any) -> Sites:
    return tuple(tuple(whole(step, "An offset", least=-99, most=99) for step in (z, y, x)) for z, y, x in stored)


def spacings(levels: Sequence[Level]) -> list[Triple]:
    """How many cells of the finest grid lie between those of each level."""
    halved = [level.path.halved for level in levels]
    return [tuple(2 ** halved[at + 1 :].count(axis) for axis in range(3)) for at in range(len(levels))]
