"""Zones whose surfaces differ from one realization to the next."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from ..._checks import Floats
from ...errors import InputError
from ...grids.grid import Grid
from ...grids.surface import Surface, points_of
from ...site.strata.surfaces import Picked, SurfaceSampler
from ...site.strata.through_points import FEWEST_POINTS, picked_at
from ..runner.seeds import realization_seed
from ..sampler import Realization
from .sampler import ZoneSampler
from .stack import MOST_ZONES


def drawn_surfaces(surfaces: Sequence[Surface]) -> dict[int, Picked]:
    """Those that were made from enough points to show how they vary, by their numbers."""
    points = {number: points_of(surface) for number, surface in enumerate(surfaces)}
    drawn = {number: picked_at(own) for number, own in points.items() if own is not None and len(own) >= FEWEST_POINTS}
    if not drawn:
        raise InputError(f"draw_surfaces needs a surface that is made from at least {FEWEST_POINTS} picks or points.")
    return drawn


@dataclass(frozen=True)
class DrawnZones:
    levels: Floats  # (surface, column), from the top to the base, as they were given.
    surfaces: Mapping[int, SurfaceSampler]
    between: Callable[[Floats, int], ZoneSampler]  # From levels and threads.
    index: int = 0

    @classmethod
    def on(
        cls, grid: Grid, levels: Floats, drawn: Mapping[int, Picked], between: Callable[[Floats, int], ZoneSampler]
    ) -> Self:
        return cls(levels, {at: SurfaceSampler(one, grid) for at, one in drawn.items()}, between)

    def at(self, index: int) -> Self:
        return replace(self, index=index)

    def draw(self, seed: int, threads: int) -> Realization:
        levels = self.levels.copy()
        for number, surface in self.surfaces.items():
            levels[1 + number] = surface.draw(realization_seed(seed, MOST_ZONES + number))[:, 0]
        return self.between(levels, threads).at(self.index).draw(seed, threads)
