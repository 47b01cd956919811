import numpy as np
import pytest
from scipy import ndimage

import lithomarkov as lm
from lithomarkov.ensembles.result import make_result
from lithomarkov.measures import effective_permeability

VALUES = np.array([1, 100, 1000.0])


@pytest.mark.parametrize("across", range(3))
def test_layers_give_the_arithmetic_and_harmonic_means(across):
    layers = np.random.default_rng(across).integers(3, size=14)
    cells = np.moveaxis(np.broadcast_to(layers, (14, 14, 14)), 2, across).astype(np.uint8)
    result = make_result(cells[None], lm.Grid(nx=14, ny=14, nz=14, dx=20, dy=10, dz=0.25), range(3))
    expected = [VALUES[layers].mean()] * 3
    expected[2 - across] = 1 / (1 / VALUES[layers]).mean()
    np.testing.assert_allclose(effective_permeability(result, VALUES)[0], expected, rtol=1e-9)


@pytest.mark.parametrize("values", [VALUES, [1e-11, 1e-6, 1e-2]])
def test_each_block_lies_within_the_wiener_bounds_and_is_solved_by_itself(values):
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(10, 18, 20)), 1)
    cells = np.digitize(noise / noise.std(), [0.3, 1]).astype(np.uint8)
    whole, blocks = effective_permeability(cells, values), effective_permeability(cells, values, block=5)
    assert blocks.shape == (1, 3, 2, 4, 4)
    for found in (whole, blocks):
        assert ((found >= found.harmonic * (1 - 1e-9)) & (found <= found.arithmetic * (1 + 1e-9))).all()
    assert ((whole > 1.2 * whole.harmonic) & (whole < 0.8 * whole.arithmetic)).all()
    for z, y, x in [(0, 0, 0), (1, 3, 2), (1, 1, 3)]:
        part = cells[5 * z :, 5 * y :, 5 * x :][None, :5, :5, :5]
        alone = effective_permeability(make_result(part, lm.Grid(nx=5, ny=part.shape[2], nz=5), range(3)), values)
        np.testing.assert_allclose(blocks[0, :, z, y, x], alone[0], rtol=1e-6)


def test_seals_and_inactive_cells_pass_nothing():
    cells = np.zeros((4, 5, 6), np.uint8)
    cells[1, 2, :] = cells[3, 0, 2] = 1
    assert effective_permeability(cells, [0, 20]).values[0].tolist() == pytest.approx([1, 0, 0])
    cells[2:, :, 3:] = lm.MISSING
    np.testing.assert_allclose(effective_permeability(cells, [7, 7]), 7)
    assert effective_permeability(cells, [7, 7], block=(2, 5, 3))[0, :, 1, 0, 1].isnull().all()


def test_vertical_values_act_along_z():
    found = effective_permeability(np.zeros((3, 3, 3), int), [10], vertical=[1])
    np.testing.assert_allclose(found[0], [10, 10, 1])
