"""Annealing to the statistics of Markov chains (Parks, Bentley & Crowe 2000)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import xarray as xr

from ..._checks import Floats, finite
from ...chains import Chain, ContinuousChain, SecondOrderChain
from ...chains.axes import matched
from ...chains.stored import chain_from_json, chain_to_json
from ...chains.walther import LateralLengths, walther_chains
from ...ensembles.result import facies_array, grid_of, labels_of, make_result
from ...errors import InputError, listed, warn
from ...grids.grid import Grid
from ...labels import ByFacies, Cells, by_facies, check_count
from ...wells import Wells
from ..base import Model
from ..lateral import fit_lateral
from ..options import check_options
from ..sampler import Sampler
from .axes import AnyChain, Axes, in_time
from .markov_sampler import MarkovSampler
from .options import Lags, MarkovOptions, ScheduleLike
from .schedule import as_schedule
from .timescale import TimeSampler, stacked, without_erosion


class MarkovAnnealing(Model):
    """Swaps cells until the transitions along each axis are those of its chain. `y` defaults to `x`.

    The result has an `objective` for each realization (Eq. 4, where a shuffled grid has 1), whether it `converged`,
    and its `trajectory`.

    lags: distances in cells, or a mapping of them from "x", "y" and "z". By default they follow the mean lengths.
    paper: random swaps from a random start, with the paper's lag, schedule and data weight where none are given.
    strategy: "anneal+improve", "anneal", or "improve", which accepts no rise.
    schedule: a `Schedule`, or a mapping of its settings.
    tolerance: stop at this objective. By default 1e-5, or on a small grid errors far below those of chance.
    significance: stop once every lag passes the chi-squared test at this level.
    budget: stop after so many swaps were tried.
    wrap: join opposite edges.
    data_weight: the weight of the pairs that join a datum to a free cell. By default 1; the paper's is 5.
    deposition_rates: simulate in time, and pile the deposits up from the grid's base. A facies with a rate of 0 is
        an erosion state: its lengths in the z chain are durations, and it is absent from the result.
    azimuth: of the y chain, in degrees clockwise from north. By default the chains follow the grid.
    """

    bytes_per_cell = 20

    def __init__(
        self,
        *,
        x: AnyChain,
        z: AnyChain,
        y: AnyChain | None = None,
        lags: Lags | None = None,
        paper: bool = False,
        strategy: str = "anneal+improve",
        schedule: ScheduleLike | None = None,
        tolerance: float | None = None,
        significance: float | None = None,
        budget: int | None = None,
        wrap: bool = False,
        data_weight: float | None = None,
        deposition_rates: ByFacies | None = None,
        azimuth: float | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        self._options = MarkovOptions(
            lags=lags,
            paper=paper,
            strategy=strategy,
            schedule=as_schedule(schedule),
            tolerance=tolerance,
            significance=significance,
            budget=budget,
            wrap=wrap,
            data_weight=data_weight,
        )
        self._azimuth = None if azimuth is None else finite(azimuth, "azimuth")
        self._chains, repairs = _matched({"x": x, **({} if y is None else {"y": y}), "z": z})
        warn(repairs)
        facies = self._chains["z"].facies
        self._rates = None if deposition_rates is None else _relative_rates(deposition_rates, self._chains["z"])
        self._annealed = self._chains if self._rates is None else in_time(self._chains, self._rates)
        if self._rates is not None:
            facies = [label for label, rate in zip(facies, self._rates, strict=True) if rate]
            check_count(facies)
        inherited = [note for chain in self._chains.values() for note in chain.notes]
        super().__init__(facies, [*inherited, *notes, *repairs])

    @classmethod
    def fit(cls, wells: Wells, *, lateral_lengths: LateralLengths | None = None, **options: Any) -> Self:
        """The model of the wells' beds, with lateral lengths from pairs of wells unless they are given.

        Given an `azimuth`, the y chain is fitted along it.
        """
        check_options(cls, options)
        z = ContinuousChain.fit(wells)
        if lateral_lengths is not None:
            chains = walther_chains(z, lateral_lengths)
            return cls(x=chains["x"], y=chains["y"], z=z, **options)
        lateral = fit_lateral(z, wells, options.get("azimuth"))
        warn(lateral.doubts)
        options["azimuth"] = lateral.azimuth
        options["notes"] = [*lateral.doubts, *options.get("notes", ())]
        return cls(x=lateral.x, y=lateral.y, z=z, **options)

    @property
    def x(self) -> AnyChain:
        return self._chains["x"]

    @property
    def y(self) -> AnyChain:
        return self._chains.get("y", self.x)

    @property
    def z(self) -> AnyChain:
        return self._chains["z"]

    def in_time(self) -> Self:
        """The model whose realizations are Wheeler diagrams: z is time, and erosion states are facies."""
        self._needs_rates()
        return self.from_stored(self.to_stored() | _stored(self._annealed) | {"deposition_rates": None})

    def to_thickness(self, result: xr.Dataset) -> xr.Dataset:
        """Pile up the realizations of `in_time()`. Above the top of each column the cells are `MISSING`."""
        rates, grid = self._needs_rates(), replace(grid_of(result), active=None)
        if list(map(str, labels_of(result))) != list(map(str, self.z.facies)):
            raise InputError(
                f"The result has the facies {listed(labels_of(result))}, not {listed(self.z.facies)}; "
                "give one that this model's in_time() simulated."
            )
        cells = [without_erosion(stacked(one.values, rates, grid.nz), rates) for one in facies_array(result)]
        return make_result(np.array(cells), grid, self.facies, result.attrs)

    def _needs_rates(self) -> Floats:
        if self._rates is None:
            raise InputError("This model simulates in thickness; make it with deposition_rates.")
        return self._rates

    def make_sampler(self, grid: Grid, hard: Cells, threads: int) -> Sampler:
        def sampler_on(grid: Grid, hard: Cells) -> MarkovSampler:
            return MarkovSampler(Axes(self._annealed, grid, self._azimuth), grid, hard, self._options)

        if self._rates is None:
            return sampler_on(grid, hard)
        axes = Axes(self._annealed, grid, self._azimuth)
        return TimeSampler(sampler_on, self._rates, (axes.proportions, axes.matrix((1, 0, 0))), grid, hard)

    def target_statistics(self, grid: Grid) -> tuple[Floats | None, dict[str, Chain | ContinuousChain]]:
        shares = self.z.proportions
        if self._rates is not None and not self._rates.all():
            return shares[self._rates > 0] / shares[self._rates > 0].sum(), {}
        aligned = self._rates is None and (self._azimuth is None or self._azimuth + grid.rotation == 0)
        chains = {axis: getattr(self, axis) for axis in ("xyz" if aligned else "z")}
        return shares, {axis: chain for axis, chain in chains.items() if not isinstance(chain, SecondOrderChain)}

    def to_stored(self) -> dict[str, Any]:
        rates = None if self._rates is None else self._rates.tolist()
        own = {"deposition_rates": rates, "azimuth": self._azimuth, "notes": self.notes}
        return _stored(self._chains) | own | {"options": self._options.to_json()}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        x, z = chain_from_json(stored["x"]), chain_from_json(stored["z"])
        own = {name: stored[name] for name in ("deposition_rates", "azimuth", "notes")}
        return cls(x=x, z=z, y=chain_from_json(stored["y"]) if "y" in stored else None, **own, **stored["options"])

    def __repr__(self) -> str:
        firsts = {a: c.first_order() if isinstance(c, SecondOrderChain) else c for a, c in self._chains.items()}
        columns = {"proportion": self.z.proportions} | {f"length {a}": c.mean_lengths for a, c in firsts.items()}
        if self._rates is not None:
            columns["rate"] = self._rates
        width = max(len(str(label)) for label in ["facies", *self.z.facies])
        lines = [
            f"MarkovAnnealing({self._options.describe()}{f', azimuth={self._azimuth:g}' if self._azimuth else ''})",
            f"  {'facies':<{width}}" + "".join(f"{name:>12}" for name in columns),
        ]
        for label, *values in zip(self.z.facies, *columns.values(), strict=True):
            lines.append(f"  {label!s:<{width}}" + "".join(f"{value:12.4g}" for value in values))
        return "\n".join(lines + [f"  Note: {note}" for note in self._notes])


def _matched(chains: Mapping[str, AnyChain]) -> tuple[dict[str, AnyChain], list[str]]:
    """Swaps cannot change the proportions. They are the z chain's, unless only another is of the second order."""
    for axis, chain in chains.items():
        if not isinstance(chain, AnyChain):
            raise InputError(f"{axis} is a {type(chain).__name__}; give a Chain, such as Chain(matrix).")
    return matched(chains, next((axis for axis in "zxy" if isinstance(chains.get(axis), SecondOrderChain)), "z"))


def _stored(chains: Mapping[str, AnyChain]) -> dict[str, Any]:
    return {axis: {"kind": type(chain).__name__, **chain_to_json(chain)} for axis, chain in chains.items()}


def _relative_rates(given: ByFacies, chain: AnyChain) -> Floats:
    rates = by_facies(given, chain.facies, "deposition_rates")
    if rates.min() < 0 or not rates @ chain.proportions or rates[rates > 0].min() < rates.max() / 1000:
        raise InputError(
            f"deposition_rates are {rates.tolist()}; give rates above 0 and within a factor of 1,000 of each other, "
            "and 0 for an erosion state."
        )
    return np.asarray(rates / rates.max())
