import itertools
import math
import random
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import lithomarkov as lm
from lithomarkov import _engine
from lithomarkov.site.neighbours import nearest_earlier
from lithomarkov.site.strata.chain import COVARIANCES, Frame
from lithomarkov.site.strata.named import inferred_order
from lithomarkov.site.strata.surfaces import Picked, SurfaceSampler
from lithomarkov_reference import gaussian
from lithomarkov_reference import strata as oracle
from lithomarkov_reference.equivalence import follows, same_distribution, same_means

generators = st.integers(0, 10**6).map(np.random.default_rng)
UNITS = [oracle.Unit([0.7, 0.2, 0.1], 0.8), oracle.Unit([0.15, 0.6, 0.25], 0.5), oracle.Unit([0.1, 0.2, 0.7], 1.2)]
SHAPE = oracle.Covariance(1.0, 0.3, 0.1)


def sweeps(logs, places, surfaces, count, thinning=1):
    """The engine's picks in all wells and its evidence, with the units and the surfaces' laws held."""
    given = [
        (np.array(faces, float), np.array([255 if k is None else k for k in facies], np.uint8))
        for faces, facies in logs
    ]
    given, places = [(faces, codes, np.full_like(codes, 255)) for faces, codes in given], np.array(places, float)
    chain = _engine.site.StrataChain(
        given, places, np.zeros((len(logs), 3)), nearest_earlier(places, 4), np.array([SHAPE]), (10, 1, 1)
    )
    units = np.array([[*unit.proportions, unit.rate] for unit in UNITS[: len(surfaces) + 1]])
    rows = np.array([[one.mean, 0, 0, 0, one.follows, one.scale, 0] for one in surfaces], float)
    start = units, rows, np.zeros((len(logs), len(surfaces)))
    _, picks, evidence = chain.run(start, (count + 20) * thinning, [False] * 4, 0)

    def ends(log, own):
        return tuple(len(log.facies) if math.isnan(pick) else list(log.faces).index(pick) for pick in own)

    return [tuple(map(ends, logs, sweep)) for sweep in picks[20 * thinning :: thinning].tolist()], evidence


@pytest.mark.parametrize("facies", [[0, 0, 1, 0, 1, 2], [1, None, 1, 2, 0, 0], [0, 0, 0, 0, 0, 0]])
def test_picks_in_one_log(crosscheck, facies):
    log = oracle.Log([6, 5.5, 4, 3.2, 2, 1.5, 0], facies)
    surfaces = [oracle.Surface(4, 0, 2, SHAPE), oracle.Surface(1.5, 0, 2.5, SHAPE)]
    found, evidence = sweeps([log], [(0, 0)], surfaces, crosscheck.samples(4000))

    def exact(units):
        joint = oracle.picks_by_enumeration(log, units, [NormalDist(one.mean, one.scale) for one in surfaces])
        return sum(joint.values()), {(ends,): own / sum(joint.values()) for ends, own in joint.items()}

    crosscheck.exact("strata", "the probability of a log")
    np.testing.assert_allclose(evidence, math.log(exact(UNITS)[0]), atol=1e-5)
    crosscheck.agrees("strata", "picks against enumeration", follows(found, exact(UNITS)[1]))
    faster = [unit._replace(rate=1.5 * unit.rate) for unit in UNITS]
    crosscheck.rejects("strata", "beds a third thinner", follows(found, exact(faster)[1]))


def by_rejection(logs, places, surfaces, tries):
    rng = random.Random(0)
    drawn = list(
        itertools.islice(oracle.picks_in_wells(logs, places, UNITS[: len(surfaces) + 1], surfaces, rng), tries)
    )
    most = max(weight for _, weight in drawn)
    return [picks for picks, weight in drawn if rng.random() * most < weight]


def test_a_short_hole_is_picked_from_its_neighbour(crosscheck):
    deep, short = oracle.Log(np.arange(8, -0.1, -0.5).tolist(), [0] * 7 + [1] * 9), oracle.Log([8, 7, 6, 5, 4], [0] * 4)
    logs, surfaces, tries = [deep, short], [oracle.Surface(4, 0, 2, SHAPE)], crosscheck.samples(12000)
    found, _ = sweeps(logs, [(0, 0), (0.4, 0)], surfaces, crosscheck.samples(2000), thinning=4)
    near, far = (by_rejection(logs, [(0, 0), (apart, 0)], surfaces, tries) for apart in (0.4, 40))
    crosscheck.agrees("strata", "two wells, against rejection sampling", same_distribution(found, near))
    crosscheck.rejects("strata", "wells that are not tied", same_distribution(found, far))


def test_a_surface_follows_the_one_above(crosscheck):
    logs = [oracle.Log(np.arange(8, -0.1, -0.5).tolist(), [0] * 5 + [None] * 8 + [2] * 3)]
    tied = [oracle.Surface(5, 0, 1.5, SHAPE), oracle.Surface(-2, 1, 0.8, SHAPE)]
    free = [tied[0], oracle.Surface(3, 0, 1.7, SHAPE)]
    found, _ = sweeps(logs, [(0, 0)], tied, crosscheck.samples(2000), thinning=8)
    right, wrong = (by_rejection(logs, [(0, 0)], surfaces, crosscheck.samples(8000)) for surfaces in (tied, free))
    crosscheck.agrees("strata", "a surface that follows another", same_distribution(found, right))
    crosscheck.rejects("strata", "surfaces that are independent", same_distribution(found, wrong))


def test_kriging_a_surface(crosscheck):
    crosscheck.exact("surfaces", "mean and spread against a dense conditional Gaussian")

    @settings(max_examples=8)
    @given(rng=generators, shape=st.sampled_from(COVARIANCES.tolist()))
    def check(rng, shape):
        places, known = rng.random((7, 2)), rng.standard_normal(6)
        found = _engine.site.Conditionals(places, 6, np.arange(6, dtype=np.int32)[None], shape)
        lower = gaussian.cholesky(oracle.covariances(places, oracle.Covariance(*shape), 6))
        mean = np.dot(lower[6][:6], np.linalg.solve(np.array(lower)[:6, :6], known))
        assert found.draw(known, 0, 0)[0] == pytest.approx(mean, abs=1e-5)
        assert found.spreads()[0] == pytest.approx(gaussian.conditional_spread(lower, 6, 6), abs=1e-5)

    check()


def test_surfaces_on_a_grid(crosscheck):
    grid, count, scale = lm.Grid(nx=9, ny=7, dx=10, dy=10), crosscheck.samples(400), 3
    columns = np.column_stack([values.ravel() for values in grid.column_centres()])
    drilled, levels = [1, 8, 22, 30, 45, 61], np.array([2.0, -3, 1, 0.5, 4, -2])
    kind = COVARIANCES.tolist().index([0.25, 0.3, 0.002])
    frame, row = Frame(0, 0, 100, 0), np.array([[[0, 0, 0, 0, 0, scale, kind]]], float)
    places, known = columns[drilled], levels[None, :, None]
    picked = Picked(frame, places, frame.covariates(places, np.zeros(6)), row, known, known)
    sampler = SurfaceSampler(picked, grid)
    found = np.array([sampler.draw(seed)[:, 0] for seed in range(count)])
    np.testing.assert_allclose(found[:, drilled], np.tile(levels, (count, 1)), atol=1e-9)

    def dense(shape):
        lower = gaussian.cholesky(oracle.covariances(np.vstack([places, columns]) / 100, oracle.Covariance(*shape), 6))
        rng = random.Random(0)
        return scale * np.array([gaussian.draw(lower, rng, levels / scale)[6:] for _ in range(count)])

    def statistics(surfaces):
        some, maps = surfaces[:, [4, 18, 26, 40, 56]], surfaces.reshape(-1, 7, 9)
        steps = [np.square(np.diff(maps, axis=axis)).mean(axis=(1, 2)) for axis in (1, 2)]
        return np.column_stack([some, some**2, surfaces.mean(axis=1) ** 2, *steps]).tolist()

    right, smoother = (same_means(statistics(found), statistics(dense((0.25, q, 0.002)))) for q in (0.3, 0.2))
    crosscheck.agrees("surfaces", "on a grid, against a dense conditional Gaussian", right)
    crosscheck.rejects("surfaces", "a little too smooth", smoother)


def test_the_spread_of_a_surface_is_learned(crosscheck):
    """Picks of a known Gaussian surface are fitted, and the truth elsewhere must rank evenly among the draws."""
    rng, grid = np.random.default_rng(0), lm.Grid(nx=12, ny=12, nz=1, dx=10, dy=10, dz=60, origin=(0, 0, -30))
    columns = np.column_stack([values.ravel() for values in grid.column_centres()])
    lower = gaussian.cholesky(oracle.covariances(columns / 120, oracle.Covariance(0.15, 0.15, 0), 0))
    chain = lm.ContinuousChain([[-1, 1], [1, -1]])
    inside, errors = lm.MarkovField(z=chain, lateral_lengths=9), []
    for site in range(crosscheck.samples(16)):
        truth, order = 4 * np.array(gaussian.draw(lower, random.Random(site))), rng.permutation(len(columns))
        known, unknown = order[:30], order[30:38]
        surface = lm.Surface.from_points(np.column_stack([columns[known], truth[known]]))
        zones = lm.Zones([inside, inside], [surface], draw_surfaces=True)
        drawn = zones.simulate(grid, n=24, rng=site, threads=1).unit_base.values[:, 0].reshape(24, -1)[:, unknown]
        errors.append(np.mean(np.square(truth[unknown] - drawn.mean(axis=0)) / drawn.var(axis=0, ddof=1)))
    due = (1 + 1 / 24) * 23 / 21
    crosscheck.agrees("surfaces", "fitted spread, against the truth", stats.ttest_1samp(errors, due).pvalue)
    crosscheck.rejects(
        "surfaces", "half the spread", stats.ttest_1samp(np.log(4 * np.array(errors)), np.log(due)).pvalue
    )


def test_the_order_of_named_units(crosscheck):
    crosscheck.exact("strata", "the order of named units, against all orders")

    @settings(max_examples=10)
    @given(rng=generators)
    def check(rng):
        names = rng.permutation(list("ABCDE")).tolist()
        logs = [
            [names[k] for k in np.argsort(np.arange(5) + rng.normal(0, 0.8, 5)) if rng.random() < 0.8] for _ in range(9)
        ]
        rows = [
            (well, well, 0, -bed, -bed - 1, "clay", unit)
            for well, log in enumerate(logs)
            for bed, unit in enumerate(log)
        ]
        wells = lm.Wells(pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies", "stratum"]))
        assert oracle.contradictions(logs, inferred_order(wells)) == oracle.fewest_contradictions(logs)

    check()
