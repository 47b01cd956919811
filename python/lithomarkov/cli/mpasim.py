"""`lithomarkov mpasim`."""

from typing import Any

import click
import xarray as xr

from .._files import as_path, check_target, replacing
from .._resources import require_memory
from ..errors import InputError
from ..grid import Grid
from ..io.mpasim.histograms import read_histogram, write_histogram
from ..io.mpasim.inputs import read_data, read_grids
from ..io.mpasim.outputs import write_debug, write_realizations
from ..io.mpasim.parameters import DEFAULT, Parameters, read_parameters
from ..labels import Cells
from ..models import PatternAnnealing
from ..result import make_result
from ._models import checked_options, parsed_options
from ._output import say
from ._sources import refuse_overwriting


@click.command("mpasim")
@click.argument("file", metavar="[FILE.par]", default="mpasim.par")
@click.option("--paper", is_flag=True, help="MPASIM's own objective, path and schedule, on one grid.")
@click.option(
    "-O",
    "--option",
    "pairs",
    multiple=True,
    metavar="NAME=VALUE",
    help="An option of PatternAnnealing: -O proportions=0.6,0.4, -O stepwise=true.",
)
@click.option("--histogram", metavar="FILE", help="Also write the target histogram, as an input for a later run.")
@click.option("--threads", type=click.IntRange(1), metavar="N", help="By default all cores.")
def command(*, file: str, paper: bool, pairs: tuple[str, ...], histogram: str | None, threads: int | None) -> None:
    """Run a parameter file of MPASIM (Lyster, Ortiz & Deutsch), or write a default one where there is none.

    FILE.par is mpasim.par by default. The files that it names are taken from its folder.
    """
    options: dict[str, Any] = {"paper": paper} | checked_options("pattern-annealing", parsed_options(pairs))
    if fixed := sorted({"window", "facies"} & set(options)):
        raise InputError(f"The parameter file sets the {fixed[0]}; leave -O {fixed[0]} out.")
    if not as_path(file).exists():
        with replacing(file) as scratch:
            scratch.write_text(DEFAULT)
        say(f"There was no {file}, so a default one was written. Edit it, and run this again.")
        return
    given = read_parameters(as_path(file))
    _check_outputs(given, file, histogram)
    grid = _grid(given.shape)
    require_memory(2 * grid.size, f"A field of {grid.size:,} cells", "Give a smaller size in the parameter file.")
    model = PatternAnnealing(_target(given), window=given.window, facies=given.codes, **options)
    say(model)
    data = None if given.data is None else read_data(given.data, given.shape, given.data_columns, given.codes)
    run: dict[str, Any] = {"n": given.realizations, "rng": given.seed, "threads": threads}
    if given.start is None:
        result = model.simulate(grid, data, **run)
    else:
        start = _result(read_grids(given.start, given.shape, 1, given.codes), given)
        result = model.post_process(start, data, frozen=given.frozen, **run)
    write_realizations(result, given.output)
    write_debug(result, given.debug)
    if histogram is not None:
        write_histogram(model.histogram, histogram)
    say(f"Wrote {given.realizations} realization{'s' * (given.realizations > 1)} to {given.output}.")


def _check_outputs(given: Parameters, file: str, histogram: str | None) -> None:
    outputs = [str(path) for path in (given.output, given.debug, histogram) if path]
    refuse_overwriting(outputs, [str(path) for path in (file, given.source, given.data, given.start) if path])
    for path in outputs:
        check_target(path)


def _target(given: Parameters) -> xr.Dataset | dict[int, float]:
    if given.image_shape is None:
        return read_histogram(given.source, columns=given.source_columns)
    return _result(read_grids(given.source, given.image_shape, given.source_columns[0], given.codes), given)


def _result(cells: Cells, given: Parameters) -> xr.Dataset:
    return make_result(cells, _grid(cells.shape[1:]), given.codes)


def _grid(shape: tuple[int, ...]) -> Grid:
    return Grid(nx=shape[2], ny=shape[1], nz=shape[0])
