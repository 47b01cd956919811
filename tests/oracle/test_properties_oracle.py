import itertools
import random

import numpy as np
import pytest
from scipy import fft

import lithomarkov as lm
from layered_site import layered
from lithomarkov.ensembles.result import make_result
from lithomarkov.io.properties.spread import GaussianField
from lithomarkov_reference import equivalence
from lithomarkov_reference import properties as oracle

GRID = lm.Grid(nx=4, ny=2, nz=3, dx=10, dy=25, dz=0.5)
POINTS = [(x, y, z) for z, y, x in itertools.product(GRID.z, GRID.y, GRID.x)]


def moments(fields):
    """Of each field: its values, their products with the first cell's, and a fourth power."""
    return [[*field, *(field[0] * value for value in field), field[-1] ** 4] for field in fields]


def test_the_spread_is_the_oracles_log_normal_field(crosscheck):
    count = crosscheck.samples(1200)
    result = make_result(np.zeros((count, *GRID.shape), np.uint8), GRID, ["sand"])
    k = lm.with_properties(result, {"k": [5], "k_sd_log10": [0.7]}, correlation_lengths=(30, 0.8), rng=1).k.values
    found = moments((np.log10(k / 5) / 0.7).reshape(count, -1).tolist())

    def against(lateral):
        fields = oracle.gaussian_fields(POINTS, lateral, 0.8, count, random.Random(1))
        return equivalence.same_means(found, moments(fields))

    crosscheck.agrees("Log-normal spread", "means, covariances and tails", against(30))
    crosscheck.rejects("Log-normal spread", "a third of the lateral length", against(10))


@pytest.mark.parametrize("lateral", [1, 40, 300, 1500, 1e6])
@pytest.mark.parametrize("ny", [1, 4, 30])
def test_the_embedding_keeps_the_correlation_at_any_length(lateral, ny, crosscheck):
    crosscheck.exact("Log-normal spread", "the embedded correlation, within 0.03")
    grid = lm.Grid(nx=40, ny=ny, dx=10, dy=15)
    field = GaussianField(grid, lateral, 1)
    expected = [[oracle.correlation((0, 0, 0), (10 * i, 15 * j, 0), lateral, 1) for i in range(40)] for j in range(ny)]
    np.testing.assert_allclose(fft.irfft2(field.amplitudes**2, field._torus)[:ny, :40], expected, atol=0.03)


def test_layers_follow_the_units_as_the_oracles_do(crosscheck):
    crosscheck.exact("MODFLOW layers", "bottoms, means and commonest facies of each unit")
    result = layered().isel(realization=[0, 5])
    given = {"properties": {"k": [0.001, 10, 0.1, 1], "k_sd_ln": [1, 1, 0, 0]}, "correlation_lengths": (90, 2)}
    k, arrays = lm.with_properties(result, **given).k.values, lm.to_modflow(result, layers="units", **given)
    found = arrays[["botm", "k", "k33", "commonest_facies"]].to_array().values[..., ::-1, :]
    for index, j, i in np.argwhere((result.facies.values != lm.MISSING).any(axis=1)):
        column = [None if code == lm.MISSING else code for code in result.facies.values[index, :, j, i].tolist()]
        bases = result.unit_base.values[index, :-1, j, i].tolist()
        expected = oracle.unit_layers(column, k[index, :, j, i].tolist(), -4, 1, bases)
        np.testing.assert_allclose(found[:, index, :, j, i].T, expected, atol=1e-9)
