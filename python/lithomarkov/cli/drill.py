"""`lithomarkov drill`."""

from pathlib import Path

import click

from .._files import check_target, replacing
from ..errors import InputError
from ._output import say
from ._subject import SubjectFlags, subject_options

_SHARES = ("narrowing", "cumulative", "alone")


@click.command()
@click.argument("ensemble")
@subject_options
@click.option(
    "--narrow",
    type=click.Choice(["thickness", "depth", "top", "presence", "volume"]),
    default="thickness",
    help="Which map of --of is to be narrowed, or its volume; by default its thickness.",
)
@click.option("--holes", type=click.IntRange(1), default=10, show_default=True, help="How many places to choose.")
@click.option("--candidates", metavar="FILE", help="A table of x and y: the places where one can drill.")
@click.option("--noise", type=float, metavar="SHARE", help="Of a log's variance; by default the fitted model's.")
@click.option("-o", "--out", metavar="FILE.csv", help="Write the table too.")
def command(
    *,
    ensemble: str,
    subject: SubjectFlags,
    narrow: str,
    holes: int,
    candidates: str | None,
    noise: float | None,
    out: str | None,
) -> None:
    """Rank the places where a further hole would narrow a map or a volume most.

    \b
      lithomarkov drill site.nc --of rock --narrow depth --holes 5
      lithomarkov drill site.nc --of sand --narrow volume --candidates access.csv -o next.csv

    Without --of or --in-unit, it is the facies of every cell that are to be narrowed.
    """
    from .. import io, where_to_drill
    from ..io.points import read_points

    result, points = io.read(ensemble), None if candidates is None else read_points(candidates, "xy")
    if out is not None:
        check_target(out)
        if Path(out).suffix.lower() != ".csv":
            raise InputError(f"Cannot write the table to {out}; give a name that ends in .csv.")
    found = where_to_drill(result, **subject.arguments, quantity=narrow, holes=holes, candidates=points, noise=noise)
    shown = dict.fromkeys("xy", "{:.10g}".format) | dict.fromkeys(_SHARES, "{:.1%}".format)
    say(found.round({"x": 2, "y": 2}).reset_index().to_string(index=False, formatters=shown))
    say("The shares are of today's variance. Each hole is chosen given those above it.")
    if out is not None:
        with replacing(out) as scratch:
            found.to_csv(scratch, float_format="%.12g")
        say(f"Wrote {out}")
