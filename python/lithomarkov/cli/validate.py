"""`lithomarkov validate`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
import pandas as pd

from .._files import check_target, replacing
from ..errors import InputError
from ..io.models import load
from ..measures import Validation, cross_validate
from ._fitting import Fitting, fitting_options
from ._flags import given, refuse_unused
from ._grids import GridFlags, choose_grid, describe, grid_options
from ._models import learns_from_image
from ._output import say
from ._sources import refuse_overwriting
from ._wells import well_options

_PICTURES = (".png", ".pdf", ".svg")


@click.command("validate")
@click.argument("sources", metavar="WELLS...", nargs=-1, required=True)
@click.option("--folds", type=click.IntRange(2), default=5, show_default=True, metavar="N")
@click.option("--areas", is_flag=True, help="Hold out whole areas, score realizations and give their coverage.")
@click.option("-n", "--realizations", "n", type=click.IntRange(1), metavar="N", help="Score realizations, this many.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="For the folds and the realizations.")
@click.option("--model", "saved", metavar="FILE.json", help="Test a saved model, instead of fitting one to each fold.")
@click.option("--plot", metavar="FILE.png", help="Draw the reliability diagram and the confusion matrix.")
@click.option("--threads", type=click.IntRange(1), metavar="N", help="By default all cores.")
@fitting_options
@grid_options
@well_options
def command(
    *,
    sources: tuple[str, ...],
    folds: int,
    areas: bool,
    n: int | None,
    seed: int,
    saved: str | None,
    plot: str | None,
    threads: int | None,
    fitting: Fitting,
    layout: GridFlags,
    reading: dict[str, Any],
) -> None:
    """Hold out whole wells, predict them from the others, and score that beside three baselines.

    \b
      lithomarkov validate wells.csv --plot skill.png
      lithomarkov validate wells.csv --areas
      lithomarkov validate wells.csv -O trend=none
      lithomarkov validate wells.csv --method coupled -n 30 --cell 20 20 0.5

    A Markov field predicts without a grid. Other methods, --areas, -n and the flags of a grid score realizations.
    """
    if areas and click.get_current_context().get_parameter_source("folds") != click.core.ParameterSource.DEFAULT:
        refuse_unused({"folds": folds}, "with --areas, which makes its own")
    if plot is not None:
        if check_target(plot).suffix.lower() not in _PICTURES:
            raise InputError(f"Cannot draw {plot}; give a name that ends in {', '.join(_PICTURES)}.")
        refuse_overwriting([plot], [*sources, saved])
    if saved is not None:
        fitting.refuse_for_saved_model()
    elif learns_from_image(method := fitting.method_for(sources[0])):
        raise InputError(f"The method {method} is not fitted to wells; fit it to its image, and give that as --model.")
    model = load(saved) if saved is not None else lambda known: fitting.fitted(method, known, threads, fold=True)
    fitting.note_unused(reading, image=False, wells=True)
    wells, grid = fitting.wells(sources, reading), None
    flags = asdict(layout) | {"informed": layout.informed or None}
    needs_grid = areas or n or fitting.method not in (None, "field")
    if given(flags) or (needs_grid and any(value is not None for value in flags.values())):
        say(describe(grid := choose_grid(layout, wells, None)))
    validation = cross_validate(
        model, wells, folds="areas" if areas else folds, n=n, grid=grid, rng=seed, threads=threads
    )
    say(f"\n{validation}\n\n{validation.confusion.to_string()}\n")
    say(validation.reliability.dropna().to_string(index=False, float_format="{:.3f}".format))
    if validation.areas is not None:
        say(f"\nCoverage by facies\n{_coverage_by_facies(validation.areas)}")
    if not areas:
        say("\nThis tests the filling-in between wells. --areas tests the realizations on ground with no wells.")
    if plot is not None:
        _draw(validation, plot)
        say(f"Wrote {plot}")


def _coverage_by_facies(areas: pd.DataFrame) -> str:
    sides = {"below P10": areas.logged < areas.p10, "within": areas.covered, "above P90": areas.logged > areas.p90}
    return pd.DataFrame(sides).groupby(areas.facies.map(str)).sum().rename_axis(None).to_string()


def _draw(validation: Validation, path: str) -> None:
    from matplotlib.figure import Figure

    from .. import plot

    figure = Figure(figsize=(9.5, 4.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    plot.reliability(validation, ax=left)
    plot.confusion(validation, ax=right)
    with replacing(path) as scratch:
        figure.savefig(scratch, format=Path(path).suffix[1:].lower(), dpi=120)
