"""TSIM: conditional realizations, made by the Markov field's engine."""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ..._checks import Floats
from ..._files import PathLike, replacing
from ...errors import InputError, warn
from ...grids.grid import Grid
from ...io.grids.legend import has_legend_beside, legend_path
from ...io.grids.tprogs import note_earlier_realizations, numbered, write_array
from ...io.tprogs.model import read_field
from ...io.tprogs.parameters import ParameterFile, write_lines
from ...io.tprogs.table import table_rates, valid_chains
from ...labels import MISSING
from ...models import MarkovField, loading
from ...site.soft import SoftData
from ...site.stored import soft_to_json
from .layout import Data, read_angles, read_grid, turned

_MOST_NEIGHBOURS = 32
_MOST_SWEEPS = 1000
_MOST_REALIZATIONS = 100_000
_MOST_CELLS_IN_MEMORY = 200_000_000


def run(
    path: PathLike,
    folder: PathLike | None = None,
    *,
    model: PathLike | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    cell_bytes: int | None = None,
) -> list[Path]:
    """Returns the files that were written. `model` stands in for the 3-D model, and `out` also keeps the ensemble."""
    file = ParameterFile(path, folder)
    proportions, output = file.proportions(), file.output("the output file")
    binary, level = file.integer("the output's format") == 1, file.integer("the debugging level")
    debug = file.output("the debugging file")
    seed = abs(round(file.numbers(1, "the seed")[0]))
    count = file.integer("the number of realizations", 1, _MOST_REALIZATIONS)
    grid = read_grid(file)
    fewest, most = file.numbers(2, "ndmin and ndmax")
    neighbours = file.whole(most, "ndmax", 1, 10_000)
    basis, (ratio,) = file.integer("the basis"), file.numbers(1, "wratio")
    table, _, data_file = (file.input(f"the {kind} file") for kind in ("3-D model", "determinant", "data"))
    (grid_azimuth, azimuth), (grid_dip, dip) = file.numbers(2, "the two azimuths"), file.numbers(2, "the two dips")
    azimuth_file, dip_file = file.input("the azimuth file"), file.input("the dip file")
    iterations, tolerance, weighting = file.numbers(3, "maxit, tol and iquench")
    if iterations < 0:
        raise file.error(
            f"maxit is {iterations:g}, which quenches the realizations of an earlier run. That is not supported; "
            f"give {-iterations:g} to make new ones."
        )
    sweeps = file.whole(iterations, "maxit", 0, _MOST_SWEEPS)
    unused = {"ndmin": fewest, "basis": basis, "wratio": ratio, "debugging level": level}
    if sweeps:
        (limit,) = file.numbers(1, "the determinant limit for quenching")
        unused |= {"tol": tolerance, "iquench": weighting, "quenching's determinant limit": limit}
    targets = numbered(output, count) if output else []
    file.check_outputs([*targets, debug])

    grid = turned(grid, grid_azimuth)
    notes = [
        "The engine chooses its own neighbours, weights and quenching lags, and does not follow the determinant file, "
        + ", ".join(f"{name} ({value:g})" for name, value in unused.items())
        + ". A seed gives other realizations than in T-PROGS."
    ]
    if cell_bytes is not None and not binary:
        notes.append(f"{file.name} asks for text, so --cell-bytes has no effect; the format 1 is binary.")
    if neighbours > _MOST_NEIGHBOURS:
        notes.append(f"ndmax is {neighbours}; {_MOST_NEIGHBOURS} neighbours are the most, and were taken.")
    notes += [
        f"There is no {kind} file {missing.name!r}, so the constant {kind} holds everywhere."
        for kind, missing in (("azimuth", azimuth_file), ("dip", dip_file))
        if missing.suffix and not missing.exists()
    ]
    data = Data.read(data_file, len(proportions), grid, grid_dip)
    field = _field(table if model is None else Path(model), file.folder, proportions, grid)
    notes += data.notes + _other_proportions(field, proportions)

    stored = field.to_stored()
    stored["options"] |= {"neighbours": min(neighbours, _MOST_NEIGHBOURS), "sweeps": sweeps}
    azimuths, dips = read_angles(azimuth_file, azimuth, 1, grid), read_angles(dip_file, dip, 0.1, grid) - grid_dip
    if np.any(azimuths) or grid_azimuth:
        stored["azimuth"] = azimuths
    if np.any(dips):
        # TSIM raises a step along y by the sine of the dip.
        stored["dip"] = np.degrees(np.arctan(np.sin(np.radians(dips))))
    if len(data.soft):
        x, y, z = data.soft[:, :3].T
        stored["soft"].append(soft_to_json(SoftData.at_points(x, y, z, data.soft[:, 3:])))
        notes.append(f"{len(x):,} rows of probabilities steer the local proportions; T-PROGS draws a facies from each.")
    field = MarkovField.from_stored(stored)
    warn(notes)

    with ExitStack() as stack:
        store = out
        if out is None and count * grid.size > _MOST_CELLS_IN_MEMORY:
            store = Path(stack.enter_context(TemporaryDirectory(dir=file.folder, prefix="."))) / "ensemble.nc"
        result = stack.enter_context(field.simulate(grid, data.hard, n=count, rng=seed, threads=threads, out=store))
        for realization, target in zip(result.facies, targets, strict=False):
            values: Any = realization.values.astype(np.int8) + 1
            with replacing(target) as scratch, scratch.open("wb") as stream:
                write_array(
                    stream, np.where(data.hard == MISSING, values, -values), binary=binary, cell_bytes=cell_bytes or 4
                )
    if output:
        note_earlier_realizations(output, count)
        if has_legend_beside(output):  # It would give these cells the labels and the grid of those they replace.
            legend_path(output).unlink()
            warn([f"{legend_path(output).name} described an earlier export, and was deleted."])
    known = f"Cells with hard data: {np.count_nonzero(data.hard != MISSING)}"
    report = [f"TSIM by lithomarkov, from {file.name}", repr(grid), repr(field), known, *notes]
    return targets + ([] if out is None else [Path(out)]) + write_lines(debug, report)


def _field(path: Path, folder: Path, proportions: Floats, grid: Grid) -> MarkovField:
    if path.suffix.lower() == ".par":
        return read_field(path, folder)
    if path.suffix.lower() == ".json":
        if not isinstance(model := loading.load(path), MarkovField):
            raise InputError(f"{path} holds a {type(model).__name__}; TSIM takes a MarkovField.")
        return model
    if not path.exists():
        raise InputError(f"There is no 3-D model {path}; run `lithomarkov tprogs mcmod` first, or give --model.")
    rates = table_rates(path, len(proportions), dict(zip("zyx", grid.spacing, strict=True)))
    chains = valid_chains(rates, proportions, path.name)
    return MarkovField(x=chains.get("x"), y=chains.get("y"), z=chains.get("z"))


def _other_proportions(field: MarkovField, proportions: Floats) -> list[str]:
    own = next(chain.proportions for chain in (field.z, field.y, field.x) if chain)
    if len(own) != len(proportions):
        raise InputError(
            f"The model has {len(own)} facies, and the parameter file {len(proportions)}; make them agree."
        )
    if abs(own - proportions).max() < 0.005:
        return []
    return [f"The model's proportions, {' '.join(f'{share:.3f}' for share in own)}, were taken, not the file's."]
