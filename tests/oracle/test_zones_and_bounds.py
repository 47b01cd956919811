from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lithomarkov as lm
from lithomarkov.models.sampler import Realization
from lithomarkov_reference import coupled
from lithomarkov_reference import zones as oracle
from lithomarkov_reference.equivalence import follows
from lithomarkov_reference.wells_on_grid import Box, Interval

LAYERINGS = ["flat", "top", "base", "proportional"]
seeds = st.integers(0, 10_000)


class Ruler(lm.Model):
    """Gives each cell the number of its layer, and remembers the grid."""

    def __init__(self):
        super().__init__(list(range(64)), [])

    def make_sampler(self, grid, hard, threads):
        self.grid = grid
        return self

    def draw(self, seed, threads):
        return Realization(np.broadcast_to(np.arange(self.grid.nz, dtype=np.uint8)[:, None, None], self.grid.shape))

    def to_stored(self):
        return {}

    @classmethod
    def from_stored(cls, stored):
        return cls()


def site(seed):
    """A turned grid, and four surfaces on it that may cross."""
    rng = np.random.default_rng(seed)
    box = Box((4, 3, 9), (2.0, 3.0, 0.7), (100.0, -50.0, 5.0), float(rng.choice([0, 25, -140])))
    grid = lm.Grid(nx=4, ny=3, nz=9, dx=2, dy=3, dz=0.7, origin=box.origin, rotation=box.rotation)
    return rng, box, grid, [lm.Surface(rng.normal(level, 0.8, (3, 4)), grid) for level in (11, 9.5, 7.5, 5.5)]


def by_column(surface, grid):
    """The surface for the oracle, which asks for one column's centre at a time."""
    east, north = grid.column_centres()
    levels = surface(east, north)
    return cache(lambda x, y: float(levels.flat[np.hypot(east - x, north - y).argmin()]))


@given(seed=seeds, layering=st.sampled_from(LAYERINGS))
def check_cells(seed, layering):
    _, box, grid, surfaces = site(seed)
    rulers = [Ruler() for _ in range(3)]
    model = lm.Zones(rulers, surfaces[1:-1], top=surfaces[0], base=surfaces[-1], layering=layering, thickness=2)
    cells, numbers, taken = model.simulate(grid, rng=0).facies.values[0], model.numbers(grid), set()
    surfaces = [by_column(surface, grid) for surface in surfaces]
    for cell in np.ndindex(grid.shape):
        x, y, z = oracle.centre(box, cell)
        zone = oracle.zone_of(x, y, z, surfaces[1:-1])
        assert numbers[cell] == zone
        own = rulers[zone].grid
        height = oracle.height(z, surfaces[zone](x, y), surfaces[zone + 1](x, y), layering, 2)
        assert abs(own.z[cells[cell]] - height) <= own.dz * 0.5001
        assert own.active is None or own.active[cells[cell], *cell[1:]]
        taken.add((zone, cells[cell], *cell[1:]))
    assert len(taken) == grid.size


def test_zones_and_heights_of_cells(crosscheck):
    crosscheck.exact("zones", "zone and height of each cell")
    check_cells()


@settings(max_examples=12)
@given(seed=seeds, layering=st.sampled_from(LAYERINGS))
def check_parts(seed, layering):
    rng, box, grid, surfaces = site(seed)
    intervals = []
    for well, column in enumerate([(0, 0), (1, 2), (2, 3), (2, 0)]):
        x, y, _ = oracle.centre(box, (0, *column))
        contacts = 13 - np.cumsum(rng.uniform(0.1, 0.5, 31))
        intervals += [Interval(f"W{well}", x, y, contacts[bed], contacts[bed + 1], bed % 2) for bed in range(30)]
    seen = []

    def remember(wells):
        seen.append(wells.intervals)
        return Ruler()

    wells = lm.Wells(pd.DataFrame(intervals))
    model = lm.Zones.fit(wells, surfaces[1:-1], model=remember, top=surfaces[0], base=surfaces[-1], layering=layering)
    surfaces = [by_column(surface, grid) for surface in surfaces]
    for zone, (table, thickness) in enumerate(zip(seen, model.to_stored()["thickness"], strict=True)):
        expected = [
            [oracle.height(z, surfaces[zone](x, y), surfaces[zone + 1](x, y), layering, thickness) for z in (top, base)]
            for _, x, y, top, base, _ in oracle.parts(intervals, surfaces[1:-1], zone)
        ]
        np.testing.assert_allclose(table[["top", "base"]], expected, atol=1e-6)


def test_the_parts_of_wells_that_zones_are_fitted_to(crosscheck):
    crosscheck.exact("zones", "parts of the wells")
    check_parts()


def test_zones_are_drawn_independently(crosscheck):
    x, z = lm.Chain([[0.8, 0.2], [0.3, 0.7]]), lm.Chain([[0.6, 0.4], [0.1, 0.9]])
    inner = lm.CoupledChain(x=x, z=z, calibrate=False)
    sampler = lm.Zones([inner, inner], [2]).make_sampler(
        lm.Grid(nx=2, nz=4), np.full((4, 1, 2), lm.MISSING, np.uint8), 1
    )
    samples = [tuple(sampler.draw(seed, 1).cells[::-1].ravel().tolist()) for seed in range(crosscheck.samples(1500))]

    def law(rows):
        down = coupled.backward_chain(z.matrix, z.proportions)
        return coupled.Coupled((1, rows, 2), [x.matrix] * 2, [down] * 2, z.proportions).distribution({})

    whole, upper, lower = law(4), {}, {}
    for grid, chance in whole.items():
        upper[grid[:4]] = upper.get(grid[:4], 0) + chance
        lower[grid[4:]] = lower.get(grid[4:], 0) + chance
    apart = {one + other: upper[one] * lower[other] for one, other in product(upper, lower)}
    crosscheck.agrees("zones", "two coupled chains", follows(samples, apart))
    crosscheck.rejects("zones", "one chain across the boundary", follows(samples, whole))


@given(seed=seeds)
def check_active(seed):
    rng, box, grid, (ground, _, _, base) = site(seed)
    outline = np.add(oracle.centre(box, (0, 1, 2))[:2], rng.uniform(-9, 9, (7, 2)))
    levels = by_column(ground, grid), by_column(base, grid)
    expected = [oracle.is_active(box, cell, *levels, outline.tolist()) for cell in np.ndindex(grid.shape)]
    if not any(expected):
        with pytest.raises(lm.InputError, match="no column"):
            grid.bounded(ground=ground, base=base, outline=outline)
        return
    assert grid.bounded(ground=ground, base=base, outline=outline).active.ravel().tolist() == expected


def test_active_cells(crosscheck):
    crosscheck.exact("grid bounds", "ground, base and outline on a turned grid")
    check_active()


@given(seed=seeds)
def check_section(seed):
    rng = np.random.default_rng(seed)
    places, line = rng.uniform(0, 100, (12, 2)), rng.uniform(0, 100, (4, 2))
    wells = lm.Wells(pd.DataFrame([Interval(str(well), x, y, 1, 0, 0) for well, (x, y) in enumerate(places)]))
    found = [(*oracle.onto_line(place, line), str(well)) for well, place in enumerate(places)]
    reach = np.median([away for _, away, _ in found])
    section = lm.wells_along(wells, line, within=reach).intervals
    assert dict(zip(section.well, section.x, strict=True)) == pytest.approx(
        {well: along for along, away, well in found if away <= reach}, abs=1e-6
    )


def test_wells_along_a_line(crosscheck):
    crosscheck.exact("sections", "wells taken, and their places on the line")
    check_section()
