"""Chains and successions against the oracle."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import lithomarkov as lm
from lithomarkov._engine import succession as engine
from lithomarkov_reference import chains as oracle
from lithomarkov_reference import equivalence, pairs, successions
from strategies import chains, continuous_chains, weights

any_chain = st.integers(2, 4).flatmap(chains)
any_continuous = st.integers(2, 4).flatmap(continuous_chains)
seeds = st.integers(0, 2**32)
logs = st.lists(st.lists(st.sampled_from([0, 0, 1, 2, None]), max_size=25), min_size=1, max_size=4)
CYCLIC = lm.Chain([[0.6, 0.3, 0.1], [0.1, 0.6, 0.3], [0.3, 0.1, 0.6]])


def rows(samples):
    return list(map(tuple, samples.tolist()))


@given(chain=any_chain)
def test_discrete_algebra(crosscheck, chain):
    matrix = chain.matrix.tolist()
    assert_allclose(chain.proportions, oracle.proportions(matrix))
    assert_allclose(chain.embedded, oracle.embedded(matrix))
    backward = oracle.reverse(matrix, oracle.proportions(matrix))
    assert_allclose(chain.reversed().matrix, backward)
    assert_allclose(chain.transiogram([3, -2]), [oracle.power(matrix, 3), oracle.power(backward, 2)])
    crosscheck.exact("Discrete chain", "proportions, embedded, reversed, powers")


@given(chain=any_continuous, lag=st.floats(0.01, 3))
def test_exponential_and_logarithm(crosscheck, chain, lag):
    matrix = oracle.transition_probabilities(chain.rates.tolist(), lag)
    assert_allclose(chain.transiogram(lag)[0], matrix)
    assert_allclose(lm.ContinuousChain.from_lag(matrix, lag).rates, chain.rates, atol=1e-8)
    crosscheck.exact("Continuous chain", "transiogram, and the rates back from one lag")


@given(chain=st.integers(3, 5).flatmap(continuous_chains), directional=st.booleans())
def test_maximum_entropy_and_walthers_law(crosscheck, chain, directional):
    shares, count = chain.proportions, len(chain.facies)
    lengths = shares * np.linspace(100, 140, count)
    entropic = oracle.scaled_rates(np.ones((count, count)).tolist(), shares.tolist(), lengths.tolist())
    assert_allclose(lm.ContinuousChain.from_lengths(shares, lengths).rates, entropic, rtol=1e-7)
    contacts = shares[:, None] * chain.rates
    pattern = contacts if directional else contacts + contacts.T
    lateral = oracle.scaled_rates(pattern.tolist(), shares.tolist(), lengths.tolist())
    assert_allclose(lm.chains.lateral_chain(chain, lengths, directional=directional).rates, lateral, rtol=1e-7)
    crosscheck.exact("Continuous chain", "maximum entropy and Walther's law")


@given(logs=logs, lag=st.integers(1, 4), downward=st.booleans())
def test_counts(crosscheck, logs, lag, downward):
    logs = [*logs, [0, 1, 2]]
    succession = lm.chains.Succession(logs, downward=downward)
    read = [log[::-1] if downward else log for log in logs]
    assert_array_equal(succession.counts, successions.transition_counts(read, 3))
    assert_array_equal(succession.triples(lag), successions.triple_counts(read, 3, lag))
    crosscheck.exact("Succession", "transitions and triples, with gaps")


@given(tables=st.integers(3, 4).flatmap(lambda count: st.lists(weights(count), min_size=count, max_size=count)))
def test_statistics(crosscheck, tables):
    counts = (np.array(tables) * 400).round() + 20
    contacts = counts[0] * (1 - np.eye(len(counts)))
    found = [
        lm.independence_test(counts[0]),
        lm.quasi_independence_test(contacts),
        lm.chains.second_order_test(counts),
        lm.chains.homogeneity_test(counts),
    ]
    due = [
        successions.independence_statistic(counts[0].tolist()),
        successions.quasi_independence_statistic(contacts.tolist()),
        *[successions.stratified_statistic(counts.tolist())] * 2,
    ]
    assert_allclose([test.statistic for test in found], due, rtol=1e-7, atol=1e-8)
    tails = [equivalence.chi_squared_tail(test.statistic, test.dof) for test in found]
    assert_allclose([test.pvalue for test in found], tails, atol=1e-9)
    crosscheck.exact("Tests of a succession", "statistics and p-values")


@settings(max_examples=8)
@given(chain=st.integers(2, 3).flatmap(chains), known=st.dictionaries(st.integers(0, 4), st.integers(0, 1), max_size=3))
def test_sampling_by_enumeration(crosscheck, chain, known):
    exact = successions.sequence_probabilities(chain.matrix.tolist(), chain.proportions.tolist(), 5, known)
    samples = chain.sample(5, n=crosscheck.samples(4000), known=known, rng=1)
    crosscheck.agrees("1-D sampling", "against enumeration", equivalence.follows(rows(samples), exact))


def test_sampling_to_a_future_state(crosscheck):
    count, rng = crosscheck.samples(1000), random.Random(0)
    due = [successions.sample_between(CYCLIC.matrix.tolist(), 0, 1, 5, rng) for _ in range(count)]
    for judge, chain in ((crosscheck.agrees, CYCLIC), (crosscheck.rejects, CYCLIC.reversed())):
        samples = rows(chain.sample(5, n=count, known={0: 0, -1: 1}, rng=2))
        judge("1-D sampling", "Eq. 10; wrong: reversed", equivalence.same_distribution(samples, due))


@settings(max_examples=5)
@given(tables=st.lists(chains(2), min_size=2, max_size=2), lag=st.integers(1, 3))
def test_second_order_sampling(crosscheck, tables, lag):
    table, start = [chain.matrix.tolist() for chain in tables], [1, 0, 0, 1][: lag + 1]
    count, rng = crosscheck.samples(2000), random.Random(0)
    due = [tuple(successions.sample_second_order(table, start, lag + 6, rng)) for _ in range(count)]
    samples = lm.chains.SecondOrderChain(table, lag=lag).sample(lag + 6, n=count, start=start, rng=3)
    crosscheck.agrees("Second-order sampling", "whole sequences", equivalence.same_distribution(rows(samples), due))


def test_second_order_power(crosscheck):
    table, rng = [[[0.8, 0.2], [0.4, 0.6]], [[0.6, 0.4], [0.2, 0.8]]], random.Random(0)
    due = [tuple(successions.sample_second_order(table, [0, 1, 0], 9, rng)[3:]) for _ in range(3000)]
    wrong = lm.chains.SecondOrderChain(table, lag=1).sample(8, n=3000, start=[1, 0], rng=4)[:, 2:]
    crosscheck.rejects("Second-order sampling", "a lag one short", equivalence.same_distribution(rows(wrong), due))


@given(
    shape=st.tuples(st.integers(1, 3), st.integers(1, 4), st.sampled_from([1, 2, 7, 261])),
    offsets=st.lists(st.tuples(*[st.integers(-4, 4)] * 3), max_size=3),
    facies=st.sampled_from([1, 3, 64]),
    seed=seeds,
)
def test_grid_pairs(crosscheck, shape, offsets, facies, seed):
    cells = np.random.default_rng(seed).choice([*range(facies), lm.MISSING], shape[::-1]).astype(np.uint8).T
    known = {index: int(code) for index, code in np.ndenumerate(cells) if code != lm.MISSING}
    due = [pairs.grid_pairs(known, facies, offset) for offset in offsets]
    assert engine.grid_pairs(cells, facies, offsets).tolist() == due
    crosscheck.exact("Pairs on a grid", "counts at any offset")


@settings(max_examples=12)
@given(
    azimuth=st.sampled_from([0, 37, 90, 200, -45]),
    dip=st.sampled_from([0, 20, 90, -90, -55]),
    angles=st.tuples(*[st.sampled_from([22.5, 60, 90])] * 2),
    bands=st.tuples(*[st.sampled_from([0.5, 2, np.inf])] * 2),
    tolerance=st.sampled_from([0.5, 1.5]),
    seed=seeds,
)
def test_point_pairs(crosscheck, azimuth, dip, angles, bands, tolerance, seed):
    rng = np.random.default_rng(seed)
    # Tight clusters, so that whole nodes of the tree fall into one lag.
    points = np.repeat(rng.uniform(0, 7, (6, 3)), 18, axis=0) + rng.normal(0, 0.15, (108, 3))
    codes, direction = np.arange(108) % 3, (azimuth, angles[0], bands[0], dip, angles[1], bands[1])
    counts, distances = pairs.point_pairs(points.tolist(), codes.tolist(), direction, 3, tolerance, 2)
    found = engine.point_pairs(points, np.eye(3)[codes], direction, 3, tolerance, 2)
    assert_array_equal(found[2], counts)
    assert_array_equal(found[0], np.sum(counts, axis=(1, 2)))
    assert found[1] == pytest.approx(distances, rel=3e-3)
    crosscheck.exact("Pairs of points", "counts in any direction")


@settings(max_examples=12)
@given(
    azimuth=st.sampled_from([0, 37, 200]),
    dip=st.sampled_from([0, 20, -55]),
    angle=st.sampled_from([22.5, 90]),
    band=st.sampled_from([0.25, 1.3, np.inf]),
    seed=seeds,
)
def test_log_pairs(crosscheck, azimuth, dip, angle, band, seed):
    rng = np.random.default_rng(seed)
    logs = [(place, np.sort(rng.choice(14, 6, replace=False)) - 5) for place in rng.uniform(0, 6, (6, 2))]
    beds = [(*place, *ends[bed : bed + 2], (bed + ends[0]) % 3) for place, ends in logs for bed in (0, 1, 2, 4)]
    samples = [([x, y, level / 2], int(code)) for x, y, low, high, code in beds for level in range(low, high)]
    direction = azimuth, angle, np.inf, dip, 90, band
    counts, distances = pairs.point_pairs(*zip(*samples, strict=True), direction, 3, 1.5, 2)
    found = engine.log_pairs(np.array(beds), 3, 0.5, direction, 3, 2)
    assert_array_equal(found[2], counts)
    assert_array_equal(found[0], np.sum(counts, axis=(1, 2)))
    assert_allclose(found[1], distances)
    crosscheck.exact("Pairs of logs", "counts and distances in any direction")
