"""A coupled chain set up for one grid and its data."""

from collections.abc import Sequence

import numpy as np

from ..._checks import Floats
from ..._engine import coupled
from ...labels import MISSING, Cells
from ..sampler import Realization
from .matrices import change_rate, opposite
from .options import Options
from .rules import Panel, backward_rows, likelihoods
from .setup import Setup


class CoupledSampler:
    def __init__(self, setup: Setup, hard: Cells, options: Options) -> None:
        self.setup, self._turning = setup, setup.panels[0].turning
        self._order = ["zyx".index(axis) for axis in setup.axes]
        turned = hard.transpose(self._order)[:, ::-1]
        self._rows = turned.shape[1]
        self._plan = coupled.Plan(
            np.ascontiguousarray(turned),
            setup.panel_of,
            setup.rules,
            exact=options.conditioning == "exact",
            across=None if options.calibrate else setup.panels[0].across,
            refresh=setup.refresh,
            nearest_data=_nearest_data(setup.panels, turned.shape, options.calibrate) if hard.min() < MISSING else [],
        )

    def draw(self, seed: int, threads: int) -> Realization:
        turned, impossible = self._plan.draw(seed, backward_rows(self._rows, self._turning, seed))
        cells = turned[:, ::-1].transpose(np.argsort(self._order))
        return Realization(cells, {"impossible_cells": impossible}, self.setup.notes)


def _nearest_data(panels: Sequence[Panel], shape: tuple[int, ...], calibrated: bool) -> list[tuple[str, Floats, float]]:
    """The directions in which a cell sees known cells outside its row: none in the paper's sections."""
    sections, rows, _ = shape
    first = panels[0]
    facing = {"ahead": [panel.across for panel in panels if panel.across is not None]}
    if calibrated:
        facing["behind"] = [opposite(one.across, one.proportions) for one in panels if one.across is not None]
        facing["below"] = [panel.down for panel in panels]
    lateral_rate = max(change_rate(first.along[0], first.proportions), 1e-9)
    return [
        (
            direction,
            likelihoods(matrices, rows if direction == "below" else sections),
            change_rate(matrices[0], first.proportions) / lateral_rate if calibrated else 0,
        )
        for direction, matrices in facing.items()
        if matrices
    ]
