"""Making an ensemble: seeds, hard data, threads, progress and the result, once for all models."""

import os
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import _engine
from .._checks import whole
from .._files import PathLike
from ..errors import InputError, warn
from ..grid import Grid
from ..hard_data import hard_data
from ..labels import MISSING
from ..result import make_result
from ..wells import Wells
from .base import Model, Progress, Seed
from .sampler import Realization


def simulate(
    model: Model,
    grid: Grid,
    data: Wells | ArrayLike | None,
    *,
    n: int,
    rng: Seed,
    threads: int | None,
    executor: Executor | None,
    out: PathLike | None,
    progress: Progress,
) -> xr.Dataset:
    if not isinstance(grid, Grid):
        raise InputError(f"grid is a {type(grid).__name__}; give a Grid, such as Grid.around(wells).")
    n = whole(n, "n")
    threads = (os.cpu_count() or 1) if threads is None else whole(threads, "threads")
    seed = int(rng) if isinstance(rng, int) else int(np.random.default_rng(rng).integers(2**63))
    hard = hard_data(data, grid, model.facies)
    warn(hard.notes)
    sampler = model._sampler(grid, hard.cells, threads)
    cells = np.empty((n, *grid.shape), np.uint8)
    workers = min(n, threads)

    def draw(index: int) -> Realization:
        own_seed = np.random.SeedSequence(seed, spawn_key=(index,)).generate_state(1, np.uint64)[0]
        drawn = sampler.draw(int(own_seed), threads // workers)
        cells[index] = drawn.cells
        if grid.active is not None:
            cells[index][~grid.active] = MISSING
        return Realization(cells[index], drawn.diagnostics, drawn.notes)

    stop = _engine.Stop()
    with ThreadPoolExecutor(workers, initializer=stop.watch) as pool:
        try:
            futures = [pool.submit(draw, index) for index in range(n)]
            for future in as_completed(futures):
                future.result()
        finally:
            stop.request()
            pool.shutdown(cancel_futures=True)
    drawn = [future.result() for future in futures]
    run_notes = list(dict.fromkeys(note for one in drawn for note in one.notes))
    warn(run_notes)
    notes = [*(data.notes if isinstance(data, Wells) else ()), *model.notes, *hard.notes, *run_notes]
    attrs = {
        "method": type(model).__name__,
        "seed": str(seed),
        "conflicting_cells": hard.conflicts,
        "data_outside": hard.outside,
        "notes": "\n".join(notes),
    }
    result = make_result(cells, grid, model.facies, attrs)
    for name in drawn[0].diagnostics:
        values = [np.asarray(one.diagnostics[name]) for one in drawn]
        if values[0].ndim:
            stages = max(np.size(value) for one in drawn for value in one.diagnostics.values())
            values = [np.pad(value, (0, stages - value.size), constant_values=np.nan) for value in values]
        result[name] = ("realization", "stage")[: values[0].ndim + 1], np.array(values)
    return result
