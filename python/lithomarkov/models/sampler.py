"""What a model hands to the runner."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..grids.grid import Grid
from ..labels import Cells, Label
from .runner.threads import check_stop as check_stop

Diagnostic = float | NDArray[np.float64]


@dataclass(frozen=True)
class Realization:
    """Codes (z, y, x), and diagnostics that become variables along `realization`.

    A diagnostic is a number, a bool, or a 1-D series such as a trajectory. Series lie along the dimension `stage`,
    and the shorter ones are padded with NaN.

    A model with strata also gives its `units`, from the top down, and the elevation of each one's base, (unit, y, x).
    That is NaN for the lowest unit, and in columns with no active cell. All realizations of a run have the same units.
    """

    cells: Cells
    diagnostics: Mapping[str, Diagnostic] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    unit_base: NDArray[np.floating[Any]] | None = None
    units: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        found = None if self.unit_base is None else self.unit_base.shape
        if found != ((len(self.units), *self.cells.shape[1:]) if self.units else None):
            raise InputError(
                f"unit_base has the shape {found}, for {len(self.units)} units and cells of shape {self.cells.shape}; "
                "give the names of the units, and an array (unit, y, x)."
            )


class Sampler(Protocol):
    """A model set up for one grid and its data.

    One that must know which realization it draws also has `at(index)`, which gives the sampler for that one.
    """

    def draw(self, seed: int, threads: int) -> Realization:
        """The realization of a 64-bit seed, whatever `threads` is. Called from several threads at once.

        It holds the hard data. Inactive cells may hold anything: the runner blanks them. Long work in Python
        calls `check_stop` now and then.
        """
        ...


class Simulator(Protocol):
    """What the runner and the writer of files need of a `Model`, which is built on them."""

    bytes_per_cell: int

    @property
    def facies(self) -> list[Label]: ...
    @property
    def notes(self) -> list[str]: ...
    def make_sampler(self, grid: Grid, hard: Cells, threads: int) -> Sampler: ...
    def to_stored(self) -> dict[str, Any]: ...
