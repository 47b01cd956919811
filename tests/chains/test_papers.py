"""The published answers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lithomarkov as lm
from lithomarkov.chains.stored import chain_from_json, chain_to_json

GINGERICH = [[0, 37, 3, 2], [21, 0, 41, 14], [20, 25, 0, 0], [1, 14, 1, 0]]
COAL_MEASURES = [[0, 13, 36, 19, 52], [29, 0, 5, 4, 0], [35, 2, 0, 45, 12], [29, 1, 44, 0, 3], [26, 23, 9, 9, 0]]
EVERY_FOOT = [[18, 0, 5, 0], [0, 5, 2, 0], [5, 2, 18, 3], [0, 0, 3, 2]]
# Parks et al. (2000), Table 1A, with 2 for the misprinted 7 from silt to diamict.
GLOUCESTER = [[78, 4, 3, 1, 1], [2, 339, 11, 46, 8], [4, 8, 110, 14, 2], [1, 44, 20, 680, 10], [4, 10, 0, 8, 136]]
TABLE_4 = [
    [[0.85, 0.075, 0.075], [0.075, 0.85, 0.075], [0.075, 0.075, 0.85]],
    [[0.65, 0.175, 0.175], [0.2, 0.55, 0.25], [0.2, 0.55, 0.25]],
    [[0.6, 0.2, 0.2], [0.35, 0.25, 0.4], [0.25, 0.25, 0.5]],
]
TABLE_5A = lm.Chain([[0.6, 0.37, 0.03], [0.03, 0.6, 0.37], [0.37, 0.03, 0.6]], facies="BGW")


@pytest.mark.parametrize(
    ("test", "counts", "statistic", "dof"),
    [
        (lm.quasi_independence_test, GINGERICH, "35.762", 5),
        (lm.quasi_independence_test, COAL_MEASURES, "173.607", 11),
        (lm.quasi_independence_test, GLOUCESTER, "31.89", 11),
        (lm.independence_test, EVERY_FOOT, "59.407", 9),
    ],
)
def test_textbook_answers(test, counts, statistic, dof):
    outcome = test(counts)
    assert f"{outcome.statistic:.{len(statistic.split('.')[1])}f}" == statistic
    assert outcome.dof == dof
    assert (outcome.residuals**2).sum() == pytest.approx(outcome.statistic)


def test_likelihood_ratio_agrees_with_scipy():
    from scipy.stats import chi2_contingency

    with pytest.warns(lm.InputWarning, match="12 of 16 expected counts are under 5"):
        outcome = lm.independence_test(EVERY_FOOT, method="likelihood_ratio")
    assert_allclose([outcome.statistic, outcome.pvalue], chi2_contingency(EVERY_FOOT, lambda_="log-likelihood")[:2])


def test_parks_table_1():
    chain = lm.Chain.from_counts(GLOUCESTER, step=0.008)
    table_b = [
        [0.8965, 0.0460, 0.0345, 0.0115, 0.0115],
        [0.0049, 0.8350, 0.0271, 0.1133, 0.0197],
        [0.0290, 0.0580, 0.7971, 0.1014, 0.0145],
        [0.0013, 0.0583, 0.0265, 0.9007, 0.0132],
        [0.0253, 0.0633, 0.0000, 0.0506, 0.8608],
    ]
    table_c = [
        [0.0000, 0.4444, 0.3333, 0.1111, 0.1111],
        [0.0297, 0.0000, 0.1642, 0.6867, 0.1194],
        [0.1429, 0.2859, 0.0000, 0.4998, 0.0715],
        [0.0131, 0.5871, 0.2669, 0.0000, 0.1329],
        [0.1818, 0.4547, 0.0000, 0.3635, 0.0000],
    ]
    assert_allclose(chain.matrix, table_b, atol=1e-4)
    assert_allclose(chain.embedded, table_c, atol=5e-4)  # The paper derives it from the rounded Table 1B.
    assert_allclose(chain.proportions, [0.0723, 0.2590, 0.1074, 0.4634, 0.0979], atol=2e-4)
    assert chain.mean_lengths[0] == pytest.approx(0.008 * 87 / 9)
    with pytest.warns(lm.InputWarning, match="No valid rates"):
        assert_allclose(chain.continuous().at(0.008).matrix, chain.matrix, atol=0.003)


def test_parks_table_5():
    assert_allclose(TABLE_5A.eigenvalues, [1, 0.4 + 0.294j, 0.4 - 0.294j], atol=5e-4)
    assert TABLE_5A.cycle.period == pytest.approx(2 * np.pi / np.arctan(0.29445 / 0.4), rel=1e-4)
    assert TABLE_5A.cycle.order == ["B", "G", "W"]
    assert TABLE_5A.reversed().cycle.order == ["B", "W", "G"]
    assert TABLE_5A.directionality == pytest.approx(0.34 / 0.4)
    table_b = TABLE_5A.symmetrized()
    assert_allclose(table_b.matrix, 0.2 + 0.4 * np.eye(3))
    assert_allclose(table_b.eigenvalues, [1, 0.4, 0.4], atol=1e-12)
    assert table_b.cycle is None
    assert table_b.directionality == pytest.approx(0)


def test_a_continuous_cycle_keeps_its_period_at_any_step():
    chain = lm.ContinuousChain.from_embedded(np.roll(np.eye(6), 1, axis=1), [2] * 6)
    assert chain.cycle.period == pytest.approx(4 * np.pi / np.sin(np.pi / 3))
    assert chain.at(0.7).cycle.period == pytest.approx(chain.cycle.period)
    assert chain.at(0.7).cycle.persistence == pytest.approx(chain.cycle.persistence)


def test_parks_table_4():
    chain = lm.chains.SecondOrderChain(TABLE_4, lag=9, facies="BGW")
    succession = lm.chains.Succession(chain.sample(200_000, rng=0))
    assert_allclose(lm.chains.SecondOrderChain.fit(succession, lag=9).probabilities, TABLE_4, atol=0.02)
    assert_allclose(succession.triples(9) / 200_000, chain.joint, atol=0.006)
    assert_allclose(succession.probabilities, chain.first_order().matrix, atol=0.01)
    assert lm.chains.second_order_scan(succession, 12).statistic.idxmax() == 9
    assert_allclose(chain_from_json(chain_to_json(chain)).joint, chain.joint)


def test_a_lag_too_long_to_enumerate():
    chain = lm.chains.SecondOrderChain([TABLE_5A.matrix] * 3, lag=14)
    assert_allclose(chain.joint, TABLE_5A.transiogram(14)[0][:, :, None] * TABLE_5A.matrix / 3, atol=1e-3)


@pytest.mark.parametrize("chain", [TABLE_5A, TABLE_5A.continuous()])
def test_parks_example_3(chain):
    rates = {"B": 1, "G": 0.5, "W": 1 / 3}
    in_time = chain.in_time(rates)
    assert_allclose(in_time.mean_lengths, chain.mean_lengths * [1, 2, 3])
    assert_allclose(in_time.proportions, np.array([1, 2, 3]) / 6)
    assert_allclose(in_time.embedded, chain.embedded, atol=1e-12)
    assert_allclose(in_time.in_thickness(rates).transiogram(2), chain.transiogram(2))
    assert_allclose(chain.rescaled([1, 0.5, 1]).proportions, [0.4, 0.2, 0.4])


def test_tprogs_measured_transiogram(shared):
    rows = np.loadtxt(shared / "data/tprogs/wells.eas", skiprows=9)
    x, y, z = rows[:, :3].T
    table = {"well": x * 1e4 + y, "x": x, "y": y, "top": z + 0.15, "base": z - 0.15, "facies": rows[:, 3:].argmax(1)}
    measured = lm.chains.measure_transiogram(lm.Wells(pd.DataFrame(table)), spacing=0.3)
    printed = np.loadtxt(shared / "data/tprogs/tpz.eas", skiprows=19)
    assert_allclose(measured.lags, printed[:, 0])
    assert_allclose(measured.probabilities.reshape(-1, 16), printed[:, 1:], atol=5.1e-5)


@pytest.mark.parametrize("axis", "xyz")
def test_tprogs_modelled_transiograms(shared, yardstick, axis):
    case = yardstick.field_case("coarse")
    printed = np.loadtxt(shared / f"data/tprogs/tp{axis}m.eas", skiprows=19)
    chain = lm.ContinuousChain.from_background(case.rates[axis], case.proportions, 1)
    lags = np.arange(len(printed)) * {"x": 1, "y": 3.33333, "z": 0.1}[axis]
    assert_allclose(chain.transiogram(lags).reshape(-1, 16), printed[:, 1:], atol=5.1e-5)
