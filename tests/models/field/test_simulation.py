"""What realizations of a Markov field must show."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg

import lithomarkov as lm

CYCLE = lm.ContinuousChain([[-0.25, 0.25, 0], [0, -0.2, 0.2], [0.3, 0, -0.3]], facies=["gravel", "sand", "clay"])
ROUND = lm.ContinuousChain.from_lengths([0.35, 0.65], [6, 6 * 0.65 / 0.35])


def draw(model, grid, data=None, n=1, **options):
    return model.simulate(grid, data, n=n, rng=1, **options).facies.values


def unlike(cells, dy, dx):
    return (cells != np.roll(cells, (dy, dx), axis=(-2, -1)))[..., 8:-8, 8:-8].mean()


@pytest.mark.parametrize(("name", "most"), [("coarse", 0.007), ("fine", 0.012)])
def test_the_yardstick_cases_are_faithful(yardstick, name, most):
    case = yardstick.field_case(name)
    model = lm.MarkovField(**{axis: lm.ContinuousChain(rates) for axis, rates in case.rates.items()})
    grid = lm.Grid(nx=100, ny=100, nz=50, **{f"d{axis}": size for axis, size in case.cell.items()})
    cells = draw(model, grid, case.hard, n=3)
    assert (cells == case.hard)[:, case.hard != lm.MISSING].all()
    score = pd.DataFrame(yardstick.field_score(one, case) for one in cells).mean()
    assert score["transiogram_error"] < most
    assert score["length_ratio"] == pytest.approx(1, abs=0.03)
    assert score["proportion_error"] < 0.005


@pytest.mark.parametrize("shape", [(20_000, 1, 1), (150, 1, 150), (40, 30, 30)])
def test_a_cycle_runs_upward(shape):
    cells = draw(lm.MarkovField(z=CYCLE, lateral_lengths=8), lm.Grid(nz=shape[0], ny=shape[1], nx=shape[2]))[0]
    pairs = np.bincount((cells[:-1] * 3 + cells[1:]).ravel(), minlength=9).reshape(3, 3)
    assert pairs / pairs.sum(axis=1, keepdims=True) == pytest.approx(linalg.expm(CYCLE.rates), abs=0.025)


@pytest.mark.parametrize("count", [2, 5, 8, 16, 20])
def test_any_number_of_facies_keeps_proportions_and_lengths(count):
    shares = np.linspace(1, 2, count) / np.linspace(1, 2, count).sum()
    chain = lm.ContinuousChain.from_lengths(shares, 3 / (1 - shares) if count > 2 else 9 * shares)
    cells = draw(lm.MarkovField(x=chain, y=chain, z=chain), lm.Grid(nx=50, ny=50, nz=30))
    assert np.bincount(cells.ravel()) / cells.size == pytest.approx(shares, abs=0.005)
    changes = (cells[..., 1:] != cells[..., :-1]).mean()
    assert changes == pytest.approx(1 - shares @ np.diag(linalg.expm(chain.rates)), rel=0.04 if count <= 16 else 0.06)


@pytest.mark.parametrize("count", [10, 20, 40])
def test_wells_inform_their_surroundings_among_many_facies(count):
    chain = lm.ContinuousChain.from_lengths(np.full(count, 1 / count), np.linspace(8, 14, count))
    hard = np.full((1, 2, 25), lm.MISSING, np.uint8)
    hard[0, 0, 0] = 0
    field = lm.MarkovField(x=chain, y=chain).make_sampler(lm.Grid(nx=25, ny=2), hard, 1)._field
    assert field.probabilities().reshape(2, 25, count)[0] == pytest.approx(chain.transiogram(range(25))[:, 0], abs=0.03)


def test_bodies_are_round():
    cells = draw(lm.MarkovField(x=ROUND, y=ROUND), lm.Grid(nx=300, ny=300), n=2)
    assert unlike(cells, 3, 4) == pytest.approx(unlike(cells, 0, 5), rel=0.04)
    assert unlike(cells, 3, -4) == pytest.approx(unlike(cells, 5, 0), rel=0.04)


def test_the_ensemble_shows_no_lattice_and_no_spike_at_a_well():
    hard = np.full((1, 48, 48), lm.MISSING, np.uint8)
    hard[0, 24, 24] = 0
    cells = draw(lm.MarkovField(x=ROUND, y=ROUND), lm.Grid(nx=48, ny=48), hard, n=400)[:, 0]
    changes = (cells[..., 1:] != cells[..., :-1]).mean(axis=(0, 1))
    assert [changes[start::4].mean() for start in range(4)] == pytest.approx([changes.mean()] * 4, rel=0.05)
    for lag in (1, 2, 5):
        around = cells[:, [24, 24, 24 - lag, 24 + lag], [24 - lag, 24 + lag, 24, 24]]
        assert (around == 0).mean() == pytest.approx(linalg.expm(ROUND.rates * lag)[0, 0], abs=0.05)


def test_quenching_keeps_a_trend_up_to_the_faces_of_the_grid():
    z = lm.ContinuousChain.from_lengths([0.5, 0.3, 0.2], [6, 4, 3])
    trend = lm.Trend.from_curve([0, 30], [[0.15, 0.45, 0.4], [0.85, 0.15, 0]])
    grid = lm.Grid(nx=24, ny=24, nz=30)
    cells = draw(lm.MarkovField(z=z, lateral_lengths=4, trend=trend), grid, n=60)
    assert (cells == 0).mean(axis=(0, 2, 3)) == pytest.approx(trend.at(0, 0, grid.z)[:, 0], abs=0.04)


def test_cells_longer_than_the_bodies_get_a_note():
    model = lm.MarkovField(z=CYCLE, lateral_lengths=8)
    notes = [model.simulate(lm.Grid(nx=9, ny=9, nz=9, dx=dx), rng=0).attrs["notes"] for dx in (2, 50)]
    assert "speckled" not in notes[0]
    assert "longer than the bodies along x, so" in notes[1]


def test_one_large_realization_is_the_same_on_any_threads():
    model, grid = lm.MarkovField(z=CYCLE, lateral_lengths=8), lm.Grid(nx=90, ny=80, nz=40)
    hard = np.full(grid.shape, lm.MISSING, np.uint8)
    hard[5:30, ::9, ::11] = 1
    assert np.array_equal(draw(model, grid, hard, threads=1), draw(model, grid, hard, threads=3))


def test_quenching_mends_the_lengths():
    grid, due = lm.Grid(nx=200, ny=200), 1 - ROUND.proportions @ np.diag(linalg.expm(ROUND.rates))
    raw, quenched = (unlike(draw(lm.MarkovField(x=ROUND, y=ROUND, sweeps=sweeps), grid), 0, 1) for sweeps in (0, 2))
    assert raw > 1.1 * due
    assert quenched == pytest.approx(due, rel=0.04)
