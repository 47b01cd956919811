"""The coupled Markov chain as a model."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any, Self

import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from ..._checks import Floats, finite
from ...chains.first_order import AnyChain
from ...chains.stored import chain_from_json, chain_to_json
from ...chains.walther import LateralLengths
from ...errors import InputError, warn
from ...grids.grid import Grid
from ...labels import ByFacies, Cells, check_proportions
from ...wells import Wells
from ..base import Model
from ..options import check_options
from . import estimation
from .options import Options
from .panels import Chains, by_panel, calibration_notes, checked_breaks
from .sampler import CoupledSampler
from .setup import Setup, along_grid, set_up


class CoupledChain(Model):
    """Draws each cell from the one before it and the one above it, row by row from the top (Elfeki & Dekking 2001).

    A section needs the chains `x` and `z`, and a 3-D grid `y` too. Like all chains they run toward rising coordinates,
    so a table that was counted downward needs `.reversed()`. The result counts as `impossible_cells` those that took
    a contact which the matrices forbid, because no facies was possible there.

    conditioning: how a row leads up to the next known cell in it: "exact" (Eq. 24) or "approximate" (Eq. 21).
    calibrate: weigh Eq. 17 so that the proportions and the rates of change are kept. False is the paper's method.
    sweep: "alternating" turns round every few rows. "forward" tilts the beds, and is the default uncalibrated.
    proportions: those to keep; by default the z chain's.
    breaks: the x at which panels meet. Each of `x`, `y` and `z` may then be a list with a chain for each panel.
    azimuth: of the y chain, in degrees clockwise from north. By default the chains follow the grid.
    """

    bytes_per_cell = 6

    def __init__(
        self,
        *,
        x: Chains,
        z: Chains,
        y: Chains | None = None,
        conditioning: str = "exact",
        calibrate: bool = True,
        sweep: str | None = None,
        proportions: ByFacies | None = None,
        breaks: ArrayLike | None = None,
        azimuth: float | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        self._breaks = checked_breaks(breaks)
        self._panels = by_panel({"x": x, **({} if y is None else {"y": y}), "z": z}, len(self._breaks) + 1)
        facies = self._panels[0]["z"].facies
        shares, repairs = (None, []) if proportions is None else check_proportions(proportions, facies)
        self._options = Options(
            conditioning=conditioning,
            calibrate=calibrate,
            sweep=sweep if sweep is not None else "alternating" if calibrate else "forward",
            # Rounded, so that a saved model comes back bit for bit.
            proportions=None if shares is None else tuple(shares.round(12).tolist()),
        )
        if calibrate and proportions is None:
            repairs += calibration_notes(self._panels)
        # The chains are kept as they were given, so a stored model would warn again at each set-up.
        notes = list(notes)
        warn(note for note in repairs if note not in notes)
        self._azimuth = None if azimuth is None else finite(azimuth, "azimuth")
        if azimuth is not None and y is None:
            raise InputError("azimuth is the direction of the y chain, and there is none; give y, or leave it out.")
        inherited = [note for chains in self._panels for chain in chains.values() for note in chain.notes]
        super().__init__(facies, [*inherited, *notes, *repairs])

    @classmethod
    def fit(
        cls,
        wells: Wells | xr.Dataset | ArrayLike,
        *,
        lateral_lengths: LateralLengths | None = None,
        transect: Iterable[Any] | None = None,
        transect_step: float | None = None,
        step: float | None = None,
        breaks: ArrayLike | None = None,
        **options: Any,
    ) -> Self:
        """The model of wells, or of a gridded section: a result, or an integer array whose rows run upward.

        Wells give the vertical chain from their beds or, with a `step`, from samples that far apart (Eq. 25). The
        lateral chain is counted on a `transect` of labels `transect_step` apart, if there is one. Otherwise it follows
        Walther's law, with `lateral_lengths` or those under which pairs of wells are most likely. With `breaks`, each
        panel has the chains of its own wells. Given an `azimuth`, the wells' y chain is fitted along it.
        """
        if isinstance(wells, xr.Dataset) or (hasattr(wells, "ndim") and not isinstance(wells, pd.DataFrame)):
            check_options(cls, (name for name in options if name not in ("x", "y", "z")))
            given = {"lateral_lengths": lateral_lengths, "transect": transect, "transect_step": transect_step}
            if extra := [
                name for name, value in (given | {"step": step, "breaks": breaks}).items() if value is not None
            ]:
                raise InputError(f"{extra[0]} applies to wells, and an image gives all the chains; leave it out.")
            options.update(estimation.from_image(wells).chains)
            return cls(**options)
        check_options(cls, options)
        if not isinstance(wells, Wells):
            raise InputError(f"fit takes Wells or a gridded section, not {type(wells).__name__}; use read_wells.")
        if transect is not None and lateral_lengths is not None:
            raise InputError("transect and lateral_lengths both set the lateral chain; give one of them.")
        line = estimation.as_transect(transect, transect_step, wells.facies)
        whole = estimation.from_wells(wells, step, lateral_lengths, line, options.get("azimuth"))
        places = checked_breaks(breaks)
        panels = estimation.of_panels(wells, places, whole, step) if places.size else [whole]
        x, y, z = ([panel.chains[axis] for panel in panels] for axis in "xyz")
        notes = [note for estimate in (whole, *panels) for note in estimate.notes]
        options["azimuth"] = whole.azimuth
        notes += options.pop("notes", ())
        return cls(x=x, y=y, z=z, breaks=places, notes=notes, **options)

    @property
    def x(self) -> Chains:
        """The chain along x, or with `breaks` one for each panel."""
        return self._along("x")

    @property
    def y(self) -> Chains | None:
        return self._along("y") if "y" in self._panels[0] else None

    @property
    def z(self) -> Chains:
        return self._along("z")

    def _along(self, axis: str) -> Chains:
        return [chains[axis] for chains in self._panels] if self._breaks.size else self._panels[0][axis]

    def target_statistics(self, grid: Grid) -> tuple[Floats | None, Mapping[str, AnyChain]]:
        if self._breaks.size:
            return None, {}
        chains = along_grid(self._panels[0], self._azimuth, grid)
        return self._options.wanted(chains["z"]), chains

    def make_sampler(self, grid: Grid, hard: Cells, threads: int) -> CoupledSampler:
        setup = _setup(json.dumps(self.to_stored()), replace(grid, active=None))
        return CoupledSampler(setup, hard, self._options)

    def to_stored(self) -> dict[str, Any]:
        chains = {axis: [chain_to_json(panel[axis]) for panel in self._panels] for axis in self._panels[0]}
        places = {"breaks": self._breaks.tolist(), "azimuth": self._azimuth}
        return chains | places | {"options": asdict(self._options), "notes": self.notes}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        chains: dict[str, Any] = {
            axis: [chain_from_json(chain) for chain in stored[axis]] for axis in "xyz" if axis in stored
        }
        return cls(**chains, **{name: stored[name] for name in ("breaks", "azimuth", "notes")}, **stored["options"])

    def __repr__(self) -> str:
        options = self._options
        calibrated = "calibrated" if options.calibrate else "uncalibrated"
        turned = "" if self._azimuth is None else f", y toward {self._azimuth:g} degrees"
        lines = [f"CoupledChain: {calibrated}, {options.conditioning} conditioning, {options.sweep} sweep{turned}"]
        for start, chains in zip([None, *self._breaks], self._panels, strict=True):
            lengths = {f"length {axis}": chain.mean_lengths for axis, chain in chains.items()}
            table = pd.DataFrame({"proportion": options.wanted(chains["z"]), **lengths}, self.facies)
            lines += [] if start is None else [f"from x={start:g}:"]
            lines += table.to_string(float_format="{:.4g}".format).splitlines()
        return "\n  ".join([*lines, *(f"Note: {note}" for note in self.notes)])


@lru_cache(maxsize=4)
def _setup(stored: str, grid: Grid) -> Setup:
    """Kept by the model's stored form: calibration costs more than a realization, and workers get a copy per task."""
    model = CoupledChain.from_stored(json.loads(stored))
    panels = [along_grid(chains, model._azimuth, grid) for chains in model._panels]
    return set_up(panels, model._breaks, grid, model._options)
