"""GAMEAS: measured transiograms."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..._files import PathLike
from ...chains.samples import MOST_LAG
from ...errors import InputError, warn
from ...io.tprogs.geoeas import curve_lines, read_columns
from ...io.tprogs.parameters import ParameterFile, write_lines
from .variograms import INDICATOR, NAMES, Curve, Measured, measure

_MOST_COLUMNS = 1000
_MOST_DIRECTIONS = 100
_MOST_CURVES = 10_000


def run(path: PathLike, folder: PathLike | None = None) -> list[Path]:
    """Returns the files that were written."""
    file = ParameterFile(path, folder)
    file.skip_to("STAR")
    data = file.input("the data file")
    # A coordinate whose column is 0 is 0 everywhere.
    axes = [file.whole(max(n, 0.0), "a column", 0, _MOST_COLUMNS) for n in file.numbers(3, "the columns of x, y and z")]
    count = file.integer("the number of variables", 1, _MOST_COLUMNS)
    listed = file.numbers(count + 1, "the number of variables and their columns", again=True)
    columns = [file.whole(number, "a column", 1, _MOST_COLUMNS) for number in listed[1:]]
    least, most = file.numbers(2, "the trimming limits")
    output, debug = file.output("the output file"), file.folder / "gameas.dbg"
    lags = file.integer("the number of lags", 1, MOST_LAG)
    spacing = file.positive(file.numbers(1, "the lag spacing")[0], "the lag spacing")
    (tolerance,) = file.numbers(1, "the lag tolerance")
    directions = [_direction(file) for _ in range(file.integer("the number of directions", 1, _MOST_DIRECTIONS))]
    curves = [_curve(file, count) for _ in range(file.integer("the number of curves", 1, _MOST_CURVES))]
    file.check_outputs([output, debug])

    rows = read_columns(data, [*(axis or 1 for axis in axes), *columns], f"those that {file.name} names")
    positions = np.where(axes, rows[:, :3], 0)
    variables = np.where((rows[:, 3:] >= least) & (rows[:, 3:] <= most), rows[:, 3:], np.nan)
    used = ~np.isnan(positions).any(axis=1) & ~np.isnan(variables).all(axis=1)
    if not used.any():
        raise InputError(f"No row of {data} has values from {least:g} to {most:g}; check the columns and the limits.")
    if not used.all():
        warn([f"{np.count_nonzero(~used):,} rows of {data.name} have no place, or no value within the limits."])
    classes = spacing, tolerance if tolerance > 0 else spacing / 2, lags
    found = [measure(positions[used], variables[used], curves, direction, classes) for direction in directions]
    if empty := sum(int(np.count_nonzero(~one.pairs.any(axis=1))) for one in found):
        warn([f"{empty} of the lags have no pairs, and hold 0 as in T-PROGS; widen the tolerances to fill them."])

    means = np.nansum(variables[used], axis=0) / np.maximum(np.isfinite(variables[used]).sum(axis=0), 1)
    names = [f"{curve.tail:2d}-{curve.head:2d}     {NAMES[curve.kind - 1]}" for curve in curves]
    distances = [f"{lag:11.3E}" for one in found for lag in one.lags]
    table = curve_lines([f"{mean:11.3E}" for mean in means], names, distances, np.vstack([one.values for one in found]))
    return write_lines(output, table) + write_lines(debug, _listing(names, found))


def _direction(file: ParameterFile) -> list[float]:
    direction = file.numbers(6, "an azimuth and a dip, each with its tolerance and bandwidth")
    if min(direction[2], direction[5]) < 0 or abs(direction[3]) > 90:
        raise file.error("give bandwidths of 0 or more, and a dip from -90 to 90.")
    return direction


def _curve(file: ParameterFile, variables: int) -> Curve:
    tail, head, number = file.numbers(3, "a curve's tail, head and type")
    ends = [file.whole(end, "a curve's variable", 1, variables) for end in (tail, head)]
    kind = file.whole(number, "a curve's type", 1, len(NAMES))
    cutoff = file.numbers(4, "a curve's tail, head, type and cutoff", again=True)[3] if kind == INDICATOR else 0
    return Curve(ends[0], ends[1], kind, cutoff)


def _listing(names: Sequence[str], found: Sequence[Measured]) -> Iterator[str]:
    for curve, name in enumerate(names):
        for number, one in enumerate(found, 1):
            yield f"{name}, direction {number}: lag number, distance, value, pairs"
            for lag, row in enumerate(zip(one.lags, one.values[:, curve], one.pairs[:, curve], strict=True), 1):
                yield "{:4d} {:12.3f} {:12.5f} {:10.0f}".format(lag, *row)
