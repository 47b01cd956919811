"""Fitting a site, predicting at points, and what a trend adds to a simulation."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import lithomarkov as lm
from harness import SHARED, Row, timed
from lithomarkov.cli._synthetic import synthetic_logs

POINTS, REALIZATIONS = 100_000, 4


def rows() -> Iterator[Row]:
    file = SHARED / "data" / "folds" / "llobregat.csv"
    name, table = ("Llobregat", pd.read_csv(file)) if file.exists() else ("synthetic", synthetic_logs())
    wells = lm.read_wells(table)
    site = f"{name}, {len(wells)} wells"
    model = lm.MarkovField.fit(wells, trend="wells")
    samples = round((wells.intervals.top - wells.intervals.base).sum())
    yield Row(
        "MarkovField.fit", f"{site}, by metre logged", samples, timed(lambda: lm.MarkovField.fit(wells, threads=1), 1)
    )

    grid = lm.Grid.around(wells)
    x, y, z = (np.random.default_rng(seed).choice(axis, POINTS) for seed, axis in enumerate((grid.x, grid.y, grid.z)))
    yield Row("MarkovField.predict", site, POINTS, timed(lambda: model.predict(wells, x, y, z), 1))

    def seconds(field: lm.MarkovField) -> float:
        return timed(lambda: field.simulate(grid, wells, n=REALIZATIONS, rng=0, threads=1, progress=False), 2)

    trended, flat = seconds(model), seconds(lm.MarkovField(x=model.x, y=model.y, z=model.z, force_proportions=False))
    case = f"{site}, {REALIZATIONS} realizations"
    yield Row("MarkovField, trend", case, REALIZATIONS * grid.size, trended, "the same without", flat / trended)
