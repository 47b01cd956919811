"""What a report is about, and what is measured for it. A stored ensemble is read one realization at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats
from ..chains import Chain, ContinuousChain
from ..grids.hard_data import HardData, hard_data
from ..grids.informed import far_from_logs, usual_reach
from ..labels import ByFacies, Label, codes_of
from ..measures import compare, effective_permeability, proportions
from ..measures.ensemble import Ensemble
from ..models import Model
from ..plot.lines import Line, section_lines
from ..wells import Wells
from .column import Unit, column_of_units
from .redrilled import Redrilled
from .wording import number

# Shapes and flow are measured on the first realizations only, as many as hold these cells.
_CELLS_FOR_SHAPES = 20_000_000
_CELLS_FOR_FLOW = 1_500_000
_MOST_MEASURED = 100


@dataclass(frozen=True)
class Column:
    """A measure of each facies, beside the training image's."""

    heading: str
    found: Floats
    wanted: Floats
    is_share: bool


@dataclass(frozen=True)
class Study:
    ensemble: Ensemble
    wells: Wells | None
    model: Model | None
    image: Ensemble | None
    data: Wells | ArrayLike | None  # What the realizations were to honour.
    permeability: ByFacies | None
    palette: dict[Label, str]
    unit: str

    @property
    def count(self) -> int:
        return len(self.ensemble.codes)

    @cached_property
    def hard(self) -> HardData | None:
        return None if self.data is None else hard_data(self.data, self.ensemble.grid, self.ensemble.facies)

    @cached_property
    def asked(self) -> tuple[Floats | None, Mapping[str, Chain | ContinuousChain]]:
        """The model's proportions on this grid, and its chains by axis."""
        return (None, {}) if self.model is None else self.model.target_statistics(self.ensemble.grid)

    @property
    def chains(self) -> Mapping[str, Chain | ContinuousChain]:
        return self.asked[1]

    def codes_in(self, facies: Sequence[Label]) -> list[int]:
        return codes_of(self.ensemble.facies, facies, "The result does not match the model")

    @cached_property
    def shares(self) -> Floats:
        """(realization, facies), of all realizations."""
        return proportions(self.ensemble.result).values

    @cached_property
    def volumes(self) -> Floats:
        grid = self.ensemble.grid
        return self.shares * (grid.size if grid.active is None else int(grid.active.sum())) * self.ensemble.cell_volume

    @property
    def measured(self) -> xr.Dataset:
        return self._compared[0]

    @property
    def target(self) -> xr.Dataset:
        """The measures of the training image, or else those that the model implies."""
        return self._compared[1]

    @cached_property
    def redrilled(self) -> Redrilled | None:
        """The logs count as the grid holds them, so without the beds that are too thin for its cells."""
        if self.wells is None:
            return None
        grid, facies = self.ensemble.grid, self.ensemble.facies
        hard = self.hard if self.hard and self.data is self.wells else hard_data(self.wells, grid, facies)
        return Redrilled.of(self.ensemble, hard.cells, usual_reach(self.wells))

    @property
    def stated_noise(self) -> bool:
        return self.model is not None

    @cached_property
    def noise(self) -> float:
        """The share of the logs' variance that the realizations may lack. With no model, the most that it can be."""
        if self.stated_noise:
            return float(getattr(self.model, "noise", 0))
        if self.redrilled is None or self.redrilled.disagreement is None or not self.redrilled.variance:
            return 0
        return min(float(self.redrilled.disagreement.logged.min()) / self.redrilled.variance, 1)

    @property
    def true_contacts(self) -> float:
        """The least share of the logs' contacts that is not noise.

        Noise as thick as the beds would leave 1 - noise of them. It is mostly thinner, and is allowed to count twice.
        """
        return (1 - self.noise) ** 2

    @cached_property
    def units(self) -> list[Unit]:
        return column_of_units(self.ensemble)

    @cached_property
    def lines(self) -> list[Line]:
        grid = self.ensemble.grid
        return section_lines(grid, self.wells) if grid.nz > 1 and grid.nx * grid.ny > 1 else []

    @cached_property
    def far(self) -> NDArray[np.bool_] | None:
        """The cells that are far from any log."""
        return None if self.wells is None else far_from_logs(self.wells, self.ensemble.grid)

    @property
    def far_share(self) -> float:
        grid = self.ensemble.grid
        return (
            0 if self.far is None else float(self.far.sum() / (grid.size if grid.active is None else grid.active.sum()))
        )

    def in_units(self, length: float) -> str:
        return f"{number(length)} {self.unit}".rstrip()

    @cached_property
    def flow(self) -> xr.DataArray | None:
        if self.permeability is None:
            return None
        return effective_permeability(self._first(_CELLS_FOR_FLOW), self.permeability, axes=self.ensemble.axes)

    @property
    def bodies(self) -> list[Column]:
        def column(heading: str, name: str, axis: str | None = None, *, is_share: bool = False) -> Column:
            found, wanted = (spread(self.by_facies(one, name, axis))[1] for one in (self.measured, self.target))
            return Column(heading, found, wanted, is_share)

        return [
            column("Bodies", "bodies"),
            column("Mean volume", "body_volume"),
            column("Volume over surface", "body_volume_over_surface"),
            column("In the largest", "largest_body", is_share=True),
            *(column(f"Spanning {axis}", "spanning", axis, is_share=True) for axis in self.ensemble.axes),
        ]

    def by_facies(self, measures: xr.Dataset, name: str, axis: str | None = None) -> Floats:
        """A measure as (realization, facies) in the ensemble's order of facies, with NaN for what it lacks."""
        if name not in measures or (axis is not None and axis not in measures["axis"]):
            return np.full((1, self.ensemble.count), np.nan)
        return self.in_order(measures[name] if axis is None else measures[name].sel(axis=axis))

    def in_order(self, values: xr.DataArray) -> Floats:
        found = dict(zip(map(str, values["category"].values), values.values.T, strict=True))
        absent = np.full(len(values), np.nan)
        return np.array([found.get(str(label), absent) for label in self.ensemble.facies], np.float64).T

    @cached_property
    def _compared(self) -> tuple[xr.Dataset, xr.Dataset]:
        # A model with no chains has no more to say than `asked`, and may take long to say it again.
        reference = (self.model if self.chains else None) if self.image is None else self.image.result
        found = compare({"": self._first(_CELLS_FOR_SHAPES)}, reference)
        return found.ensembles[""], xr.Dataset() if found.reference is None else found.reference

    def _first(self, cells: int) -> xr.Dataset:
        count = int(np.clip(cells // self.ensemble.grid.size, 1, _MOST_MEASURED))
        return self.ensemble.result.isel(realization=slice(count), missing_dims="ignore")


def spread(values: Floats) -> Floats:
    """P10, P50 and P90 over the first axis, of the values that are known."""
    known = np.isfinite(values)
    filled = np.where(known, values, np.where(known.any(axis=0), np.nan, 0))
    return np.where(known.any(axis=0), np.nanpercentile(filled, [10, 50, 90], axis=0), np.nan)
