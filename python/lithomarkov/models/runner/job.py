"""One run, as any thread or process needs to know it."""

import hashlib
import json
from dataclasses import dataclass, replace

import numpy as np

from ..._version import __version__
from ...grids.grid import Grid
from ...labels import Cells
from ..sampler import Realization, Sampler, Simulator
from .seeds import realization_seed

_BLOCK = 2**20


@dataclass(frozen=True)
class Job:
    model: Simulator
    grid: Grid
    hard: Cells
    seed: int

    def sampler(self, threads: int) -> Sampler:
        return self.model.make_sampler(self.grid, self.hard, threads)

    def draw(self, sampler: Sampler, index: int, threads: int) -> Realization:
        """Realization `index`, with its inactive cells blanked, in an array that a result may keep."""
        own = sampler.at(index) if hasattr(sampler, "at") else sampler
        drawn = own.draw(realization_seed(self.seed, index), threads)
        if not drawn.cells.flags.carray or np.may_share_memory(drawn.cells, self.hard):
            drawn = replace(drawn, cells=drawn.cells.copy())
        if self.grid.active is not None:
            cells, active = drawn.cells.reshape(-1), self.grid.active.reshape(-1).view(np.uint8)
            for start in range(0, cells.size, _BLOCK):
                # In bytes, 0 - 1 is MISSING, which has every bit set.
                cells[start : start + _BLOCK] |= active[start : start + _BLOCK] - 1
        return drawn

    def fingerprints(self) -> dict[str, str]:
        """All that decides the realizations, under the names by which a message refers to it."""
        grid = self.grid
        geometry = json.dumps([grid.shape, grid.spacing, grid.origin, grid.rotation]).encode()
        return {
            "model": _digest(json.dumps([type(self.model).__name__, self.model.to_stored()], sort_keys=True).encode()),
            "grid": _digest(geometry, b"" if grid.active is None else grid.active.data),
            "data": _digest(self.hard.data),
            "seed": str(self.seed),
            "version": __version__,
        }


def _digest(*contents: bytes | memoryview) -> str:
    digest = hashlib.sha256()
    for content in contents:
        flat = np.frombuffer(content, np.uint8)
        for start in range(0, flat.size, _BLOCK):  # Ctrl-C acts between blocks.
            digest.update(flat[start : start + _BLOCK].data)
    return digest.hexdigest()
