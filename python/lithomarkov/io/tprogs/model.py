"""The model in a parameter file of MCMOD."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._checks import Floats
from ..._files import PathLike
from ...errors import InputError
from ...models import MarkovField
from .geoeas import read_columns
from .options import ONE_LAG, OPTIONS, rates_at, rates_of
from .parameters import ParameterFile
from .table import valid_chains

MOST_CURVE_VALUES = 5_000_000


@dataclass(frozen=True)
class Axis:
    output: Path | None
    lags: int
    spacing: float
    option: int
    rates: Floats


@dataclass(frozen=True)
class Settings:
    proportions: Floats
    background: int | None
    debug: Path | None
    model: Path | None
    determinants: Path | None
    limits: list[float]
    spacing: list[float]
    axes: dict[str, Axis]


def read_field(path: PathLike, folder: PathLike | None = None) -> MarkovField:
    """The model, with the facies 1 to K. Nothing is written."""
    file = ParameterFile(path, folder)
    settings = read_settings(file)
    chains = valid_chains({name: axis.rates for name, axis in settings.axes.items()}, settings.proportions, file.name)
    return MarkovField(x=chains.get("x"), y=chains.get("y"), z=chains.get("z"))


def read_settings(file: ParameterFile) -> Settings:
    proportions = file.proportions()
    number = file.integer("the background category")
    background = number - 1 if 0 < number <= len(proportions) else None
    debug, model, determinants = (file.output(f"the {kind} file") for kind in ("debugging", "3-D model", "determinant"))
    limits, spacing = file.numbers(3, "the determinant limits"), file.numbers(3, "the 3-D model's spacing")
    axes = {name: axis for name in "xyz" if (axis := _axis(file, name, proportions, background))}
    if not axes:
        raise InputError(f"{file.name} gives no axis any lags, so it holds no model; give one a number above 0.")
    if flat := [name for name, size in zip("xyz", spacing, strict=True) if name in axes and size < 1e-30]:
        raise InputError(f"{file.name} gives the 3-D model no spacing along {flat[0]}; give the cells' size.")
    return Settings(proportions, background, debug, model, determinants, limits, spacing, axes)


def _axis(file: ParameterFile, name: str, proportions: Floats, background: int | None) -> Axis | None:
    count, output = len(proportions), file.output(f"the output file for {name}")
    lags, spacing = file.numbers(2, f"the number and spacing of the {name} lags")
    if lags <= 0:
        return None
    classes = file.whole(lags, "a number of lags", 1, MOST_CURVE_VALUES), file.positive(spacing, "a lag spacing")
    option, lag = file.integer(f"the option for {name}", 1, len(OPTIONS)), 0.0
    if option == ONE_LAG:
        rows = read_columns(file.input("the measured transiograms"), range(1, count**2 + 2), "the lag and each curve")
        row = rows[file.integer("the number of the measured lag", 1, len(rows) - 1)]
        lag, given = float(row[0]), row[1:].reshape(count, count)
        if not lag > 0:
            raise file.error("no pairs were measured at that lag; choose another.")
    else:
        given = np.array([file.numbers(count, f"row {row + 1} of the {name} matrix") for row in range(count)])
    try:
        if option == ONE_LAG:
            return Axis(output, *classes, option, rates_at(given, lag, proportions, background))
        return Axis(output, *classes, option, rates_of(option, given, proportions, background))
    except InputError as cause:
        raise file.error(f"for {name}, {cause}") from None
