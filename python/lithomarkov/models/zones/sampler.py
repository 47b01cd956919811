"""Drawing each zone on a grid of its own, and putting the zones together."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ..._resources import require_memory
from ...errors import InputError, listed
from ...grids.grid import Grid
from ...labels import MISSING, Cells, Label, codes_of
from ...site.strata.surfaces import unit_base
from ..base import Model
from ..runner.seeds import realization_seed
from ..sampler import Diagnostic, Realization, Sampler
from .layering import Layering
from .parts import mean_thickness
from .stack import limits, zone_numbers

Indices = NDArray[np.intp]


@contextmanager
def in_zone(zone: int) -> Iterator[None]:
    """Says which zone a complaint is about."""
    try:
        yield
    except InputError as cause:
        raise InputError(f"Zone {zone}: {cause}") from cause


def own_grid(grid: Grid, cells: Indices, top: Floats, base: Floats, layering: Layering) -> tuple[Grid, Indices]:
    """The grid on which a zone is drawn, and where in it each of the zone's `cells` lies.

    It has the same columns, and layers that are level in the zone's own height. They are thin enough for each cell to
    have its own, so no datum is lost.
    """
    columns, places, own = grid.ny * grid.nx, cells, grid
    if layering.name != "flat":
        layer, column = np.divmod(cells, columns)
        size = grid.dz
        if layering.name == "proportional":
            present = np.bincount(column, minlength=columns) > 0
            thickness = layering.thickness or mean_thickness(top[present], base[present])
            layering = replace(layering, thickness=thickness)
            size *= thickness / max(thickness, float((top - base)[present].max()))
        # The margin sends a centre on a face to the layer above, whatever the rounding.
        layer = np.floor(layering.height(grid.z[layer], top[column], base[column]) / size + 1e-6).astype(np.intp)
        first, count = int(layer.min()), int(np.ptp(layer)) + 1
        require_memory(4 * count * columns, f"Its {count:,} layers", "Check its surfaces, or use flat layering.")
        own = replace(grid, nz=count, dz=size, origin=(*grid.origin[:2], first * size), active=None)
        places = (layer - first) * columns + column
    active = np.zeros(own.shape, bool)
    active.reshape(-1)[places] = True
    if layering.name == "proportional":
        # Where the zone is thin its cells skip layers, which are drawn all the same so that beds stay whole.
        active = np.logical_or.accumulate(active) & np.logical_or.accumulate(active[::-1])[::-1]
    return replace(own, active=None if active.all() else active), places


@dataclass(frozen=True)
class _Zone:
    number: int
    sampler: Sampler
    codes: Cells  # Of the model's facies among all.
    cells: Indices  # In the whole grid.
    places: Indices  # In its own.


@dataclass(frozen=True)
class ZoneSampler:
    fixed: Cells  # The data, and the zones of one facies. Elsewhere `MISSING`.
    zones: Sequence[_Zone]
    notes: tuple[str, ...]
    unit_base: NDArray[np.float32]

    def at(self, index: int) -> "ZoneSampler":
        zones = [
            replace(one, sampler=one.sampler.at(index)) if hasattr(one.sampler, "at") else one for one in self.zones
        ]
        return replace(self, zones=zones)

    def draw(self, seed: int, threads: int) -> Realization:
        cells, notes = self.fixed.copy(), list(self.notes)
        diagnostics: dict[str, Diagnostic] = {}
        for zone in self.zones:
            with in_zone(zone.number):
                drawn = zone.sampler.draw(realization_seed(seed, zone.number), threads)
            cells.reshape(-1)[zone.cells] = zone.codes[drawn.cells.reshape(-1)[zone.places]]
            diagnostics |= {f"{name}_{zone.number}": value for name, value in drawn.diagnostics.items()}
            notes += [f"Zone {zone.number}: {note}" for note in drawn.notes]
        units = tuple(f"zone {number}" for number in range(len(self.unit_base)))
        return Realization(cells, diagnostics, tuple(notes), self.unit_base, units)


def zone_sampler(
    models: Sequence[Model | Label],
    layerings: Sequence[Layering],
    surfaces: tuple[Floats, list[str]],
    facies: Sequence[Label],
    grid: Grid,
    hard: Cells,
    threads: int,
) -> ZoneSampler:
    """`surfaces` are their levels in the grid's columns, and notes."""
    levels, notes = surfaces[0], list(surfaces[1])
    zone_of, fixed, zones = zone_numbers(grid, levels), hard.copy(), []
    for number, (model, layering) in enumerate(zip(models, layerings, strict=True)):
        inside = zone_of == number
        cells = np.flatnonzero(inside if grid.active is None else inside & grid.active)
        if not cells.size:
            notes.append(f"Zone {number} holds no active cell of the grid.")
            continue
        codes = np.array(codes_of(model.facies if isinstance(model, Model) else [model], facies, "Zones"), np.uint8)
        local = np.full(MISSING + 1, MISSING, np.uint8)
        local[codes] = np.arange(len(codes))
        known = hard.reshape(-1)[cells]
        free = known == MISSING
        if (foreign := known[~free & (local[known] == MISSING)]).size:
            notes.append(
                f"Zone {number}: {foreign.size:,} known cells hold a facies that its model lacks "
                f"({listed(facies[code] for code in np.unique(foreign))}). They are kept, and inform no neighbour."
            )
        if not isinstance(model, Model):
            fixed.reshape(-1)[cells[free]] = codes[0]
            continue
        with in_zone(number):
            own, places = own_grid(grid, cells, levels[number], levels[number + 1], layering)
            data = np.full(own.shape, MISSING, np.uint8)
            data.reshape(-1)[places] = local[known]
            zones.append(_Zone(number, model.make_sampler(own, data, threads), codes, cells[free], places[free]))
    return ZoneSampler(fixed, zones, tuple(notes), unit_base(grid, limits(levels)[1:-1]))
