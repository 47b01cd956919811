"""`lithomarkov plot`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .._files import check_target, replacing
from ..errors import InputError, listed, warn
from ._flags import by_name, line_of, refuse_unused
from ._output import say
from ._subject import SubjectFlags, subject_options
from ._wells import well_options

if TYPE_CHECKING:
    import xarray as xr

_MAPS = ("thickness", "depth", "top", "presence", "absence", "facies")
# Text stays text, so that it can be searched and edited.
_FORMATS: dict[str, Any] = {".png": {}, ".svg": {"svg.fonttype": "none"}, ".pdf": {"pdf.fonttype": 42}}


@click.command()
@click.argument("ensemble")
@click.option("-o", "--out", required=True, metavar="FILE", help="The picture: .png, .svg or .pdf.")
@click.option("--line", "lines", multiple=True, metavar="POINTS", help='"X,Y X,Y ...", or "WELL,WELL,...".')
@click.option("--within", type=float, metavar="DISTANCE", help="Draw the wells this near to the line.")
@click.option("--elevations", nargs=2, type=float, metavar="LOW HIGH", help="The part of a section to show.")
@click.option("--exaggeration", type=float, metavar="FACTOR", help="The vertical one; by default what fits.")
@click.option("--fence", is_flag=True, help="A fence diagram, with a panel for each --line.")
@click.option("--azimuth", type=float, metavar="DEGREES", help="The direction in which one looks at the fence.")
@click.option("--map", "quantity", type=click.Choice(_MAPS), help="A map of this: of --of, or at --elevation.")
@subject_options
@click.option("--percentile", type=int, metavar="10|50|90", help="Of thickness, depth or top; by default 50.")
@click.option("--elevation", type=float, metavar="Z", help="A map of the facies here.")
@click.option("-r", "--realization", type=int, help="Show this one, and not the most likely facies.")
@click.option("--wells", multiple=True, metavar="FILE", help="By default those that `simulate` kept in the ensemble.")
@click.option("--no-wells", is_flag=True, help="Draw no wells.")
@click.option("--colour", multiple=True, metavar="FACIES=COLOUR", help="As in 'sand=gold' or 'clay=#806040'.")
@click.option("--title", metavar="TEXT", help="By default what is shown.")
@click.option("--length-unit", metavar="UNIT", help="Such as m or ft. It only labels the numbers.")
@click.option("--paper", type=click.Choice(["a4", "a3", "letter", "tabloid"], False), default="a4", help="Landscape.")
@click.option("--dpi", type=click.IntRange(50, 600), default=300, help="Of a PNG, and of the cells in other formats.")
@well_options
def command(
    *,
    ensemble: str,
    out: str,
    realization: int | None,
    wells: tuple[str, ...],
    no_wells: bool,
    colour: tuple[str, ...],
    title: str | None,
    length_unit: str | None,
    paper: str,
    dpi: int,
    reading: dict[str, Any],
    **view: Any,
) -> None:
    """Draw a section, a map or a fence diagram on a page that is fit to print.

    \b
      lithomarkov plot site.nc -o section.pdf --line BH1,BH4,BH7
      lithomarkov plot site.nc -o section.png --line "500,200 1800,950" --within 50 -r 0
      lithomarkov plot site.nc -o aquifer.pdf --map thickness --of sand --of gravel --percentile 10
      lithomarkov plot site.nc -o fence.svg --fence

    With no other flag it is a section along the site, where it passes most wells.
    """
    import matplotlib

    from .. import io, plot
    from ._record import recorded_wells
    from ._sources import read_wells

    if (suffix := Path(out).suffix.lower()) not in _FORMATS:
        raise InputError(f"The extension of {out} names no format of picture; use one of {', '.join(_FORMATS)}.")
    if no_wells:
        refuse_unused({"wells": wells}, "with --no-wells")
    if not wells:
        refuse_unused(reading, "without --wells")
    result = io.read(ensemble)
    kind, arguments = _chosen(is_flat=result.sizes.get("z", 1) == 1, **view)
    logs = read_wells(wells, reading) if wells else None if no_wells else recorded_wells(result)
    check_target(out)
    if length_unit is None and "z" in result.coords and "units" not in result["z"].attrs:
        warn(["The ensemble does not say its unit of length, so m is assumed; --length-unit gives another."])
    common = {"wells": logs, "realization": _index(result, realization), "title": title, "length_unit": length_unit}
    with matplotlib.rc_context(_FORMATS[suffix]):
        figure = getattr(plot, kind)(result, colours=by_name(colour, "--colour"), paper=paper, **common, **arguments)
        with replacing(out) as scratch:
            figure.savefig(scratch, format=suffix[1:], dpi=dpi)
    say(f"Wrote {out}")


def _chosen(
    *,
    is_flat: bool,
    lines: tuple[str, ...],
    within: float | None,
    elevations: tuple[float, float] | None,
    exaggeration: float | None,
    fence: bool,
    azimuth: float | None,
    quantity: str | None,
    subject: SubjectFlags,
    percentile: int | None,
    elevation: float | None,
) -> tuple[str, dict[str, Any]]:
    """The name of the sheet that the flags ask for, and its arguments."""
    panels = {"within": within, "exaggeration": exaggeration}
    if quantity or subject or elevation is not None or (is_flat and not lines and not fence):
        refuse_unused(
            panels | {"line": lines, "fence": fence or None, "elevations": elevations, "azimuth": azimuth}, "for a map"
        )
        if quantity == "facies" or not (quantity or subject):
            refuse_unused(vars(subject) | {"percentile": percentile}, "for a map of the facies")
            return "map_sheet", {"z": elevation}
        if not subject:
            raise InputError(f"--map {quantity} needs to know of what; name a facies or a unit with --of.")
        unused = {"elevation": elevation, "percentile": percentile if quantity in ("presence", "absence") else None}
        refuse_unused(unused, f"for a map of {quantity or 'thickness'}")
        return "map_sheet", subject.arguments | {
            "quantity": quantity or "thickness",
            "percentile": 50 if percentile is None else percentile,
        }
    refuse_unused({"percentile": percentile}, "without --map")
    if fence:
        refuse_unused({"elevations": elevations}, "with --fence")
        return "fence_sheet", panels | {"along": [line_of(line) for line in lines] or None, "azimuth": azimuth}
    refuse_unused({"azimuth": azimuth}, "without --fence")
    if len(lines) > 1:
        raise InputError(f"A section has one --line, and there are {len(lines)}; add --fence to draw them together.")
    return "section_sheet", panels | {"along": line_of(lines[0]) if lines else None, "elevations": elevations}


def _index(result: "xr.Dataset", number: int | None) -> int | None:
    from ..ensembles.result import realization_numbers

    if number is None:
        return None
    known = realization_numbers(result["realization"]) if "realization" in result.dims else []
    if number not in known:
        raise InputError(f"There is no realization {number}; the file has {listed(known) or 'only a summary'}.")
    return known.index(number)
