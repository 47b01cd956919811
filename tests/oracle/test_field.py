import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lithomarkov as lm
from lithomarkov import _engine
from lithomarkov.models.field.options import Options
from lithomarkov.models.field.sampler import FieldSampler
from lithomarkov_reference import quenching
from lithomarkov_reference.chains import transition_probabilities
from lithomarkov_reference.equivalence import follows, same_means
from lithomarkov_reference.field import Sequential
from lithomarkov_reference.field_model import FieldModel, given_data
from strategies import continuous_chains

CYCLE = lm.ContinuousChain([[-0.30, 0.29, 0.01], [0.01, -0.21, 0.20], [0.24, 0.01, -0.25]])
SEEDS = st.integers(0, 2**32)


def axes(chain):
    """The chains of x, y and z. They differ in scale, so that no two axes tie, and y runs backward."""
    return lm.ContinuousChain(chain.rates * 0.61), lm.ContinuousChain(chain.reversed().rates * 0.83), chain


def oracle(chain):
    return FieldModel(chain.proportions.tolist(), [axis.rates.tolist() for axis in axes(chain)[::-1]])


def engine(chain, shape, hard=None, local=None, **options):
    cells = np.full(shape, lm.MISSING, np.uint8)
    for cell, facies in (hard or {}).items():
        cells[cell] = facies
    grid = lm.Grid(nz=shape[0], ny=shape[1], nx=shape[2])
    layer = None if local is None else lambda z: np.moveaxis(local[z], -1, 0)
    return FieldSampler(axes(chain), grid, cells, Options(**options), local=layer)._field


def by_cell(values, shape):
    return {cell: values[cell].tolist() for cell in np.ndindex(shape)}


def draws(field, count):
    return [tuple(field.draw(seed, 1).ravel().tolist()) for seed in range(count)]


def wells(rng, shape, count, number):
    """Columns of uneven length, with gaps."""
    places = [(rng.integers(shape[1]), rng.integers(shape[2])) for _ in range(number)]
    layers = [range(rng.integers(shape[0] // 2 + 1), shape[0] - rng.integers(2)) for _ in places]
    cells = [(z, int(y), int(x)) for (y, x), span in zip(places, layers, strict=True) for z in span]
    return {cell: int(rng.integers(count)) for cell in cells if rng.random() < 0.9}


def some_chains(*counts):
    return st.sampled_from(counts).flatmap(continuous_chains)


@given(chain=some_chains(2, 3, 5), lag=st.tuples(*[st.floats(-9, 9)] * 3))
def test_transitions_in_any_direction(crosscheck, chain, lag):
    crosscheck.exact("Field: transition probabilities", "any direction")
    found = _engine.field.transitions(chain.proportions, np.array([axis.rates for axis in axes(chain)]), lag[::-1])
    assert found == pytest.approx(np.ravel(oracle(chain).transitions(lag)), abs=1e-8)


@settings(max_examples=8)
@given(chain=some_chains(2, 3, 5), seed=SEEDS, trend=st.booleans())
def test_probabilities_given_the_data(crosscheck, chain, seed, trend):
    crosscheck.exact("Field: conditioning", "each cell's probabilities, to the byte that stores them")
    rng, shape, count = np.random.default_rng(seed), (7, 3, 4), len(chain.facies)
    chain = lm.ContinuousChain(chain.rates * 0.2 * chain.mean_lengths.min())
    hard = wells(rng, shape, count, 3)
    local = rng.dirichlet(np.full(count, 9), shape) if trend else np.tile(chain.proportions, (*shape, 1))
    found = engine(chain, shape, hard, local if trend else None).probabilities().reshape(*shape, count)
    due = given_data(oracle(chain), by_cell(local, shape), hard)
    assert found.reshape(-1, count) == pytest.approx(np.array([due[cell] for cell in np.ndindex(shape)]), abs=0.012)


@settings(max_examples=4)
@given(chain=some_chains(2, 3), shape=st.sampled_from([(1, 2, 3), (5, 1, 1), (2, 2, 1), (2, 1, 3)]))
def test_draws_follow_the_enumerated_distribution(crosscheck, chain, shape):
    chain = lm.ContinuousChain(chain.rates * 0.5 * chain.mean_lengths.min())
    samples = draws(engine(chain, shape, neighbours=32, sweeps=0), crosscheck.samples(3000))
    pvalue = follows(samples, Sequential(oracle(chain), shape).distribution())
    crosscheck.agrees("Field: sequential simulation", "every outcome of a small grid", pvalue)


def test_conditioned_draws_follow_the_enumerated_distribution(crosscheck):
    shape, hard = (2, 1, 3), {(0, 0, 0): 2}
    local = np.random.default_rng(0).dirichlet([9, 9, 9], shape)
    samples = draws(engine(CYCLE, shape, hard, local, neighbours=32, sweeps=0), crosscheck.samples(3000))

    def pvalue(chain, local):
        exact = Sequential(oracle(chain), shape, hard, local).distribution()
        # Clipping at exactly 0 can differ by the rounding of the stored probabilities.
        return follows(samples, dict.fromkeys(samples, 1e-9) | exact)

    name = "Field: sequential simulation"
    crosscheck.agrees(name, "with a datum and a trend", pvalue(CYCLE, by_cell(local, shape)))
    crosscheck.rejects(name, "a cycle the wrong way round", pvalue(CYCLE.reversed(), by_cell(local, shape)))
    crosscheck.rejects(name, "the trend left out", pvalue(CYCLE, None))


def test_long_rows_are_drawn_like_the_oracle_s(crosscheck):
    """Rows this long go through the vector paths."""
    shape, hard, rng = (1, 1, 32), {(0, 0, 14): 1}, random.Random(0)
    chain = lm.ContinuousChain(CYCLE.rates * 1.5)
    local = np.random.default_rng(1).dirichlet([4, 4, 4], shape)

    def statistics(samples):
        rows = np.reshape(samples, (-1, 1, 32))
        pairs = rows[..., :-1] * 3 + rows[..., 1:]
        return np.column_stack([*((pairs == code).mean(axis=(1, 2)) for code in range(9)), rows[:, 0] == 1]).tolist()

    reference = Sequential(oracle(chain), shape, hard, by_cell(local, shape))
    due = statistics([reference.draw(rng) for _ in range(crosscheck.samples(200))])
    found, wrong = (
        statistics(draws(engine(one, shape, hard, local, neighbours=32, sweeps=0), crosscheck.samples(400)))
        for one in (chain, chain.reversed())
    )
    crosscheck.agrees("Field: sequential simulation", "statistics of long rows", same_means(found, due))
    crosscheck.rejects("Field: sequential simulation", "long rows of the reversed chain", same_means(wrong, due))


def quenched(field, start, sweeps, count):
    cells, lags, *vectors = field.quench(start, sweeps, 0)
    lags = [tuple(lag) for lag in lags]
    names = [(lag, j, k) for lag in lags for j in range(count) for k in range(count)]
    counts, targets, _ = (dict(zip(names, vector, strict=False)) for vector in vectors)
    return by_cell(cells, start.shape), lags, +Counter(counts), targets


@settings(max_examples=12)
@given(chain=some_chains(2, 3, 4, 6, 9, 17), seed=SEEDS, sweeps=st.integers(0, 3))
def test_updated_contacts_equal_a_fresh_count(crosscheck, chain, seed, sweeps):
    crosscheck.exact("Field: quenching", "contacts updated against recounted")
    rng, count = np.random.default_rng(seed), len(chain.facies)
    shape = tuple(int(size) for size in rng.integers([2, 1, 3], [9, 9, 40]))
    hard, start = wells(rng, shape, count, 4), rng.integers(count, size=shape).astype(np.uint8)
    for cell, facies in hard.items():
        start[cell] = facies
    grid, lags, counts, _ = quenched(engine(chain, shape, hard), start, sweeps, count)
    assert counts == quenching.contacts(grid, lags, hard)
    assert hard.items() <= grid.items()
    assert (grid != by_cell(start, shape)) == (sweeps > 0)


@settings(max_examples=4)
@given(chain=some_chains(2, 3), seed=SEEDS, trend=st.booleans())
def test_targets(crosscheck, chain, seed, trend):
    crosscheck.exact("Field: quenching", "target contacts, with and without a trend")
    rng, shape, count = np.random.default_rng(seed), (6, 4, 9), len(chain.facies)
    local = rng.dirichlet(np.full(count, 5), shape) if trend else np.tile(chain.proportions, (*shape, 1))
    field = engine(chain, shape, None, local if trend else None)
    _, lags, counts, targets = quenched(field, field.draw(seed, 1), 0, count)
    due = quenching.targets(oracle(chain), by_cell(local, shape), lags, ())
    due = quenching.with_surplus(due, counts) if trend else due
    assert {contact: targets[contact] for contact in due} == pytest.approx(due, rel=0.01)


def test_quenching_comes_as_close_as_the_oracle_s(crosscheck):
    crosscheck.exact("Field: quenching", "misfit removed, against plain greedy changes")
    shape, local = (24, 1, 24), dict.fromkeys(np.ndindex(24, 1, 24), CYCLE.proportions)
    start = engine(CYCLE, shape, sweeps=0).draw(0, 1)
    grid, lags, _, _ = quenched(engine(CYCLE, shape), start, 4, 3)
    wanted = quenching.targets(oracle(CYCLE), local, lags, ())
    plain = quenching.quench(by_cell(start, shape), wanted, (), 1, random.Random(0))
    backward = quenched(engine(CYCLE.reversed(), shape), start, 4, 3)[0]
    before, ours, theirs, wrong = (
        quenching.misfit(quenching.contacts(cells, lags, ()), wanted)
        for cells in (by_cell(start, shape), grid, plain, backward)
    )
    noise = len(wanted)  # What chance alone gives; the engine stops within it.
    assert ours < noise
    assert ours < theirs < min(before, wrong)


def test_a_line_is_the_chain_itself(crosscheck):
    hard = np.array([lm.MISSING, lm.MISSING, 2, lm.MISSING], np.uint8).reshape(4, 1, 1)
    cells = lm.MarkovField(z=CYCLE).simulate(lm.Grid(nx=1, nz=4, dz=3), hard, n=crosscheck.samples(1500), rng=0)
    samples = [tuple(column) for column in cells.facies.values.reshape(-1, 4).tolist()]

    def pvalue(chain):
        step, shares = transition_probabilities(chain.rates.tolist(), 3), chain.proportions
        chance = {
            (a, b, 2, d): shares[a] * step[a][b] * step[b][2] * step[2][d] / shares[2]
            for a, b, d in np.ndindex(3, 3, 3)
        }
        return follows(samples, chance)

    crosscheck.agrees("Field: one line of cells", "every outcome, given a datum", pvalue(CYCLE))
    crosscheck.rejects("Field: one line of cells", "a cycle the wrong way round", pvalue(CYCLE.reversed()))
