"""`lithomarkov export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .._files import as_path
from ..errors import InputError, listed
from ._flags import note_unused, refuse_unused
from ._output import say
from ._subject import SubjectFlags, subject_options

if TYPE_CHECKING:
    import xarray as xr


@click.command()
@click.argument("ensemble")
@click.argument("target", required=False, metavar="[OUT]")
@click.option("-o", "--out", metavar="FILE", help="The file to write. Its extension chooses the format.")
@click.option("-r", "--realization", "chosen", type=int, multiple=True, help="Only this one, from 0; may be repeated.")
@click.option("--summary", is_flag=True, help="Probabilities, the most likely facies and the entropy instead.")
@click.option(
    "--properties", metavar="FILE", help="A column for each property; a row for each facies, or unit and facies."
)
@click.option(
    "--correlation-lengths", nargs=2, type=float, metavar="LATERAL VERTICAL", help="Of a spread, such as k_sd_log10."
)
@click.option("--seed", type=click.IntRange(0), help="Of that spread; by default the ensemble's own.")
@click.option("--points", metavar="FILE", help="A table of x, y and z: write the values at these points, as .csv.")
@click.option("--crs", metavar="CODE", help="The coordinate system, such as EPSG:27700, for .nc, .zarr, .tif.")
@click.option("--length-unit", metavar="UNIT", help="For .nc, .zarr and .tif: m, ft, us-ft, cm, mm, km.")
@click.option("--cell-bytes", type=int, metavar="1|4", help="The size of a cell in .bgr; by default 4.")
@click.option("--modflow", is_flag=True, help="Write arrays for MODFLOW 6 into the folder OUT.")
@click.option("--onto", metavar="FOLDER", help="The MODFLOW 6 simulation onto whose grid the arrays are averaged.")
@click.option(
    "--layers", multiple=True, metavar="units|UNIT=N", help="For MODFLOW: a layer for each unit, or N for this one."
)
@subject_options
def command(
    *,
    ensemble: str,
    target: str | None,
    out: str | None,
    chosen: tuple[int, ...],
    summary: bool,
    properties: str | None,
    correlation_lengths: tuple[float, float] | None,
    seed: int | None,
    points: str | None,
    crs: str | None,
    length_unit: str | None,
    cell_bytes: int | None,
    modflow: bool,
    onto: str | None,
    layers: tuple[str, ...],
    subject: SubjectFlags,
) -> None:
    """Convert an ensemble to .vti, .vtk, .gslib, .grdecl, .csv, .npy, T-PROGS' .asc and .bgr, .nc or .zarr.

    \b
      lithomarkov export site.nc -o site.vti
      lithomarkov export site.nc -o site.grdecl -r 0 --properties rocks.csv
      lithomarkov export site.nc -o at_nodes.csv --summary --points nodes.csv
      lithomarkov export site.nc -o aquifer.tif --of sand --of gravel --crs EPSG:27700
      lithomarkov export site.nc -o arrays --modflow --properties rocks.csv --onto simulation
      lithomarkov export site.nc -o arrays --properties rocks.csv --layers units --layers gravel=3

    A GeoTIFF, .tif, holds the maps of --of or --in-unit: presence, and thickness, depth and top as P10, P50 and P90.
    Without either it holds the surfaces of the units.

    Give ParaView the .vti: its NetCDF reader does not take the four dimensions of an ensemble.
    """
    from .. import io, maps, summarize
    from ..io.grids import geotiff
    from ..io.properties import summary_with_properties
    from ..io.results import check_format

    if (out is None) == (target is None):
        raise click.UsageError("Give one file to write, as -o FILE.")
    out = out or target or ""
    if as_path(out) in (as_path(path) for path in (ensemble, properties, points) if path):
        raise InputError(f"{out} is also an input, and would be lost; give another name.")
    modflow = modflow or bool(onto or layers)
    if properties is None:
        note_unused({"correlation_lengths": correlation_lengths, "seed": seed}, "without --properties")
    if modflow or check_format(out) != ".bgr":
        refuse_unused({"cell_bytes": cell_bytes}, "unless the output is .bgr")
    if modflow or check_format(out) not in geotiff.SUFFIXES:
        refuse_unused(vars(subject), "unless the output is .tif")
    else:
        refuse_unused({"summary": summary or None, "properties": properties}, "for a GeoTIFF")
    if modflow or points:
        refuse_unused({"length_unit": length_unit}, "for MODFLOW, or with --points")
    if modflow:
        refuse_unused({"summary": summary or None, "points": points, "crs": crs}, "for MODFLOW")
        options = {"layers": _layers(layers), "correlation_lengths": correlation_lengths, "rng": seed}
        _for_modflow(_selected(io.read(ensemble), chosen), out, properties, onto, options)
        return
    if check_format(out) != ".csv":
        refuse_unused({"points": points}, "unless the output is .csv")
    result = _selected(io.read(ensemble), chosen)
    if subject:
        result = maps(result, **subject.arguments)
    if summary and "facies" in result:
        result = (
            summary_with_properties(result, properties, correlation_lengths, seed)
            if properties is not None
            else summarize(result)
        )
    elif properties is not None:
        result = io.with_properties(result, properties, correlation_lengths=correlation_lengths, rng=seed)
    if points is None:
        io.write(result, out, crs=crs, length_unit=length_unit, cell_bytes=cell_bytes)
    else:
        refuse_unused({"crs": crs}, "with --points")
        _at_points(result, out, points)
    count = result.sizes.get("realization", 1)
    say(
        f"Wrote {out}1 to {out}{count}"
        if count > 1 and Path(out).suffix.lower() in (".asc", ".bgr")
        else f"Wrote {out}"
    )


def _selected(result: "xr.Dataset", chosen: tuple[int, ...]) -> "xr.Dataset":
    if not chosen:
        return result
    from ..ensembles.result import realization_numbers

    known = realization_numbers(result["realization"]) if "realization" in result.dims else []
    if absent := [number for number in chosen if number not in known]:
        raise InputError(f"There is no realization {listed(absent)}; the file has {listed(known) or 'only a summary'}.")
    return result.assign_coords(realization=known).sel(realization=sorted(set(chosen)))


def _at_points(result: "xr.Dataset", out: str, points: str) -> None:
    from ..io.grids.csv import write_at
    from ..io.grids.export import Export
    from ..io.points import read_points

    write_at(Export(result), out, read_points(points))


def _layers(entries: tuple[str, ...]) -> dict[str, int] | None:
    counts = {}
    for entry in entries:
        name, _, count = entry.rpartition("=")
        if name and count.strip().isdecimal():
            counts[name] = int(count)
        elif entry != "units":
            raise InputError(f"--layers is {entry!r}; write 'units', or a unit, '=' and its number of layers.")
    return counts if entries else None


def _for_modflow(
    result: "xr.Dataset", folder: str, properties: str | None, onto: str | None, options: dict[str, Any]
) -> None:
    from ..ensembles.result import labels_of
    from ..io.modflow import to_modflow
    from ..io.modflow.files import read_modelgrid, write_arrays

    if properties is None:
        raise InputError("MODFLOW needs a conductivity for each facies; give a table of them as --properties.")
    arrays = to_modflow(result, properties, None if onto is None else read_modelgrid(onto), **options)
    write_arrays(arrays, folder)
    sizes = zip(("NLAY", "NROW", "NCOL") if "row" in arrays.dims else ("NLAY", "NCPL"), arrays.k.shape[1:], strict=True)
    entries = [f"{name} {size}" for name, size in sizes]
    entries += [f"{name.upper()} {value:.12g}" for name, value in arrays.attrs.items()]
    say(f"Wrote {', '.join(map(str, arrays.data_vars))} into {folder}\n{'  '.join(entries)}")
    say("Facies: " + ", ".join(f"{code} {label}" for code, label in enumerate(labels_of(result))))
    if "unit" in arrays.coords:
        say("Layers: " + ", ".join(f"{layer} {unit}" for layer, unit in enumerate(arrays["unit"].values, 1)))
