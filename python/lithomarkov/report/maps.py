"""The few maps that a client asks for first."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..ensembles.mapping import maps
from ..ensembles.units import Units
from ..errors import InputError
from ..plot.colours import soil_of
from .study import Study

_CELLS = 40_000_000  # The first realizations are mapped, as many as hold these.
_FEWEST = 10
_AQUIFERS, _AQUITARDS = ("sand", "gravel"), ("clay", "silt")


@dataclass(frozen=True)
class ChiefMap:
    quantity: str  # "depth", "thickness" or "absence".
    found: xr.Dataset
    is_unit: bool

    @property
    def name(self) -> str:
        return f"the unit {self.found.attrs['of']}" if self.is_unit else str(self.found.attrs["of"])


def chief_maps(study: Study) -> list[ChiefMap]:
    """Depth to bedrock, the thickness of the aquifers, and where the aquitard is missing, if there are such."""
    grid = study.ensemble.grid
    if min(grid.shape) == 1:
        return []
    count = max(_CELLS // grid.size, _FEWEST)
    result = study.ensemble.result.isel(realization=slice(count), missing_dims="ignore")
    plain = result.drop_vars(["unit_base", "unit"], errors="ignore")  # A unit may have the name of a facies.
    return [
        ChiefMap(quantity, maps(result, unit=names) if is_unit else maps(plain, names), is_unit)
        for quantity, names, is_unit in _subjects(study)
    ]


def _subjects(study: Study) -> Iterator[tuple[str, list[str], bool]]:
    labels, shares = np.array(study.ensemble.facies, str), study.shares.mean(axis=0)
    soils = np.array([soil or "" for soil in soil_of(study.ensemble.facies)])
    aquifer, aquitard, rock = (np.isin(soils, kinds) & (shares > 0) for kinds in (_AQUIFERS, _AQUITARDS, ["rock"]))
    units = study.units if _has_whole_column(study) else []
    if len(units) > 1:
        yield "depth", [units[-1].name], True
    elif rock.any():
        yield "depth", labels[rock].tolist(), False
    yield "thickness", labels[aquifer].tolist() if aquifer.any() else [str(labels[shares.argmax()])], False
    # Of the fine units that lie on another, the one with most volume.
    seals = [unit for unit in units[:-1] if unit.presence and unit.proportions[aquitard].sum() > 0.5]
    if seals:
        yield "absence", [max(seals, key=lambda unit: unit.presence * unit.thickness[1]).name], True
    elif aquitard.any():
        yield "absence", labels[aquitard].tolist(), False


def _has_whole_column(study: Study) -> bool:
    try:
        return Units.of(study.ensemble.result) is not None
    except InputError:  # Its units were cut or sorted, and its facies can still be mapped.
        return False
