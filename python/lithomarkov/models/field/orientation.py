"""Turning the axes of a field's chains against the map."""

import numpy as np

from ..._checks import Floats, floats
from ...errors import InputError
from ...grids.grid import Grid
from ...labels import Cells

# Angles that vary by cell are rounded to this many orientations, each with its own weights and its own quenching.
_MOST_FRAMES = 64
_STEEPEST = 89


def model_axes(azimuth: float, dip: float) -> Floats:
    """The unit vectors (east, north, up) of the x, y and z chains, as rows.

    The y chain points `azimuth` degrees clockwise from north, and rises by `dip` degrees. The z chain stays vertical,
    as the wells measure it: beds are sheared, not tilted.
    """
    sin, cos = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    return np.array([[cos, -sin, 0], [sin, cos, np.tan(np.radians(dip))], [0, 0, 1]])


def frames_on(
    grid: Grid, azimuth: float | Floats | None, dip: float | Floats
) -> tuple[list[list[float]], Cells | None]:
    """Flat matrices from cell offsets (z, y, x) to lags along the chains, and each cell's if there are several."""
    azimuths = _angles(-grid.rotation if azimuth is None else azimuth, "azimuth", grid)
    dips = _angles(dip, "dip", grid)
    if abs(dips).max() > _STEEPEST:
        raise InputError(f"dip reaches {abs(dips).max():g} degrees; keep it between -{_STEEPEST} and {_STEEPEST}.")
    both_vary = np.ptp(azimuths) > 0 and np.ptp(dips) > 0
    azimuth_levels, azimuth_codes = _levels(_unwrapped(azimuths), _MOST_FRAMES // (5 if both_vary else 2))
    dip_levels, dip_codes = _levels(dips, min(_MOST_FRAMES // len(azimuth_levels), _MOST_FRAMES // 2))
    steps = np.diag(grid.spacing)[::-1]
    frames = [
        np.linalg.solve(model_axes(turn + grid.rotation, rise).T, steps)
        for turn in azimuth_levels
        for rise in dip_levels
    ]
    for frame in frames:
        frame[:, 0] = 0, 0, grid.dz  # So it is, but for rounding.
    flat = [frame.ravel().tolist() for frame in frames]
    if len(frames) == 1:
        return flat, None
    return flat, np.broadcast_to(azimuth_codes * len(dip_levels) + dip_codes, grid.shape).astype(np.uint8, order="C")


def _angles(values: float | Floats, name: str, grid: Grid) -> Floats:
    angles = floats(values, name)
    if angles.ndim > 3 or any(
        size not in (1, full) for size, full in zip(angles.shape[::-1], grid.shape[::-1], strict=False)
    ):
        raise InputError(f"{name} has shape {angles.shape}; give one number, or the grid's (z, y, x), {grid.shape}.")
    return angles


def _unwrapped(azimuths: Floats) -> Floats:
    """Within half a turn of their mean, so that 359 and 1 are close."""
    radians = np.radians(azimuths)
    mean = np.degrees(np.arctan2(np.sin(radians).mean(), np.cos(radians).mean())).round()
    return np.asarray(azimuths - 360 * np.round((azimuths - mean) / 360))


def _levels(angles: Floats, most: int) -> tuple[Floats, Cells]:
    """At most `most` angles that stand for all, and the index of the nearest for each."""
    levels = np.unique(angles)
    if len(levels) > most:
        levels = levels[0] + (np.arange(most) + 0.5) * np.ptp(levels) / most
    return levels, np.asarray(np.searchsorted((levels[1:] + levels[:-1]) / 2, angles), np.uint8)
