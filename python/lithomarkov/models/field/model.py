"""The Markov field model."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, Self

from ...chains import ContinuousChain
from ...grid import Grid
from ...labels import Cells
from ..base import Model
from .options import Options
from .sampler import FieldSampler


class MarkovField(Model):
    """A 3-D field with a continuous chain along each axis."""

    def __init__(
        self,
        *,
        x: ContinuousChain,
        y: ContinuousChain,
        z: ContinuousChain,
        neighbours: int = Options.neighbours,
        sweeps: int = Options.sweeps,
        force_proportions: bool = True,
    ) -> None:
        self._chains = x, y, z
        self._options = Options(neighbours=neighbours, sweeps=sweeps, force_proportions=force_proportions)
        super().__init__(z.facies, x.notes + y.notes + z.notes)

    def _sampler(self, grid: Grid, hard: Cells, threads: int) -> FieldSampler:
        return FieldSampler(self._chains, grid, hard, self._options, threads=threads)

    def _to_json(self) -> dict[str, Any]:
        chains = {axis: chain._to_json() for axis, chain in zip("xyz", self._chains, strict=True)}
        return chains | {"options": asdict(self._options)}

    @classmethod
    def _from_json(cls, stored: Mapping[str, Any]) -> Self:
        x, y, z = (ContinuousChain._from_json(stored[axis]) for axis in "xyz")
        return cls(x=x, y=y, z=z, **stored["options"])
