"""Under a true hypothesis each test rejects about as often as it says, and under a false one it rejects."""

import numpy as np
import pytest
from scipy import stats

import lithomarkov as lm
from lithomarkov import chains
from lithomarkov.chains.samples import triple_counts

TRIALS = 150
ORDERED = lm.Chain([[0.6, 0.3, 0.05, 0.05], [0.1, 0.6, 0.25, 0.05], [0.1, 0.1, 0.5, 0.3], [0.3, 0.1, 0.1, 0.5]])
THICK = ORDERED.rescaled([6, 8, 3, 2])
SHUFFLED = lm.Chain([[0.4, 0.3, 0.2, 0.1]] * 4)


def counts(cells):
    return np.bincount(cells[:-1] * 4 + cells[1:], minlength=16).reshape(4, 4)


def parts(cells, number):
    return [counts(part) for part in np.split(cells, number)]


CASES = {
    "independence": (SHUFFLED, 1500, lambda cells, **how: lm.independence_test(counts(cells), **how)),
    "quasi": (SHUFFLED.rescaled([2, 5, 3, 2]), 3000, lambda c, **how: lm.quasi_independence_test(counts(c), **how)),
    "direction": (ORDERED.symmetrized(), 1500, lambda c, **how: chains.directionality_test(counts(c), **how)),
    "second order": (ORDERED, 30_000, lambda c, **how: chains.second_order_test(triple_counts(c, 4, 3), **how)),
    "given chain": (ORDERED, 1500, lambda cells, **how: chains.matrix_test(counts(cells), ORDERED, **how)),
    "embedded": (THICK, 9000, lambda cells, **how: chains.matrix_test(counts(cells), ORDERED, embedded=True, **how)),
    "two matrices": (ORDERED, 3000, lambda cells, **how: chains.matrix_test(*parts(cells, 2), **how)),
    "homogeneity": (ORDERED, 8000, lambda cells, **how: chains.homogeneity_test(parts(cells, 5), **how)),
}
SPARSE = {
    "second order": lambda cells: chains.second_order_test(triple_counts(cells, 4, 2)),
    "given chain": lambda cells: chains.matrix_test(counts(cells), THICK),
    "homogeneity": lambda cells: chains.homogeneity_test(parts(cells, 6)),
}


def assert_at_level(pvalues):
    for level in (0.05, 0.25):
        assert stats.binomtest(int(np.sum(np.array(pvalues) <= level)), len(pvalues), level).pvalue > 0.001


@pytest.mark.parametrize("method", ["pearson", "likelihood_ratio"])
@pytest.mark.parametrize("case", CASES)
def test_level(case, method):
    chain, length, test = CASES[case]
    assert_at_level([test(cells, method=method).pvalue for cells in chain.sample(length, n=TRIALS, rng=0)])


@pytest.mark.parametrize("case", SPARSE)
def test_level_with_few_contacts(case, monkeypatch):
    monkeypatch.setattr("lithomarkov.chains.statistics.chi_squared._DRAWS", 99)
    assert_at_level([SPARSE[case](cells).pvalue for cells in THICK.sample(600, n=TRIALS, rng=1)])


def test_level_of_the_walther_check():
    drawn = np.triu(np.random.default_rng(0).random((TRIALS, 2, 4, 4)))
    symmetric = np.maximum(drawn, drawn.swapaxes(2, 3))
    checks = [chains.walther_check(*pair, pairs=399, lags=1, rng=seed) for seed, pair in enumerate(symmetric)]
    assert_at_level([check.pvalue for check in checks])
    assert_at_level([check.embedded_pvalue for check in checks])


def test_power():
    ordered, thick = (counts(chain.sample(3000, rng=2)) for chain in (ORDERED, THICK))
    for outcome in (
        lm.independence_test(ordered),
        lm.quasi_independence_test(ordered),
        chains.directionality_test(ordered),
        chains.matrix_test(ordered, ORDERED.reversed().matrix),
        chains.matrix_test(ordered, thick),
    ):
        assert outcome.pvalue < 1e-3
    assert lm.quasi_independence_test(ordered).residuals[2, 3] > 2


def test_confidence_intervals_cover_the_truth():
    covered = []
    for wells in ORDERED.sample(60, n=40 * 30, rng=3).reshape(30, 40, 60):
        bounds = chains.Succession(wells, axis="x").confidence(0.9, n=200)
        names = {"proportions": "proportions", "mean_lengths": "mean_lengths", "probabilities": "matrix"}
        for name, true in (names | {"embedded": "embedded"}).items():
            (low, high), value = getattr(bounds, name), getattr(ORDERED, true)
            covered.append(((low <= value) & (value <= high))[value > 0].mean())
    assert np.reshape(covered, (-1, 4)).mean(axis=0) == pytest.approx([0.89] * 4, abs=0.05)
