"""Hypothesis strategies for small models."""

import numpy as np
from hypothesis import strategies as st

import lithomarkov as lm


@st.composite
def weights(draw, count):
    """A matrix of positive weights that is seldom symmetric."""
    values = draw(st.lists(st.floats(0.05, 1), min_size=count**2, max_size=count**2))
    return np.reshape(values, (count, count))


@st.composite
def chains(draw, count):
    return lm.Chain.from_counts(draw(weights(count)) + draw(st.floats(0, 4)) * np.eye(count))


@st.composite
def continuous_chains(draw, count):
    rates = draw(weights(count)) * draw(st.floats(0.2, 1)) / (count - 1)
    return lm.ContinuousChain(rates - np.diag(rates.sum(axis=1)))
