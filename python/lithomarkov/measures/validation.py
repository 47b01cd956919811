"""Testing a method on whole wells that it has not seen."""

import warnings
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._checks import Floats, whole
from ..errors import InputError, InputWarning, listed, warn
from ..grids.grid import Grid
from ..labels import MISSING, Cells, Label, check_count
from ..models import Model
from ..models.runner.seeds import Seed, run_seed
from ..wells import Wells
from .areas import area_proportions, areas_of, fold_of_area
from .baselines import baselines
from .ensemble import recoded
from .skill import Validation, scores

Fit = Callable[[Wells], Model]

_MOST_SAMPLES = 200_000
_REALIZATIONS = 50
_REALIZATIONS_FOR_AREAS = 24


def cross_validate(
    model: type[Model] | Model | Fit,
    wells: Wells,
    *,
    folds: int | Literal["areas"] | Mapping[str, Hashable] = 5,
    n: int | None = None,
    grid: Grid | None = None,
    rng: Seed = 0,
    threads: int | None = None,
    **options: Any,
) -> Validation:
    """Predict each fold of wells from the others, and score that beside three baselines.

    `model` is a class, which is fitted to the other wells with `options`, or a function from wells to a model. A model
    that is already made keeps its chains and scales, and loses only the held-out logs from its trend.

    `folds` is a number of random folds, or the fold of each well, or "areas" for four folds of up to 16 whole areas.
    The probabilities come from `predict` where the model has it, and neither "areas", `n` nor `grid` is given.
    Otherwise they are the frequencies in `n` realizations (50, or 24 for areas) on `grid` (`Grid.around(wells)`), and
    the result also has the coverage of their spread.
    """
    if not isinstance(wells, Wells):
        raise InputError(
            f"wells is a {type(wells).__name__}; call cross_validate(model, wells) with read_wells' result."
        )
    check_count(wells.facies)
    count = len(wells.facies)
    if grid is not None and not isinstance(grid, Grid):
        raise InputError(f"grid is a {type(grid).__name__}; give a Grid, such as Grid.around(wells).")
    fit, notes = _fitter(model, options)
    random = np.random.default_rng(run_seed(rng))
    area_of = None
    if isinstance(folds, str):
        if folds != "areas":
            raise InputError(f'folds is {folds!r:.60}; give a number, "areas", or the fold of each well.')
        area_of = areas_of(wells)
        folds = {name: fold_of_area(area) for name, area in area_of.items()}
    fold_of = _folds(folds, wells, random)
    samples, step = _samples(wells)
    samples["fold"] = samples.well.map(fold_of)
    if area_of:
        samples["area"] = samples.well.map(area_of)
    where, codes = samples[["x", "y", "z"]].to_numpy(), samples.pop("code").to_numpy()
    by_simulation = n is not None or grid is not None or area_of is not None
    n = whole(n, "n") if n is not None else _REALIZATIONS_FOR_AREAS if area_of else _REALIZATIONS

    found: dict[str, Floats] = {}
    drawn: Cells | None = None
    for fold in dict.fromkeys(fold_of.values()):
        held = samples.fold.isin([fold]).to_numpy()
        known = wells.select(name for name, own in fold_of.items() if own != fold)
        fitted = _fitted(fit, known, fold)
        order = _order(fitted.facies, wells.facies)
        if hasattr(fitted, "predict") and not by_simulation:
            guess = fitted.predict(known, *where[held].T) @ np.eye(count)[order]
        else:
            grid = grid or Grid.around(wells)
            drawn = np.full((n, len(codes)), MISSING, np.uint8) if drawn is None else drawn
            cells = _drawn(fitted, known, grid, where[held], n, int(random.integers(2**63)), threads)
            drawn[:, held] = cells = recoded(cells, fitted.facies, wells.facies)
            guess = np.column_stack([(cells == code).mean(axis=0) for code in range(count)])
            guess[(cells == MISSING).any(axis=0)] = np.nan
        guesses = {"model": guess} | baselines(where[~held], codes[~held], count, where[held], step)
        for name, values in guesses.items():
            found.setdefault(name, np.empty((len(codes), count)))[held] = values

    scored = ~np.isnan(found["model"][:, 0])
    if not scored.all():
        notes.append(f"{np.count_nonzero(~scored):,} of {len(scored):,} samples lie outside the active grid, unscored.")
    warn(notes)
    table = pd.DataFrame({name: scores(values[scored], codes[scored]) for name, values in found.items()}).T
    samples = samples.iloc[np.flatnonzero(scored)].reset_index(drop=True)
    validation = Validation(wells.facies, samples, found["model"][scored], table, notes)
    if drawn is None or n < 2 or (drawn[0, scored] == MISSING).any():
        return validation
    areas = area_proportions(drawn[:, scored], codes[scored], samples["area" if area_of else "fold"], wells.facies)
    return replace(validation, realizations=n, areas=areas)


def _fitter(model: Any, options: Mapping[str, Any]) -> tuple[Fit, list[str]]:
    if isinstance(model, Model):
        if options:
            raise InputError(f"A model that is already made takes no {listed(options)}; give its class to fit it anew.")
        note = "The model was not fitted anew for each fold; if it was fitted to these wells, the scores flatter it."
        return model.restricted_to, [note]
    function = getattr(model, "fit", None) if isinstance(model, type) else model
    if not callable(function):
        raise InputError(f"model is {model!r:.60}; give a class such as MarkovField, a model, or a function of wells.")
    return lambda wells: function(wells, **options), []


def _fitted(fit: Fit, known: Wells, fold: Hashable) -> Model:
    try:
        with warnings.catch_warnings():
            # What a fit assumes is told by the fit to all wells. Here it would come again with each fold.
            warnings.simplefilter("ignore", InputWarning)
            fitted = fit(known)
    except InputError as cause:
        raise InputError(f"The fit without fold {fold!r} failed. {cause}") from cause
    if not isinstance(fitted, Model):
        raise InputError(f"The function returned a {type(fitted).__name__}; let it return a model of the wells.")
    return fitted


def _folds(folds: int | Mapping[str, Hashable], wells: Wells, random: np.random.Generator) -> dict[str, Hashable]:
    names = wells.names
    if len(names) < 2:
        raise InputError("There is one well, and none would be left to predict it from; give at least two.")
    if not hasattr(folds, "items"):
        # Wells at one place share a fold: a model would take the one for the log of the other.
        place = wells.intervals.drop_duplicates("well").groupby(["x", "y"], sort=False).ngroup().to_numpy()
        place = place if place.any() else np.arange(len(names))
        count = min(whole(folds, "folds", least=2), place.max() + 1)
        return dict(zip(names, (random.permutation(place.max() + 1) % count)[place].tolist(), strict=True))
    given = {str(name): fold for name, fold in folds.items() if not pd.isna(np.array([fold], object)).any()}
    if absent := [name for name in names if name not in given]:
        raise InputError(f"folds has no fold for the wells {listed(absent)}; give one for each, or select the others.")
    if len({given[name] for name in names}) < 2:
        raise InputError("folds puts all wells into one fold; give at least two.")
    return {name: given[name] for name in names}


def _samples(wells: Wells) -> tuple[pd.DataFrame, float]:
    """The logs at a regular step, and at least once in each well."""
    table, beds = wells.intervals.assign(code=wells.codes), wells.beds()
    thickness = table.top - table.base
    step = wells.step or float(np.median(beds.top - beds.base)) / 4
    step *= float(np.ceil(thickness.sum() / step / _MOST_SAMPLES))
    by_well = thickness.groupby(table.well)
    steps = np.minimum(step, by_well.transform("sum").to_numpy())
    # Counted along what is logged, from the top of each well. The shift keeps samples off the contacts.
    below = by_well.cumsum().to_numpy() / steps
    above = np.where(table.well == table.well.shift(), np.roll(below, 1), 0)
    first, last = (np.ceil(end - 0.5 - 1e-6).astype(np.intp) for end in (above, below))
    sizes = last - first
    row = np.repeat(np.arange(len(table)), sizes)
    number = first[row] + np.arange(len(row)) - np.repeat(sizes.cumsum() - sizes, sizes)
    z = table.top.to_numpy()[row] - (number + 0.5 - above[row]) * steps[row]
    return table.iloc[row].assign(z=z)[["well", "x", "y", "z", "facies", "code"]].reset_index(drop=True), step


def _drawn(model: Model, known: Wells, grid: Grid, where: Floats, n: int, seed: int, threads: int | None) -> Cells:
    """The model's codes (realization, point), `MISSING` outside the active cells."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        result = model.simulate(grid, known, n=n, rng=seed, threads=threads, progress=False)
    k, (j, i) = grid.layer_of(where[:, 2]), grid.column_of(where[:, 0], where[:, 1])
    return np.where((k >= 0) & (j >= 0), result.facies.values[:, k, j, i], np.uint8(MISSING))


def _order(own: list[Label], facies: list[Label]) -> list[int]:
    """The place of each of the model's facies among the wells'."""
    names = list(map(str, facies))
    if extra := [label for label in own if str(label) not in names]:
        raise InputError(f"No well logs the model's facies {listed(extra)}; give wells with all of them, or refit.")
    return [names.index(str(label)) for label in own]
