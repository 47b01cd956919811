"""`lithomarkov mpasim`."""

from typing import Any

import click

from .._files import as_path, check_target, replacing
from ..compat.mpasim.parameters import DEFAULT, Parameters, read_parameters
from ..compat.mpasim.program import run
from ..errors import InputError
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
    run(given, options, histogram=histogram, threads=threads, show=say)
    say(f"Wrote {given.realizations} realization{'s' * (given.realizations > 1)} to {given.output}.")


def _check_outputs(given: Parameters, file: str, histogram: str | None) -> None:
    outputs = [str(path) for path in (given.output, given.debug, histogram) if path]
    refuse_overwriting(outputs, [str(path) for path in (file, given.source, given.data, given.start) if path])
    for path in outputs:
        check_target(path)
