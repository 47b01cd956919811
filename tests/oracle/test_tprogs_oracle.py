"""GAMEAS' measures and MCMOD's table against the oracle."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lithomarkov as lm
from lithomarkov.compat.tprogs.table import tabulate
from lithomarkov.compat.tprogs.variograms import Curve, measure
from lithomarkov_reference import pairs, tprogs
from strategies import continuous_chains


@pytest.mark.parametrize("direction", [(30, 50, 4, 10, 40, 3), (0, 95, 9, 0, 90, 9)])
def test_the_twelve_measures(crosscheck, direction):
    rng = np.random.default_rng(0)
    points, values = rng.uniform(0, 6, (70, 3)), rng.choice([0, 1, 2.5, 4, np.nan], (70, 2))
    found = measure(points, values, [Curve(1, 2, kind, 2.5) for kind in range(1, 13)], direction, (2, 1, 2))
    known = [tuple(None if np.isnan(value) else value for value in row) for row in values.tolist()]
    for lag in (1, 2):
        chosen = [
            (known[tail], known[head])
            for tail, head in itertools.permutations(range(70), 2)
            if pairs.lag_class(points[head] - points[tail], direction, 2, 1) == lag
        ]
        chosen += [pair[::-1] for pair in chosen if direction[1] > 90]
        assert_allclose(found.values[lag], [tprogs.variogram(kind, chosen, 2.5) for kind in range(1, 13)], atol=1e-12)
    crosscheck.exact("GAMEAS", "the twelve measures, with missing values")


@settings(max_examples=6)
@given(chain=st.integers(2, 4).flatmap(continuous_chains), background=st.integers(0, 1))
def test_the_3d_model(crosscheck, chain, background):
    axes = np.array([lm.chains.lateral_chain(chain, 9).rates, chain.reversed().rates / 5, chain.rates])
    spacing, reach = np.array([2, 3, 0.2]), (2, 1, 1)
    table, roots = tabulate(axes, chain.proportions, background, spacing, reach)
    for node in np.ndindex(roots.shape):
        lag = (np.array(node[::-1]) - reach) * spacing
        due = tprogs.probabilities_at(lag.tolist(), axes.tolist(), chain.proportions.tolist(), background)
        assert_allclose(table[:, :, *node], due, atol=1e-6)
        assert roots[node] ** (len(due) - 1) == pytest.approx(np.linalg.det(due), abs=1e-6)
    crosscheck.exact("MCMOD", "the 3-D model and its determinants")
