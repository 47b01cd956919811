"""Chains have valid rates, whatever they are made from."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lithomarkov as lm
from lithomarkov.chains import lateral_chain
from lithomarkov.chains.stored import chain_from_json, chain_to_json
from strategies import continuous_chains

counts = st.sampled_from([2, 2, 3, 3, 4, 5, 8, 16, 20])
seeds = st.integers(0, 2**32)

# Purkis et al. (2012), Table 1: percentages, vertical lengths and lateral lengths.
PURKIS = [
    ([28, 0, 33, 37, 2], [1.87, 0, 1.63, 1.64, 0.66], [58.33, 0, 71, 114.83, 84.67]),
    ([13, 0, 5, 41, 41], [0.7, 0, 0.81, 1.36, 1.75], [0, 0, 25.33, 67.33, 58]),
    ([30, 22, 11, 26, 12], [0.66, 0.87, 0.69, 0.85, 0.58], [59.78, 39.14, 0, 41.11, 58.67]),
    ([43, 0, 2, 49, 6], [2.14, 0.16, 0.35, 2.27, 0.9], [89.11, 0, 0, 97.33, 52]),
]


def assert_valid(chain, proportions=None):
    rates, scale = chain.rates, abs(chain.rates).max()
    assert np.isfinite(rates).all()
    assert (rates - np.diag(np.diag(rates)) >= 0).all()
    assert_allclose(rates.sum(axis=1), 0, atol=1e-12 * scale)
    assert_allclose(chain.proportions @ rates, 0, atol=1e-12 * scale)
    if proportions is not None:
        assert_allclose(chain.proportions, proportions, atol=1e-9)


def sparse_counts(count, seed):
    """Counts with many zeros, in which a ring joins all facies."""
    rng = np.random.default_rng(seed)
    table = rng.integers(1, 50, (count, count)) * (rng.random((count, count)) < rng.random())
    return table + np.roll(np.eye(count), 1, axis=1) + np.diag(rng.integers(0, 300, count)) * rng.integers(2)


def wells_of(logs):
    """Logs as (facies, thickness) from the bottom up; a facies of None is a gap."""
    rows = []
    for well, log in enumerate(logs):
        tops = np.cumsum([thickness for _, thickness in log])
        rows += [(well, well, 0, top, top - thick, name) for (name, thick), top in zip(log, tops, strict=True)]
    table = pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies"])
    return lm.Wells(table[table.facies.notna()])


def drilled(chain, wells, depth, step):
    samples = chain.at(step).sample(round(depth / step), n=wells, rng=0)
    well, level = (index.ravel() for index in np.indices(samples.shape))
    columns = {"well": well, "x": well, "y": 0, "top": (level + 1) * step, "base": level * step}
    return lm.Wells(pd.DataFrame(columns).assign(facies=samples.ravel()))


@settings(max_examples=20)
@given(count=counts, seed=seeds, room=st.sampled_from([0, 1e-12, 1e-9, 1e-6, 1e-3, 0.3]), unit=st.integers(-6, 6))
def test_lengths_up_to_the_limit_are_kept(count, seed, room, unit):
    rng = np.random.default_rng(seed)
    shares, bodies = rng.dirichlet(np.full(count, 0.5)) + 1e-6, 10 ** rng.uniform(-3, 0, count)
    shares /= shares.sum()
    bodies[0] = max(bodies[1:].sum() * (1 - room), bodies[1:].max())
    lengths = shares / bodies * 10.0**unit
    chain = lm.ContinuousChain.from_lengths(shares, lengths)
    assert_valid(chain, shares)
    assert_allclose(chain.mean_lengths, lengths, rtol=1e-5)


@settings(max_examples=20)
@given(count=counts, seed=seeds)
def test_zeros_among_proportions_and_lengths(count, seed):
    rng = np.random.default_rng(seed)
    shares = rng.random(count) * (rng.random(count) < 0.8)
    lengths = 10 ** rng.uniform(0, 1, count) * (rng.random(count) < 0.6)
    assume(shares.any())
    try:
        chain = lm.ContinuousChain.from_lengths(shares / shares.sum(), lengths)
    except lm.InputError as error:
        assert any(cause in str(error) for cause in ("impossible", "at least two", "No mean length"))
        return
    assert_valid(chain, shares / shares.sum())
    given_lengths = (shares > 0) & (lengths > 0)
    assert_allclose(chain.mean_lengths[given_lengths], lengths[given_lengths], rtol=0.031)


@settings(max_examples=10)
@given(count=counts, seed=seeds)
def test_any_matrix_gives_valid_rates(count, seed):
    discrete = lm.Chain.from_counts(sparse_counts(count, seed), step=0.5)
    chain = discrete.continuous()
    assert_valid(chain, discrete.proportions)
    assert chain.notes or np.allclose(chain.at(0.5).matrix, discrete.matrix)


@settings(max_examples=20)
@given(count=counts, seed=seeds, directional=st.booleans())
def test_walthers_law_with_zeros_in_the_pattern(count, seed, directional):
    vertical = lm.ContinuousChain.from_embedded(lm.Chain.from_counts(sparse_counts(count, seed)).embedded, [2] * count)
    bodies = np.random.default_rng(seed).uniform(1, 1.9, count) if count > 2 else 1
    lengths = vertical.proportions / bodies * 500
    lateral = lateral_chain(vertical, lengths, directional=directional)
    assert_valid(lateral, vertical.proportions)
    assert_allclose(lateral.mean_lengths, lengths, rtol=1e-5)
    assert directional or lateral.directionality < 1e-6


@given(vertical=continuous_chains(4))
def test_one_lateral_length_stretches_the_vertical_chain(vertical):
    lateral = lateral_chain(vertical, 80, directional=True)
    assert lateral.proportions @ lateral.mean_lengths == pytest.approx(80)
    assert_allclose(lateral.embedded, vertical.embedded, atol=1e-9)


@pytest.mark.parametrize(("percentages", "thickness", "extent"), PURKIS)
def test_purkis_table_1_as_printed(percentages, thickness, extent):
    shares = np.divide(percentages, sum(percentages))
    vertical = lm.ContinuousChain.from_lengths(percentages, thickness)
    lateral = lateral_chain(vertical, extent)
    for chain, lengths in ((vertical, np.array(thickness)), (lateral, np.array(extent))):
        assert_valid(chain, shares)
        known = (shares > 0) & (lengths > 0)
        assert_allclose(chain.mean_lengths[known], lengths[known])
        assert_valid(chain.reversed(), shares)
        assert_allclose(chain.at(1).continuous().proportions, shares, atol=1e-9)
    assert vertical.notes


@settings(max_examples=12)
@given(
    logs=st.lists(
        st.lists(st.tuples(st.sampled_from([*"abcde", None]), st.sampled_from([0.01, 0.5, 1, 7.3])), max_size=8),
        max_size=5,
    ),
    step=st.sampled_from([None, 0.3, 2]),
)
def test_any_logs_give_valid_chains(logs, step):
    wells = wells_of([*logs, [("a", 5)], [("b", 5)]])
    assert_valid(lm.ContinuousChain.fit(wells), lm.chains.Succession(wells).proportions)
    assert (lm.Chain.fit(wells, step=step, balance=True).proportions > 0).all()
    assert_allclose(lm.Chain.fit(wells, step=step).matrix.sum(axis=1), 1)


def test_cut_beds_count_their_thickness_but_no_contact():
    wells = wells_of([[("a", 2), ("b", 1), ("a", 4), (None, 1), ("b", 2), ("a", 3), ("b", 1)]])
    assert_allclose(lm.ContinuousChain.fit(wells).mean_lengths, [9 / 2, 4 / 2])


def test_short_holes_do_not_shorten_the_beds():
    true = lm.ContinuousChain.from_lengths([0.5, 0.3, 0.2], [4, 2, 1.5])
    assert_allclose(lm.ContinuousChain.fit(drilled(true, 3000, 3, 0.1)).mean_lengths, true.mean_lengths, rtol=0.07)


def test_sampled_logs_are_corrected_for_the_beds_they_miss():
    true = lm.ContinuousChain.from_embedded([[0, 0.8, 0.2], [0.3, 0, 0.7], [0.6, 0.4, 0]], [2, 1, 1.5])
    wells = drilled(true, 40, 1000, 1)
    assert_allclose(lm.ContinuousChain.fit(wells).rates, true.rates, atol=0.04)
    assert lm.Chain.fit(wells).step == 1
    assert_allclose(lm.Chain.fit(wells).matrix, true.at(1).matrix, atol=0.015)


def test_a_facies_that_only_ends_the_holes():
    wells = wells_of([[("sand", 3), ("clay", 2), ("sand", 2), ("fill", 3)]] * 5)
    with pytest.warns(lm.InputWarning, match="balance=True"):
        assert lm.Chain.fit(wells, step=1).proportions.tolist() == [0, 1, 0]
    assert_allclose(lm.Chain.fit(wells, step=1, balance=True).proportions, [0.2, 0.3, 0.5], atol=0.03)


@given(chain=st.integers(2, 5).flatmap(continuous_chains))
def test_every_way_to_the_rates_leads_back(chain):
    make, shares, lengths = lm.ContinuousChain, chain.proportions, chain.mean_lengths
    contacts = shares[:, None] * chain.rates
    for again in (
        make.from_embedded(chain.embedded, lengths),
        make.from_frequencies(contacts * 300, lengths),
        make.from_frequencies(contacts, lengths, proportions=shares),
        make.from_background(chain.rates[1:, 1:], shares, 0),
        chain_from_json(json.loads(json.dumps(chain_to_json(chain)))),
        chain.reversed().reversed(),
    ):
        assert_allclose(again.rates, chain.rates, atol=1e-9)
        assert not again.notes


@settings(max_examples=6)
@given(chain=st.integers(2, 5).flatmap(continuous_chains))
def test_least_squares_finds_the_rates_of_exact_curves(chain):
    lags = np.arange(8) * 0.4
    measured = lm.chains.Transiogram(chain.facies, lags, 1000 * chain.proportions[:, None] * chain.transiogram(lags))
    fitted = lm.ContinuousChain.from_transiogram(measured)
    assert_valid(fitted, chain.proportions)
    assert_allclose(fitted.rates, chain.rates, atol=1e-3)


def test_background_with_symmetry():
    chain = lm.ContinuousChain.from_background([[-1, None], [0.2, -0.5]], {"a": 0.1, "mud": 0.7, "c": 0.2}, "mud")
    assert_valid(chain, [0.1, 0.7, 0.2])
    assert_allclose(chain.rates[0], [-1, 0.6, 0.4])


def test_far_and_negative_lags():
    chain = lm.ContinuousChain.from_embedded([[0, 1, 0], [0, 0, 1], [1, 0, 0]], [1, 2, 3])
    assert_allclose(chain.transiogram([1e300, -1e300]), np.broadcast_to(chain.proportions, (2, 3, 3)), atol=1e-6)
    assert_allclose(chain.transiogram(-2), chain.reversed().transiogram(2))
    assert chain.transiogram([]).shape == chain.at(1).transiogram([]).shape == (0, 3, 3)


def test_a_table_is_read_by_its_labels():
    table = pd.DataFrame([[0.3, 0.7], [0.9, 0.1]], index=["sand", "clay"], columns=["clay", "sand"])
    assert_allclose(lm.Chain(table).matrix, [[0.9, 0.1], [0.3, 0.7]])
    assert_allclose(lm.Chain(table, facies=["sand", "clay"]).matrix, [[0.7, 0.3], [0.1, 0.9]])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lm.Chain([[0.5, 0.3], [0.5, 0.5]]), "adds up to 0.8"),
        (lambda: lm.Chain([[1.1, -0.1], [0.5, 0.5]]), "-0.1 from 0 to 1"),
        (lambda: lm.Chain([[1]]), "only one facies"),
        (lambda: lm.Chain(np.eye(2)), "never lead to each other"),
        (lambda: lm.Chain([[0.5, 0.5]]), "square"),
        (lambda: lm.Chain([[np.nan, 1], [1, 0]]), "nan"),
        (lambda: lm.Chain.from_counts([[1, 1], [0, 0]]), "No transition starts from 1"),
        (lambda: lm.Chain.fit("wells.csv"), "read_wells"),
        (lambda: lm.Chain.fit(wells_of([[("a", 1), ("b", 1)]]), step=5), "smaller step"),
        (lambda: lm.Chain([[0, 1], [1, 0]]).transiogram([0.5]), "no multiple"),
        (lambda: lm.Chain([[0.5, 0.5], [0.5, 0.5]]).rescaled([0.2, 1]), "less than the step"),
        (lambda: lm.ContinuousChain([[-1, 2], [1, -1]]), "add up to 0"),
        (lambda: lm.ContinuousChain.from_lengths([0.5, 0.5], [1, 2]), "impossible for 0.*at least 2"),
        (lambda: lm.ContinuousChain.from_lengths([0.5, 0.3], [1, 2]), "add up to 0.8"),
        (lambda: lm.ContinuousChain.from_lengths([0.5, 0.5], [1, -1]), "above 0"),
        (lambda: lm.ContinuousChain.from_background([[-1, 2], [0.1, -1]], [0.6, 0.2, 0.2], 0), "negative"),
        (lambda: lm.ContinuousChain.from_embedded([[0, 5], [5, 0]], [1, 1]), "from_frequencies"),
        (lambda: lateral_chain([[0, 1], [1, 0]], 50), "chain"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(lm.InputError, match=message):
        make()
