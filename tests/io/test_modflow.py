from pathlib import Path

import flopy
import numpy as np
import pytest
from click.testing import CliRunner
from flopy.discretization import StructuredGrid, VertexGrid

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.ensembles.result import as_result

ROCKS = {"conductivity": [1.0, 100.0, 1e4], "porosity": [0.4, 0.3, 0.2]}


def simulation(k, **dis):
    """Written to the folder `model`, and loaded again."""
    made = flopy.mf6.MFSimulation(sim_ws="model", verbosity_level=0)
    flopy.mf6.ModflowTdis(made)
    flopy.mf6.ModflowIms(made)
    model = flopy.mf6.ModflowGwf(made)
    flopy.mf6.ModflowGwfdis(model, **dis)
    flopy.mf6.ModflowGwfnpf(model, k=k)
    made.write_simulation(silent=True)
    return flopy.mf6.MFSimulation.load(sim_ws="model", verbosity_level=0).get_model()


def structured(delr, delc, surfaces, **placement):
    levels = np.array([np.broadcast_to(level, (len(delc), len(delr))) for level in surfaces], float)
    return StructuredGrid(np.array(delc, float), np.array(delr, float), levels[0], levels[1:], **placement)


def test_flopy_finds_the_marked_cell(marked):
    arrays = lm.to_modflow(marked.result, ROCKS)
    dis = {name: arrays[name].values for name in ("delr", "delc", "top", "botm", "idomain")}
    model = simulation(arrays.k.values[0], nlay=5, nrow=4, ncol=6, **dis, **arrays.attrs)
    ((layer, row, column),) = np.argwhere(model.npf.k.array == 1e4)
    x, y, z = model.modelgrid.xyzcellcenters
    assert (x[row, column], y[row, column], z[layer, row, column]) == pytest.approx(marked.centre, abs=1e-6)
    assert np.array_equal(model.dis.idomain.array[::-1, ::-1], marked.active)
    again = lm.to_modflow(marked.result, ROCKS, model)
    for name in arrays.data_vars:
        np.testing.assert_allclose(again[name], arrays[name], rtol=1e-7)


def test_means_are_arithmetic_sideways_and_harmonic_down():
    # From the bottom up: the west column holds 1, 100, 100, and the east one 100, 100, 10,000.
    result = as_result(np.array([[[0, 1]], [[1, 1]], [[1, 2]]]))
    arrays = lm.to_modflow(result, ROCKS, structured([2], [1], [3, 2.5, 0.5])).squeeze()
    assert arrays.k.values == pytest.approx([5050, (0.5 + 150 + 150 + 5000) / 4])
    assert arrays.k33.values == pytest.approx([5050, (2 / (0.5 + 1.5 / 100) + 2 / (1.5 / 100 + 0.5 / 1e4)) / 2])
    assert arrays.porosity.values == pytest.approx([0.25, 0.3])
    layered = lm.to_modflow(result, {"Kh (m/d)": [1, 1, 1], "Kv": [0.1, 0.1, 0.1]}, structured([2], [1], [3, 0]))
    assert (layered.k.item(), layered.k33.item()) == pytest.approx((1, 0.1))


def test_an_oblique_grid_of_uneven_layers_agrees_with_dense_sampling(marked):
    middle = np.array([[-8.2, -8.9], [-9.1, -8.6]])
    model = structured([12, 19], [17, 23], [-7.6, middle, -9.8], xoff=500_003, yoff=6_200_018, angrot=12)
    arrays = lm.to_modflow(marked.one, ROCKS, model).isel(realization=0)
    result = lm.with_properties(marked.one, ROCKS)
    u, v, w = np.random.default_rng(1).random((3, 40_000))
    for layer, row, column in np.ndindex(2, 2, 2):
        (west, east), (north, south) = model.xyedges[0][column : column + 2], model.xyedges[1][row : row + 2]
        top, bottom = model.top_botm[layer : layer + 2, row, column]
        x, y = model.get_coords(west + u * (east - west), south + v * (north - south))
        porosity = lm.look_up(result, x, y, bottom + w * (top - bottom)).porosity
        assert arrays.porosity[layer, row, column] == pytest.approx(porosity.mean().item(), abs=1.5e-3)
        assert arrays.covered[layer, row, column] == pytest.approx(porosity.notnull().mean().item(), abs=0.01)


def test_a_vertex_grid_takes_exact_areas():
    vertices = [[0, 0.0, 0.0], [1, 0.0, 1.0], [2, 2.0, 1.0], [3, 2.0, 0.0]]
    cells = [[0, 0.7, 0.7, 3, 0, 1, 2], [1, 1.3, 0.3, 3, 0, 2, 3]]
    model = VertexGrid(vertices, cells, top=np.ones(2), botm=np.zeros((1, 2)))
    arrays = lm.to_modflow(as_result(np.array([[0, 1]])), {"k": [1, 5]}, model)
    assert arrays.k.dims == ("realization", "layer", "cell")
    assert arrays.k.values.ravel() == pytest.approx([2, 4])


def test_cells_outside_pinched_out_or_removed_get_their_idomain():
    idomain = np.array([[[1, 0, 1]], [[1, 1, 1]], [[1, 1, 1]]])
    model = structured([1, 1, 1], [1], [2, 1, [1, 0.5, 1], 0], idomain=idomain)
    with pytest.warns(lm.InputWarning, match="2 of the model's 6 active cells lie outside"):
        arrays = lm.to_modflow(as_result(np.array([[[0, 1]], [[1, 1]]])), {"k": [1, 5]}, model)
    assert arrays.idomain.values[:, 0].tolist() == [[1, 0, 0], [-1, 1, -1], [1, 1, 0]]
    assert np.isfinite(arrays.k33).all()


@pytest.mark.parametrize(
    ("rocks", "model", "message"),
    [
        (ROCKS, structured([1], [1], [1, 0]), "miss the result"),
        (ROCKS, structured([1], [1], [0, 1]), "above its top"),
        (ROCKS, StructuredGrid(np.ones(2), np.ones(2)), "no `top`"),
        (ROCKS, "model.nam", "give a flopy"),
        ({"porosity": [0.1, 0.2, 0.3]}, None, "call one of them 'k'"),
        ({"k": [-9, -4, -2]}, None, "not its logarithm"),
    ],
)
def test_refusals(marked, rocks, model, message):
    with pytest.raises(lm.InputError, match=message):
        lm.to_modflow(marked.result, rocks, model)


def test_the_command_writes_arrays_that_a_model_opens(marked):
    lm.write(marked.made([1, 2, 3]), "site.nc")
    Path("rocks.csv").write_text("facies,k\n1,1\n2,100\n3,10000\n")
    dis = {"nlay": 2, "nrow": 2, "ncol": 3, "delr": 20, "delc": 40, "top": -7.5, "botm": [-8.5, -10]}
    dis |= {"xorigin": 500_000, "yorigin": 6_200_000, "angrot": 30}
    expected = lm.to_modflow(marked.result, ROCKS, simulation(1.0, **dis)).k.values[1]
    arguments = ["export", "site.nc", "-o", "model/arrays", "--properties", "rocks.csv", "--onto", "model"]
    assert "NLAY 2  NROW 2  NCOL 3" in CliRunner().invoke(main, arguments, catch_exceptions=False).output
    Path("model/model.npf").write_text(
        "BEGIN griddata\nicelltype\nCONSTANT 0\nk\nOPEN/CLOSE arrays/k_1.txt\nEND griddata\n"
    )
    model = flopy.mf6.MFSimulation.load(sim_ws="model", verbosity_level=0).get_model()
    np.testing.assert_allclose(model.npf.k.array, expected, rtol=1e-9)

    model.dis.top.store_as_external_file("arrays/top.txt")
    model.dis.write()
    top = Path("model/arrays/top.txt").read_bytes()
    assert "top.txt, which is also an input" in CliRunner().invoke(main, arguments).output
    assert Path("model/arrays/top.txt").read_bytes() == top
