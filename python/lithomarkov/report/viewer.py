"""The cells that the page carries for its viewer, within a budget of bytes."""

import base64
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import to_hex

from .._checks import Floats
from ..ensembles.summary import summarize
from ..labels import MISSING, Cells
from ..plot.colours import RAMPS
from .logs import LogSummary
from .study import Study

# Base64 adds a third, and the whole page is to stay under 10 MB.
_SUMMARY_BYTES = 2_200_000
_REALIZATION_BYTES = 3_200_000
_MOST_CELLS = 2_500_000
_MOST_PROBABILITIES = 16_000_000
_MOST_CELLS_A_SIDE = 4000
_MOST_REALIZATIONS = 200
_MOST_BEDS = 20_000
_STEPS = 20  # Of probability.


@dataclass(frozen=True)
class Packed:
    """`agreement` (z, y, x) is the share of realizations that hold the most likely facies, in the viewer's cells."""

    content: dict[str, Any]
    agreement: Floats
    strides: list[int]


def pack(study: Study, logs: LogSummary | None) -> Packed:
    grid, codes = study.ensemble.grid, study.ensemble.codes
    most = min(_MOST_CELLS, _MOST_PROBABILITIES // study.ensemble.count)
    while True:
        strides = _strides(grid.shape, most)
        kept = codes.isel({axis: slice(step // 2, None, step) for axis, step in zip("zyx", strides, strict=True)})
        summary = summarize(xr.Dataset({"facies": kept}, {"category": np.arange(study.ensemble.count)}))
        steps = min(study.count, _STEPS)
        counts = (np.nan_to_num(share * steps).round() for share in summary["probability"].values)
        shares = [_packed(count.astype(np.uint8)) for count in counts]
        likeliest = _packed(summary["most_likely"].values)
        if (size := 0.75 * sum(map(len, [likeliest, *shares]))) <= _SUMMARY_BYTES:
            break
        most = int(kept[0].size * 0.9 * _SUMMARY_BYTES / size)

    realizations: list[str] = []
    for index in range(min(study.count, _MOST_REALIZATIONS)):
        realizations.append(_packed(kept.variable[index].values))
        if 0.75 * sum(map(len, realizations)) > _REALIZATION_BYTES + _SUMMARY_BYTES - size and index:
            realizations.pop()
            break
    content = {
        "shape": kept.shape[1:],
        "size": np.multiply(grid.shape, grid.spacing).tolist(),
        "origin": grid.origin[::-1],
        "rotation": grid.rotation,
        "unit": study.unit,
        "facies": [str(label) for label in study.palette],
        "colours": list(study.palette.values()),
        "numbers": [str(number) for number in codes["realization"].values[: len(realizations)]],
        "realizations": realizations,
        "likeliest": likeliest,
        "probabilities": shares,
        "steps": steps,
        "ramps": {
            name: [to_hex(rgb) for rgb in colormaps[ramp](np.linspace(0, 1, 41))] for name, ramp in RAMPS.items()
        },
        "wells": [] if logs is None else _wells(study, logs),
        "start": _start(study, summary["most_likely"].values, strides),
    }
    return Packed(content, summary["probability"].values.max(axis=0), strides)


def _strides(shape: Sequence[int], most: int) -> list[int]:
    """Steps along z, y and x that leave at most so many cells. The longest axis gives way first."""
    strides = -(-np.array(shape) // _MOST_CELLS_A_SIDE)
    while (counts := -(-np.array(shape) // strides)).prod() > max(most, 1):
        strides[counts.argmax()] += 1
    return [int(stride) for stride in strides]


def _packed(cells: Cells) -> str:
    return base64.b64encode(zlib.compress(np.ascontiguousarray(cells).data, 5)).decode()


def _wells(study: Study, logs: LogSummary) -> list[dict[str, Any]]:
    """Each well's beds as [z of the base, z of the top, y, x, facies], from the grid's corner along its own axes."""
    grid, beds = study.ensemble.grid, logs.beds
    beds = beds[beds.well.isin(logs.wells.index[:: 1 + len(beds) // _MOST_BEDS])].head(2 * _MOST_BEDS)
    x, y = grid.from_world(beds.x, beds.y)
    x0, y0, z0 = grid.origin
    rows = np.column_stack([beds.base - z0, beds.top - z0, y - y0, x - x0, beds.code])
    return [
        {"name": name, "beds": [[float(f"{value:.5g}") for value in row] for row in rows[where]]}
        for name, where in beds.groupby("well", sort=False).indices.items()
    ]


def _start(study: Study, likeliest: Cells, strides: Sequence[int]) -> list[int]:
    """The slices (z, y, x) that open the viewer: those with the most logged cells, or else the most active ones."""
    start = []
    for axis, (size, stride) in enumerate(zip(likeliest.shape, strides, strict=True)):
        across = tuple(other for other in range(3) if other != axis)
        score = (likeliest != MISSING).mean(axis=across) - 1e-3 * abs(np.arange(size) - size // 2) / size
        if study.hard is not None:
            logged = (study.hard.cells != MISSING).sum(axis=across)
            score = score * (1 + np.add.reduceat(logged, np.arange(size) * stride))
        start.append(int(score.argmax()))
    return start
