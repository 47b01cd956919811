"""What every model has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, ClassVar, Self

import xarray as xr
from numpy.typing import ArrayLike

from .._checks import Floats
from .._files import PathLike
from ..errors import listed
from ..grid import Grid
from ..labels import Cells, Label
from ..wells import Wells
from .running.progress import Progress as Progress
from .running.seeds import Seed as Seed
from .sampler import Sampler

if TYPE_CHECKING:
    from ..chains import Chain, ContinuousChain


class Model(ABC):
    """An immutable simulator. A method supplies its sampler and its stored form; the runner does the rest."""

    # The least memory that drawing takes, by which the runner refuses a grid and limits the draws at once.
    _bytes_a_cell: ClassVar[int] = 3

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

        `out` names a .nc or .zarr store to stream to, so that memory does not grow with `n`; the same call resumes a
        run that was stopped. `executor` is a `concurrent.futures` executor or a Dask client, on which each task uses
        `threads`, by default one.
        """
        from .runner import simulate

        return simulate(self, grid, data, n=n, rng=rng, threads=threads, executor=executor, out=out, progress=progress)

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, for `lithomarkov.load`."""
        from .storage import save

        save(self, path)

    def __repr__(self) -> str:
        return f"{type(self).__name__} of the facies {listed(self._facies)}"

    def __reduce__(self) -> tuple[Any, ...]:
        # Other processes get the stored form, so a model may hold engine objects.
        return type(self)._from_json, (self._to_json(),)

    def _targets(self, grid: Grid) -> tuple[Floats | None, Mapping[str, "Chain | ContinuousChain"]]:
        """The proportions, and the chain along each of the grid's axes, that realizations should reproduce."""
        return None, {}

    def _knowing(self, wells: Wells | None) -> Self:
        """The model without what it holds of the logs of other wells than these, so that they can test it."""
        return self

    @abstractmethod
    def _sampler(self, grid: Grid, hard: Cells, threads: int) -> Sampler:
        """Set up, once for a run, all that the realizations share. `hard` is checked, and must not be changed."""

    @abstractmethod
    def _to_json(self) -> dict[str, Any]:
        """Plain lists, numbers and text, from which `_from_json` makes a model that draws the same realizations."""

    @classmethod
    @abstractmethod
    def _from_json(cls, stored: Mapping[str, Any]) -> Self: ...
