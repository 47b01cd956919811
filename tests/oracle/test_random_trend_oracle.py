import itertools
import math
import random
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lithomarkov import _engine
from lithomarkov.site.random_trend.unit import Lines, probabilities, scores_for
from lithomarkov_reference import random_trend as oracle
from lithomarkov_reference.equivalence import same_means

SCALES = [oracle.Scale(0, 1.5, 0.7), oracle.Scale(20, 2, 1.5), oracle.Scale(math.inf, 3, 0.8)]
LOADINGS = [1.3, 0.8, 1.0]


def lines_of(points):
    places, column = np.unique([point[:2] for point in points], axis=0, return_inverse=True)
    heights = np.array([point.height for point in points], float)
    return Lines.of(places.astype(float), np.zeros((len(places), 1)), column.ravel(), heights)


def chain_of(points, codes, amplitudes, loadings=LOADINGS):
    scales, start = [(*scale[:2], 0) for scale in SCALES], (amplitudes, loadings, [0.0] * len(loadings))
    return _engine.site.TrendChain(lines_of(points), np.array(codes, np.uint8), scales, start, 0)


def test_the_largest_score(crosscheck):
    crosscheck.exact("random trend", "the probability that a score is the largest, and its inverse")

    @settings(max_examples=8)
    @given(rng=st.integers(0, 10**6).map(np.random.default_rng), count=st.integers(2, 6))
    def check(rng, count):
        means, spreads = rng.normal(0, 2, count), rng.uniform(1, 2.5, count)
        due = oracle.largest_probabilities(list(map(NormalDist, means, spreads)))
        np.testing.assert_allclose(probabilities(means[None], spreads**2)[0], due, atol=0.006)
        wanted = rng.dirichlet(np.full(count, 2))
        found = oracle.largest_probabilities(list(map(NormalDist, scores_for(wanted))))
        np.testing.assert_allclose(found, wanted, atol=0.006)

    check()


def test_scores_given_the_logs(crosscheck):
    points, codes = [oracle.Point(*at) for at in ((0, 0, 2), (0, 0, 1), (12, 5, 2), (12, 5, 0))], [0, 0, 0, 1]
    targets = [oracle.Point(*at) for at in ((3, 2, 2), (14, 9, 0), (90, -70, 9))]
    count, loadings = crosscheck.samples(1000), LOADINGS[:2]
    posterior = chain_of(points, codes, [scale.amplitude for scale in SCALES], loadings).sample(50, count, 40)
    found = np.array([posterior.scores(lines_of(targets), state, state, (0, 0)).T for state in range(count)])

    def statistics(scores):
        leads = np.array(scores)[:, 0] - np.array(scores)[:, 1]
        return np.column_stack([leads, leads**2, (leads[:, 0] - leads[:, 1]) ** 2]).tolist()

    def compared(scales):
        drawn = oracle.scores_given_logs(
            scales, loadings, list(zip(points, codes, strict=True)), targets, random.Random(0)
        )
        return same_means(statistics(found), statistics(list(itertools.islice(drawn, count))))

    crosscheck.agrees("random trend", "scores against rejection sampling", compared(SCALES))
    narrower = [SCALES[0], SCALES[1]._replace(lateral=8), SCALES[2]]
    crosscheck.rejects("random trend", "too short a lateral scale", compared(narrower))

    crosscheck.exact("random trend", "the moments of predict are those of the draws")
    means, variances = posterior.moments(lines_of(targets), count)
    np.testing.assert_allclose(means.T, found.mean(axis=0), atol=0.3)
    np.testing.assert_allclose(variances.T, found.var(axis=0), rtol=0.1)


@pytest.mark.parametrize("truth", [(1.2, 0.1, 0.1), (0.1, 1.2, 0.1)])
def test_noise_is_told_from_geology(crosscheck, truth):
    crosscheck.exact("random trend", "amplitudes, against the known ones")
    rng, heights = np.random.default_rng(1), np.arange(16.0)
    places = np.unique(rng.uniform(0, 100, (100, 2)), axis=0)
    covariance = np.eye(len(places) * len(heights))
    # The correlation is a product of a lateral and a vertical part.
    for number, (scale, amplitude) in enumerate(zip(SCALES, truth, strict=True)):
        lateral, vertical = (
            [[oracle.correlation(scale, number, one, other) for other in points] for one in points]
            for points in ([oracle.Point(*at, 0) for at in places], [oracle.Point(0, 0, z) for z in heights])
        )
        covariance += amplitude**2 * np.kron(lateral, vertical)
    codes = (np.linalg.cholesky(covariance) @ rng.standard_normal((len(covariance), 3))).argmax(axis=1)
    points = [oracle.Point(*at, z) for at in places for z in heights]
    late = chain_of(points, codes, [0.5] * 3, [1.0] * 3).learn(300)[150:]
    found = np.mean([np.multiply(own, [1, *[np.mean(loadings)] * 2]) for own, loadings, _ in late], axis=0)
    # So narrow a site cannot tell the curve from the mean of the field.
    np.testing.assert_allclose(found[:2], truth[:2], atol=0.15)
