import numpy as np
import pandas as pd
import pytest

import lithomarkov as lm

Z = lm.ContinuousChain.from_lengths([0.2, 0.5, 0.3], [2, 4, 2.5], facies=["clay", "peat", "sand"])
GRID = lm.Grid(nx=400, nz=300, dx=5)


def logged(section, columns):
    layer, column = (index.ravel() for index in np.meshgrid(np.arange(GRID.nz), columns))
    facies = np.array(Z.facies)[section[layer, 0, column]]
    return lm.Wells(
        pd.DataFrame({"well": column, "x": GRID.x[column], "y": 0, "top": layer + 1, "base": layer, "facies": facies})
    )


@pytest.fixture(scope="module")
def section():
    return lm.CoupledChain(x=lm.chains.lateral_chain(Z, 200), z=Z, sweep="forward").simulate(GRID, rng=0)


@pytest.fixture(scope="module")
def wells(section):
    return logged(section.facies.values[0], np.arange(0, 400, 16))


def test_wells_alone_give_the_lateral_length(wells):
    model = lm.CoupledChain.fit(wells)
    assert model.x.proportions @ model.x.mean_lengths == pytest.approx(200, rel=0.2)
    np.testing.assert_allclose(model.z.mean_lengths, Z.mean_lengths, rtol=0.2)


def test_a_step_gives_the_counted_matrix(wells):
    np.testing.assert_array_equal(lm.CoupledChain.fit(wells, step=2).z.matrix, lm.Chain.fit(wells, step=2).matrix)


def test_a_gridded_section_is_counted_along_each_axis():
    image = np.array([[4, 4, 7, 7], [4, 7, 7, 4], [7, 7, 7, 4]])
    for source in (image, image[:, None, :]):
        model = lm.CoupledChain.fit(source, calibrate=False)
        assert model.facies == [4, 7]
        np.testing.assert_allclose(model.x.matrix, [[1 / 3, 2 / 3], [2 / 6, 4 / 6]])
        np.testing.assert_allclose(model.z.matrix, [[2 / 4, 2 / 4], [1 / 4, 3 / 4]])


def test_a_result_brings_its_cell_sizes(section):
    model = lm.CoupledChain.fit(section)
    assert (model.x.step, model.z.step, model.y, model.facies) == (5, 1, None, Z.facies)


def test_a_transect_is_counted(wells):
    transect = ["clay"] * 3 + ["sand"] * 2 + ["peat"] * 4 + [None, "peat", "clay"]
    model = lm.CoupledChain.fit(wells, transect=transect, transect_step=50)
    np.testing.assert_allclose(model.x.matrix, [[2 / 3, 0, 1 / 3], [1 / 4, 3 / 4, 0], [0, 1 / 2, 1 / 2]])
    assert model.x.step == 50


def test_a_transect_that_misses_a_facies_gives_lengths_only(wells):
    with pytest.warns(lm.InputWarning, match="no whole body of 'clay'"):
        model = lm.CoupledChain.fit(wells, transect=(["peat"] * 8 + ["sand"] * 5) * 3, transect_step=10)
    np.testing.assert_allclose(model.x.proportions, model.z.proportions)
    assert 50 < model.x.mean_lengths[1] < 110


def test_panels_are_fitted_from_their_own_wells(section):
    cells = section.facies.values[0].copy()
    cells[..., 200:][cells[..., 200:] == 0] = 2
    wells = logged(cells, np.arange(8, 400, 32))
    with pytest.warns(lm.InputWarning, match="No well from x=5000"):
        model = lm.CoupledChain.fit(wells, breaks=[1000, 5000], lateral_lengths=100)
    assert [chain.proportions[0] > 0.1 for chain in model.z] == [True, False, True]
    drawn = model.simulate(GRID, wells, rng=0).facies.values
    assert (drawn[..., :190] == 0).mean() > 0.1 and (drawn[..., 260:] == 0).mean() < 0.002


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transect": ["clay", "sand"]}, "transect_step"),
        ({"transect_step": 3}, "without a transect"),
        ({"transect": ["clay", "chalk"], "transect_step": 1}, "'chalk'"),
        ({"transect": ["clay", "clay"], "transect_step": 1}, "no contact"),
        ({"transect": ["clay", "sand"], "lateral_lengths": 3}, "one of them"),
    ],
)
def test_bad_options(wells, options, message):
    with pytest.raises(lm.InputError, match=message):
        lm.CoupledChain.fit(wells, **options)


def test_bad_sources(wells):
    for source, options, message in (
        (wells.intervals, {}, "read_wells"),
        (np.array([[0, 1, 1]]), {}, "single line"),
        (np.eye(3, dtype=int), {"step": 2}, "step applies to wells"),
    ):
        with pytest.raises(lm.InputError, match=message):
            lm.CoupledChain.fit(source, **options)
