"""Making an ensemble: seeds, hard data, threads, progress and the result, once for all models."""

from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import ExitStack

import xarray as xr
from numpy.typing import ArrayLike

from ..._checks import whole
from ..._files import PathLike
from ..._progress import Progress, check_progress, reporting
from ..._resources import cores, memory, require_memory
from ..._version import __version__
from ...ensembles.result import make_result
from ...ensembles.store.formats import format_of
from ...ensembles.store.partial import PartialStore, earlier_inputs
from ...errors import InputError, warn
from ...grids.grid import Grid
from ...grids.hard_data import hard_data
from ...wells import Wells
from ..sampler import Simulator
from .ensembles import InMemory, OnDisk, diagnostic_variables
from .executors import check_executor, on_executor
from .job import Job
from .seeds import Seed, run_seed
from .threads import Cancel, in_threads

MAX_REALIZATIONS = 10_000_000
_MOST_THREADS = 256
_WORKING_BYTES = 8  # Kept free for each cell of a realization that is being drawn, unless its model needs more.
_LARGE = 2**20  # Cells from which the memory limits how many realizations are drawn at once.


def simulate(
    model: Simulator,
    grid: Grid,
    data: Wells | ArrayLike | None,
    *,
    n: int,
    rng: Seed,
    threads: int | None,
    executor: Executor | None,
    out: PathLike | None,
    progress: Progress,
    attrs: Mapping[str, str] = {},
) -> xr.Dataset:
    """`Model.simulate`, with further `attrs` for the result."""
    if not isinstance(grid, Grid):
        raise InputError(f"grid is a {type(grid).__name__}; give a Grid, such as Grid.around(wells).")
    n = whole(n, "n", most=MAX_REALIZATIONS)
    # An executor brings its own parallelism.
    default_threads = cores() if executor is None else 1
    threads = min(default_threads if threads is None else whole(threads, "threads"), _MOST_THREADS)
    check_progress(progress)
    if executor is not None:
        check_executor(executor)
    seed = chosen_seed(rng, out)
    _check_memory(model, grid, n, out)
    held = ExitStack()
    try:
        hard = hard_data(data, grid, model.facies)
        warn(hard.notes)
        job = Job(model, grid, hard.cells, seed)
        if out is None:
            ensemble: InMemory | OnDisk = InMemory(n, grid.shape)
        else:
            ensemble = OnDisk(n, grid.shape, held.enter_context(PartialStore.open(out, job.fingerprints())))
        try:
            _fill(ensemble, job, n, threads, executor, progress)
        except BaseException:
            ensemble.abandon()
            raise
        remarks = ensemble.remarks()
        run_notes = _first_few([note for _, notes in remarks for note in notes])
        warn(run_notes)
        notes = [*(data.notes if isinstance(data, Wells) else ()), *model.notes, *hard.notes, *run_notes]
        described = {
            "method": type(model).__name__,
            "version": __version__,
            "seed": str(seed),
            "conflicting_cells": hard.conflicts,
            "data_outside": hard.outside,
            "notes": "\n".join(dict.fromkeys(notes)),
        }
        if noise := getattr(model, "noise", 0):  # For judging what a further log would tell.
            described["noise"] = noise
        result = make_result(ensemble.cells(), grid, model.facies, {**described, **attrs})
        if diagnostics := diagnostic_variables(remarks):
            result.update(diagnostics)
        return ensemble.finish(result)
    except MemoryError as cause:
        raise InputError(
            f"The memory ran out on a grid of {grid.size:,} cells. Use larger cells or fewer threads"
            + (", or stream the realizations to disk with `out`." if out is None and n > 1 else ".")
        ) from cause
    finally:
        held.close()


def chosen_seed(rng: Seed, out: PathLike | None) -> int:
    """A run that was given no seed resumes with the one that it drew."""
    earlier = {} if out is None else earlier_inputs(format_of(out).check(out))
    return int(earlier["seed"]) if rng is None and earlier.get("seed", "").isdecimal() else run_seed(rng)


def _check_memory(model: Simulator, grid: Grid, n: int, out: PathLike | None) -> None:
    drawing = model.bytes_per_cell * grid.size
    require_memory(drawing, f"One realization of {grid.size:,} cells", "Use larger cells or a smaller area.")
    if out is None:
        what = f"{n:,} realizations of {grid.size:,} cells"
        require_memory(
            drawing + (n - 1) * grid.size, what, 'Stream them to disk with out="ensemble.nc", or draw fewer.'
        )


def _fill(
    ensemble: InMemory | OnDisk, job: Job, n: int, threads: int, executor: Executor | None, progress: Progress
) -> None:
    if not (indices := ensemble.missing()):
        return
    with reporting(progress, n - len(indices), n) as advance:
        if executor is not None:
            on_executor(executor, job, ensemble, indices, threads=threads, advance=advance)
            return
        sampler, cancel, size = job.sampler(threads), Cancel(), job.grid.size
        kept = n * size if isinstance(ensemble, InMemory) else 0
        working = max(_WORKING_BYTES, job.model.bytes_per_cell) * size
        at_once = threads if size < _LARGE else max((memory() - kept) // working, 1)

        def draw(index: int, threads: int) -> None:
            ensemble.add(index, job.draw(sampler, index, threads), cancel)

        in_threads(draw, indices, threads=threads, at_once=at_once, cancel=cancel, advance=advance)


def _first_few(notes: list[str], most: int = 10) -> list[str]:
    different = list(dict.fromkeys(notes))
    rest = [f"The realizations gave {len(different) - most:,} more such notes."] if len(different) > most else []
    return different[:most] + rest
