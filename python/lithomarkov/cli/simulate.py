"""`lithomarkov simulate`."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click
import xarray as xr

from .. import io
from .._files import as_path
from ..ensembles.result import grid_of
from ..ensembles.store import SUFFIXES, partial
from ..ensembles.store.formats import format_of
from ..ensembles.store.lock import sole_run
from ..ensembles.store.partial import describe_unfinished
from ..errors import InputError, warn
from ..io.models import load
from ..labels import Cells
from ..models import Model
from ..models.runner import run
from ..wells import Wells
from ._cluster import cluster_at
from ._fitting import Fitting, fitting_options
from ._grids import GridFlags, choose_grid, describe, grid_options
from ._models import learns_from_image
from ._output import say
from ._record import command_line, inputs_as_text
from ._sources import is_grid_file, known_cells, refuse_overwriting
from ._wells import well_options
from .settings.write import check_settings_path, write_settings


@dataclass(frozen=True)
class Inputs:
    model: Model
    image: xr.Dataset | None  # The training image.
    known: Wells | xr.Dataset | None  # What the realizations honour.
    fitted_to_wells: bool = False

    @property
    def wells(self) -> Wells | None:
        return self.known if isinstance(self.known, Wells) else None

    @property
    def data(self) -> Wells | Cells | None:
        return known_cells(self.known, self.model.facies) if isinstance(self.known, xr.Dataset) else self.known


@click.command("simulate")
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@click.option("-o", "--out", required=True, metavar="FILE", help="A .nc or .zarr store, or any format of `export`.")
@click.option("-n", "--realizations", "n", type=click.IntRange(1), default=10, show_default=True, metavar="N")
@click.option("--seed", type=click.IntRange(0), metavar="N", help="By default one is drawn, and printed.")
@click.option("--model", "saved", metavar="FILE.json", help="A saved model. SOURCE then holds only data to honour.")
@click.option("--data", multiple=True, metavar="FILE", help="Wells, or a grid of known cells, to honour.")
@click.option("--unconditional", is_flag=True, help="Fit to the wells and cover them, but do not honour them.")
@click.option("--report", metavar="FILE.html", help="Also write a report.")
@click.option("--validate/--no-validate", default=True, help="Whether the report scores held-out wells.")
@click.option("--save-config", metavar="FILE.toml", help="Also write the settings that repeat this run.")
@click.option("--threads", type=click.IntRange(1), metavar="N", help="By default all cores; on a cluster, 1 a task.")
@click.option("--scheduler", metavar="ADDRESS", help="Draw on a Dask cluster: tcp://HOST:PORT or a scheduler file.")
@click.option("--restart", is_flag=True, help="Delete an unfinished run of this name instead of resuming it.")
@click.option("--progress/--no-progress", default=None, help="By default a bar shows in a terminal.")
@fitting_options
@grid_options
@well_options
def command(
    *,
    sources: tuple[str, ...],
    out: str,
    n: int,
    seed: int | None,
    saved: str | None,
    data: tuple[str, ...],
    unconditional: bool,
    report: str | None,
    validate: bool,
    save_config: str | None,
    threads: int | None,
    scheduler: str | None,
    restart: bool,
    progress: bool | None,
    fitting: Fitting,
    layout: GridFlags,
    reading: dict[str, Any],
) -> None:
    """Make an ensemble from wells, a training image or a saved model. What is not given is chosen, and printed.

    \b
      lithomarkov simulate wells.csv -o site.nc
      lithomarkov simulate wells.csv -o site.nc -n 100 --cell 20 20 0.5 --report site.html
      lithomarkov simulate channels.sgems --method mesh --size 500 500 1 --data points.csv -o map.nc
      lithomarkov simulate --model model.json wells.csv -o site.zarr

    A run to .nc or .zarr that is stopped keeps its realizations, and the same command resumes it.
    """
    store = out if Path(out).suffix.lower() in SUFFIXES else None
    _check_outputs(out, store, report, n)
    if save_config is not None:
        check_settings_path(save_config)
    if restart and not store:
        warn([f"--restart has no effect on {out}: only a run to .nc or .zarr is ever resumed."])
    if not validate and report is None:
        warn(["--no-validate has no effect without --report."])
    refuse_overwriting([out, report], [*sources, *data, saved])
    with cluster_at(scheduler) as executor:
        inputs = _read_inputs(sources, saved, data, fitting, reading, threads)
        grids = inputs.image is not None or isinstance(inputs.known, xr.Dataset)
        fitting.note_unused(reading, image=grids, wells=inputs.wells is not None or inputs.fitted_to_wells)
        template = inputs.known if isinstance(inputs.known, xr.Dataset) else inputs.image
        grid = choose_grid(layout, inputs.wells, None if template is None else grid_of(template))
        say(describe(grid))
        honoured = replace(inputs, known=None) if unconditional else inputs
        if store and restart:
            partial.restart(store)
        rng = run.chosen_seed(seed, store)
        if store and (unfinished := describe_unfinished(as_path(store))):
            say(unfinished)
        say(f"Drawing {n:,} realization{'s' * (n > 1)} with seed {rng}")
        context = click.get_current_context()
        if save_config is not None:
            write_settings(context, save_config, {"realizations": n, "seed": rng})
            say(f"Wrote {save_config}")
        arguments = context.meta.get("arguments", ())
        attrs = {"command": command_line(arguments, rng if seed is None else None)}
        attrs |= inputs_as_text(inputs.model, honoured.wells)
        start = time.perf_counter()
        try:
            result = run.simulate(
                inputs.model, grid, honoured.data, n=n, rng=rng, threads=threads, executor=executor, out=store,
                progress=progress, attrs=attrs,
            )  # fmt: skip
        except KeyboardInterrupt as stop:
            stop.add_note((store and describe_unfinished(as_path(store))) or "Nothing was written.")
            raise
    if store is None:
        io.write(result, out)
    say(f"Wrote {out} in {time.perf_counter() - start:.1f} s")
    if report is not None:
        from ..report import write_report

        write_report(
            result,
            report,
            wells=inputs.wells,
            model=inputs.model,
            image=inputs.image,
            data=False if unconditional else inputs.data,
            validation=validate,
            title=Path(out).stem,
        )
        say(f"Wrote {report}")


def _check_outputs(out: str, store: str | None, report: str | None, n: int) -> None:
    """Before any long work, so that a typing error costs nothing."""
    if store:
        format_of(store).check(store)
        with sole_run(store):
            pass
    else:
        from ..io.results import check_files

        check_files(out, n)
    if report is not None:
        from ..report.page import check_report_path

        check_report_path(report)


def _read_inputs(
    sources: Sequence[str],
    saved: str | None,
    data: Sequence[str],
    fitting: Fitting,
    reading: Mapping[str, Any],
    threads: int | None,
) -> Inputs:
    def known_in(paths: Sequence[str]) -> Wells | xr.Dataset | None:
        if len(paths) == 1 and is_grid_file(paths[0]):
            return fitting.image(paths[0])
        return fitting.wells(paths, reading) if paths else None

    if saved is None and sources and sources[0].lower().endswith(".json"):
        saved, *sources = sources
        if not (sources or data) and "sources" in (click.get_current_context().default_map or {}):
            warn([f"{saved} takes the place of the wells in --config; give it as --model to honour them."])
    if saved is not None:
        fitting.refuse_for_saved_model()
        model = load(saved)
        say(model)
        return Inputs(model, None, known_in([*sources, *data]))
    if not sources:
        raise InputError("There is nothing to simulate from; give a file of wells, a training image, or --model.")
    method = fitting.method_for(sources[0])
    if learns_from_image(method):
        image, known = fitting.image(sources[0]), known_in([*sources[1:], *data])
        return Inputs(fitting.model(method, image, threads), image, known)
    wells, known = fitting.wells(sources, reading), known_in(data)
    return Inputs(fitting.model(method, wells, threads), None, wells if known is None else known, True)
