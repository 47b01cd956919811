"""Wells cut from simulated fields."""

import functools

import numpy as np
import pandas as pd

import lithomarkov as lm

FACIES = ["clay", "sand", "gravel"]
VERTICAL = lm.ContinuousChain.from_lengths([0.5, 0.3, 0.2], [3, 2, 1.5], facies=FACIES)
GRID = lm.Grid(nx=50, ny=50, nz=50, dx=10, dy=10, dz=0.5)


def cut_wells(cells, grid, count, seed=0, facies=FACIES):
    j, i = np.divmod(np.random.default_rng(seed).choice(grid.ny * grid.nx, count, replace=False), grid.nx)
    well, k = np.indices((count, grid.nz)).reshape(2, -1)
    x, y = grid.to_world(grid.x[i[well]], grid.y[j[well]])
    ends = {"top": grid.z[k] + grid.dz / 2, "base": grid.z[k] - grid.dz / 2}
    labels = np.array(facies)[cells[k, j[well], i[well]]]
    return lm.Wells(pd.DataFrame({"well": well, "x": x, "y": y, **ends, "facies": labels}), facies=facies)


def sand_sheet(grid=GRID):
    """Proportions (facies, z, y, x): gravel at the base, and a sheet of sand that rises to the east."""
    z, _, x = np.meshgrid(grid.z, grid.y, grid.x, indexing="ij")
    weights = np.stack([np.ones(z.shape), 0.05 + 8 * np.exp(-(((z - 8 - x / 40) / 3) ** 2)), 0.05 + 9 * np.exp(-z / 2)])
    return weights / weights.sum(axis=0)


@functools.cache
def trended_site():
    """Wells, and the model that `fit` makes of them."""
    truth = lm.MarkovField(z=VERTICAL, lateral_lengths=90, trend=lm.Trend.from_array(GRID, sand_sheet()))
    wells = cut_wells(truth.simulate(GRID, rng=1).facies.values[0], GRID, 50)
    return wells, lm.MarkovField.fit(wells)


def mean_thickness(cells, count):
    """In cells, for each facies. A bed's end at a missing cell or the grid's edge is no contact."""
    lower, upper = cells[..., :-1, :, :], cells[..., 1:, :, :]
    contact = (lower != upper) & (lower != lm.MISSING) & (upper != lm.MISSING)
    ends = np.bincount(np.r_[lower[contact], upper[contact]], minlength=count)
    return np.bincount(cells[cells != lm.MISSING], minlength=count) / (ends / 2)
