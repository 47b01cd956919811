import json
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression

import lithomarkov as lm
from lithomarkov._engine import mesh as engine
from lithomarkov.models.mesh.estimation import estimate
from lithomarkov.models.mesh.level import Features, Level
from lithomarkov.models.mesh.neighbourhood import Neighbourhood, neighbourhood
from lithomarkov.models.mesh.path import Path
from lithomarkov.models.mesh.training import MeshImage
from lithomarkov_reference import mesh as oracle
from lithomarkov_reference import mesh_fit
from lithomarkov_reference.equivalence import follows, same_means

NAME = "Markov mesh"


def random_level(rng, facies, sweep, halved=None, reach=(2, 2, 2), spread=0.3, strip=3):
    path = Path.parse(sweep, halved)
    sites = neighbourhood(path, reach, strip, 5, facies)
    arrangements = tuple(
        np.unique(rng.integers(min(facies, 3), size=(20, len(pattern)), dtype=np.uint8), axis=0)
        for pattern in sites.patterns
    )
    features = Features(facies, sites, arrangements)
    return Level(path, features, rng.normal(0, spread, (features.terms.features, facies)))


def model_of(levels, kernel=None):
    facies = levels[0].features.facies
    kernel = np.zeros((facies, 1, 1, 1), np.uint8) if kernel is None else kernel
    return lm.MarkovMesh(range(facies), levels, np.full(facies, 1 / facies), kernel, margins=False)


def twin(level):
    stored = json.loads(json.dumps(level.to_json()))
    patterns = [(pattern["sites"], pattern["arrangements"]) for pattern in stored["patterns"]]
    plain = [stored[name] for name in ("sweep", "halves", "pairs", "strips")]
    return oracle.Level(*plain, patterns, stored["coefficients"])


def as_dict(cells):
    return {cell: int(code) for cell, code in np.ndenumerate(cells) if code != lm.MISSING}


def samples(model, shape, count, data=None):
    grid = lm.Grid(nz=shape[0], ny=shape[1], nx=shape[2])
    return [
        tuple(row) for row in model.simulate(grid, data, n=count, rng=1, threads=1).facies.values.reshape(count, -1)
    ]


sweeps = st.builds(
    lambda axes, signs: "".join(sign + axis for sign, axis in zip(signs, axes, strict=True)),
    st.permutations("xyz"),
    st.tuples(*[st.sampled_from("+-")] * 3),
)


@given(
    facies=st.sampled_from([2, 3, 4, 5, 9, 17]),
    first=sweeps,
    finer=st.lists(st.tuples(sweeps, st.integers(0, 2)), max_size=3),
    shape=st.tuples(*[st.integers(1, 5)] * 3),
    seed=st.integers(0, 99),
)
def test_the_log_likelihood_is_that_of_equation_2(crosscheck, facies, first, finer, shape, seed):
    rng = np.random.default_rng(seed)
    levels = [random_level(rng, facies, *plan, reach=(1, 2, 1)) for plan in [(first, None), *finer]]
    cells = rng.choice([0, 1, facies - 1, lm.MISSING], shape, p=[0.5, 0.25, 0.15, 0.1]).astype(np.uint8)
    cells.flat[0] = 0
    crosscheck.exact(NAME, "log-likelihood")
    expected = oracle.log_probability([twin(level) for level in levels], shape, as_dict(cells))
    assert model_of(levels).log_likelihood(cells) == pytest.approx(expected, rel=1e-5, abs=1e-5)


def test_rows_longer_than_the_engine_takes_at_once(crosscheck):
    rng = np.random.default_rng(0)
    levels = [random_level(rng, 2, "-x+y", reach=(0, 1, 2)), random_level(rng, 2, "+x+y", 2, reach=(0, 1, 2))]
    cells = rng.integers(2, size=(1, 2, 601), dtype=np.uint8)
    crosscheck.exact(NAME, "log-likelihood")
    expected = oracle.log_probability([twin(level) for level in levels], cells.shape, as_dict(cells))
    assert model_of(levels).log_likelihood(cells) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("facies", "shape", "plans"),
    [
        (2, (1, 3, 3), [("+x+y", None)]),
        (3, (1, 2, 3), [("-y+x", None), ("+x-y", 2)]),
        (2, (2, 2, 2), [("+z-x+y", None), ("+x+y+z", 0), ("-y+z+x", 1)]),
    ],
)
def test_samples_follow_equation_2(crosscheck, facies, shape, plans):
    rng = np.random.default_rng(1)
    levels = [random_level(rng, facies, *plan, spread=0.5) for plan in plans]
    drawn = samples(model_of(levels), shape, crosscheck.samples(1000))
    twins = [twin(level) for level in levels]
    exact = oracle.distribution(twins, shape, {}, {})
    assert sum(exact.values()) == pytest.approx(1)
    crosscheck.agrees(NAME, "enumeration", follows(drawn, exact))
    twins[-1] = replace(twins[-1], theta=(0.5 * levels[-1].coefficients).tolist())
    crosscheck.rejects(NAME, "coefficients halved", follows(drawn, oracle.distribution(twins, shape, {}, {})))


def test_data_weigh_on_the_cells_before_them(crosscheck):
    rng = np.random.default_rng(2)
    levels = [random_level(rng, 2, "+x+y"), random_level(rng, 2, "+x+y", 2)]
    kernel = rng.integers(30, size=(2, 1, 5, 5), dtype=np.uint8)
    data = np.full((1, 3, 4), lm.MISSING, np.uint8)
    data[0, 1, 1], data[0, 2, 2], data[0, 2, 3], data[0, 0, 2] = 1, 1, 0, 0
    drawn = samples(model_of(levels, kernel), data.shape, crosscheck.samples(1000), data)

    def exact(kernel):
        weights = {(k, (z, y - 2, x - 2)): step * engine.WEIGHT_STEP for (k, z, y, x), step in np.ndenumerate(kernel)}
        return oracle.distribution([twin(level) for level in levels], data.shape, as_dict(data), weights)

    crosscheck.agrees(NAME, "enumeration with data", follows(drawn, exact(kernel)))
    crosscheck.rejects(NAME, "conditioning weights mirrored", follows(drawn, exact(kernel[:, :, ::-1, ::-1])))


def test_a_wrapped_grid_has_no_sides(crosscheck):
    level = random_level(np.random.default_rng(3), 2, "-y+x", reach=(0, 1, 1), spread=0.8, strip=1)
    shape, start, count = (1, 4, 3), [0.9, 0.1], crosscheck.samples(400)
    unknown, plain, rng = np.full(shape, lm.MISSING, np.uint8), twin(level), random.Random(0)
    grids = (oracle.simulate_wrapped(plain, shape, start, rng) for _ in range(count))
    expected = [[grid[cell] for cell in sorted(grid)] for grid in grids]

    def drawn(start):
        return [level.stage.draw(unknown, None, start, seed, 0).ravel().tolist() for seed in range(count)]

    crosscheck.agrees(NAME, "wrapped first level", same_means(drawn(start), expected))
    crosscheck.rejects(NAME, "not wrapped", same_means(drawn(None), expected))


def test_the_features_are_those_of_the_paper(crosscheck):
    crosscheck.exact(NAME, "neighbourhood")
    flat = neighbourhood(Path.parse("+x+y"), (0, 4, 7), strip=6, pattern=0, facies=3)
    assert sorted(flat.pairs) == oracle.two_point_neighbourhood(7, 4)
    assert flat.features(3) == 3 * (2 * 7 * 4 + 7 + 4) + 8 * (7 - 2) * 3
    assert [sorted(pattern) for pattern in flat.patterns] == [oracle.two_point_neighbourhood(1, 1)]
    solid = neighbourhood(Path.parse("+x+y-z"), (4, 4, 4), strip=5, pattern=0, facies=2)
    assert len(solid.pairs) == 3 * 40 - 3 * 4 and all(0 in site for site in solid.pairs)
    assert len(solid.patterns) == 3
    assert {strip[-1] for strip in solid.strips if all(strip[-1])} == set(product([5], [-5, 5], [-5, 5]))


SMALL = Neighbourhood(((0, 0, -1), (0, -1, 0)), (((0, -1, 1), (0, -2, 2)),), (((0, 0, -1), (0, -1, -1)),))


def small_problem(facies, side):
    """A level, an image that it made, and the design of the inner cells both as the engine's and as dense rows."""
    rng = np.random.default_rng(4)
    features = Features(facies, SMALL, (np.array([[0, 0], [1, 0]], np.uint8),))
    level = Level(Path.parse("+x+y"), features, rng.normal(0, 0.6, (features.terms.features, facies)))
    image = level.stage.draw(np.full((1, side, side), lm.MISSING, np.uint8), None, None, 0, 0)
    inner = list(product([0], range(2, side), range(1, side - 2)))
    flat = np.ravel_multi_index(np.transpose(inner), image.shape)
    design = engine.Design(features.terms, image, (1, 1, 1), flat, np.ones(len(flat)))
    grid, plain = as_dict(image), twin(level)
    rows = [oracle.explanatory(plain, facies, oracle.around(grid, cell, (1, 1, 1))) for cell in inner]
    return level, design, rows, image.ravel()[flat].tolist()


@pytest.mark.parametrize(("facies", "variance"), [(2, 1), (3, 1), (3, 0.9)])
def test_the_fit_is_that_of_the_appendices(crosscheck, facies, variance):
    level, design, rows, observed = small_problem(facies, 14)
    found = estimate(design, level.coefficients.shape, ridge=2, variance=variance, tolerance=1e-14)
    expected = mesh_fit.estimate(rows, observed, facies, [2e-3] + [2] * (len(rows[0]) - 1), variance)
    crosscheck.exact(NAME, "iterated weighted least squares on principal components")
    np.testing.assert_allclose(found, expected, atol=1e-4)
    assert variance == 1 or len(mesh_fit.principal_components(rows, variance)) < np.linalg.matrix_rank(rows)


def test_the_fit_agrees_with_an_independent_logistic_regression(crosscheck):
    level, design, rows, observed = small_problem(4, 40)
    found = estimate(design, level.coefficients.shape, ridge=0.5, variance=1, tolerance=1e-14)
    other = LogisticRegression(C=2, solver="newton-cg", tol=1e-10).fit(np.array(rows)[:, 1:], observed)
    crosscheck.exact(NAME, "scikit-learn's logistic regression")
    np.testing.assert_allclose(found, np.vstack([other.intercept_, other.coef_.T]), atol=2e-3)


@pytest.mark.parametrize("unknown", [0, 0.05])
def test_a_fit_recovers_the_parameters_that_made_the_image(unknown):
    rng = np.random.default_rng(5)
    sites = replace(SMALL, patterns=())
    truth = rng.normal(0, 0.6, (10, 3))
    level = Level(Path.parse("+x+y"), Features(3, sites, ()), truth)
    cells = level.stage.draw(np.full((1, 400, 400), lm.MISSING, np.uint8), None, None, 0, 0)
    cells[rng.random(cells.shape) < unknown] = lm.MISSING
    found = MeshImage(cells, 3).fit(level.path, (1, 1, 1), sites, rows=10**6, ridge=0.1, variance=1)

    def identifiable(theta):
        """Against facies 0, both of the cell and of each pair's neighbour."""
        theta = theta - theta[:, :1]
        return np.vstack([theta[0] + theta[1] + theta[4], theta[2:4] - theta[1], theta[5:7] - theta[4], theta[7:]])

    np.testing.assert_allclose(identifiable(found.coefficients), identifiable(truth), atol=0.12)
