"""How well the default model predicts real sites and a synthetic delta, beside a random forest; and their sections.

The sites, the folds and the measures come from a folder beside the project: `yardstick.py`, `true_site.py` and
`data/folds`. Every model is fitted with no option, to the known wells alone.
"""

import argparse
import importlib
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier

import lithomarkov as lm
from harness import SHARED
from lithomarkov.measures.ensemble import recoded
from sheets import draw_sheet

SITES = ("llobregat", "london", "reservoir", "kai_tak", "parowan", "scott_valley")
MEASURES = ("wells", "areas", "delta", "sections")
AREA_REALIZATIONS, DELTA_REALIZATIONS, DELTA_SEEDS = 24, 40, range(4)


def fitted_forest(known: pd.DataFrame) -> RandomForestClassifier:
    """On x, y and z, with leaves of five samples: the forest against which the targets were set."""
    forest = RandomForestClassifier(100, min_samples_leaf=5, random_state=0)
    return forest.fit(known[["x", "y", "z"]], known.facies)


def by_forest(known: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    forest = fitted_forest(known)
    return pd.DataFrame(forest.predict_proba(points), columns=forest.classes_)


def by_proportions(known: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    shares = known.facies.value_counts(normalize=True)
    return pd.DataFrame(np.tile(shares, (len(points), 1)), columns=shares.index)


def by_predict(known: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    wells = lm.read_wells(known)
    model = lm.MarkovField.fit(wells)
    return pd.DataFrame(model.predict(wells, points.x, points.y, points.z), columns=model.facies)


def by_realizations(box: lm.Grid) -> Callable[[pd.DataFrame, pd.DataFrame], NDArray[Any]]:
    def draw(known: pd.DataFrame, points: pd.DataFrame) -> NDArray[Any]:
        wells = lm.read_wells(known)
        model = lm.MarkovField.fit(wells)
        result = model.simulate(box, wells, n=AREA_REALIZATIONS, rng=0, progress=False)
        return np.array(model.facies)[lm.look_up(result, points.x, points.y, points.z).facies.values]

    return draw


def site_scores(yardstick: ModuleType, site: str, measures: list[str]) -> Iterator[tuple[str, float]]:
    samples = yardstick.site_samples(site)
    if "wells" in measures:
        for name, predict in (("predict", by_predict), ("random forest", by_forest), ("proportions", by_proportions)):
            yield f"Wells: Brier, {name}", yardstick.held_out_brier(samples, predict)
    if "areas" in measures:
        # A whole box, since the ground at the held-out wells is not known either.
        box = lm.Grid.around(lm.read_wells(samples.drop(columns="fold")), ground=None)
        found = yardstick.held_out_areas(samples, by_realizations(box))
        yield "Areas: Brier, realizations", found["brier"]
        yield "Areas: coverage, realizations", found["coverage"]
        yield "Areas: Brier, random forest", yardstick.held_out_areas(samples, _draws_of_forest)["brier"]


def _draws_of_forest(known: pd.DataFrame, points: pd.DataFrame) -> NDArray[Any]:
    """Independent draws, whose frequencies have the forest's Brier score. They have no spread worth judging."""
    guess = by_forest(known, points)
    chance = np.random.default_rng(0).random((4 * AREA_REALIZATIONS, len(points), 1))
    return guess.columns.to_numpy()[(chance > guess.to_numpy().cumsum(axis=1)[:, :-1]).sum(axis=-1)]


def delta_grid(site: Any) -> lm.Grid:
    (nz, ny, nx), (dx, dy, dz) = site.cells.shape, site.cell
    return lm.Grid(nx=nx, ny=ny, nz=nz, dx=dx, dy=dy, dz=dz, active=site.cells != lm.MISSING)


def delta_scores(true_site: ModuleType, seed: int) -> pd.DataFrame:
    site = true_site.delta(seed)
    wells, grid = lm.Wells(site.logs), delta_grid(site)
    model = lm.MarkovField.fit(wells)
    cells = model.simulate(grid, wells, n=DELTA_REALIZATIONS, rng=seed, progress=False).facies.values
    scores = {"Realizations": true_site.ensemble_score(recoded(cells, model.facies, site.facies), site)}

    logs = site.logs.loc[site.logs.index.repeat(((site.logs.top - site.logs.base) / grid.dz).round().astype(int))]
    known = logs.assign(z=logs.top - grid.dz * (logs.groupby(level=0).cumcount() + 0.5))
    k, j, i = np.nonzero(site.cells != lm.MISSING)
    labels = _draws_of_forest(known, pd.DataFrame({"x": grid.x[i], "y": grid.y[j], "z": grid.z[k]}))
    drawn = np.full((len(labels), *grid.shape), lm.MISSING, np.uint8)
    drawn[:, k, j, i] = [pd.Index(site.facies).get_indexer(row) for row in labels]
    scores["Random forest"] = {"brier": true_site.ensemble_score(drawn, site)["brier"]}
    return pd.DataFrame(scores).T


def as_markdown(table: pd.DataFrame) -> str:
    rows = [["", *table.columns], ["---"] * (1 + table.shape[1])]
    rows += [[name, *("" if np.isnan(value) else f"{value:.3f}" for value in row)] for name, row in table.iterrows()]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED, help="the folder of data; by default ../shared")
    parser.add_argument("--sites", nargs="+", choices=SITES, default=SITES)
    parser.add_argument("--measures", nargs="+", choices=MEASURES, default=MEASURES)
    parser.add_argument("--out", type=Path, default=Path("skill"), help="the folder for the sheets of sections")
    options = parser.parse_args()
    needed = ["yardstick.py", "true_site.py", *(f"data/folds/{site}.csv" for site in options.sites)]
    if absent := [name for name in needed if not (options.shared / name).is_file()]:
        parser.error(f"{options.shared} has no {absent[0]}; name the folder of data with SHARED= or --shared.")
    sys.path.append(str(options.shared))
    yardstick, true_site = map(importlib.import_module, ("yardstick", "true_site"))
    warnings.simplefilter("ignore", lm.InputWarning)
    start = time.perf_counter()

    def tell(text: str) -> None:
        print(f"{time.perf_counter() - start:5.0f} s  {text}", file=sys.stderr, flush=True)

    table: dict[str, dict[str, float]] = {}
    for site in options.sites:
        title = site.replace("_", " ").title()
        for name, score in site_scores(yardstick, site, options.measures):
            table.setdefault(title, {})[name] = score
            tell(f"{title}. {name}: {score:.3f}")
        if "sections" in options.measures:
            wells = lm.read_wells(yardstick.site_samples(site).drop(columns="fold"))
            tell(f"Wrote {draw_sheet(title, wells, lm.Grid.around(wells), options.out / f'{site}.png')}")
    if table:
        print(f"\nHeld-out wells, and whole areas in {AREA_REALIZATIONS} realizations\n")
        print(as_markdown(pd.DataFrame(table)), flush=True)
    if "delta" in options.measures:
        scores = pd.concat([delta_scores(true_site, seed) for seed in DELTA_SEEDS]).groupby(level=0, sort=False).mean()
        print(f"\nThe synthetic delta: the mean of {len(DELTA_SEEDS)} sites, {DELTA_REALIZATIONS} realizations each\n")
        print(as_markdown(scores.rename(columns=lambda name: name.replace("_", " ").capitalize())))
        if "sections" in options.measures:
            site = true_site.delta(0)
            path = draw_sheet("The synthetic delta", lm.Wells(site.logs), delta_grid(site), options.out / "delta.png")
            tell(f"Wrote {path}")


if __name__ == "__main__":
    main()
