"""What every model has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._files import PathLike
from ..grid import Grid
from ..labels import Cells, Label
from ..wells import Wells
from .sampler import Sampler

Seed = int | np.random.SeedSequence | np.random.Generator | np.random.BitGenerator | None
Progress = bool | Callable[[int, int], object] | None


class Model(ABC):
    """An immutable simulator. A method supplies its sampler and its stored form; the runner does the rest."""

    def __init__(self, facies: list[Label], notes: list[str]) -> None:
        self._facies = tuple(facies)
        self._notes = tuple(dict.fromkeys(notes))

    @property
    def facies(self) -> list[Label]:
        return list(self._facies)

    @property
    def notes(self) -> list[str]:
        """What was repaired or assumed in making the model."""
        return list(self._notes)

    def simulate(
        self,
        grid: Grid,
        data: Wells | ArrayLike | None = None,
        *,
        n: int = 1,
        rng: Seed = None,
        threads: int | None = None,
        executor: Executor | None = None,
        out: PathLike | None = None,
        progress: Progress = None,
    ) -> xr.Dataset:
        """Draw `n` realizations that honour `data`: wells, or codes (z, y, x) with `MISSING` where nothing is known.

        Realization i depends on `rng` and i alone. `threads` defaults to all cores. `progress` is true for a bar,
        or a function of (done, n); by default a bar shows in a terminal.
        """
        from .runner import simulate

        return simulate(self, grid, data, n=n, rng=rng, threads=threads, executor=executor, out=out, progress=progress)

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, for `lithomarkov.load`."""
        from .storage import save

        save(self, path)

    def __reduce__(self) -> tuple[Any, ...]:
        # Other processes get the stored form, so a model may hold engine objects.
        return type(self)._from_json, (self._to_json(),)

    @abstractmethod
    def _sampler(self, grid: Grid, hard: Cells, threads: int) -> Sampler:
        """Set up, once for a run, all that the realizations share. `hard` is checked, and must not be changed."""

    @abstractmethod
    def _to_json(self) -> dict[str, Any]:
        """Plain lists, numbers and text, from which `_from_json` makes a model that draws the same realizations."""

    @classmethod
    @abstractmethod
    def _from_json(cls, stored: Mapping[str, Any]) -> Self: ...
