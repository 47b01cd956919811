"""What every model has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any, ClassVar, Literal, Self

import xarray as xr
from numpy.typing import ArrayLike

from .._checks import Floats
from .._files import PathLike
from .._progress import Progress as Progress
from ..chains import Chain, ContinuousChain
from ..errors import listed
from ..grids.grid import Grid
from ..labels import Cells, Label
from ..wells import Wells
from .runner.run import simulate
from .runner.seeds import Seed as Seed
from .sampler import Sampler
from .storage import save

# The first release had private hooks. A subclass may define or call either name.
_FORMER_NAMES = {
    "make_sampler": "_sampler",
    "to_stored": "_to_json",
    "from_stored": "_from_json",
    "target_statistics": "_targets",
    "restricted_to": "_knowing",
    "bytes_per_cell": "_bytes_a_cell",
}


class Model(ABC):
    """An immutable simulator. A method supplies its sampler and its stored form; the runner does the rest.

    A subclass defines `make_sampler`, `to_stored` and `from_stored`, and may define `target_statistics`,
    `restricted_to` and the two attributes below. With a class method `fit(source, **options)`, it can be given to
    `cross_validate`, to `Zones.fit` and, after `register`, to the command line. The package calls these hooks with
    checked arguments; users call `simulate`, `save` and `load`.

    Attributes
    ----------
    bytes_per_cell : int
        The least memory that drawing takes, by which the runner refuses a grid and limits the draws at once.
    learns_from : {"wells", "image"}
        What the command line reads for `fit`.
    """

    bytes_per_cell: int = 3
    learns_from: ClassVar[Literal["wells", "image"]] = "wells"

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for names in _FORMER_NAMES.items():
            owner = next(owner for owner in cls.__mro__ if vars(owner).keys() & names)
            defined = [vars(owner)[name] for name in names if name in vars(owner)]
            if len(defined) == 1:
                for name in names:
                    setattr(cls, name, defined[0])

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
        return simulate(self, grid, data, n=n, rng=rng, threads=threads, executor=executor, out=out, progress=progress)

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, for `lithomarkov.load`."""
        save(self, path)

    def __repr__(self) -> str:
        return f"{type(self).__name__} of the facies {listed(self._facies)}"

    def __reduce__(self) -> tuple[Any, ...]:
        # Other processes get the stored form, so a model may hold engine objects.
        return type(self).from_stored, (self.to_stored(),)

    @abstractmethod
    def make_sampler(self, grid: Grid, hard: Cells, threads: int) -> Sampler:
        """Set up, once for a run, all that the realizations share.

        Parameters
        ----------
        grid : Grid
        hard : ndarray of uint8 (z, y, x)
            The known cells as indices into `facies`, and `MISSING` elsewhere. It must not be changed.
        threads : int
            How many the set-up may use.

        Returns
        -------
        Sampler
            An object whose `draw(seed, threads)` returns a `Realization`.
        """

    @abstractmethod
    def to_stored(self) -> dict[str, Any]:
        """Plain lists, numbers and text, from which `from_stored` makes a model that draws the same realizations.

        A file holds them beside its own keys "format", "format_version" and "model".
        """

    @classmethod
    @abstractmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_stored`. It must pass over further keys, and check the values as the constructor does."""

    def target_statistics(self, grid: Grid) -> tuple[Floats | None, Mapping[str, Chain | ContinuousChain]]:
        """What realizations on `grid` should reproduce, for `compare` and the report.

        Returns
        -------
        proportions : ndarray or None
            In the order of `facies`; None if the model does not say.
        chains : mapping
            From those of the grid's axes "x", "y" and "z" along which the model has a chain.
        """
        return None, {}

    def restricted_to(self, wells: Wells | None) -> Self:
        """The model without what it holds of the logs of other wells than these, so that they can test it."""
        return self


for _name, _former in _FORMER_NAMES.items():
    setattr(Model, _former, vars(Model)[_name])
