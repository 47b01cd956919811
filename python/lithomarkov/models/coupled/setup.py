"""A coupled chain's matrices on one grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ...chains.first_order import AnyChain
from ...errors import InputError
from ...grids.grid import Grid
from .calibration import calibrated_factors, calibrated_refresh, pilot_shape
from .matrices import between, change_rate, opposite, over_cell, rebalanced
from .options import Options
from .rules import Panel


@dataclass(frozen=True)
class Setup:
    """All of a run that does not depend on its data."""

    axes: str  # The grid's axes that run across the sections, down a section and along a row.
    panels: Sequence[Panel]
    panel_of: NDArray[np.uint8]  # For each cell of a row.
    rules: Floats
    refresh: float
    notes: tuple[str, ...]


def set_up(chains: Sequence[Mapping[str, AnyChain]], breaks: Floats, grid: Grid, options: Options) -> Setup:
    """`chains` holds each panel's chains by axis, and `breaks` the x at which one panel gives way to the next."""
    if grid.ny > 1 and "y" not in chains[0]:
        raise InputError(
            f"The grid has ny={grid.ny}, and the model has no y chain; give y, or use a section with ny=1, "
            "such as Grid.around(wells_along(wells, line))."
        )
    axes = "yzx" if grid.ny == 1 else "zyx" if grid.nz == 1 else "xzy" if grid.nx == 1 else "yzx"
    sections, rows, columns = (getattr(grid, f"n{axis}") for axis in axes)
    used, index = np.unique(np.searchsorted(breaks, grid.x, side="right"), return_inverse=True)
    panel_of = np.broadcast_to(index.astype(np.uint8), columns)
    notes: list[str] = []
    panels = [_panel(chains[number], axes[sections == 1 :], grid, options, notes) for number in used]
    if not options.calibrate:
        return Setup(axes, panels, panel_of, np.array([one.rules(one.published) for one in panels]), 1, tuple(notes))

    shape = pilot_shape(rows, columns)
    rules = np.array([panel.rules(calibrated_factors(panel, shape)) for panel in panels])
    rates = np.array([change_rate(one.across, one.proportions) for one in panels if one.across is not None])
    refresh = 1.0
    if rates.size:
        refresh = calibrated_refresh(rules, panel_of, panels[0].turning, rates[panel_of].mean(), shape)
    return Setup(axes, panels, panel_of, rules, refresh, tuple(notes))


def _panel(chains: Mapping[str, AnyChain], axes: str, grid: Grid, options: Options, notes: list[str]) -> Panel:
    wanted = options.wanted(chains["z"])
    both_ways = []
    for axis in axes:
        matrix, doubts = over_cell(chains[axis], getattr(grid, f"d{axis}"))
        notes += doubts
        own = chains[axis].proportions
        if options.calibrate:
            matrix, own = rebalanced(matrix, own, wanted), wanted
        both_ways.append(np.array([matrix, opposite(matrix, own)]))
    *across, down, along = both_ways
    # Chains run toward rising z, and the sweep starts at the top.
    return Panel(along[: 1 + options.alternating], down[1], across[0][0] if across else None, wanted)


def along_grid(chains: Mapping[str, AnyChain], azimuth: float | None, grid: Grid) -> Mapping[str, AnyChain]:
    """The chains along the grid's own axes, if the y chain points `azimuth` degrees clockwise from north."""
    if azimuth is None:
        return chains
    turn = np.radians(azimuth + grid.rotation)
    sin, cos = np.round([np.sin(turn), np.cos(turn)], 12)
    x, y = chains["x"], chains["y"]
    return {**chains, "x": between(x, y, cos, sin), "y": between(x, y, -sin, cos)}
