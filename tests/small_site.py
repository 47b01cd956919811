"""A small synthetic site of three facies: a chain, an image, wells cut from it, and a model of each kind."""

import functools

import numpy as np
import pandas as pd
from scipy import ndimage

import lithomarkov as lm
from lithomarkov.ensembles.result import make_result

FACIES = ["clay", "gravel", "sand"]
CHAIN = lm.ContinuousChain([[-0.3, 0.1, 0.2], [0.3, -0.4, 0.1], [0.1, 0.3, -0.4]], facies=FACIES)

_smooth = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((8, 16, 16)), (0.7, 2, 2), mode="wrap")
CELLS = np.digitize(_smooth, np.quantile(_smooth, [0.4, 0.7])).astype(np.uint8)
IMAGE = make_result(CELLS[None], lm.Grid(nx=16, ny=16, nz=8), FACIES)

_rows = [
    (f"W{i}-{j}", i + 0.5, j + 0.5, k + 1.0, float(k), FACIES[CELLS[k, j, i]])
    for i in (0, 3, 7, 12)
    for j in (0, 4, 6, 11)
    for k in range(8)
]
LOGS = pd.DataFrame(_rows, columns=["well", "x", "y", "top", "base", "facies"])
WELLS = lm.Wells(LOGS)

AXES = {"x": CHAIN.at(0.5), "y": CHAIN.at(0.5), "z": CHAIN.at(1)}
# A new model joins all the checks of tests/contract by a line here.
MAKERS = {
    "MarkovField": lambda: lm.MarkovField(x=CHAIN, y=CHAIN, z=CHAIN),
    "MarkovField.fit": lambda: lm.MarkovField.fit(WELLS, trend="wells"),
    "CoupledChain": lambda: lm.CoupledChain(**AXES),
    "MarkovAnnealing": lambda: lm.MarkovAnnealing(**AXES),
    "MarkovMesh.fit": lambda: lm.MarkovMesh.fit(IMAGE),
    "PatternAnnealing.fit": lambda: lm.PatternAnnealing.fit(IMAGE),
    "Zones.fit": lambda: lm.Zones.fit(WELLS, [3.0]),
}


@functools.cache
def made(name):
    return MAKERS[name]()
