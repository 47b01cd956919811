"""Both annealings against their oracles."""

from functools import cache
from itertools import permutations, product
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lithomarkov as lm
from lithomarkov._engine import anneal as engine
from lithomarkov.models.annealing.levels import FINEST, Level
from lithomarkov.models.annealing.path import outward_path, weights
from lithomarkov.models.annealing.schedule import Plan
from lithomarkov.models.annealing.timescale import stacked
from lithomarkov_reference import annealing, markov_annealing, pattern_annealing
from lithomarkov_reference.equivalence import follows, same_means
from strategies import chains

CYCLIC = lm.Chain([[0.6, 0.37, 0.03], [0.03, 0.6, 0.37], [0.37, 0.03, 0.6]])
STRIPES = np.add.outer(np.arange(9), np.arange(9))[None].astype(np.uint8) // 2 % 3
# It holds every pattern, so few changes cost exactly nothing, which rounding would decide.
PATCHES = np.where(
    np.random.default_rng(0).random((1, 81, 81)) < 0.7,
    np.kron(STRIPES, np.ones((9, 9), np.uint8)),
    np.random.default_rng(1).integers(3, size=(81, 81), dtype=np.uint8),
)
seeds = st.integers(0, 10**6)
shapes = st.tuples(st.integers(1, 3), st.integers(1, 4), st.integers(3, 5))


def image_of(cells):
    return {cell: int(code) for cell, code in np.ndenumerate(cells) if code != lm.MISSING}


def oracle_terms(terms, count):
    return [
        markov_annealing.Term(lags, dict(zip(product(range(count), repeat=len(lags) + 1), joint, strict=True)))
        for lags, joint, _ in terms
    ]


def chain_terms(chain):
    return [([lag], (chain.proportions[:, None] * chain.matrix).ravel(), -1) for lag in ((1, 0, 0), (0, 0, 1))]


def unconditional(shape, terms):
    return engine.Transitions(np.full(shape, lm.MISSING, np.uint8), np.ones(shape, bool), 3, terms, False, 1)


def plan(schedule):
    return Plan(**vars(schedule), stages=1000)


def one_temperature(temperature, visits):
    return annealing.Schedule(temperature, 0.5, visits, visits, visits, 1)


def outcome(cells, rows, _):
    return [*rows[-1, [0, 1, 3]], *cells.ravel()[:3]]


def oracle_outcome(run, objective):
    return [run.moves, run.accepted, objective(run.image), *list(run.image.values())[:3]]


@settings(max_examples=30)
@given(shape=shapes, count=st.integers(2, 4), wrap=st.booleans(), weight=st.sampled_from([1, 5]), seed=seeds)
def check_swaps(shape, count, wrap, weight, seed):
    rng = np.random.default_rng(seed)
    cells = rng.integers(count, size=shape).astype(np.uint8)
    role = rng.choice(3, shape, p=[0.7, 0.2, 0.1])  # Free, known or inactive.
    role.flat[:2] = 0
    cells[role == 2] = lm.MISSING
    known = np.where(role == 1, cells, lm.MISSING).astype(np.uint8)
    lags = [[(0, 0, 1)], [(0, 0, 2)], [(0, 0, 1), (0, 0, 2)], [(shape[0] - 1, min(shape[1] - 1, 1), -1)]]
    joints = [rng.dirichlet(np.ones(count ** (len(own) + 1))) for own in lags]
    joints[0][1] = 0
    terms = [(own, joint, -1) for own, joint in zip(lags, joints, strict=True)]
    free = np.flatnonzero(role == 0)
    swaps = [*rng.choice(free, (10, 2)).tolist(), *zip(free[:6].tolist(), free[1:7].tolist(), strict=False)]
    found = engine.Transitions(known, role != 2, count, terms, wrap, weight).replay(cells, swaps)
    objective = markov_annealing.Objective(
        shape, list(image_of(cells)), image_of(known), oracle_terms(terms, count), wrap=wrap, data_weight=weight
    )
    expected = [objective(image_of(cells))]
    for first, second in swaps:
        cells.flat[[first, second]] = cells.flat[[second, first]]
        expected.append(objective(image_of(cells)))
    assert found == pytest.approx(expected, rel=1e-9)


def test_the_objective_after_swaps_of_any_cells_and_of_neighbours(crosscheck):
    crosscheck.exact("Markov annealing", "updated objective against one recomputed")
    check_swaps()


@settings(max_examples=10)
@given(x=chains(3), seed=seeds)
def check_reported(x, seed):
    z = x.reversed()
    result = lm.MarkovAnnealing(x=x, z=z, lags=[1, 3]).simulate(lm.Grid(nx=7, nz=6), rng=seed)
    terms = [
        ([lag], (chain.proportions[:, None] * np.linalg.matrix_power(chain.matrix, h)).ravel(), -1)
        for h in (1, 3)
        for chain, lag in ((z, (h, 0, 0)), (x, (0, 0, h)))
    ]
    image = image_of(result.facies.values[0])
    objective = markov_annealing.Objective((6, 1, 7), list(image), {}, oracle_terms(terms, 3))
    assert result.chi_squared.item() == pytest.approx(objective(image), rel=1e-6)


def test_the_objective_that_a_run_reports(crosscheck):
    crosscheck.exact("Markov annealing", "a whole run's objective, from the chains")
    check_reported()


@pytest.mark.parametrize("heat", [1, 1.4])
def test_swaps_settle_to_boltzmanns_distribution(crosscheck, heat):
    start, terms = np.array([[[0, 0, 1]], [[1, 2, 2]]], np.uint8), chain_terms(CYCLIC)
    cells, problem = list(image_of(start)), unconditional(start.shape, terms)
    states = sorted(set(permutations(start.ravel().tolist())))
    objective = markov_annealing.Objective(start.shape, cells, {}, oracle_terms(terms, 3))
    shares = annealing.boltzmann([dict(zip(cells, state, strict=True)) for state in states], objective, 1)
    steady = plan(one_temperature(heat, 300))
    drawn = [tuple(problem.anneal(start, None, steady, seed)[0].flat) for seed in range(crosscheck.samples(2000))]
    judge = crosscheck.agrees if heat == 1 else crosscheck.rejects
    judge("Markov annealing", "every configuration", follows(drawn, dict(zip(states, shares, strict=True))))


@cache
def oracle_random_swaps(samples):
    random, cells, rows = Random(1), list(np.ndindex(3, 1, 4)), []
    objective = markov_annealing.Objective((3, 1, 4), cells, {}, oracle_terms(chain_terms(CYCLIC), 3))
    for _ in range(samples):
        start = dict(zip(cells, random.sample([0, 1, 2] * 4, 12), strict=True))
        run = markov_annealing.random_swaps(start, cells, objective, annealing.Schedule(1, 0.1, 12, 24, 120, 1), random)
        rows.append(oracle_outcome(run, objective))
    return rows


@pytest.mark.parametrize("cooling", [None, 0.3])
def test_the_papers_annealing(crosscheck, cooling):
    schedule = lm.Schedule(cooling=cooling, accepted=2, visits=10, stalls=1)
    model = lm.MarkovAnnealing(x=CYCLIC, z=CYCLIC, paper=True, strategy="anneal", schedule=schedule, tolerance=1e-12)
    result = model.simulate(lm.Grid(nx=4, nz=3), n=crosscheck.samples(100), rng=1, threads=1)
    cells = result.facies.values[:, 0, 0, :3]
    rows = np.c_[result.moves, result.trajectory_accepted.max("stage"), result.chi_squared, cells]
    judge = crosscheck.agrees if cooling is None else crosscheck.rejects
    judge("Markov annealing", "the paper's schedule", same_means(rows, oracle_random_swaps(crosscheck.samples(50))))


SECTION = np.random.default_rng(0).permutation(np.arange(24, dtype=np.uint8) % 3).reshape(4, 1, 6)
STEERED = annealing.Schedule(3, 0.6, 24, 10**6, 120, 2)


@cache
def oracle_boundary_swaps(samples):
    start, random = image_of(SECTION), Random(2)
    objective = markov_annealing.Objective(SECTION.shape, list(start), {}, oracle_terms(chain_terms(CYCLIC), 3))
    runs = [
        markov_annealing.boundary_swaps(start, SECTION.shape, 3, objective, 0.5, STEERED, random)
        for _ in range(samples)
    ]
    return [oracle_outcome(run, objective) for run in runs]


@pytest.mark.parametrize("gain", [0.5, None])  # None stands for random swaps.
def test_swaps_at_boundaries(crosscheck, gain):
    problem = unconditional(SECTION.shape, chain_terms(CYCLIC))
    rows = [outcome(*problem.anneal(SECTION, gain, plan(STEERED), seed)) for seed in range(crosscheck.samples(300))]
    judge = crosscheck.agrees if gain else crosscheck.rejects
    judge(
        "Markov annealing",
        "steered swaps at boundaries",
        same_means(rows, oracle_boundary_swaps(crosscheck.samples(50))),
    )


@given(seed=seeds, rates=st.lists(st.sampled_from([0, 0.25, 0.375, 0.5, 1]), min_size=3, max_size=3))
def check_thickness(seed, rates):
    column = np.random.default_rng(seed).integers(3, size=20).astype(np.uint8)
    expected = [lm.MISSING if code is None else code for code in markov_annealing.to_thickness(column, rates, 12)]
    assert stacked(column[:, None, None], np.array(rates, float), 12).ravel().tolist() == expected


def test_time_back_to_thickness(crosscheck):
    crosscheck.exact("Markov annealing", "time to thickness")
    check_thickness()


def target_of(image, count, window, stride=FINEST, floor=1e-3):
    """For the engine, and for the oracle."""
    patterns, counts = engine.count_patterns(image, count, window, stride)
    own = pattern_annealing.histogram(image_of(image), pattern_annealing.windows(list(image_of(image)), window, stride))
    assert dict(zip(map(tuple, patterns.tolist()), counts / counts.sum(), strict=True)) == pytest.approx(own)
    return (window, stride, patterns, counts / counts.sum(), floor, 0.5), own


@settings(max_examples=40)
@given(
    # Classes in a table, classes that are hashed, and more than 64 bits can number.
    case=st.sampled_from(
        [(2, (1, 2, 2), FINEST), (3, (2, 1, 2), (1, 1, 2)), (5, (1, 3, 3), FINEST), (16, (2, 3, 3), FINEST)]
    ),
    squares=st.booleans(),
    seed=seeds,
)
def check_changes(case, squares, seed):
    (count, window, stride), rng, shape = case, np.random.default_rng(seed), (2, 4, 6)
    # Nearly all cells are alike, so that the windows around one often share a class.
    image, cells = np.where(rng.random((2, *shape)) < 0.15, rng.integers(count, size=(2, *shape)), 0).astype(np.uint8)
    cells[0, 0, 0] = image[1, 3, 5] = lm.MISSING
    target, own = target_of(image, count, window, stride)
    proportions, coverage = rng.dirichlet(np.ones(count)).tolist(), rng.random(shape, np.float32)
    changes = [(int(rng.integers(1, cells.size)), int(rng.choice([0, rng.integers(count)]))) for _ in range(20)]
    found = engine.Patterns(shape, count, [target], (proportions, coverage, 2), squares).replay(cells, changes)
    boxes = pattern_annealing.windows(list(image_of(cells)), window, stride)

    def objective(image):
        seen = pattern_annealing.histogram(image, boxes)
        measure = pattern_annealing.squares(seen, own) if squares else pattern_annealing.divergence(seen, own, 1e-3)
        return 0.5 * measure + 2 * pattern_annealing.proportion_error(image, proportions, coverage.astype(float))

    expected = [objective(image_of(cells))]
    for cell, code in changes:
        cells.flat[cell] = code
        expected.append(objective(image_of(cells)))
    assert found == pytest.approx(expected, rel=1e-9)


def test_the_objective_after_changes_with_repeated_classes(crosscheck):
    crosscheck.exact("pattern annealing", "histograms, and the updated objective against one recomputed")
    check_changes()


@given(shape=shapes, seed=seeds)
def check_path(shape, seed):
    rng = np.random.default_rng(seed)
    window = tuple(rng.integers(1, np.add(shape, 1)).tolist())
    level = Level.of(np.where(rng.random(shape) < 0.1, 0, lm.MISSING).astype(np.uint8), None, FINEST)
    cells, data = list(np.ndindex(shape)), image_of(level.known)
    assert dict(np.ndenumerate(weights(level, window))) == pytest.approx(pattern_annealing.weights(cells, window, data))
    paths = [cells[index] for index in outward_path(level, rng)], pattern_annealing.path(cells, data, Random(seed))
    ours, theirs = ([min((sum(np.subtract(a, b) ** 2) for b in data), default=0) for a in path] for path in paths)
    assert ours == theirs and sorted(paths[0]) == sorted(paths[1])


def test_weights_and_path(crosscheck):
    crosscheck.exact("pattern annealing", "weights, and the path outward from the data")
    check_path()


def diverging(shape, window):
    """The divergence from the stripes, for the engine and for the oracle."""
    (target, own), boxes = (
        target_of(STRIPES, 3, window, floor=0.02),
        pattern_annealing.windows(list(np.ndindex(shape)), window),
    )

    def objective(image):
        return 0.5 * pattern_annealing.divergence(pattern_annealing.histogram(image, boxes), own, 0.02)

    size = int(np.prod(shape))
    path = np.arange(size, dtype=np.uint32), np.ones(size, np.float32), [0, 1, 2]
    return engine.Patterns(shape, 3, [target], None, False), path, objective


@pytest.mark.parametrize("heat", [1, 1.4])
def test_changes_settle_to_boltzmanns_distribution(crosscheck, heat):
    start = np.zeros((1, 1, 5), np.uint8)
    (problem, path, objective), states = diverging(start.shape, (1, 1, 2)), list(product(range(3), repeat=5))
    shares = annealing.boltzmann([image_of(np.reshape(state, start.shape)) for state in states], objective, 0.15)
    steady = plan(one_temperature(0.15 * heat, 400))
    drawn = [
        tuple(problem.anneal(start, path, False, steady, seed)[0].flat) for seed in range(crosscheck.samples(2000))
    ]
    judge = crosscheck.agrees if heat == 1 else crosscheck.rejects
    judge("pattern annealing", "every configuration", follows(drawn, dict(zip(states, shares, strict=True))))


@pytest.mark.parametrize("at_boundaries", [True, False])
def test_changes_at_boundaries(crosscheck, at_boundaries):
    start, schedule, random = SECTION.reshape(1, 4, 6), annealing.Schedule(0.05, 0.5, 24, 10**6, 72, 2), Random(3)
    (problem, path, objective), samples = diverging(start.shape, (1, 2, 2)), range(crosscheck.samples(60))
    ours = [outcome(*problem.anneal(start, path, at_boundaries, plan(schedule), seed)) for seed in samples]
    runs = [
        pattern_annealing.boundary_changes(image_of(start), start.shape, 3, objective, schedule, random)
        for _ in samples
    ]
    judge = crosscheck.agrees if at_boundaries else crosscheck.rejects
    judge(
        "pattern annealing", "changes at boundaries", same_means(ours, [oracle_outcome(run, objective) for run in runs])
    )


@cache
def oracle_mpasim(samples):
    random, cells, data, rows = Random(4), list(np.ndindex(1, 3, 4)), {(0, 2, 3): 1}, []
    target, boxes = target_of(PATCHES, 3, (1, 2, 2))[1], pattern_annealing.windows(cells, (1, 2, 2))
    for _ in range(samples):
        start = (
            dict(zip(cells, random.choices(range(3), np.bincount(PATCHES.ravel()).tolist(), k=12), strict=True)) | data
        )
        run = pattern_annealing.mpasim(
            start, data, (1, 2, 2), target, 3, annealing.Schedule(10, 0.2, 110, 99, 330, 1), random
        )
        rows.append(
            oracle_outcome(
                run, lambda image: pattern_annealing.squares(pattern_annealing.histogram(image, boxes), target)
            )
        )
    return rows


@pytest.mark.parametrize("cooling", [None, 0.4])
def test_the_whole_of_mpasim(crosscheck, cooling):
    schedule = lm.Schedule(cooling=cooling, visits=30, stalls=1)
    data = np.full((1, 3, 4), lm.MISSING, np.uint8)
    data[0, 2, 3] = 1
    model = lm.PatternAnnealing.fit(PATCHES, window=(1, 2, 2), paper=True, schedule=schedule)
    result = model.simulate(lm.Grid(nx=4, ny=3), data, n=crosscheck.samples(100), rng=1, threads=1)
    cells = result.facies.values[:, 0, 0, :3]
    rows = np.c_[result.moves, result.trajectory_accepted.max("stage"), result.objective, cells]
    judge = crosscheck.agrees if cooling is None else crosscheck.rejects
    judge("pattern annealing", "the paper's schedule", same_means(rows, oracle_mpasim(crosscheck.samples(30))))
