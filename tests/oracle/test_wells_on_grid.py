import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

import lithomarkov as lm
from lithomarkov.grids.hard_data import hard_data
from lithomarkov_reference import wells_on_grid as oracle


@st.composite
def sites(draw):
    """A small grid, with a well in its first column and others that may share a column or lie outside."""
    counts = draw(st.tuples(st.integers(1, 3), st.integers(1, 3), st.integers(1, 6)))
    box = oracle.Box(counts, (2.0, 3.0, 0.7), (100.0, -50.0, 5.0), draw(st.sampled_from([0, 25, -140])))
    grid = lm.Grid(
        **dict(zip(("nx", "ny", "nz", "dx", "dy", "dz"), (*counts, *box.sizes), strict=True)),
        origin=box.origin,
        rotation=box.rotation,
    )
    rng, intervals = np.random.default_rng(draw(st.integers(0, 1000))), []
    for well in range(draw(st.integers(1, 12))):
        along, across = rng.uniform(-1, [2 * counts[0] + 1, 3 * counts[1] + 1]) if well else (1, 1)
        x, y = map(float, grid.to_world(100 + along, -50 + across))
        contacts = (rng.uniform(4, 6) if well else 5.1) + np.cumsum([0, *rng.uniform(0.05, 0.9, 8)])
        beds = [(contacts[bed + 1], contacts[bed]) for bed in range(8) if bed == 0 or rng.random() > 0.15]
        intervals += [oracle.Interval(f"W{well}", x, y, top, base, int(rng.integers(3))) for top, base in beds]
    return intervals, box, grid


@given(site=sites())
def check_site(site):
    intervals, box, grid = site
    hard = hard_data(lm.Wells(pd.DataFrame(intervals)), grid, [0, 1, 2])
    known = {tuple(cell): hard.cells[tuple(cell)] for cell in np.argwhere(hard.cells != lm.MISSING).tolist()}
    thickest = oracle.thickest(intervals, box)
    assert known.keys() == thickest.keys()
    assert all(code in thickest[cell] for cell, code in known.items())
    assert hard.conflicts == len(oracle.conflicts(intervals, box))
    assert hard.outside == oracle.outside(intervals, box)


def test_cells_conflicts_and_data_outside(crosscheck):
    crosscheck.exact("wells on a grid", "thickest facies, conflicts, intervals outside")
    check_site()
