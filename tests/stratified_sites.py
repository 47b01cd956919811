"""Synthetic sites whose every cell is known, made by no Markov model."""

import functools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage

import lithomarkov as lm

SHAPE = 40, 24, 36
Z, NORTH, EAST = np.ogrid[0.5 : SHAPE[0], 0 : 1 : SHAPE[1] * 1j, 0 : 1 : SHAPE[2] * 1j]


class Site(NamedTuple):
    facies: list
    cells: np.ndarray
    grid: lm.Grid
    logs: pd.DataFrame

    @property
    def wells(self):
        return lm.Wells(self.logs.drop(columns="stratum"), facies=self.facies)


def _smooth(rng, size, widths):
    shape = SHAPE[-len(widths) :]
    field = ndimage.gaussian_filter(rng.standard_normal([2 * n for n in shape]), widths, mode="wrap")
    return size * (field / field.std())[tuple(map(slice, shape))]


def _drilled(rng, ground, units, count):
    """`units` holds a name, a base and its facies (one, or an array of cells) for each, from the top down."""
    labels, names, above = np.full(SHAPE, "", object), np.full(SHAPE, "", object), ground
    for name, base, facies in units:
        inside = np.broadcast_to((above > Z) & (base <= Z), SHAPE)
        labels[inside], names[inside], above = np.broadcast_to(facies, SHAPE)[inside], name, np.minimum(above, base)
    facies, rows = sorted(set(labels.flat) - {""}), []
    for well, (x, y) in enumerate(rng.random((count, 2)) * SHAPE[:0:-1]):
        logged = np.flatnonzero(labels[:, int(y), int(x)] != "")[::-1]
        for k in logged[: int(len(logged) * rng.uniform(0.5, 1.3))]:
            cell = k, int(y), int(x)
            rows.append((f"W{well}", 25 * x, 25 * y, k + 1.0, float(k), labels[cell], names[cell]))
    cells = pd.Index(facies).get_indexer(labels.ravel()).astype(np.uint8).reshape(SHAPE)
    grid = lm.Grid(nx=SHAPE[2], ny=SHAPE[1], nz=SHAPE[0], dx=25, dy=25, active=cells != lm.MISSING)
    return Site(facies, cells, grid, pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies", "stratum"]))


@functools.cache
def valley(count=60, seed=0):
    """A winding valley cuts through a clay into chalk. Thin gravel lines it, alluvium fills it, fill covers all."""
    rng = np.random.default_rng(seed)
    ground = 38 + _smooth(rng, 0.6, (6, 6))
    floor = 38 - 24 * np.exp(-(((EAST - 0.5 - 0.12 * np.sin(5 * NORTH)) / 0.2) ** 2)) + _smooth(rng, 0.5, (2, 2))
    alluvium = np.where(_smooth(rng, 1, (1.2, 3, 3)) > 0.5, "silt", "sand")
    units = [
        ("Fill", ground - 2.5 + _smooth(rng, 0.5, (3, 3)), "fill"),
        ("Alluvium", floor + 2.5, alluvium),
        ("Lag", floor, "gravel"),
        ("Clay", 22 + 3 * NORTH + _smooth(rng, 1, (5, 5)), "clay"),
        ("Chalk", -np.inf, "chalk"),
    ]
    return _drilled(rng, ground, units, count)


@functools.cache
def folds(count=60, seed=0):
    """Folded rocks, planed off, under a till with lenses of sand. Shale comes twice."""
    rng = np.random.default_rng(seed)
    ground, fold = 38 + _smooth(rng, 0.8, (6, 6)), 8 * np.sin(8 * EAST + 2 * NORTH) + _smooth(rng, 1, (4, 4))
    units = [
        ("Till", 30 + _smooth(rng, 1.2, (4, 4)), np.where(_smooth(rng, 1, (1, 2.5, 2.5)) > 1, "sand", "till")),
        ("Upper shale", 27 + fold, "shale"),
        ("Limestone", 21 + fold, "limestone"),
        ("Lower shale", 14 + fold, "shale"),
        ("Sandstone", -np.inf, "sandstone"),
    ]
    return _drilled(rng, ground, units, count)


@functools.cache
def fitted(make):
    return lm.MarkovField.fit(make().wells)
