"""The Markov field model."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any, Self

from ...chains import ContinuousChain
from ...errors import InputError, warn
from ...grid import Grid
from ...labels import Cells
from ...wells import Wells
from ..base import Model
from .axes import AnyChain, LateralLengths, matched_chains, walther_chains
from .options import Options
from .sampler import FieldSampler


class MarkovField(Model):
    """A 3-D field with a continuous chain along each axis."""

    def __init__(
        self,
        *,
        x: AnyChain | None = None,
        y: AnyChain | None = None,
        z: AnyChain | None = None,
        lateral_lengths: LateralLengths | None = None,
        azimuth: float | None = None,
        neighbours: int = Options.neighbours,
        sweeps: int = Options.sweeps,
        force_proportions: bool = True,
        notes: Iterable[str] = (),
    ) -> None:
        self._options = Options(neighbours=neighbours, sweeps=sweeps, force_proportions=force_proportions)
        self._chains = matched_chains({"x": x, "y": y, "z": z})
        if lateral_lengths is not None:
            if list(self._chains) != ["z"]:
                raise InputError("lateral_lengths makes the x and y chains from z; give it with z, and no x or y.")
            self._chains = walther_chains(self._chains["z"], lateral_lengths) | self._chains
        self._azimuth = azimuth
        self._leader = list(self._chains.values())[-1]
        super().__init__(self._leader.facies, [*(n for chain in self._chains.values() for n in chain.notes), *notes])

    @classmethod
    def fit(cls, wells: Wells, *, lateral_lengths: LateralLengths | None = None, **options: Any) -> Self:
        """The model of the wells' beds, with lateral lengths from pairs of wells unless they are given."""
        from .lateral import lateral_from_pairs
        from .logs import Logs

        z = ContinuousChain.fit(wells)
        options = {"force_proportions": False} | options
        if lateral_lengths is not None:
            return cls(z=z, lateral_lengths=lateral_lengths, **options)
        lateral = lateral_from_pairs(z, Logs.of(wells))
        warn(lateral.doubts)
        return cls(x=lateral.x, y=lateral.y, z=z, azimuth=lateral.azimuth, notes=lateral.doubts, **options)

    @property
    def x(self) -> ContinuousChain | None:
        return self._chains.get("x")

    @property
    def y(self) -> ContinuousChain | None:
        return self._chains.get("y")

    @property
    def z(self) -> ContinuousChain | None:
        return self._chains.get("z")

    def _sampler(self, grid: Grid, hard: Cells, threads: int) -> FieldSampler:
        x, y, z = (self._chains.get(axis, self._leader) for axis in "xyz")
        return FieldSampler((x, y, z), grid, hard, self._options, azimuth=self._azimuth, threads=threads)

    def _to_json(self) -> dict[str, Any]:
        chains = {axis: chain._to_json() for axis, chain in self._chains.items()}
        return chains | {"azimuth": self._azimuth, "options": asdict(self._options), "notes": self.notes}

    @classmethod
    def _from_json(cls, stored: Mapping[str, Any]) -> Self:
        x, y, z = (ContinuousChain._from_json(stored[axis]) if axis in stored else None for axis in "xyz")
        return cls(x=x, y=y, z=z, azimuth=stored["azimuth"], notes=stored["notes"], **stored["options"])
