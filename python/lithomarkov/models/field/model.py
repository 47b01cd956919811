"""The Markov field model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Floats, finite, floats, frozen, one_of
from ...chains import ContinuousChain
from ...chains.first_order import AnyChain
from ...chains.stored import chain_from_json, chain_to_json
from ...chains.walther import LateralLengths, walther_chains
from ...errors import InputError, listed, warn
from ...grids.grid import Grid
from ...labels import Cells
from ...site.contact_factors import contact_factors, with_contacts
from ...site.fitting import fit_site
from ...site.kriging import Kriging
from ...site.local_proportions import Local
from ...site.places import Bedding, points
from ...site.soft import SoftData
from ...site.stored import soft_from_json, soft_to_json, trend_from_json, trend_to_json
from ...site.trend import Trend
from ...wells import Wells
from ..base import Model
from ..options import check_options
from .axes import field_chains
from .options import Options
from .sampler import FieldSampler

Angle = float | Floats


class MarkovField(Model):
    """A field with a continuous chain along each axis (Carle & Fogg 1997; Purkis et al. 2012).

    Give the chains `x`, `y` and `z`, less those of axes along which the grid is one cell wide; or `z` and
    `lateral_lengths`, for Walther's law: one mean length, one for each facies, or either under the keys "x" and "y".

    The y chain points `azimuth` degrees clockwise from north, by default along the grid's y, and rises by `dip`
    degrees. Each is a number, or an array that broadcasts to the grid's (z, y, x). A `trend` makes the proportions
    vary from place to place, and `soft` data then move them. `noise` is the share of a log that `predict` puts down
    to chance, away from the hole itself.

    `neighbours` cells inform each draw, and `sweeps` of quenching follow. With `force_proportions` every realization
    has the expected proportions, as in T-PROGS; without, they vary as the model and the data imply.
    """

    def __init__(
        self,
        *,
        x: AnyChain | None = None,
        y: AnyChain | None = None,
        z: AnyChain | None = None,
        lateral_lengths: LateralLengths | None = None,
        azimuth: ArrayLike | None = None,
        dip: ArrayLike = 0,
        trend: Trend | None = None,
        soft: SoftData | Sequence[SoftData] | None = None,
        noise: float = 0,
        neighbours: int = Options.neighbours,
        sweeps: int = Options.sweeps,
        force_proportions: bool = True,
        notes: Iterable[str] = (),
    ) -> None:
        self._options = Options(neighbours=neighbours, sweeps=sweeps, force_proportions=force_proportions)
        self._chains, repairs = field_chains({"x": x, "y": y, "z": z})
        warn(repairs)
        if lateral_lengths is not None:
            if list(self._chains) != ["z"]:
                raise InputError("lateral_lengths makes the x and y chains from z; give it with z, and no x or y.")
            self._chains = walther_chains(self._chains["z"], lateral_lengths) | self._chains
        self._azimuth, self._dip = None if azimuth is None else _angle(azimuth, "azimuth"), _angle(dip, "dip")
        Bedding(dip=float(np.abs(self._dip).max()))
        self._noise = finite(noise, "noise")
        if not 0 <= self._noise < 1:
            raise InputError(f"noise is {noise!r}; give a share from 0 to less than 1.")
        self._leader = list(self._chains.values())[-1]
        self._local = Local.checked(self._leader, trend, soft)
        own = [note for chain in self._chains.values() for note in chain.notes]
        super().__init__(self._leader.facies, [*own, *repairs, *self._local.notes, *notes])

    @classmethod
    def fit(
        cls,
        wells: Wells,
        *,
        lateral_lengths: LateralLengths | None = None,
        trend: Trend | Literal["auto", "wells"] | None = "auto",
        azimuth: ArrayLike | None = None,
        dip: ArrayLike = 0,
        **options: Any,
    ) -> Self:
        """The model of the wells: the vertical chain from their beds, and the rest from how they predict each other.

        With `trend="auto"` a trend is estimated, and kept if it clearly predicts held-out wells better than a
        stationary model; "wells" keeps it in any case. What is given is not fitted. The other options are the
        constructor's, but `force_proportions` is false unless it is set.
        """
        if isinstance(trend, str):
            trend = None if one_of(trend, "trend", ("auto", "wells", "none")) == "none" else trend
        check_options(cls, options)
        z = ContinuousChain.fit(wells)
        options = {"force_proportions": False, "azimuth": azimuth, "dip": dip} | options
        # This checks all that was given before the long part begins.
        draft = cls(z=z, lateral_lengths=lateral_lengths, trend=None if isinstance(trend, str) else trend, **options)
        bedding = draft._bedding
        if bedding is None and lateral_lengths is None:
            raise InputError("The fit cannot follow an azimuth or a dip that varies; give lateral_lengths as well.")
        free = azimuth is None and bedding == Bedding()
        fitted = fit_site(wells, z, lateral_lengths, trend, None if free else bedding or Bedding())
        lateral = fitted.lateral
        warn(lateral.doubts)
        if free:
            options["azimuth"] = lateral.azimuth
        elif azimuth is None and lateral_lengths is None:
            options["azimuth"] = 0
        options["notes"] = [*lateral.doubts, *options.get("notes", ())]
        options.setdefault("noise", fitted.noise)
        return cls(x=lateral.x, y=lateral.y, z=z, trend=fitted.trend, **options)

    @property
    def x(self) -> ContinuousChain | None:
        return self._chains.get("x")

    @property
    def y(self) -> ContinuousChain | None:
        return self._chains.get("y")

    @property
    def z(self) -> ContinuousChain | None:
        return self._chains.get("z")

    @property
    def azimuth(self) -> Angle | None:
        return self._azimuth

    @property
    def dip(self) -> Angle:
        return self._dip

    @property
    def trend(self) -> Trend | None:
        return self._local.trend

    def predict(self, wells: Wells | None, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
        """The probabilities (point, facies) at any points, given the wells. Columns are in the order of `facies`."""
        where = points(x, y, z)
        if wells is not None and not isinstance(wells, Wells):
            raise InputError(f"wells is a {type(wells).__name__}; give what read_wells returned, or None.")
        if self._bedding is None:
            raise InputError("predict has no grid for an azimuth or a dip that varies; use summarize(simulate(...)).")
        return self._local.predict(Kriging(self._body_chains, self._bedding), wells, where, self._noise)

    @property
    def _bedding(self) -> Bedding | None:
        """None if the angles vary."""
        if isinstance(self._azimuth, np.ndarray) or isinstance(self._dip, np.ndarray):
            return None
        return Bedding(self._azimuth or 0, self._dip)

    @cached_property
    def _body_chains(self) -> tuple[ContinuousChain, ContinuousChain, ContinuousChain]:
        x, y, z = (self._chains.get(axis, self._leader) for axis in "xyz")
        if self.trend is not None:
            factors = contact_factors(self._leader, self.trend)
            x, y, z = (with_contacts(chain, factors) for chain in (x, y, z))
        return x, y, z

    def make_sampler(self, grid: Grid, hard: Cells, threads: int) -> FieldSampler:
        sizes = dict(zip("zyx", grid.shape, strict=True))
        if absent := [axis for axis in "xyz" if axis not in self._chains and sizes[axis] > 1]:
            raise InputError(
                f"The grid has {sizes[absent[0]]} cells along {absent[0]}, and the model no chain for {listed(absent)};"
                " give a chain for each axis, or z and lateral_lengths."
            )
        azimuth = -grid.rotation if self._azimuth is None else self._azimuth
        # Soft data spread along the usual direction of angles that vary.
        bedding = Bedding(*(float(np.median(angle)) for angle in (azimuth, self._dip)))
        local = self._local.layers(grid, lambda: Kriging(self._body_chains, bedding))
        return FieldSampler(
            self._body_chains, grid, hard, self._options, local=local, azimuth=azimuth, dip=self._dip, threads=threads
        )

    def target_statistics(self, grid: Grid) -> tuple[Floats | None, Mapping[str, ContinuousChain]]:
        along_grid = self._bedding is not None and not self._dip
        turn = 0 if self._azimuth is None or not along_grid else float(self._azimuth + grid.rotation) % 360
        round_bodies = self.x is not None and self.y is not None and np.allclose(self.x.rates, self.y.rates, atol=0)
        aligned = along_grid and (turn == 0 or round_bodies)
        chains = {axis: chain for axis, chain in self._chains.items() if aligned or axis == "z"}
        return self._local.mean_on(grid), chains

    def restricted_to(self, wells: Wells | None) -> Self:
        if (trend := self._local.trend_from(wells)) is self.trend:
            return self
        return self.from_stored(self.to_stored() | {"trend": trend_to_json(trend)})

    def to_stored(self) -> dict[str, Any]:
        return {
            **{axis: chain_to_json(chain) for axis, chain in self._chains.items()},
            "azimuth": None if self._azimuth is None else np.asarray(self._azimuth).tolist(),
            "dip": np.asarray(self._dip).tolist(),
            "noise": self._noise,
            "options": asdict(self._options),
            "notes": self.notes,
            "trend": trend_to_json(self.trend),
            "soft": [soft_to_json(data) for data in self._local.soft],
        }

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        x, y, z = (chain_from_json(stored[axis]) if axis in stored else None for axis in "xyz")
        trend = trend_from_json(stored["trend"])
        soft = [soft_from_json(data) for data in stored["soft"]]
        plain = {name: stored[name] for name in ("azimuth", "dip", "noise", "notes")}
        return cls(x=x, y=y, z=z, trend=trend, soft=soft, **plain, **stored["options"])

    def __repr__(self) -> str:
        width = max(len("facies"), *(len(str(label)) for label in self._facies))
        headings = "".join(f"  {'length ' + axis:>9}" for axis in self._chains)
        lines = ["MarkovField", f"  {'facies':<{width}}  proportion{headings}"]
        for code, (label, share) in enumerate(zip(self._facies, self._leader.proportions, strict=True)):
            lengths = "".join(f"  {chain.mean_lengths[code]:9.4g}" for chain in self._chains.values())
            lines.append(f"  {label!s:<{width}}  {share:10.3f}{lengths}")
        for name, angle in (("Azimuth of y", self._azimuth), ("Dip along y", self._dip)):
            if angle is not None and np.any(angle):
                span = f"{np.min(angle):.4g}" + (f" to {np.max(angle):.4g}" if np.ptp(angle) else "")
                lines.append(f"  {name}: {span} degrees")
        lines += [f"  {part}" for part in (self.trend or "No trend", *self._local.soft)]
        return "\n".join(lines + [f"  Note: {note}" for note in self._notes])


def _angle(given: ArrayLike, name: str) -> Angle:
    angles = floats(given, name)
    if angles.ndim > 3 or not angles.size:
        raise InputError(f"{name} has shape {angles.shape}; give one number, or an array (z, y, x).")
    return frozen(angles) if angles.ndim else float(angles)
