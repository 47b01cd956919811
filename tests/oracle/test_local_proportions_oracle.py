import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lithomarkov as lm
from lithomarkov import _engine
from lithomarkov.measures.baselines import baselines
from lithomarkov.measures.skill import scores
from lithomarkov_reference import local_proportions as oracle
from lithomarkov_reference.equivalence import follows

generators = st.integers(0, 10**6).map(np.random.default_rng)
RANGES = np.array([30, 60, 2])
SHARES = np.array([0.5, 0.3, 0.2])


def field(**options):
    """All facies share one scale, so that kriging is cokriging."""
    rates = np.tile(SHARES, (3, 1)) - np.eye(3)
    chains = {axis: lm.ContinuousChain(rates / size) for axis, size in zip("xyz", RANGES, strict=True)}
    return lm.MarkovField(**chains, **options)


def test_smoothing_and_leaving_wells_out(crosscheck):
    crosscheck.exact("smoothed trend", "at points, in columns, and with a well left out")

    @settings(max_examples=8)
    @given(rng=generators, wells=st.integers(1, 11))
    def check(rng, wells):
        codes, places = rng.choice([0, 1, 2, 255], (wells, 6)).astype(np.uint8), rng.uniform(0, 8, (wells, 2))
        smoothing = oracle.Smoothing(rng.random(), rng.uniform(0.1, 2), rng.uniform(0.1, 1, 3).tolist())
        rows = [[None if code == 255 else code for code in row] for row in codes.tolist()]
        logs = [oracle.Log(*place, row) for place, row in zip(places.tolist(), rows, strict=True)]
        smoother, place = _engine.trend.Smoother(codes, places, *smoothing), rng.uniform(0, 8, (1, 2))
        due = [oracle.smoothed(logs, smoothing, *place[0], level) for level in range(6)]
        np.testing.assert_allclose(smoother.at(place.repeat(6, axis=0), np.arange(6.0)), due, atol=1e-10)
        np.testing.assert_allclose(smoother.columns(place, np.zeros(1), 1, 6), np.ravel(due), atol=1e-6)
        if wells > 1:
            others = _engine.trend.Smoother(codes[1:], places[1:], *smoothing)
            levels = np.flatnonzero(codes[0] != 255).astype(float)
            due = [trend for trend, _ in oracle.held_out(logs, smoothing, 1.7)[: len(levels)]]
            found = others.at(places[:1].repeat(len(levels), axis=0), levels)
            np.testing.assert_allclose(found.ravel(), np.ravel(due), atol=1e-9)

    check()


def test_predictions_from_wells(crosscheck):
    crosscheck.exact("predict", "probabilities between wells, with noise")

    @settings(max_examples=8)
    @given(rng=generators, count=st.integers(1, 14), noise=st.sampled_from([0, 0.3]))
    def check(rng, count, noise):
        (x, y), codes = rng.uniform(0, 200, (2, count)), rng.integers(3, size=(count, 2))
        beds = [(well, x[well], y[well], 3 + 3 * bed, 3 * bed, code) for (well, bed), code in np.ndenumerate(codes)]
        wells = lm.Wells(pd.DataFrame(beds, columns=["well", "x", "y", "top", "base", "facies"]))
        for point in rng.uniform(0, [200, 200, 8], (4, 3)):
            # Each well speaks through its sample nearest to the point's elevation.
            places = np.column_stack([x, y, np.full(count, min(point[2], 6))]) / RANGES
            data = list(zip(places, np.eye(3)[codes[:, int(point[2] > 3)]], strict=True))
            due = oracle.updated(data, lambda _: SHARES, point / RANGES, 1 - noise)
            np.testing.assert_allclose(field(noise=noise).predict(wells, *point)[0], due, atol=1e-5)

    check()


def soft_case(rng, count):
    places, values = rng.uniform(0, [100, 100, 4], (count, 3)), rng.dirichlet(np.ones(3), count)
    weights = rng.uniform(0.3, 1, count)
    soft = lm.SoftData.at_points(*places.T, values, weight=weights)
    data = list(zip(places / RANGES, values, weights, strict=True))
    return soft, lambda point: oracle.with_soft_data(data, lambda _: SHARES, point / RANGES)


def test_soft_data(crosscheck):
    crosscheck.exact("soft data", "probabilities between points")

    @settings(max_examples=8)
    @given(rng=generators, count=st.integers(1, 20))
    def check(rng, count):
        (soft, due), points = soft_case(rng, count), rng.uniform(0, [100, 100, 4], (5, 3))
        np.testing.assert_allclose(field(soft=soft).predict(None, *points.T), list(map(due, points)), atol=1e-6)

    check()


@pytest.mark.parametrize("kind", ["soft data", "given trend"])
def test_cells_are_drawn_with_their_local_proportions(crosscheck, kind):
    # The columns are far apart, and so are independent draws.
    count, stated = crosscheck.samples(4000), np.array([0.1, 0.2, 0.7])
    grid = lm.Grid(nx=count, dx=1000, origin=(-500, -0.5, -0.5))
    if kind == "soft data":
        soft = lm.SoftData.at_points(grid.x + 10, 0, 0, np.tile(stated, (count, 1)), weight=0.8)
        due = oracle.with_soft_data([((10 / RANGES[0], 0, 0), stated, 0.8)], lambda _: SHARES, (0, 0, 0))
        model = field(soft=soft, force_proportions=False)
    else:
        due = (0.75 * SHARES + 0.25 * stated).tolist()
        model = field(trend=lm.Trend.from_curve([-1, 3], [SHARES, stated]), force_proportions=False)
    cells = model.simulate(grid, rng=0).facies.values.ravel().tolist()
    crosscheck.agrees(kind, "facies of independent cells", follows(cells, dict(enumerate(due))))
    crosscheck.rejects(kind, "half the effect", follows(cells, dict(enumerate((due + SHARES) / 2))))


def test_scores_and_baselines(crosscheck):
    crosscheck.exact("cross-validation", "four scores and three baselines")

    @settings(max_examples=8)
    @given(rng=generators)
    def check(rng):
        probabilities, codes = rng.dirichlet(np.full(3, 0.3), 30), rng.integers(3, size=30)
        assert scores(probabilities, codes) == pytest.approx(oracle.scores(probabilities.tolist(), codes.tolist()))
        known, where = (
            np.column_stack([rng.uniform(0, 99, (30, 2)), rng.integers(top, size=30) / 2]) for top in (9, 12)
        )
        found, samples = baselines(known, codes, 3, where, 0.5), list(zip(known, codes.tolist(), strict=True))
        for index, point in enumerate(where):
            for name, due in oracle.baselines(samples, 3, point, 0.5).items():
                np.testing.assert_allclose(found[name][index], due, err_msg=name)

    check()
