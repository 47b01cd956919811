"""Whether ten holes that `where_to_drill` chose lower the Brier score of the synthetic delta more than ten at random.

The delta comes from `true_site.py` in a folder beside the project. Each further hole goes to the base and is mislogged
as the others are, and the model is fitted anew. All designs of a site are scored on the same undrilled columns.
"""

import argparse
import dataclasses
import importlib
import sys
import warnings
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import lithomarkov as lm
from harness import SHARED
from lithomarkov.measures.ensemble import recoded
from skill import delta_grid

HOLES, REALIZATIONS, MISLOGGED, SOILS = 10, 100, 0.15, [1, 2, 3]


def further_logs(true_site: ModuleType, site: Any, places: pd.DataFrame, seed: int) -> pd.DataFrame:
    logs = []
    for number, (x, y) in enumerate(zip(places.x, places.y, strict=True)):
        i, j = int(x // site.cell[0]), int(y // site.cell[1])
        rng, column = np.random.default_rng([seed, i, j]), site.cells[:, [j]][..., [i]]
        # The site's driller stops at a random depth, so the deepest of many tries is kept.
        tries = true_site.drill(rng, column, site.facies, site.cell, SOILS, 40, MISLOGGED)
        logs.append(tries[tries.well == tries.well[tries.base.idxmin()]].assign(well=f"new {number}", x=x, y=y))
    return pd.concat(logs)


def simulated(site: Any, logs: pd.DataFrame, seed: int) -> xr.Dataset:
    wells = lm.Wells(logs)
    return lm.MarkovField.fit(wells).simulate(delta_grid(site), wells, n=REALIZATIONS, rng=seed, progress=False)


def brier_scores(true_site: ModuleType, seed: int, wells: int, draws: int) -> dict[str, float]:
    site, rng = true_site.delta(seed, wells), np.random.default_rng([seed, 1])
    results = {"before": simulated(site, site.logs, seed)}
    x, y = (axis.ravel() for axis in delta_grid(site).column_centres())
    designs = {"chosen": lm.where_to_drill(results["before"], holes=HOLES)}
    designs |= {f"random {n}": pd.DataFrame({"x": x, "y": y}).sample(HOLES, random_state=rng) for n in range(draws)}
    added = {name: further_logs(true_site, site, places, seed) for name, places in designs.items()}
    results |= {name: simulated(site, pd.concat([site.logs, logs]), seed) for name, logs in added.items()}
    drilled = dataclasses.replace(site, logs=pd.concat([site.logs, *added.values()]))
    return {
        name: true_site.ensemble_score(recoded(one.facies.values, one.category.values, site.facies), drilled)["brier"]
        for name, one in results.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(24))
    parser.add_argument("--wells", type=int, default=120, help="the holes that there are before")
    parser.add_argument("--draws", type=int, default=3, help="the sets of random holes for each site")
    options = parser.parse_args()
    sys.path.insert(0, str(options.shared))
    warnings.simplefilter("ignore", lm.InputWarning)
    true_site, rows = importlib.import_module("true_site"), []
    for seed in options.seeds:
        rows.append(brier_scores(true_site, seed, options.wells, options.draws))
        print(seed, *(f"{name} {score:.4f}" for name, score in rows[-1].items()), sep="  ", flush=True)
    table = pd.DataFrame(rows)
    table["random"] = table.filter(like="random").mean(axis=1)
    lead = table.random - table.chosen
    print(table[["before", "random", "chosen"]].mean().round(4).to_string())
    print(f"Chosen is lower by {lead.mean():.4f} ± {lead.sem():.4f}, and on {(lead > 0).sum()} of {len(lead)} sites.")


if __name__ == "__main__":
    main()
