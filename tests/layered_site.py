"""A synthetic ensemble with units, made without a model: fill that pinches out, alluvium, a leaky clay, and granite."""

import functools

import numpy as np
import pandas as pd
from scipy import ndimage

import lithomarkov as lm
from lithomarkov.ensembles.result import make_result, with_unit_bases

FACIES = ["clay", "sand", "rock", "made ground"]
UNITS = ["fill", "alluvium", "clay", "granite"]


@functools.cache
def layered(n=12, nx=12, ny=8, nz=16, rotation=25):
    """The ground falls along x, one corner is inactive, and the granite's top goes below the grid in places."""
    rng = np.random.default_rng(0)
    box = {"nx": nx, "ny": ny, "nz": nz, "dx": 600 / nx, "dy": 320 / ny, "dz": 16 / nz, "rotation": rotation}
    grid = lm.Grid(**box, origin=(500_000, 6_200_000, -4))
    z, east = grid.z[:, None, None], np.linspace(0, 1, nx) + np.zeros((ny, 1))

    def waves(*shape):
        field = ndimage.gaussian_filter(rng.standard_normal((n, *shape, ny, nx)), nx / 10, axes=(-2, -1))
        return field / field.std()

    ground = 11.8 - 2.6 * east
    fill = ground - (2.5 - 4 * east + 0.5 * waves()).clip(0)
    alluvium = np.minimum(fill, 5 - 3 * east + waves())
    clay = alluvium - (1 + 4 * east + 1.5 * waves()).clip(0)
    bases = np.stack([fill, alluvium, clay, np.full(clay.shape, np.nan)], axis=1)
    unit, lens = (z < bases[:, :3, None]).sum(axis=1), waves(nz) > 0.6
    cells = np.choose(unit, [3, np.where(lens, 0, 1), 0, np.where(lens, 1, 2)]).astype(np.uint8)
    cells[:, z > ground] = lm.MISSING
    cells[..., -1, :2], bases[..., -1, :2] = lm.MISSING, np.nan
    return with_unit_bases(make_result(cells, grid, FACIES, {"seed": "7"}), UNITS, bases)


def drilled(result, columns, names=None):
    """Logs of the first realization, in the columns (y, x)."""
    dz, rows = result.attrs["dz"], []
    east, north = (result.easting, result.northing) if "easting" in result.coords else np.meshgrid(result.x, result.y)
    for number, (j, i) in enumerate(columns):
        name = names[number] if names else f"BH{number + 1}"
        for z, code in zip(result.z.values, result.facies.values[0, :, j, i], strict=True):
            if code != lm.MISSING:
                rows.append((name, float(east[j, i]), float(north[j, i]), z + dz / 2, z - dz / 2, FACIES[code]))
    return lm.Wells(pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies"]))
