"""The realizations' proportions and lengths beside those that they should have."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from .._checks import Floats
from ..measures.ensemble import ratio
from .redrilled import Redrilled
from .study import Study, spread

# The largest gaps that still earn "Yes", and "Partly".
SHARE_LIMITS = (0.03, 0.08)
LENGTH_LIMITS = (0.15, 0.4)
LINK_LIMIT = 0.3  # Beyond it the answer is "Partly" and no worse, as the size of the grid moves connectivity too.
MINOR = 0.05  # A facies with a smaller share has too few bodies for its lengths to be judged.
LOGS = "logs"


@dataclass(frozen=True)
class Check:
    """One quantity, for each facies."""

    axis: str | None  # None for the proportions.
    source: str  # Of the target.
    wanted: Floats
    found: Floats
    # Absolute for proportions, and relative for lengths; NaN where nothing is judged. Against the logs, `found` is in
    # holes drilled like them, and a gap is what neither chance nor noise explains.
    gaps: Floats
    chance: Floats | None = None  # The gap that so few realizations may leave by chance: two standard errors.
    is_pulled: bool = False  # The gaps are from anywhere between the target and the logs.

    @property
    def worst(self) -> int | None:
        return None if np.isnan(self.gaps).all() else int(np.nanargmax(abs(self.gaps)))

    @property
    def heading(self) -> str:
        return {None: "Proportion", "z": "Mean thickness"}.get(self.axis, f"Mean length along {self.axis}")

    def grade(self, code: int) -> int:
        """How many of the two limits a facies' gap passes."""
        return sum(bool(abs(self.gaps[code]) > limit) for limit in (LENGTH_LIMITS if self.axis else SHARE_LIMITS))


def checks(study: Study) -> list[Check]:
    source = "model" if study.image is None else "training image"
    found = study.shares.mean(axis=0)
    wanted, shares_source = study.by_facies(study.target, "proportion")[0], source
    if study.image is not None:
        wanted = np.nan_to_num(wanted)
    # A model may ask for other proportions than its image has.
    if study.model is not None and (asked := study.asked[0]) is not None:
        asked = asked[study.codes_in(study.model.facies)]
        if not np.allclose(asked, wanted, atol=0.005):
            wanted, shares_source = asked, "model"
    chance = 2 * study.shares.std(axis=0, ddof=1) / study.count**0.5 if study.count > 1 else None
    listed = [Check(None, shares_source, wanted, found, found - wanted, chance)]
    drilled = study.redrilled if study.image is None else None
    judged = np.fmax(found, wanted) >= MINOR
    # Without chains the model follows the logs, and its proportions far from them vary with each realization.
    if drilled and (np.isnan(wanted).all() or not study.chains):
        listed = [_drilled_proportions(drilled, study.noise)]
    elif drilled and study.data is study.wells and abs(found - wanted).max() > SHARE_LIMITS[0]:
        # Logs that are honoured rightly pull the realizations from the model's proportions toward their own.
        pulled = found.clip(*np.sort([wanted, drilled.proportions[0]], axis=0))
        listed = [Check(None, shares_source, wanted, found, found - pulled, chance, is_pulled=True)]
        wanted = pulled
    # A trend keeps facies apart, so that on the grid they are not as long as the chains say, or as holes show.
    by_chains = not drilled or getattr(study.model, "trend", None) is None
    for axis in study.ensemble.axes[::-1]:
        lengths = study.by_facies(study.target, "corrected_run", axis)[0]
        if study.image is None and axis in study.chains:
            # A trend may ask for other proportions than the chain has. The same range of correlation then gives
            # lengths that go as 1 / (1 - proportion).
            own = study.chains[axis].proportions[study.codes_in(study.chains[axis].facies)]
            lengths = lengths * ratio(1 - own, 1 - np.where(np.isnan(wanted), own, wanted))
        lengths = lengths if by_chains else np.full(len(lengths), np.nan)
        if axis == "z" and np.isnan(lengths).all() and study.redrilled:
            listed.append(_drilled_thicknesses(study.redrilled, study.true_contacts))
            continue
        realized = spread(study.by_facies(study.measured, "corrected_run", axis))[1]
        listed.append(Check(axis, source, lengths, realized, np.where(judged, realized / lengths - 1, np.nan)))
    return listed


def _drilled_proportions(drilled: Redrilled, noise: float) -> Check:
    logged, drawn = drilled.proportions
    # Two logs share 1 - noise, so each is right over the root of that. The rest may have gone to any facies.
    chance, right = drilled.proportion_chance, max(1 - noise, 1e-9) ** 0.5
    return Check(None, LOGS, logged, drawn, drawn - drawn.clip(logged * right - chance, logged / right + chance))


def _drilled_thicknesses(drilled: Redrilled, true_contacts: float) -> Check:
    (logged, drawn), (least, most) = drilled.thicknesses, drilled.thickness_range
    # Noise cuts the logged beds, so without it they are thicker.
    allowed = drawn.clip(least, most / max(true_contacts, 1e-9))
    judged = drilled.proportions.max(axis=0) >= MINOR
    return Check("z", LOGS, logged, drawn, np.where(judged & np.isfinite(logged), drawn / allowed - 1, np.nan))


@dataclass(frozen=True)
class Link:
    """The chance that two cells of a facies, a distance apart along an axis, lie in one body."""

    code: int
    axis: str
    distance: float
    found: float
    wanted: float


def worst_link(study: Study) -> Link | None:
    """Where the connectivity is farthest from the training image's. Lengths alone do not show a broken channel."""
    if "connectivity" not in study.target:
        return None
    found, wanted = xr.align(
        study.measured["connectivity"], study.target["connectivity"], exclude=["realization", "category"]
    )
    links = []
    for place, axis in enumerate(found["axis"].values):
        for step, distance in enumerate(found["distance"].values[place]):
            if np.isclose(distance, wanted["distance"].values[place, step]):
                own, theirs = (spread(study.in_order(one[:, place, step]))[1] for one in (found, wanted))
                judged = (study.shares.mean(axis=0) >= MINOR) & np.isfinite(own - theirs)
                links += [
                    Link(int(code), str(axis), distance, own[code], theirs[code]) for code in np.flatnonzero(judged)
                ]
    return max(links, key=lambda link: abs(link.found - link.wanted), default=None)
