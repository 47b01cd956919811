"""`lithomarkov report`."""

from pathlib import Path
from typing import Any

import click

from .. import io
from ..ensembles.result import labels_of
from ..errors import InputError
from ..io.models import load
from ..report.page import check_report_path, write_report
from ._flags import by_name, number_or_none, refuse_unused
from ._output import say
from ._record import recorded_model, recorded_wells
from ._sources import known_cells, read_grid_file, read_wells, refuse_overwriting
from ._wells import well_options


@click.command("report")
@click.argument("ensemble")
@click.option("-o", "--out", metavar="FILE.html", help="By default the ensemble's name, with .html.")
@click.option("--wells", multiple=True, metavar="FILE", help="By default those that `simulate` kept in the ensemble.")
@click.option("--model", metavar="FILE.json", help="By default the one that `simulate` kept in the ensemble.")
@click.option("--image", metavar="FILE", help="The training image to judge the ensemble against.")
@click.option("--known", metavar="FILE", help="A grid of the known cells that were to be honoured.")
@click.option("--validate/--no-validate", default=True, help="Whether to score held-out wells.")
@click.option("--permeability", multiple=True, metavar="FACIES=VALUE", help="Solve flow. Repeat it for each facies.")
@click.option("--colour", multiple=True, metavar="FACIES=COLOUR", help="As in 'sand=gold' or 'clay=#806040'.")
@click.option("--title", metavar="TEXT", help="By default the ensemble's name.")
@click.option("--length-unit", metavar="UNIT", help="Such as m. It only labels the numbers.")
@well_options
def command(
    *,
    ensemble: str,
    out: str | None,
    wells: tuple[str, ...],
    model: str | None,
    image: str | None,
    known: str | None,
    validate: bool,
    permeability: tuple[str, ...],
    colour: tuple[str, ...],
    title: str | None,
    length_unit: str | None,
    reading: dict[str, Any],
) -> None:
    """Write one HTML file that judges and shows an ensemble, and needs no network.

    \b
      lithomarkov report site.nc
      lithomarkov report site.nc --permeability clay=0.01 --permeability sand=10 --length-unit m
      lithomarkov report map.nc --image channels.sgems -o map.html
    """
    if not wells:
        refuse_unused(reading, "without --wells")
    values = {name: _number(name, text) for name, text in by_name(permeability, "--permeability").items()}
    colours = by_name(colour, "--colour")
    result = io.read(ensemble)
    out = out or str(Path(ensemble).with_suffix(".html"))
    check_report_path(out)
    refuse_overwriting([out], [ensemble, *wells, model, image, known])
    write_report(
        result,
        out,
        wells=read_wells(wells, reading) if wells else recorded_wells(result),
        model=load(model) if model else recorded_model(result),
        image=read_grid_file(image) if image else None,
        data=known_cells(read_grid_file(known), labels_of(result)) if known else None,
        validation=validate,
        permeability=values or None,
        title=title or Path(ensemble).stem,
        length_unit=length_unit,
        colours=colours or None,
    )
    say(f"Wrote {out}")


def _number(facies: str, text: str) -> float:
    if (number := number_or_none(text)) is None:
        raise InputError(f"The permeability of {facies!r} is {text!r}; give a number.")
    return number
