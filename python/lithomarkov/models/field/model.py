"""The Markov field model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from textwrap import indent
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._checks import Floats, finite, floats, frozen, one_of, whole
from ..._parallel import at_most
from ..._progress import Progress, stages
from ...chains import ContinuousChain
from ...chains.first_order import AnyChain
from ...chains.stored import chain_from_json, chain_to_json
from ...chains.walther import LateralLengths, walther_chains
from ...errors import InputError, listed, warn
from ...grids.grid import Grid
from ...labels import Cells
from ...site.contact_factors import contact_factors, with_contacts
from ...site.disagreement import disagreeing_logs
from ...site.fitting import STAGES, fit_site, trend_in_strata
from ...site.kriging import Kriging
from ...site.local_proportions import Local
from ...site.places import Bedding, points, sample_of_cells, sample_of_logs
from ...site.random_trend.model import RandomTrend
from ...site.random_trend.sampler import site_samplers
from ...site.soft import SoftData
from ...site.stored import soft_from_json, soft_to_json, trend_from_json, trend_to_json
from ...site.strata.model import Strata
from ...site.trend import LocalProportions, Trend
from ...wells import TOUCHING, Wells
from ..base import Model
from ..options import check_options
from ..sampler import Sampler
from .axes import field_chains
from .on_site import ChainBodies, OneOf, TrendBodies
from .options import Options
from .sampler import FieldSampler

Angle = float | Floats
_Chains = tuple[ContinuousChain, ContinuousChain, ContinuousChain]

_FITTED = Options(force_proportions=False)


class MarkovField(Model):
    """A field with a continuous chain along each axis (Carle & Fogg 1997; Purkis et al. 2012).

    Give the chains `x`, `y` and `z`, less those of axes along which the grid is one cell wide; or `z` and
    `lateral_lengths`, for Walther's law: one mean length, one for each facies, or either under the keys "x" and "y".

    The y chain points `azimuth` degrees clockwise from north, by default along the grid's y, and rises by `dip`
    degrees. Each is a number, or an array that broadcasts to the grid's (z, y, x). A `trend` makes the proportions
    vary from place to place, and `soft` data then move them. `noise` is the share of a log that `predict` puts down
    to chance, away from the hole itself.

    With `strata`, each realization has its own surfaces, and each unit its own facies and layering. `bodies` says what
    draws the beds and lenses: the "chains", or the "trend" that `fit` estimated, which leaves out the logs' noise and
    what is finer than a cell.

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
        strata: Strata | None = None,
        bodies: Literal["chains", "trend"] = "chains",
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
        self._local = Local.checked(self._leader, trend_in_strata(trend, strata), soft)
        self._bodies = one_of(bodies, "bodies", ("chains", "trend"))
        if self._bodies == "trend" and (self._local.soft or not isinstance(self.trend, RandomTrend)):
            raise InputError('bodies="trend" needs a trend that `fit` estimated, and takes no soft data; use "chains".')
        if self._bodies == "chains" and isinstance(self.trend, RandomTrend):
            self.bytes_per_cell = 20 + 8 * len(self._leader.facies)  # Each draw has its own local proportions.
        own = [note for chain in self._chains.values() for note in chain.notes]
        super().__init__(self._leader.facies, [*own, *repairs, *self._local.notes, *notes])

    @classmethod
    def fit(
        cls,
        wells: Wells,
        *,
        lateral_lengths: LateralLengths | None = None,
        trend: Trend | Literal["auto", "wells"] | None = "auto",
        strata: Strata | Literal["auto"] | None = "auto",
        azimuth: ArrayLike | None = None,
        dip: ArrayLike = 0,
        threads: int | None = None,
        progress: Progress = None,
        **options: Any,
    ) -> Self:
        """The model of the wells: the vertical chain from their beds, and the rest from how they predict each other.

        Parameters
        ----------
        wells : Wells
        lateral_lengths, azimuth, dip : optional
            As in the constructor. What is given is not fitted.
        trend : "auto", "wells", Trend or None
            "auto" estimates one unless the logs could come from a stationary field, and "wells" in any case.
        strata : "auto", Strata or None
            "auto" takes the logs' own units, or those that their facies support. With a `trend` that is given or
            None, it takes none.
        threads, progress : optional
            As in `simulate`.
        **options
            The constructor's, but `force_proportions` is false unless it is set. The trend draws the bodies of a site
            with strata or noise, unless an option is given that only the chains can follow.
        """
        if isinstance(trend, str):
            trend = None if one_of(trend, "trend", ("auto", "wells", "none")) == "none" else trend
        if isinstance(strata, str):
            strata = None if one_of(strata, "strata", ("auto", "none")) == "none" else strata
        check_options(cls, options)
        z = ContinuousChain.fit(wells)
        bodies = one_of(options.pop("bodies"), "bodies", ("chains", "trend")) if "bodies" in options else None
        options = {"force_proportions": False, "azimuth": azimuth, "dip": dip} | options
        # This checks all that was given before the long part begins.
        given: dict[str, Any] = {
            name: one for name, one in (("trend", trend), ("strata", strata)) if not isinstance(one, str)
        }
        draft = cls(z=z, lateral_lengths=lateral_lengths, **given, **options)
        bedding = draft._bedding
        if bedding is None and lateral_lengths is None:
            raise InputError("The fit cannot follow an azimuth or a dip that varies; give lateral_lengths as well.")
        free = azimuth is None and bedding == Bedding()
        for_chains = lateral_lengths is not None or draft._local.soft or draft._options != _FITTED or "noise" in options
        if bodies is None and (for_chains or not isinstance(trend, str)):
            bodies = "chains"
        with (
            at_most(None if threads is None else whole(threads, "threads")),
            stages(progress, STAGES, "Fitting") as advance,
        ):
            tilt = None if free else bedding or Bedding()
            fitted = fit_site(wells, z, lateral_lengths, tilt, trend, strata, bodies=bodies, advance=advance)
        lateral = fitted.lateral
        warn(lateral.doubts)
        if free:
            options["azimuth"] = lateral.azimuth
        elif azimuth is None and lateral_lengths is None:
            options["azimuth"] = 0
        options["notes"] = [*lateral.doubts, *options.get("notes", ())]
        options.setdefault("noise", fitted.noise)
        return cls(x=lateral.x, y=lateral.y, z=z, trend=fitted.trend, bodies=fitted.bodies, **options)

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

    @property
    def strata(self) -> Strata | None:
        units = self.trend.site.strata if isinstance(self.trend, RandomTrend) else None
        return Strata(units) if units else None

    @property
    def noise(self) -> float:
        """The part of a log's variance that even the hole beside it does not share."""
        return self._noise

    @property
    def bodies(self) -> str:
        return self._bodies

    @staticmethod
    def disagreeing_logs(wells: Wells) -> pd.DataFrame:
        """The wells, with those first that are most worth checking.

        Returns
        -------
        DataFrame
            `well`, `x` and `y`; the length `compared`, along which most of the nearest logs agree with each other; the
            length `differing` from them; and the `disagreement`, from 0 to 1.
        """
        return disagreeing_logs(wells)

    def predict(self, wells: Wells | None, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
        """The probabilities (point, facies) at any points, given the wells. Columns are in the order of `facies`."""
        where = points(x, y, z)
        if wells is not None and not isinstance(wells, Wells):
            raise InputError(f"wells is a {type(wells).__name__}; give what read_wells returned, or None.")
        if self._bodies == "trend" and isinstance(self.trend, RandomTrend):
            return self.trend.predict(wells, where)
        if self._bedding is None:
            raise InputError("predict has no grid for an azimuth or a dip that varies; use summarize(simulate(...)).")
        logged = None if wells is None else sample_of_logs(wells)
        if logged is not None and len(where):
            spans = np.ptp(self._bedding.flattened(np.vstack([logged, where])), axis=0)
            self._require_chains(spans > TOUCHING, "The wells and the points lie apart along")
        return self._local.predict(Kriging(self._body_chains(logged), self._bedding), wells, where, self._noise)

    def _require_chains(self, spanned: Iterable[bool], subject: str) -> None:
        if absent := [axis for axis, spans in zip("xyz", spanned, strict=True) if spans and axis not in self._chains]:
            raise InputError(
                f"{subject} {absent[0]}, and the model has no chain for {listed(absent)}; give a chain for each axis, "
                "or z and lateral_lengths."
            )

    @property
    def _bedding(self) -> Bedding | None:
        """None if the angles vary."""
        if isinstance(self._azimuth, np.ndarray) or isinstance(self._dip, np.ndarray):
            return None
        return Bedding(self._azimuth or 0, self._dip)

    def _body_chains(self, where: Floats | None) -> _Chains:
        """Those that, around the trend at these points, give the model's own."""
        x, y, z = (self._chains.get(axis, self._leader) for axis in "xyz")
        if self.trend is not None:
            factors = contact_factors(self._leader, self.trend, where)
            x, y, z = (with_contacts(chain, factors) for chain in (x, y, z))
        return x, y, z

    def make_sampler(self, grid: Grid, hard: Cells, threads: int) -> Sampler:
        with at_most(threads):
            sites = site_samplers(self.trend.site, grid, hard) if isinstance(self.trend, RandomTrend) else []
        if self._bodies == "trend":
            return OneOf([TrendBodies(site, hard) for site in sites])
        self._require_chains([size > 1 for size in grid.shape[::-1]], "The grid has several cells along")
        azimuth = -grid.rotation if self._azimuth is None else self._azimuth
        chains = self._body_chains(None if self.trend is None else sample_of_cells(grid))

        def kriging() -> Kriging:
            # Soft data spread along the usual direction of angles that vary.
            return Kriging(chains, Bedding(*(float(np.median(angle)) for angle in (azimuth, self._dip))))

        def bodies(own: Grid, data: Cells, local: LocalProportions | None, flattened: bool, threads: int) -> Sampler:
            dip = 0 if flattened else self._dip
            return FieldSampler(
                chains, own, data, self._options, local=local, azimuth=azimuth, dip=dip, threads=threads
            )

        if not sites:
            return bodies(grid, hard, self._local.layers(grid, kriging), False, threads)
        soft = self._local.soft_update(kriging()) if self._local.soft else None
        return OneOf([ChainBodies(site, hard, bodies, soft, shear=self._bedding is not None) for site in sites])

    def target_statistics(self, grid: Grid) -> tuple[Floats | None, Mapping[str, ContinuousChain]]:
        if self._bodies == "trend" or self.strata:
            return self._local.mean_on(grid), {}
        along_grid = self._bedding is not None and not self._dip
        turn = 0 if self._azimuth is None or not along_grid else float(self._azimuth + grid.rotation) % 360
        round_bodies = self.x is not None and self.y is not None and np.allclose(self.x.rates, self.y.rates, atol=0)
        aligned = along_grid and (turn == 0 or round_bodies)
        chains = {axis: chain for axis, chain in self._chains.items() if aligned or axis == "z"}
        return self._local.mean_on(grid), chains

    def restricted_to(self, wells: Wells | None) -> Self:
        if (trend := self._local.trend_from(wells)) is self.trend:
            return self
        bodies = "chains" if trend is None else self._bodies
        return self.from_stored(self.to_stored() | {"trend": trend_to_json(trend), "bodies": bodies})

    def to_stored(self) -> dict[str, Any]:
        later = {"format_version": 2, "bodies": self._bodies} if isinstance(self.trend, RandomTrend) else {}
        return {
            **later,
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
        return cls(
            x=x, y=y, z=z, trend=trend, soft=soft, bodies=stored.get("bodies", "chains"), **plain, **stored["options"]
        )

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
        noise = [f"Noise: {self._noise:.0%} of the logs' variance"] if self._noise else []
        drawn = ["Bodies: drawn by the trend; the lengths above describe the logs"] if self._bodies == "trend" else []
        parts = self.strata, self.trend or "No trend", *noise, *drawn, *self._local.soft
        lines += [indent(str(part), "  ") for part in parts if part is not None]
        return "\n".join(lines + [f"  Note: {note}" for note in self._notes])


def _angle(given: ArrayLike, name: str) -> Angle:
    angles = floats(given, name)
    if angles.ndim > 3 or not angles.size:
        raise InputError(f"{name} has shape {angles.shape}; give one number, or an array (z, y, x).")
    return frozen(angles) if angles.ndim else float(angles)
