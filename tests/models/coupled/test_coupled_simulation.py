import numpy as np
import pytest

import lithomarkov as lm
from elfeki_tables import GRIDS, chains, wells_from


def shares(cells, count):
    return np.bincount(cells.ravel(), minlength=count) / cells.size


def changing(cells, axis):
    lines = np.moveaxis(cells, axis, 0)
    return np.mean(lines[1:] != lines[:-1])


def rate(chain):
    return chain.proportions @ (1 - np.diag(chain.matrix))


@pytest.mark.parametrize(("table", "n"), [(1, 2000), (2, 600), (3, 600)])
def test_calibration_keeps_proportions_and_rates(table, n):
    x, z = chains(table).values()
    cells = lm.CoupledChain(x=x, z=z).simulate(GRIDS[table], n=n, rng=0, threads=1).facies.values
    assert abs(shares(cells, len(z.facies)) - z.proportions).max() < 0.015
    assert changing(cells, 3) == pytest.approx(rate(x), rel=0.1)
    assert changing(cells, 1) == pytest.approx(rate(z), rel=0.1)


@pytest.mark.parametrize("table", GRIDS)
def test_as_published_the_commonest_facies_takes_over(table):
    model = lm.CoupledChain(**chains(table), calibrate=False)
    cells = model.simulate(GRIDS[table], n=60, rng=0).facies.values
    assert (shares(cells, len(model.facies)) - model.z.proportions).max() > 0.2


def test_given_proportions_are_kept():
    wanted = [0.1, 0.1, 0.1, 0.1, 0.05, 0.05, 0.05, 0.45]
    cells = lm.CoupledChain(**chains(3), proportions=wanted).simulate(GRIDS[3], n=600, rng=0).facies.values
    assert abs(shares(cells, 8) - wanted).max() < 0.015


def test_only_the_forward_sweep_tilts():
    def tilt(sweep):
        cells = lm.CoupledChain(**chains(1), sweep=sweep).simulate(GRIDS[1], n=40, rng=0).facies.values
        return np.mean(cells[:, 4:, :, :-12] == cells[:, :-4, :, 12:]) - np.mean(
            cells[:, 4:, :, 12:] == cells[:, :-4, :, :-12]
        )

    assert abs(tilt(None)) < 0.02 and tilt("forward") > 0.2


def test_turning_round_does_not_comb_the_edges_of_bodies():
    model = lm.CoupledChain(**chains(1))
    cells = model.simulate(GRIDS[1], n=40, rng=0).facies.values
    assert np.mean(cells[:, 2:] != cells[:, :-2]) > 0.8 * rate(lm.Chain(model.z.transiogram(2)[0]))


@pytest.mark.parametrize("table", [2, 3])
def test_minor_facies_survive_between_wells(table):
    model, grid = lm.CoupledChain(**chains(table)), GRIDS[table]
    references = model.simulate(grid, n=60, rng=1).facies.values
    cells = np.array(
        [model.simulate(grid, wells_from(one, 3), rng=100 + seed).facies.values for seed, one in enumerate(references)]
    )
    midway = cells[..., grid.nx // 4 - 3 : grid.nx // 4 + 3]
    assert np.mean(midway != 7) == pytest.approx(1 - model.z.proportions[7], rel=0.2)
    assert (shares(midway, 8) > model.z.proportions / 3).all()


@pytest.mark.parametrize("conditioning", ["exact", "approximate"])
@pytest.mark.parametrize("table", GRIDS)
def test_agreement_rises_with_the_wells(table, conditioning):
    model, grid = lm.CoupledChain(**chains(table), conditioning=conditioning), GRIDS[table]
    reference, agreements = model.simulate(grid, rng=3).facies.values[0], []
    for count in (2, 5, 9, 17):
        data = wells_from(reference, count)
        cells = model.simulate(grid, data, n=30, rng=4).facies.values
        assert (cells == data)[:, data != lm.MISSING].all()
        agreements.append((cells == reference)[:, data == lm.MISSING].mean())
    assert (np.diff(agreements) > 0).all()


@pytest.mark.parametrize("calibrate", [True, False])
def test_wells_100_000_cells_apart_still_bind(calibrate):
    grid = lm.Grid(nx=100_002, nz=4, dx=4)
    data = np.full(grid.shape, lm.MISSING, np.uint8)
    data[..., 0], data[..., -1] = 7, 0
    result = lm.CoupledChain(**chains(2), calibrate=calibrate).simulate(grid, data, n=3, rng=0)
    cells = result.facies.values
    assert (cells[..., -2] == 0).mean() > 0.5 and (cells[..., 1] == 7).mean() > 0.5
    assert (cells == 7).mean() > 0.5 and result.impossible_cells.sum() < 1e-4 * cells.size


def test_wells_that_no_path_joins_are_counted():
    ring = lm.Chain([[0.5, 0.5, 0, 0], [0, 0.5, 0.5, 0], [0, 0, 0.5, 0.5], [0.5, 0, 0, 0.5]])
    model = lm.CoupledChain(x=ring, z=ring, calibrate=False)
    near = model.simulate(lm.Grid(nx=3), np.array([0, lm.MISSING, 3], np.uint8), n=20, rng=0)
    assert (near.impossible_cells == 1).all() and (near.facies[..., 2] == 3).all()
    far = model.simulate(lm.Grid(nx=4), np.array([0, lm.MISSING, lm.MISSING, 3], np.uint8), n=20, rng=0)
    assert not far.impossible_cells.any() and (far.facies.values == [0, 1, 2, 3]).all()


Z = lm.ContinuousChain.from_lengths([0.2, 0.5, 0.3], [2, 4, 2.5], facies=["peat", "clay", "sand"])
SHORT, LONG = (lm.chains.lateral_chain(Z, length) for length in (5, 15))


def test_three_dimensions_keep_proportions_and_three_rates():
    cells = lm.CoupledChain(x=SHORT, y=LONG, z=Z).simulate(lm.Grid(nx=60, ny=60, nz=30), n=60, rng=0).facies.values
    assert abs(shares(cells, 3) - Z.proportions).max() < 0.02
    for axis, chain in ((1, Z), (2, LONG), (3, SHORT)):
        assert changing(cells, axis) == pytest.approx(rate(chain.at(1)), rel=0.1)


def test_a_well_in_three_dimensions_binds_on_every_side():
    grid = lm.Grid(nx=21, ny=21, nz=6)
    data = np.full(grid.shape, lm.MISSING, np.uint8)
    data[:, 10, 10] = 0
    cells = lm.CoupledChain(x=LONG, y=LONG, z=Z).simulate(grid, data, n=100, rng=0).facies.values
    assert min((cells[..., y, x] == 0).mean() for y, x in ((9, 10), (11, 10), (10, 9), (10, 11))) > 0.7


def test_the_chains_keep_their_azimuth_on_a_turned_grid():
    model = lm.CoupledChain(x=SHORT, y=LONG, z=Z, azimuth=90)
    for rotation, chain in ((0, LONG), (90, SHORT)):
        cells = model.simulate(lm.Grid(nx=200, nz=50, rotation=rotation), n=20, rng=0).facies.values
        assert changing(cells, 3) == pytest.approx(rate(chain.at(1)), rel=0.1)
    oblique = model.simulate(lm.Grid(nx=200, nz=50, rotation=45), n=20, rng=0).facies.values
    assert 1.2 * rate(LONG.at(1)) < changing(oblique, 3) < 0.9 * rate(SHORT.at(1))


def test_each_panel_has_its_own_chains(tmp_path):
    sandy = lm.ContinuousChain.from_lengths({"sand": 0.5, "peat": 0.25, "clay": 0.25}, [3, 2, 2])
    model = lm.CoupledChain(x=[SHORT, lm.chains.lateral_chain(sandy, 8)], z=[Z, sandy], breaks=[1200])
    grid = lm.Grid(nx=400, nz=60, origin=(1000, 0, 0))
    result = model.simulate(grid, n=50, rng=0)
    assert abs(shares(result.facies.values[..., :150], 3) - [0.2, 0.5, 0.3]).max() < 0.03
    assert abs(shares(result.facies.values[..., 250:], 3) - [0.25, 0.25, 0.5]).max() < 0.03
    model.save(tmp_path / "panels.json")
    assert lm.load(tmp_path / "panels.json").simulate(grid, n=50, rng=0).identical(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": [[0.5, 0.5], [0.5, 0.5]]}, "give a chain"),
        ({"x": lm.Chain([[0.5, 0.5], [0.5, 0.5]])}, "give all chains the same"),
        ({"x": [SHORT, LONG]}, "0 breaks"),
        ({"breaks": [2, 1]}, "rising order"),
        ({"conditioning": "best"}, "'exact', 'approximate'"),
        ({"calibrate": "no"}, "True or False"),
        ({"sweep": "up"}, "'alternating', 'forward'"),
        ({"proportions": [0.2, 0.3, 0.5], "calibrate": False}, "Only calibration"),
        ({"proportions": [0.2, 0.3, 0.1]}, "add up to"),
        ({"azimuth": 30}, "give y"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lm.InputError, match=message):
        lm.CoupledChain(**{"x": SHORT, "z": Z} | options)


def test_a_volume_needs_a_third_chain():
    with pytest.raises(lm.InputError, match="no y chain"):
        lm.CoupledChain(x=SHORT, z=Z).simulate(lm.Grid(nx=3, ny=3, nz=3))
