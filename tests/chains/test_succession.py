"""Successions from wells, transects and grids."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_allclose, assert_array_equal

import lithomarkov as lm
from lithomarkov import chains
from lithomarkov._engine import succession as engine
from lithomarkov.chains import Succession, measure_transiogram
from lithomarkov.ensembles.result import make_result

CHAIN = lm.Chain([[0.8, 0.15, 0.05], [0.05, 0.7, 0.25], [0.2, 0.1, 0.7]])


def wells_from(*rows):
    return lm.Wells(pd.DataFrame(rows, columns=["well", "x", "top", "base", "facies"]).assign(y=0))


def columns_as_wells(panel, dx=10):
    level, well = (index.ravel() for index in np.indices(panel.shape))
    return wells_from(*zip(well, well * dx, level + 1, level, panel.ravel(), strict=True))


@pytest.fixture(scope="module")
def wells():
    return wells_from(
        ("A", 0, 10, 8, "clay"),
        ("A", 0, 8, 5, "sand"),
        ("A", 0, 4, 2, "clay"),
        ("B", 50, 9, 7, "sand"),
        ("B", 50, 7, 6, "peat"),
        ("B", 50, 6, 3, "clay"),
    )


def test_nothing_is_counted_across_a_gap_or_between_wells(wells):
    upward = Succession(wells, step=1)
    assert_array_equal(upward.counts, [[4, 1, 0], [0, 0, 1], [1, 0, 3]])
    assert_array_equal(upward.embedded_counts, [[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    assert_allclose(upward.relative, upward.counts / 10)
    assert_allclose(upward.proportions, np.array([7, 1, 5]) / 13)
    assert_allclose(upward.mean_lengths, [7, 1, 5])
    assert_array_equal(Succession(wells, step=1, downward=True).counts, upward.counts.T)
    assert_array_equal(sum(part.counts for part in upward.by_well().values()), upward.counts)
    assert_allclose(upward.chain().matrix, lm.Chain.fit(wells, step=1).matrix)


@pytest.mark.parametrize("boundary", [{"A": 7, "B": 6}, lambda x, y: 7 - x / 50, pd.Series({"A": 7, "B": 6})])
def test_nothing_is_counted_across_a_boundary(wells, boundary):
    zoned = Succession(wells, step=1, boundaries=[boundary])
    upper, lower = zoned.by_zone().values()
    assert_array_equal(upper.counts, [[1, 0, 0], [0, 0, 1], [1, 0, 1]])
    assert_array_equal(lower.counts, [[3, 0, 0], [0, 0, 0], [0, 0, 1]])
    assert_array_equal(zoned.counts, upper.counts + lower.counts)
    assert zoned.embedded_counts.sum() == 2


def test_wells_transects_and_panels_agree():
    panel = CHAIN.sample(30, n=12, rng=0).T
    zones = np.broadcast_to(np.arange(30)[:, None] < 11, panel.shape)
    transects = Succession([*panel[:11].T, *panel[11:].T])
    for other in (
        Succession(columns_as_wells(panel), boundaries=[11]),
        Succession(panel[:, None], boundaries=11),
        Succession(panel, axis="y", zones=zones),
        Succession(panel.T, axis="x", zones=zones.T),
    ):
        assert_array_equal(other.counts, transects.counts)
        assert_array_equal(other.embedded_counts, transects.embedded_counts)
        assert_array_equal(other.triples(2), transects.triples(2))
        assert_array_equal(measure_transiogram(other).pairs, measure_transiogram(transects).pairs)


def test_declustering_gives_a_crowd_one_voice():
    crowd = [(f"c{i}", i * 0.1, 1, 0, "clay") for i in range(20)]
    succession = Succession(wells_from(*crowd, *[(f"s{i}", 500 * i, 1, 0, "sand") for i in (1, 2, 3)]))
    assert succession.proportions[0] == pytest.approx(20 / 23)
    assert_allclose(succession.declustered_proportions(), [0.25, 0.75])


def test_thickness_follows_the_geometric_law_also_in_short_holes():
    table = Succession(CHAIN.sample(10, n=6000, rng=0), axis="x").thickness_histogram()
    assert (abs(table.observed - table.expected) < 4 * np.sqrt(table.expected)).all()
    regular = Succession(list("aaaabbbb" * 50)).thickness_histogram()
    assert regular.observed.max() > 2 * regular.expected.max()


def test_step_advice():
    thickness = np.random.default_rng(0).exponential(1, 400)
    tops = thickness.cumsum()
    log = wells_from(*[("A", 0, top, top - thickness[i], i % 2) for i, top in enumerate(tops)])
    advice = Succession(log, step=3).step_advice()
    assert advice.missed > 0.5 and advice.advised in (0.25, 0.5) and "coarse" in str(advice)
    assert "suits" in str(Succession(log).step_advice())
    assert "feigns" in str(Succession(CHAIN.sample(50, n=5, rng=0), axis="x", step=0.5).step_advice())


def test_lateral_transiograms_of_wells_equal_those_of_their_panel():
    panel = CHAIN.sample(40, n=15, rng=0)
    result = make_result(panel[None, :, None], lm.Grid(nx=40, nz=15, dx=10), [0, 1, 2])
    for direction in ("x", (270, 0), "lateral", "z", (0, -90)):
        between, gridded = (measure_transiogram(one, direction, lags=6) for one in (columns_as_wells(panel), result))
        assert_array_equal(between.pairs, gridded.pairs)
        assert_allclose(between.lags, gridded.lags)


def test_a_dipping_direction_follows_dipping_beds():
    z, x = np.indices((30, 30))
    panel = CHAIN.sample(60, rng=0)[z - x + 30]
    for source in (panel[:, None], columns_as_wells(panel, dx=1)):
        measured = measure_transiogram(source, (90, 45), lags=4, spacing=2**0.5)
        assert_array_equal(measured.probabilities, [np.eye(3)] * 5)
        assert measured.pairs[1].sum() == 29 * 29


def test_walther_check_sees_through_a_strong_diagonal():
    weights = np.roll(np.eye(5), 1, axis=1) * 8 + np.diag([90, 200, 60, 150, 100]) + 1
    vertical = lm.Chain.from_counts(weights, facies="abcde", step=0.1)
    alike = chains.walther_check(vertical, vertical.rescaled([3] * 5), pairs=2000)
    assert alike.correlation > 0.99 and alike.embedded_correlation == pytest.approx(1) and alike.pvalue < 0.001
    opposite = chains.walther_check(vertical, vertical.reversed(), pairs=2000)
    assert opposite.pvalue < 0.001 and opposite.embedded_pvalue > 0.5


def test_walther_check_marks_absent_facies():
    upward, sideways = Succession(list("aabbbccaabdda")), Succession(list("aaabbcccaabbe"))
    check = chains.walther_check(upward, sideways, lags=3, pairs=100)
    assert check.differences.isna().all().to_dict() == {"a": False, "b": False, "c": False, "d": True, "e": True}
    assert "absent" in repr(check)
    assert check.correlation == pytest.approx(
        np.corrcoef(*(s.counts[:3, :3].ravel() for s in (upward, sideways)))[0, 1]
    )


def test_mean_absolute_difference():
    other, lags = CHAIN.reversed(), np.arange(1, 51)
    due = abs(CHAIN.transiogram(lags) - other.transiogram(lags)).mean(axis=0)
    assert_allclose(chains.mean_absolute_difference(CHAIN, lm.Chain(other.matrix, step=10)), due)
    assert_allclose(chains.mean_absolute_difference(CHAIN.continuous(), other), due, atol=1e-9)
    assert_allclose(chains.mean_absolute_difference(CHAIN.transiogram(lags), other.transiogram(lags)), due)
    measured = measure_transiogram(CHAIN.sample(100_000, rng=0).tolist())
    assert chains.mean_absolute_difference(measured, CHAIN).max(axis=None) < 0.01


@settings(max_examples=10)
@given(
    cells=arrays(np.uint8, array_shapes(max_dims=3, min_side=0), elements=st.sampled_from([0, 1, 2, lm.MISSING])),
    axis=st.sampled_from("xyz"),
    step=st.sampled_from([None, 0.4, 3]),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_grids_give_a_result_or_an_input_error(cells, axis, step):
    for analysis in (
        repr,
        Succession.step_advice,
        Succession.thickness_histogram,
        Succession.declustered_proportions,
        Succession.chain,
        lambda succession: succession.confidence(n=20),
        lambda succession: chains.homogeneity_test(succession.by_well()),
        lambda succession: chains.walther_check(succession, succession, pairs=100, lags=2),
        lambda _: lm.ContinuousChain.from_transiogram(measure_transiogram(cells, axis, lags=2, spacing=step)),
        lm.independence_test,
        lm.quasi_independence_test,
        chains.directionality_test,
        chains.second_order_test,
        chains.SecondOrderChain.fit,
    ):
        with contextlib.suppress(lm.InputError):
            outcome = analysis(Succession(cells, axis=axis, step=step))
            assert not isinstance(outcome, chains.ChiSquared) or 0 <= outcome.pvalue <= 1


@settings(max_examples=20)
@given(
    numbers=arrays(float, array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=3)),
    codes=arrays(np.uint8, st.integers(0, 4), elements=st.sampled_from([0, 1, 7, lm.MISSING])),
    size=st.sampled_from([0, 1, 3, 2**40, 2**63]),
    value=st.floats(),
)
def test_the_engine_refuses_what_it_cannot_do(numbers, codes, size, value):
    halves = np.full((2, 2), 0.5)
    for call in (
        lambda: engine.sample_chain(numbers, halves[0], codes, size, 0),
        lambda: engine.sample_chain(np.eye(2), halves[0], codes[::-1], size, 0),
        lambda: engine.sample_second_order(numbers[None], codes, 0, size, 1, 0),
        lambda: engine.sample_second_order(np.array([halves] * 2), codes, size, 2, size, 0),
        lambda: engine.grid_pairs(codes[None, None], size, [(0, 0, -size)]),
        lambda: engine.log_pairs(np.resize(numbers, (3, 5)), size, value, [0, 90, 1, 0, 90, 1], 1, 2),
        lambda: engine.log_pairs(np.array([[0, 0, 0, 3, 1.0]]), 2, value, [value] * 6, value, size),
        lambda: engine.point_pairs(numbers, numbers.T, [value] * 6, 1, 1, size),
        lambda: engine.point_pairs(numbers, numbers, [0, 90, 1, 0, 90, 1], value, value, size),
    ):
        with contextlib.suppress(lm.InputError):
            assert not any(np.isnan(part).any() for part in call())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda wells: Succession(pd.DataFrame({"a": [1]})), "read_wells"),
        (lambda wells: Succession("wells.csv"), "read_wells"),
        (lambda wells: Succession(wells, axis="x"), "axis does not apply"),
        (lambda wells: Succession(wells, boundaries=[{"A": 1}]), "no level for 'B'"),
        (lambda wells: Succession(np.eye(3, dtype=int)), "axis y or x"),
        (lambda wells: Succession(wells.select(["A"])).confidence(), "only one well"),
        (lambda wells: measure_transiogram(wells, "up"), "choose one of"),
        (lambda wells: lm.independence_test(CHAIN), "no counts"),
        (lambda wells: lm.independence_test(np.zeros((2, 2))), "No transition"),
        (lambda wells: chains.matrix_test(np.ones((2, 2)), CHAIN), "2 facies is compared with 3"),
        (lambda wells: lm.Chain([[0, 1], [1, 0]]).sample(3, known={0: 0, 2: 1}), "cannot lead"),
        (lambda wells: CHAIN.sample(3, known={3: 0}), "at most 2"),
        (lambda wells: chains.SecondOrderChain(np.ones((2, 2, 2))), "adds up to 2"),
    ],
)
def test_bad_input_names_its_cause(wells, make, message):
    with pytest.raises(lm.InputError, match=message):
        make(wells)
