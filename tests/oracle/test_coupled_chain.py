import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lithomarkov as lm
from elfeki_tables import chains
from lithomarkov import _engine
from lithomarkov.models.coupled.matrices import change_rate, rebalanced
from lithomarkov_reference import coupled as oracle
from lithomarkov_reference.equivalence import follows, same_distribution, same_means
from strategies import chains as any_chain

X = lm.Chain([[0.6, 0.3, 0.1], [0.1, 0.5, 0.4], [0.3, 0.1, 0.6]])
Y = lm.Chain([[0.5, 0.1, 0.4], [0.3, 0.6, 0.1], [0.2, 0.3, 0.5]])
Z = lm.Chain([[0.8, 0.15, 0.05], [0.3, 0.3, 0.4], [0.45, 0.1, 0.45]])
TWO_WELLS = {(0, row, column): (row + column) % 3 for row in range(2) for column in (0, 4)}
CASES = {
    "no data": ((1, 2, 3), {}),
    "two wells": ((1, 2, 5), TWO_WELLS),
    "two wells and the top row": ((1, 3, 5), TWO_WELLS | {(0, 0, 1): 0, (0, 0, 2): 2, (0, 0, 3): 0, (0, 2, 4): 1}),
    "inner wells with a gap": ((1, 3, 3), {(0, 0, 1): 2, (0, 2, 1): 1, (0, 1, 2): 1, (0, 2, 2): 0}),
}


def paper(shape, x=X, z=Z, **more):
    down = oracle.backward_chain(z.matrix.tolist(), z.proportions)
    return oracle.Coupled(shape, [x.matrix.tolist()] * shape[2], [down] * shape[2], z.proportions.tolist(), **more)


def sampler_of(model, shape, known):
    data = np.full(shape, lm.MISSING, np.uint8)
    for cell, facies in known.items():
        data[cell] = facies
    grid = lm.Grid(ny=shape[0], nz=shape[1], nx=shape[2])
    return model.make_sampler(grid, np.ascontiguousarray(data[:, ::-1].swapaxes(0, 1)), 1)


def in_oracle_order(cells):
    return cells.swapaxes(0, 1)[:, ::-1]


def drawn(model, shape, known, count, seeds=None):
    sampler = sampler_of(model, shape, known)
    return [tuple(in_oracle_order(sampler.draw(seed, 1).cells).ravel().tolist()) for seed in seeds or range(count)]


@pytest.mark.parametrize("conditioning", ["exact", "approximate"])
@pytest.mark.parametrize("case", CASES)
def test_the_papers_method_follows_its_enumerated_law(crosscheck, case, conditioning):
    shape, known = CASES[case]
    model = lm.CoupledChain(x=X, z=Z, calibrate=False, conditioning=conditioning)
    samples = drawn(model, shape, known, crosscheck.samples(4000))
    twin, name = paper(shape, exact=conditioning == "exact"), f"coupled chain, {conditioning}"
    crosscheck.agrees(name, case, follows(samples, twin.distribution(known)))
    upward = replace(twin, vertical=[Z.matrix.tolist()] * shape[2])
    crosscheck.rejects(name, f"{case}, vertical chain upside down", follows(samples, upward.distribution(known)))
    if "two wells" in case:
        other = replace(twin, exact=not twin.exact).distribution(known)
        crosscheck.rejects(name, f"{case}, the other conditioning", follows(samples, other))


def test_exact_conditioning_is_the_free_law_given_the_well(crosscheck):
    """Below a known row, Eq. 24 is Bayes' rule on Eq. 17."""
    top = {(0, 0, column): facies for column, facies in enumerate([0, 2, 2, 1, 0])}
    free = {grid: chance for grid, chance in paper((1, 2, 5)).distribution(top).items() if grid[-1] == 1}
    samples = drawn(
        lm.CoupledChain(x=X, z=Z, calibrate=False), (1, 2, 5), top | {(0, 1, 4): 1}, crosscheck.samples(4000)
    )
    law = {grid: chance / sum(free.values()) for grid, chance in free.items()}
    crosscheck.agrees("coupled chain, exact", "against Bayes' rule", follows(samples, law))


def test_drawn_models(crosscheck):
    @settings(max_examples=4)
    @given(data=st.data(), count=st.integers(2, 5), exact=st.booleans())
    def check(data, count, exact):
        x, z = data.draw(any_chain(count)), data.draw(any_chain(count))
        known = {(0, 0, 0): 0, (0, 0, 1): count - 1, (0, 0, 2): 1, (0, 1, 2): data.draw(st.integers(0, count - 1))}
        model = lm.CoupledChain(x=x, z=z, calibrate=False, conditioning="exact" if exact else "approximate")
        samples = drawn(model, (1, 2, 3), known, crosscheck.samples(2000))
        law = paper((1, 2, 3), x, z, exact=exact).distribution(known)
        crosscheck.agrees("coupled chain", "drawn models", follows(samples, law))

    check()


@pytest.mark.parametrize("count", [8, 9, 17])
def test_each_width_of_the_engines_vectors(crosscheck, count):
    x, z = (lm.Chain.from_counts(weights) for weights in np.random.default_rng(count).random((2, count, count)) ** 4)
    known = {(0, 0, 0): 0, (0, 0, 1): count - 1, (0, 0, 2): 1, (0, 1, 0): 2, (0, 1, 2): count - 1}
    samples = drawn(lm.CoupledChain(x=x, z=z, calibrate=False), (1, 2, 3), known, crosscheck.samples(1500))
    crosscheck.agrees("coupled chain", "many facies", follows(samples, paper((1, 2, 3), x, z).distribution(known)))


def test_a_third_chain(crosscheck):
    shape, known = (2, 2, 2), {(1, 0, 1): 2, (1, 1, 1): 1}
    samples = drawn(lm.CoupledChain(x=X, y=Y, z=Z, calibrate=False), shape, known, crosscheck.samples(4000))
    right, wrong = (paper(shape, across=y.matrix.tolist()).distribution(known) for y in (Y, Y.reversed()))
    crosscheck.agrees("coupled chain", "3-D", follows(samples, right))
    crosscheck.rejects("coupled chain", "3-D, y reversed", follows(samples, wrong))


def test_panels(crosscheck):
    shape, known = CASES["two wells"]
    samples = drawn(lm.CoupledChain(x=[X, Y], z=Z, breaks=[2], calibrate=False), shape, known, crosscheck.samples(4000))
    right, wrong = (
        replace(paper(shape), horizontal=[X.matrix] * first + [Y.matrix] * (5 - first)).distribution(known)
        for first in (2, 3)
    )
    crosscheck.agrees("coupled chain", "two panels", follows(samples, right))
    crosscheck.rejects("coupled chain", "two panels, break moved", follows(samples, wrong))


def calibrated_twin(model, shape, known):
    """The oracle with the product's weights, for realizations of odd seeds."""
    setup = sampler_of(model, shape, known).setup
    along = setup.panels[0].along.tolist()
    factors = {False: setup.rules[0, 1, :2].tolist(), True: setup.rules[0, 2, :2].tolist()}
    leftward = oracle.backward_chain(along[0], Z.proportions)
    twin = paper(shape, leftward=leftward, leftward_rows=range(1, shape[1], 2), factors=factors, look_down=True)
    return replace(twin, horizontal=[along[0]] * shape[2]), setup.refresh


def test_the_calibrated_alternating_sweep(crosscheck):
    shape, known = (1, 3, 3), {(0, 0, 0): 1, (0, 1, 0): 2, (0, 2, 2): 1}
    model, count = lm.CoupledChain(x=X, z=Z), crosscheck.samples(4000)
    samples = drawn(model, shape, known, count, range(1, 2 * count, 2))
    twin, _ = calibrated_twin(model, shape, known)
    crosscheck.agrees("coupled chain, calibrated", "a well at depth", follows(samples, twin.distribution(known)))
    for fault, change in {"one way": {"leftward_rows": ()}, "blind below": {"look_down": False}}.items():
        law = replace(twin, **change).distribution(known)
        crosscheck.rejects("coupled chain, calibrated", fault, follows(samples, law))


def test_sections_that_share_random_numbers(crosscheck):
    shape, count = (2, 2, 2), crosscheck.samples(600)
    model, generator = lm.CoupledChain(x=X, y=Y, z=Z), random.Random(0)
    samples = drawn(model, shape, {}, count, range(1, 2 * count, 2))
    twin, refresh = calibrated_twin(model, shape, {})

    def agreement(grids):
        return [tuple(np.equal(grid[:4], grid[4:])) for grid in grids]

    for judge, test, share in ((crosscheck.agrees, "3-D", 1), (crosscheck.rejects, "3-D, too little refreshed", 0.4)):
        others = [twin.sample({}, generator, refresh * share) for _ in range(count)]
        judge("coupled chain, calibrated", test, same_distribution(agreement(samples), agreement(others)))


def test_a_section_too_large_to_enumerate(crosscheck):
    shape, generator = (1, 6, 8), random.Random(0)
    known = {(0, row, column): row // 2 % 3 for row in range(5) for column in (2, 6)}
    count = crosscheck.samples(40)

    def shares(grids):
        return [[Counter(grid)[facies] for facies in range(3)] for grid in grids]

    samples = shares(drawn(lm.CoupledChain(x=X, z=Z, calibrate=False), shape, known, 5 * count))
    for judge, test, z in ((crosscheck.agrees, "proportions", Z), (crosscheck.rejects, "proportions, other chain", Y)):
        others = shares(paper(shape, z=z).sample(known, generator) for _ in range(count))
        judge("coupled chain", test, same_means(samples, others))


def test_impossible_cells_are_counted(crosscheck):
    crosscheck.exact("coupled chain", "impossible cells")
    x, z = (lm.Chain(chain.matrix) for chain in chains(2).values())
    generator, shape, total = np.random.default_rng(0), (1, 8, 9), 0
    for seed in range(40):
        known = {(0, row, column): int(generator.integers(8)) for row in range(8) for column in (0, 2, 3, 8)}
        conditioning = ("exact", "approximate")[seed % 2]
        model = lm.CoupledChain(x=x, z=z, calibrate=False, conditioning=conditioning)
        one = sampler_of(model, shape, known).draw(seed, 1)
        cells = dict(np.ndenumerate(in_oracle_order(one.cells)))
        assert one.diagnostics["impossible_cells"] == paper(shape, x, z).impossible(cells, known)
        total += one.diagnostics["impossible_cells"]
    assert total > 10


@pytest.mark.parametrize("x", [X, Y, Z.reversed()])
def test_the_weights_balance_the_next_row(crosscheck, x):
    crosscheck.exact("coupled chain, calibrated", "balance of the weights")
    shares, down = Z.proportions, Z.reversed().matrix
    along = rebalanced(x.matrix, x.proportions, shares)
    rates = [change_rate(matrix, shares) for matrix in (along, down)]
    factors = _engine.coupled.balanced_factors(along[None], down, shares, rates).reshape(2, *down.shape)
    found, *found_rates = oracle.settled_row(*factors.tolist(), shares.tolist(), rounds=30)
    np.testing.assert_allclose([*found, *found_rates], [*shares, *rates], rtol=0.005)
    unweighted = oracle.settled_row(along.tolist(), down.tolist(), shares.tolist(), rounds=30)[0]
    assert abs(unweighted / shares - 1).max() > 0.1
