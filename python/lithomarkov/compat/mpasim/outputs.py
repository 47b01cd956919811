"""What MPASIM writes: the realizations, and the course of the annealing."""

import numpy as np
import xarray as xr

from ..._files import PathLike, replacing
from ...io.grids import gslib
from ...io.grids.export import Export


def write_realizations(result: xr.Dataset, path: PathLike) -> None:
    """As GSLIB, whatever the extension."""
    gslib.write(Export(result), path)


def write_debug(result: xr.Dataset, path: PathLike) -> None:
    """Each realization's first objective, and the perturbations so far at the end of each temperature."""
    lines = []
    for index in range(result.sizes["realization"]):
        names = ("trajectory_temperature", "trajectory_moves", "trajectory_accepted", "trajectory")
        rows = np.array([result[name].values[index] for name in names]).T
        rows = rows[~np.isnan(rows[:, 0])]
        lines += [f"Realization {index + 1}", f"Initial objective {rows[0, 3]:.6e}"]
        lines += [f"{'temperature':>14}{'perturbations':>16}{'accepted':>16}{'objective':>16}"]
        for temperature, moves, accepted, objective in rows[np.diff(rows[:, 0], append=-1) != 0]:
            lines.append(f"{temperature:14.6e}{moves:16.0f}{accepted:16.0f}{objective:16.6e}")
    with replacing(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n")
