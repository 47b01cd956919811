"""Reading a million synthetic intervals, and writing two million cells."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import lithomarkov as lm
from harness import Row, timed
from lithomarkov.ensembles.result import as_result


def synthetic_logs(wells: int, beds: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    contacts = np.c_[np.zeros(wells), rng.uniform(0.1, 3, (wells, beds)).cumsum(axis=1)].round(2)
    x, y, ground = rng.uniform([5e5, 5e6, 10], [6e5, 5.1e6, 50], (wells, 3)).round(2).T
    collars = pd.DataFrame({"well": [f"BH{well}" for well in range(wells)], "x": x, "y": y, "ground": ground})
    facies = rng.choice(["clay", "silt", "sand", "gravel"], wells * beds)
    logs = {"top": contacts[:, :-1].ravel(), "base": contacts[:, 1:].ravel(), "facies": facies}
    return collars.loc[collars.index.repeat(beds)].assign(**logs)


def rows() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=lm.InputWarning):
        logs = Path(folder, "logs.csv")
        synthetic_logs(10_000, 100).to_csv(logs, index=False)
        seconds, bare = timed(lambda: lm.read_wells(logs), 2), timed(lambda: pd.read_csv(logs), 2)
        found = [Row("read_wells", "a million intervals, CSV", 10**6, seconds, "pandas.read_csv", bare / seconds)]
        result = as_result(np.random.default_rng(0).integers(4, size=(50, 200, 200)))
        for extension in ("vti", "gslib", "grdecl", "csv"):
            seconds = timed(partial(lm.write, result, Path(folder, f"result.{extension}")), 1)
            found.append(Row("write", f".{extension}", result.facies.size, seconds))
    return found
