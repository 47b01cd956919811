"""`lithomarkov analyze`."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from .._files import check_target, replacing
from ..chains import Analysis, Succession, analyze
from ..ensembles.result import facies_array, grid_of, labels_of, make_result
from ..errors import InputError
from ..grids.grid import Grid
from ..io.transects import read_transects
from ..wells import Wells
from ..wells.display import reading_lines
from ._flags import refuse_unused, surface
from ._output import say
from ._sources import holds_image, is_grid_file, read_grid_file, refuse_overwriting
from ._wells import well_options, wells_from

_PICTURES = (".png", ".pdf", ".svg")


@click.command("analyze")
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option(
    "--as",
    "kind",
    type=click.Choice(["wells", "grid", "transects"]),
    help="What SOURCE holds; by default wells or a grid, as the file tells. Transects are columns of labels.",
)
@click.option("--step", type=float, help="The distance between samples; by default the data's own, or an advised one.")
@click.option("--downward", is_flag=True, help="Count transitions downward, or against the axis.")
@click.option("--axis", type=click.Choice(["x", "y", "z"]), help="Of a grid; by default z. A flat one is set upright.")
@click.option("--boundary", "boundaries", multiple=True, metavar="Z|FILE", help="Between zones; repeat it for more.")
@click.option("--decluster", is_flag=True, help="Also give the proportions with crowded wells weighed down.")
@click.option("--decluster-cell", type=float, metavar="SIZE", help="By default the wells' mean spacing.")
@click.option("--lateral", metavar="FILE", help="Transects, or a grid whose rows to check Walther's law against.")
@click.option("--lags", type=int, default=20, show_default=True, help="Of the transiogram and the scan for memory.")
@click.option("--image-size", nargs=3, type=int, metavar="NX NY NZ", help="For a grid with no size in its header.")
@click.option("--plot", "picture", metavar="FILE.png", help="Draw the logs, matrices and transiograms.")
@click.option("--json", "as_json", is_flag=True, help="Print all figures as JSON.")
@well_options
def command(
    sources: tuple[str, ...],
    kind: str | None,
    step: float | None,
    downward: bool,
    axis: str | None,
    boundaries: tuple[str, ...],
    decluster: bool,
    decluster_cell: float | None,
    lateral: str | None,
    lags: int,
    image_size: tuple[int, int, int] | None,
    picture: str | None,
    as_json: bool,
    reading: dict[str, Any],
) -> None:
    """Is a succession ordered, cyclic, and alike upward and sideways?

    \b
      lithomarkov analyze wells.csv --plot analysis.png
      lithomarkov analyze wells.csv --boundary -20 --lateral transects.csv --json
      lithomarkov analyze outcrop.png
    """
    if picture is not None:
        if Path(picture).suffix.lower() not in _PICTURES:
            raise InputError(f"Cannot draw to {picture}; end its name in {', '.join(_PICTURES)}.")
        check_target(picture)
        refuse_overwriting([picture], [*sources, lateral])
    source = _source(sources, kind, image_size, reading)
    levels, sideways = [surface(text, source.crs if isinstance(source, Wells) else None) for text in boundaries], None
    if not hasattr(source, "data_vars"):
        refuse_unused({"axis": axis}, "with wells or transects")
    elif axis is None and source.sizes["z"] == 1 < source.sizes["y"]:
        say("Note: The grid has one layer, so it is read as a panel whose y points upward.", err=True)
        source = _upright(source)
    if lateral is not None:
        gridded = is_grid_file(lateral) or holds_image(lateral)
        sideways = Succession(_grid(lateral) if gridded else read_transects(lateral), axis="x")
    found = analyze(
        source,
        axis=axis or "z",
        step=step,
        downward=downward,
        boundaries=levels,
        lateral=sideways,
        decluster=decluster if decluster_cell is None else decluster_cell,
        lags=lags,
    )
    say(json.dumps(found.to_dict(), allow_nan=False) if as_json else found)
    if picture is not None:
        _draw(found, picture)


def _source(paths: tuple[str, ...], kind: str | None, size: tuple[int, ...] | None, reading: dict[str, Any]) -> Any:
    if kind == "wells" or not (kind or size or is_grid_file(paths[0])):
        refuse_unused({"image_size": size}, "with wells")
        try:
            wells = wells_from(paths, reading)
            say("\n".join(reading_lines(wells)), err=True)
            return wells
        except InputError:
            if kind or not holds_image(paths[0]):
                raise
    if len(paths) > 1:
        raise InputError(f"{len(paths)} files are given; only wells can come from several. Give one.")
    encoding = reading.pop("encoding", None) if kind == "transects" else None
    refuse_unused(reading, "with a grid or transects")
    return read_transects(paths[0], encoding=encoding) if kind == "transects" else _grid(paths[0], size)


def _grid(path: str, size: tuple[int, ...] | None = None) -> Any:
    with redirect_stdout(sys.stderr):  # Standard output may have to be JSON alone.
        return read_grid_file(path, size)


def _upright(flat: Any) -> Any:
    grid = grid_of(flat)
    panel = Grid(nx=grid.nx, nz=grid.ny, dx=grid.dx, dz=grid.dy, origin=(grid.origin[0], 0, grid.origin[1]))
    return make_result(facies_array(flat).values.swapaxes(1, 2), panel, labels_of(flat))


def _draw(found: Analysis, path: str) -> None:
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    from .. import plot

    figure = plot.analysis(found)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=110)
    pyplot.close(figure)
    say(f"Drew {path}", err=True)
