"""A model's grid from its input files, and arrays as files for MODFLOW 6 to open."""

import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..._files import PathLike, as_path, note_input, replacing, writing
from ...errors import InputError, listed
from .._extras import require
from ..grids.leftovers import note_leftovers

_EXTERNAL = re.compile(r"""OPEN/CLOSE\s+(?:'([^']*)'|"([^"]*)"|(\S+))""", re.IGNORECASE)


def read_modelgrid(path: PathLike) -> Any:
    """The grid of the one flow model in a simulation, given as its folder or its mfsim.nam."""
    flopy = require("flopy", "modflow", "Reading a MODFLOW model")
    folder = as_path(path).parent if as_path(path).is_file() else as_path(path)
    if not (folder / "mfsim.nam").is_file():
        raise InputError(f"There is no mfsim.nam in {folder}; give the folder of a MODFLOW 6 simulation.")
    try:
        simulation = flopy.mf6.MFSimulation.load(sim_ws=folder, load_only=["dis", "disv"], verbosity_level=0)
        models = [simulation.get_model(name) for name in simulation.model_names]
        grids = {model.name: model.modelgrid for model in models if model.model_type.startswith("gwf")}
        packages = [model.get_package(kind) for model in models for kind in ("dis", "disv")]
        files = [Path(package.get_file_path()) for package in packages if package is not None]
    except Exception as cause:  # flopy raises many kinds of error for a damaged file.
        raise InputError(f"flopy cannot load the simulation in {folder} ({cause!s:.200}); check its files.") from None
    for file in files:  # Its arrays may lie in files with the very names that `write_arrays` gives.
        for name in (file, *(folder / "".join(found) for found in _EXTERNAL.findall(file.read_text("latin-1")))):
            note_input(name)
    if len(grids) != 1:
        raise InputError(f"{folder} has {len(grids)} flow models ({listed(grids)}); pass one to to_modflow, in Python.")
    return next(iter(grids.values()))


def write_arrays(arrays: xr.Dataset, folder: PathLike) -> None:
    """A text file for each array of each realization, for OPEN/CLOSE. None is replaced until all are written."""
    with writing(folder):
        as_path(folder).mkdir(exist_ok=True)
    names, stems = [], []
    with ExitStack() as written:
        for name, array in arrays.data_vars.items():
            stem = re.sub(r"\W+", "_", str(name), flags=re.ASCII).strip("_")
            parts = (
                {f"{stem}_{part['realization'].item()}": part for part in array}
                if "realization" in array.dims
                else {stem: array}
            )
            names += [f"{part_name}.txt" for part_name in parts]
            stems.append(stem)
            for part_name, part in parts.items():
                rows = part.values.reshape(-1, part.shape[-1])
                scratch = written.enter_context(replacing(Path(folder, f"{part_name}.txt")))
                np.savetxt(scratch, rows, "%d" if rows.dtype.kind == "i" else "%.10g")
    note_leftovers(as_path(folder), rf"({'|'.join(stems)})_\d+\.txt", names)
