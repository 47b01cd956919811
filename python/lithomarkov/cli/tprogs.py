"""`lithomarkov tprogs`."""

import os
from collections.abc import Iterable
from pathlib import Path

import click

from ._output import say

_MOST_LISTED = 12

_parameters = click.argument("parameters", metavar="FILE.par")
_folder = click.option(
    "--folder", metavar="FOLDER", help="Where the file's names start from, as T-PROGS was run; by default its own."
)


@click.group("tprogs")
def command() -> None:
    """Run a T-PROGS parameter file as it is, and write the files that it names.

    \b
      lithomarkov tprogs gameas gameas.par
      lithomarkov tprogs mcmod mcmod.par
      lithomarkov tprogs tsim tsim.par
    """


@command.command()
@_parameters
@_folder
def gameas(parameters: str, folder: str | None) -> None:
    """Measure transiograms."""
    from ..compat.tprogs.gameas import run

    _list(run(parameters, folder))


@command.command()
@_parameters
@_folder
def mcmod(parameters: str, folder: str | None) -> None:
    """Build the chains and the 3-D model."""
    from ..compat.tprogs.mcmod import run

    _list(run(parameters, folder))


@command.command()
@_parameters
@_folder
@click.option("--model", metavar="FILE", help="A saved MarkovField or an mcmod.par, instead of the .bgr model.")
@click.option("-o", "--out", metavar="FILE.nc", help="Also keep the ensemble, for `report` and `export`.")
@click.option("--threads", type=click.IntRange(1), metavar="N", help="By default all cores.")
@click.option("--cell-bytes", type=click.Choice([1, 4]), help="The size of a cell in binary output; by default 4.")
def tsim(
    parameters: str, folder: str | None, model: str | None, out: str | None, threads: int | None, cell_bytes: int | None
) -> None:
    """Simulate."""
    from ..compat.tprogs.tsim import run

    _list(run(parameters, folder, model=model, out=out, threads=threads, cell_bytes=cell_bytes))


def _list(written: Iterable[Path]) -> None:
    names = [str(path).removeprefix(f"{Path.cwd()}{os.sep}") for path in written]
    if len(names) > _MOST_LISTED:
        names[2:-2] = [f"{len(names) - 4:,} more"]
    say(f"Wrote {', '.join(names) or 'nothing'}")
