"""The measures against the oracle. None is random, so the tests are exact; the tests of power feed it a wrong case."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lithomarkov as lm
from lithomarkov import _engine
from lithomarkov.ensembles.result import make_result
from lithomarkov_reference import measures as oracle

COUNT = 3
SPACING = (0.5, 3.0, 2.0)
AXES = {"x": 2, "y": 1, "z": 0}
NEIGHBOURS = st.sampled_from([6, 18, 26])


@st.composite
def grids(draw, sizes=(1, 2, 3, 4, 5), holes=(0, 0.2)):
    shape = draw(st.tuples(*[st.sampled_from(sizes)] * 3))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    cells = rng.choice(COUNT, shape, p=rng.dirichlet([2] * COUNT)).astype(np.uint8)
    missing = rng.random(shape) < draw(st.sampled_from(holes))
    missing.flat[0] = False
    return np.where(missing, np.uint8(lm.MISSING), cells)


def as_dict(cells):
    return {cell: int(code) for cell, code in np.ndenumerate(cells) if code != lm.MISSING}


def wrap(cells):
    (nz, ny, nx), (dz, dy, dx) = cells.shape, SPACING
    return make_result(cells[None], lm.Grid(nx=nx, ny=ny, nz=nz, dx=dx, dy=dy, dz=dz, rotation=30), range(COUNT))


@given(grids())
def test_layer_counts(cells):
    counts = _engine.measures.layer_counts(cells, COUNT)
    assert {key: count for key, count in np.ndenumerate(counts) if count} == oracle.layer_counts(as_dict(cells))


@given(grids(), st.integers(0, 2))
def test_run_lengths(cells, axis):
    counts = np.ndenumerate(_engine.measures.run_lengths(cells, COUNT, axis))
    found = {(facies, length + 1, cut): count for (facies, length, cut), count in counts if count}
    assert found == oracle.run_lengths(as_dict(cells), axis)


@given(grids(), NEIGHBOURS)
def test_bodies(cells, neighbours):
    grid, result = as_dict(cells), wrap(cells)
    labels = lm.measures.body_labels(result, neighbours=neighbours).values
    table = lm.measures.body_table(result, neighbours=neighbours)
    axes = {name: axis for name, axis in AXES.items() if f"extent_{name}" in table}
    ends = {axis: oracle.ends(grid, axis) for axis in axes.values()}
    for body, (number, row) in zip(oracle.bodies(grid, neighbours), table.iterrows(), strict=True):
        assert set(map(tuple, np.argwhere(labels == number))) == body
        assert (row.facies, row.volume) == (grid[min(body)], len(body) * math.prod(SPACING))
        assert row.surface == sum(oracle.outer_faces(body, a) * math.prod(SPACING) / SPACING[a] for a in axes.values())
        for name, axis in axes.items():
            assert row[f"extent_{name}"] == oracle.extent(body, axis) * SPACING[axis]
            assert row[f"spans_{name}"] == all(body & end for end in ends[axis])


@given(grids(sizes=(2, 3, 4)), NEIGHBOURS, st.sampled_from("xyz"), st.integers(0, COUNT - 1))
def test_lagged_measures(cells, neighbours, axis, facies):
    grid, where = as_dict(cells), {"realization": 0, "axis": axis, "category": facies}
    connectivity = lm.measures.connectivity(wrap(cells), lags=3, neighbours=neighbours).sel(where)
    variogram = lm.measures.variograms(wrap(cells), lags=3).sel(where)
    lags = variogram.lag.values
    np.testing.assert_allclose(
        connectivity, [oracle.connectivity(grid, facies, AXES[axis], h, neighbours) for h in lags]
    )
    np.testing.assert_allclose(variogram, [oracle.variogram(grid, facies, AXES[axis], lag) for lag in lags])


@given(grids(sizes=(2, 4, 6)), grids(sizes=(2, 4, 6)), st.tuples(*[st.integers(1, 2)] * 3))
def test_pattern_divergence(one, other, window):
    found = lm.measures.pattern_divergence(wrap(one), wrap(other), window=window)
    np.testing.assert_allclose(found, oracle.pattern_divergence(as_dict(one), as_dict(other), window), atol=1e-12)


def expected_permeability(cells, values, axis, spacing=SPACING):
    grid = as_dict(cells)
    field = {cell: values[code] for cell, code in grid.items()}
    return oracle.flow(field, spacing, axis) / oracle.flow(dict.fromkeys(grid, 1), spacing, axis)


@given(grids(sizes=(1, 2, 4), holes=[0]), st.lists(st.floats(1e-3, 1e3), min_size=COUNT, max_size=COUNT), st.booleans())
def test_effective_permeability(cells, values, has_ground):
    if has_ground:
        cells[1:, :, 0] = lm.MISSING
    found = lm.measures.effective_permeability(wrap(cells), values).values[0]
    np.testing.assert_allclose(found, [expected_permeability(cells, values, axis) for axis in (2, 1, 0)], rtol=1e-7)


@pytest.mark.parametrize(
    "algorithm", ["Layer counts", "Run lengths", "Bodies", "Connectivity", "Pattern divergence", "Permeability"]
)
def test_a_slightly_wrong_case_is_told_apart(crosscheck, algorithm):
    cells = np.random.default_rng(0).integers(COUNT, size=(4, 4, 4)).astype(np.uint8)
    result, grid, turned = wrap(cells), as_dict(cells), as_dict(cells.swapaxes(0, 2))
    cases = {
        "Layer counts": lambda: (
            lm.measures.proportion_curves(result).values[0, :, 0] * 16,
            *([oracle.layer_counts(one)[layer, 0] for layer in range(4)] for one in (grid, turned)),
        ),
        "Run lengths": lambda: (
            lm.measures.run_lengths(result).runs.sel(axis="x").sum(),
            *(oracle.run_lengths(one, 2).total() for one in (grid, turned)),
        ),
        "Bodies": lambda: (lm.measures.bodies(result).bodies.sum(), *(len(oracle.bodies(grid, n)) for n in (6, 18))),
        "Connectivity": lambda: (
            lm.measures.connectivity(result, lags=[2]).sel(axis="x", category=0),
            *(oracle.connectivity(grid, 0, 2, 2, neighbours) for neighbours in (6, 18)),
        ),
        "Pattern divergence": lambda: (
            lm.measures.pattern_divergence(result, wrap(cells[::-1]), window=(2, 1, 1)),
            *(oracle.pattern_divergence(grid, as_dict(cells[::-1]), window) for window in ((2, 1, 1), (1, 1, 2))),
        ),
        "Permeability": lambda: (
            lm.measures.effective_permeability(result, [1, 10, 100], axes="x"),
            *(expected_permeability(cells, [1, 10, 100], 2, spacing) for spacing in (SPACING, SPACING[::-1])),
        ),
    }
    found, right, wrong = cases[algorithm]()
    assert np.allclose(found, right)
    crosscheck.exact(algorithm, "equal to the oracle's")
    crosscheck.rejects(algorithm, "swapped axes, or the wrong neighbours", float(np.allclose(found, wrong)))
