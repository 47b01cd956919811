import numpy as np
import pytest

import lithomarkov as lm
from small_site import WELLS

GLOUCESTER = lm.Chain.from_counts(
    [[78, 4, 3, 1, 1], [2, 339, 11, 46, 8], [4, 8, 110, 14, 2], [1, 44, 20, 680, 10], [4, 10, 0, 8, 136]]
)
TABLE_2A = lm.Chain([[0.6, 0.2, 0.2], [0.2, 0.6, 0.2], [0.2, 0.2, 0.6]])
TABLE_2C = lm.Chain([[0.6, 0.3, 0.1], [0.075, 0.7, 0.225], [0.15, 0.05, 0.8]])
TABLE_5A = lm.Chain([[0.6, 0.37, 0.03], [0.03, 0.6, 0.37], [0.37, 0.03, 0.6]])
PANEL, SMALL = lm.Grid(nx=100, nz=100), lm.Grid(nx=40, nz=40)


def isotropic(chain, **options):
    return lm.MarkovAnnealing(x=chain, z=chain, **options)


def error(cells, chain, axis, lags):
    """The largest of any transition probability."""
    lines, count, worst = np.moveaxis(cells, "zyx".index(axis), 0).astype(int), len(chain.facies), 0
    for lag in lags:
        both = np.maximum(lines[:-lag], lines[lag:]) != lm.MISSING
        pairs = np.bincount((lines[:-lag] * count + lines[lag:])[both], minlength=count**2).reshape(count, count)
        worst = max(worst, abs(pairs / pairs.sum(axis=1, keepdims=True) - chain.transiogram(lag)[0]).max())
    return worst


def well_through(cells, column):
    data = np.full(cells.shape, lm.MISSING, np.uint8)
    data[:, 0, column] = cells[:, 0, 7]
    return data


def test_gloucester_converges_for_every_seed_and_with_a_whole_well():
    free = isotropic(GLOUCESTER).simulate(PANEL, n=20, rng=0)
    data = well_through(free.facies.values[0], 50)
    held = isotropic(GLOUCESTER).simulate(PANEL, data, n=3, rng=1)
    for result in (free, held):
        assert result.converged.all() and result.objective.max() < 2e-5
        assert max(error(one, GLOUCESTER, axis, range(1, 9)) for one in result.facies.values for axis in "xz") < 0.03
    assert (held.facies.values[..., 50] == data[..., 50]).all()
    assert (held.facies.values[..., [49, 51]] == data[..., [50]]).mean() > 0.75


def test_table_3_and_what_lag_1_leaves_wrong():
    paper = {"paper": True, "wrap": True, "strategy": "improve"}
    rules = [{"tolerance": 1e-6}, {"significance": 0.2}, {"significance": 0.01}]
    runs = [isotropic(TABLE_2C, **paper, **rule).simulate(PANEL, n=3, rng=0) for rule in rules]
    swaps = [run.moves.mean().item() for run in runs]
    assert all(run.converged.all() for run in runs) and swaps[0] > swaps[1] > swaps[2]
    assert swaps == pytest.approx([96589, 88663, 85455], rel=0.2)
    assert runs[2].chi_squared.max() <= 2 * 13.28
    assert (
        error(runs[0].facies.values[0], TABLE_2C, "x", [1]) < 0.01 < error(runs[0].facies.values[0], TABLE_2C, "x", [4])
    )


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize("strategy", ["improve", "anneal", "anneal+improve"])
def test_each_strategy_reaches_the_chain(strategy, paper):
    result = isotropic(TABLE_2C, strategy=strategy, paper=paper).simulate(SMALL, rng=0)
    assert error(result.facies.values[0], TABLE_2C, "z", [1]) < 0.02
    assert result.trajectory[0, 0] == 1 and result.trajectory[0, -1] == result.objective
    assert (result.trajectory_temperature[0, 1:].max() == 0) == (strategy == "improve")


def test_the_schedule_can_be_set():
    schedule = lm.Schedule(temperature=0.5, cooling=0.25, accepted=1000, visits=2, stalls=3)
    result = isotropic(TABLE_2C, paper=True, strategy="anneal", schedule=schedule).simulate(SMALL, rng=0)
    assert np.unique(result.trajectory_temperature) == pytest.approx([0.5 / 16, 0.5 / 4, 0.5])


def test_a_run_that_did_not_converge_says_so():
    with pytest.warns(lm.InputWarning, match="budget of moves ran out"):
        result = isotropic(GLOUCESTER, budget=500).simulate(PANEL, rng=0)
    assert result.moves == 500 and not result.converged
    with pytest.warns(lm.InputWarning, match="trapped"):
        assert not isotropic(GLOUCESTER, paper=True, strategy="improve").simulate(SMALL, rng=0).converged


def test_the_data_weight_joins_a_well_to_its_neighbours():
    data = well_through(isotropic(TABLE_2C).simulate(SMALL, rng=0).facies.values[0], 20)

    def gap(weight):
        model = isotropic(TABLE_2C, paper=True, strategy="improve", data_weight=weight)
        cells = model.simulate(SMALL, data, n=12, rng=0).facies.values
        expected = np.diag(TABLE_2C.matrix)[data[..., 20]].mean()
        return abs((cells[..., 21] == data[..., 20]).mean(axis=(1, 2)) - expected).mean()

    assert gap(5) < 0.7 * gap(1)


def test_each_axis_has_its_own_chain_among_inactive_cells():
    active = np.ones((14, 20, 24), bool)
    active[8:, :6] = False
    milder = lm.Chain((TABLE_2A.matrix + TABLE_5A.matrix) / 2)
    chains = {"x": TABLE_2A, "y": milder.reversed(), "z": milder}
    result = lm.MarkovAnnealing(**chains).simulate(lm.Grid(nx=24, ny=20, nz=14, active=active), rng=0)
    cells = result.facies.values[0]
    assert result.converged and ((cells != lm.MISSING) == active).all()
    assert max(error(cells, chain, axis, [1, 2, 3]) for axis, chain in chains.items()) < 0.02


def test_second_order_structure():
    table = np.array([TABLE_2A.matrix, TABLE_5A.matrix, TABLE_5A.matrix.T])
    chain = lm.chains.SecondOrderChain(table, lag=4)
    cells = lm.MarkovAnnealing(x=chain.first_order(), z=chain).simulate(SMALL, rng=0).facies.values[0].astype(int)
    triples = np.bincount((cells[:-5] * 9 + cells[4:-1] * 3 + cells[5:]).ravel(), minlength=27).reshape(3, 3, 3)
    assert abs(triples / triples.sum(axis=2, keepdims=True) - table).max() < 0.03


def test_simulation_in_time_comes_back_with_the_thickness_chains_proportions():
    model = isotropic(TABLE_2C, deposition_rates=[1, 0.5, 0.33])
    wheeler = model.in_time().simulate(SMALL, n=4, rng=0)
    durations = TABLE_2C.proportions / [1, 0.5, 0.33]
    assert np.bincount(wheeler.facies.values.ravel()) / wheeler.facies.size == pytest.approx(
        durations / durations.sum(), abs=0.01
    )
    for result in (model.to_thickness(wheeler), model.simulate(SMALL, n=4, rng=0)):
        counts = np.bincount(result.facies.values.ravel())[:3]
        assert counts / counts.sum() == pytest.approx(TABLE_2C.proportions, abs=0.04)


def test_an_erosion_state_is_removed_and_data_are_kept():
    chain = lm.Chain(TABLE_2C.matrix, facies=["gap", "sand", "clay"])
    model = isotropic(chain, deposition_rates={"gap": 0, "sand": 1, "clay": 0.5})
    data = np.full(SMALL.shape, lm.MISSING, np.uint8)
    data[5:30, 0, 9] = np.arange(25) // 4 % 2
    result = model.simulate(SMALL, data, rng=0)
    assert list(result.category) == ["sand", "clay"] and set(np.unique(result.facies)) == {0, 1}
    assert (result.facies.values[0, 5:30, 0, 9] == data[5:30, 0, 9]).all()


def test_chains_with_other_proportions_are_adjusted_aloud():
    with pytest.warns(lm.InputWarning, match="x chain was adjusted"):
        model = lm.MarkovAnnealing(x=TABLE_2A, z=TABLE_2C)
    assert model.x.proportions == pytest.approx(TABLE_2C.proportions)


def test_a_saved_model_keeps_its_options(tmp_path):
    model = isotropic(TABLE_2C, lags={"x": [1, 3]}, wrap=True, schedule={"cooling": 0.5}, deposition_rates=[1, 1, 0.5])
    model.save(tmp_path / "model.json")
    grid = lm.Grid(nx=12, nz=12)
    assert lm.load(tmp_path / "model.json").simulate(grid, rng=3).equals(model.simulate(grid, rng=3))


def test_a_fitted_model_keeps_the_wells_proportions():
    model = lm.MarkovAnnealing.fit(WELLS)
    cells = model.simulate(lm.Grid.around(WELLS), WELLS, rng=0).facies.values
    assert np.bincount(cells.ravel()) / cells.size == pytest.approx(model.z.proportions, abs=0.01)


def test_the_trajectory_is_drawn():
    result = isotropic(TABLE_2C).simulate(SMALL, n=2, rng=0)
    ax = lm.plot.trajectory(result, label="two")
    assert ax.lines[2].get_xydata()[-1].tolist() == [result.moves[1], result.objective[1]]
    assert len(lm.plot.trajectory(result.isel(realization=0)).lines) == 2
    with pytest.raises(lm.InputError, match="trajectory"):
        lm.plot.trajectory(result[["facies"]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lags": []}, "lags is"),
        ({"lags": [0]}, "A lag is 0"),
        ({"lags": {"t": [1]}}, "axis in lags"),
        ({"strategy": "quench"}, "choose one of"),
        ({"schedule": {"cooling": 1}}, "less than 1"),
        ({"schedule": {"heat": 1}}, "give a Schedule"),
        ({"significance": 5}, "below 1"),
        ({"data_weight": 0.5}, "1 to 1000"),
        ({"deposition_rates": [1, -1, 1]}, "above 0"),
        ({"x": GLOUCESTER}, "the same"),
        ({"x": np.eye(3)}, "give a Chain"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(lm.InputError, match=message):
        lm.MarkovAnnealing(**({"x": TABLE_2C, "z": TABLE_2C} | options))
