"""MCMOD: a continuous chain along each axis, and the 3-D model."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import linalg

from ..._checks import Floats
from ..._files import PathLike, replacing
from ...chains.display import matrix_table
from ...chains.flux import off_diagonal
from ...errors import InputError, warn
from ...io.grids.tprogs import write_array
from ...io.tprogs.geoeas import curve_lines
from ...io.tprogs.model import MOST_CURVE_VALUES, Axis, Settings, read_settings
from ...io.tprogs.options import OPTIONS
from ...io.tprogs.parameters import ParameterFile, write_lines
from .table import tabulate

_MOST_TABLE_VALUES = 100_000_000


def run(path: PathLike, folder: PathLike | None = None) -> list[Path]:
    """Returns the files that were written."""
    file = ParameterFile(path, folder)
    settings = read_settings(file)
    proportions, axes, count = settings.proportions, settings.axes, len(settings.proportions)
    file.check_outputs([settings.debug, settings.model, settings.determinants, *(one.output for one in axes.values())])
    notes = [fault for name, axis in axes.items() for fault in _faults(name, axis.rates, proportions)]

    # Curves and table both reach to the first lag at which the determinant's root is down to its limit.
    steps, reach = {}, [0, 0, 0]
    for place, name in enumerate("xyz"):
        if axis := axes.get(name):
            limit = min(settings.limits[place], 1) if settings.limits[place] > 0 else 0.01
            fading = -float(axis.rates.trace()) / (count - 1) * axis.spacing
            if not fading > 0 or max(-math.log(limit) / fading, axis.lags) * count**2 > MOST_CURVE_VALUES:
                raise InputError(
                    f"In {file.name} the {name} curves would take more than {MOST_CURVE_VALUES // count**2:,} lags of "
                    f"{axis.spacing:g}; check that the rates' diagonal is negative, or give a wider spacing."
                )
            needed = math.ceil(-math.log(limit) / fading)
            steps[name], reach[place] = (
                max(needed, axis.lags),
                int(needed * axis.spacing / settings.spacing[place] + 0.5),
            )
    if math.prod(2 * nodes + 1 for nodes in reach) * count**2 > _MOST_TABLE_VALUES:
        raise InputError(
            f"The 3-D model of {file.name} would reach {reach} nodes each way, which is too large. Raise the "
            "determinant limits: the simulation needs only the nearest nodes."
        )

    written = []
    with np.errstate(all="ignore"):  # Invalid rates can overflow.
        for name, axis in axes.items():
            written += write_lines(axis.output, _curves(axis, steps[name], proportions))
        if settings.background is None or not any(reach):
            lacking = "a background category" if any(reach) else "a determinant limit that reaches one node"
            notes.append(f"As in T-PROGS, no 3-D model is written without {lacking}; TSIM can take --model instead.")
        else:
            rates = np.array([axes[name].rates if name in axes else np.zeros((count, count)) for name in "xyz"])
            arrays = tabulate(rates, proportions, settings.background, np.array(settings.spacing), reach)
            for target, values in zip((settings.model, settings.determinants), arrays, strict=True):
                if target is not None:
                    with replacing(target) as scratch, scratch.open("wb") as stream:
                        write_array(stream, values, binary=True)
                    written.append(target)
        warn(notes)
        return written + write_lines(settings.debug, [*_report(file.name, settings, reach), *notes])


def _faults(name: str, rates: Floats, proportions: Floats) -> Iterator[str]:
    """What MCMOD warns of in its debugging file."""
    scale, changes = abs(rates).max(), off_diagonal(rates)
    if changes.min() < -1e-6 * scale:
        row, column = np.argwhere(changes == changes.min())[0] + 1
        yield f"The {name} rate from {row} to {column} is negative, {changes.min():.3g}; a simulation will mend that."
    if max(abs(rates.sum(axis=1)).max(), abs(proportions @ rates).max()) > 0.005 * scale:
        yield f"The {name} rates do not keep the proportions; a background category would see to that."


def _curves(axis: Axis, steps: int, proportions: Floats) -> Iterator[str]:
    count, lags = len(proportions), np.arange(steps + 1) * axis.spacing
    curves = linalg.expm(axis.rates * lags[:, None, None]).reshape(len(lags), -1)
    names = [f"{row + 1}-{column + 1}" for row, column in np.ndindex(count, count)]
    form = "10.3f" if axis.spacing >= 0.01 else "10.3E"
    # In single precision, so that they round as T-PROGS' do.
    printed = [format(lag, form) for lag in np.arange(steps + 1, dtype=np.float32) * np.float32(axis.spacing)]
    return curve_lines([f"{share:.4f}" for share in proportions], names, printed, curves)


def _report(name: str, settings: Settings, reach: list[int]) -> Iterator[str]:
    shares, facies = settings.proportions, range(1, len(settings.proportions) + 1)
    yield from (f"MCMOD by lithomarkov, from {name}", "Proportions: " + " ".join(f"{share:.4f}" for share in shares))
    yield f"Background category: {'none' if settings.background is None else settings.background + 1}"
    for direction, axis in settings.axes.items():
        leaving, changes = -axis.rates.diagonal(), off_diagonal(axis.rates)
        yield f"\n{direction}, by option {axis.option}: {OPTIONS[axis.option - 1]}"
        yield "Mean lengths: " + " ".join(f"{length:.6g}" for length in 1 / leaving)
        yield "Eigenvalues: " + " ".join(f"{value:.5g}" for value in np.linalg.eigvals(axis.rates))
        for caption, matrix in {
            "Rates": axis.rates,
            "Embedded transition probabilities": changes / leaving[:, None],
            "Embedded transition frequencies": shares[:, None] * changes / (shares @ leaving),
        }.items():
            yield matrix_table(caption, matrix, facies, ".6f").text()
    yield "\nNodes of the 3-D model along +x, +y, +z: " + " ".join(map(str, reach))
