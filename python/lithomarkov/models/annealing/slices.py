"""Annealing a grid slice by slice, along the axes of which the patterns say nothing.

Annealed together, the slices would share one histogram and offer each other their facies. That makes them alike
to a degree that no image asked for, and lets the proportions of each stray far from the target's.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._checks import Floats
from ...grids.grid import Grid
from ...labels import Cells
from ..sampler import Diagnostic, Realization
from .options import PatternOptions
from .pattern_sampler import PatternSampler
from .targets import Targets

_SUMMED = ("moves", "trajectory_moves", "trajectory_accepted")


class SliceSampler:
    def __init__(
        self,
        targets: Targets,
        grid: Grid,
        hard: Cells,
        options: PatternOptions,
        order: Sequence[int] | None,
        axes: Sequence[int],
        notes: Sequence[str],
    ) -> None:
        self._hard, self._active = hard, grid.active
        counts = [size if axis in axes else 1 for axis, size in enumerate(grid.shape)]
        slices = [
            tuple(slice(at, at + 1) if axis in axes else slice(None) for axis, at in enumerate(index))
            for index in np.ndindex(*counts)
        ]
        self._slices = [one for one in slices if grid.active is None or grid.active[one].any()]
        if options.budget is not None:
            options = replace(options, budget=max(options.budget // len(self._slices), 1))
        nz, ny, nx = hard[slices[0]].shape
        self._sampler = PatternSampler(targets, Grid(nx=nx, ny=ny, nz=nz), hard[slices[0]], options, order, None, notes)

    def draw(self, seed: int, threads: int) -> Realization:
        cells, diagnostics, notes = self._hard.copy(), [], dict[str, None]()
        for one, own in zip(
            self._slices, np.random.default_rng(seed).integers(2**63, size=len(self._slices)), strict=True
        ):
            active = None if self._active is None else np.ascontiguousarray(self._active[one])
            drawn = self._sampler.given(np.ascontiguousarray(self._hard[one]), active).draw(int(own), threads)
            cells[one] = drawn.cells
            diagnostics.append(drawn.diagnostics)
            notes |= dict.fromkeys(drawn.notes)
        joined = {name: _joined(name, [one[name] for one in diagnostics]) for name in diagnostics[0]}
        return Realization(cells, joined, tuple(notes))


def _joined(name: str, values: list[Diagnostic]) -> Diagnostic:
    """Moves add up, and the rest are averaged stage by stage. A slice that ends early keeps its last value."""
    if name == "converged":
        return all(values)
    stages = max(map(np.size, values))
    padded = np.array([np.pad(np.atleast_1d(one), (0, stages - np.size(one)), "edge") for one in values])
    joined: Floats = padded.sum(axis=0) if name in _SUMMED else padded.mean(axis=0)
    return joined if np.ndim(values[0]) else joined.item()
