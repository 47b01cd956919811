"""The chains of a coupled chain, from wells, a transect or a gridded section (Eq. 25)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import Floats, positive
from ...chains import Chain, ContinuousChain, Succession, lateral_chain
from ...chains.axes import with_facies
from ...chains.first_order import AnyChain
from ...chains.walther import LateralLengths, walther_chains
from ...ensembles.result import as_result, facies_array
from ...errors import InputError, listed, warn
from ...labels import Label
from ...wells import TOUCHING, Wells
from ..lateral import fit_lateral


@dataclass(frozen=True)
class Estimate:
    chains: dict[str, AnyChain]
    azimuth: float | None = None
    notes: tuple[str, ...] = ()


def from_image(image: Any) -> Estimate:
    """Transitions counted between neighbouring cells along each axis."""
    result = as_result(image)
    long = [axis for axis in "xyz" if facies_array(result).sizes[axis] > 1]
    if len(long) < 2:
        raise InputError("The image is a single line of cells; give a section, or wells and the line as `transect`.")
    chains: dict[str, AnyChain] = {axis: Succession(result, axis=axis).chain() for axis in long}
    # An array (y, x) may be a map or a section, so its one chain serves both.
    return Estimate({"x": chains[long[0]], "z": chains[long[-1]]} | chains)


def from_wells(
    wells: Wells, step: float | None, lengths: LateralLengths | None, transect: Succession | None, azimuth: float | None
) -> Estimate:
    beds = ContinuousChain.fit(wells)
    z = beds if step is None else Chain.fit(wells, step=step)
    if transect is not None:
        lateral, notes = _from_transect(transect, beds)
        return Estimate({"x": lateral, "y": lateral, "z": z}, azimuth, notes)
    if lengths is not None:
        return Estimate({**walther_chains(beds, lengths), "z": z}, azimuth)
    found = fit_lateral(beds, wells, azimuth)
    warn(found.doubts)
    return Estimate({"x": found.x, "y": found.y, "z": z}, found.azimuth, found.doubts)


def as_transect(transect: Any, step: float | None, facies: Sequence[Label]) -> Succession | None:
    if transect is None:
        if step is not None:
            raise InputError("transect_step is given without a transect; give both, or neither.")
        return None
    if step is None:
        raise InputError("The transect has no scale; give the distance between its samples as transect_step.")
    labels = transect.tolist() if isinstance(transect, np.ndarray) else transect
    return Succession(labels, step=positive(step, "transect_step"), facies=facies)


def _from_transect(transect: Succession, vertical: ContinuousChain) -> tuple[AnyChain, tuple[str, ...]]:
    contacts = transect.embedded_counts
    if not contacts.any():
        raise InputError("The transect crosses no contact; give a longer one, or lateral_lengths.")
    unseen = ~(contacts.any(axis=0) & contacts.any(axis=1))
    if not unseen.any():
        return transect.chain(), ()
    note = (
        f"The transect crosses no whole body of {listed(np.array(transect.facies, object)[unseen])}, so it gave only "
        "the mean lengths; the contacts follow Walther's law."
    )
    warn([note])
    return lateral_chain(vertical, np.nan_to_num(transect.mean_lengths)), (note,)


def of_panels(wells: Wells, breaks: Floats, whole: Estimate, step: float | None) -> list[Estimate]:
    """Each panel's vertical chain from the wells in it and on its edges. Its bodies are as flat as the whole site's."""
    collars = wells.intervals.drop_duplicates("well")
    ratios = {axis: _change_rate(whole.chains["z"]) / _change_rate(whole.chains[axis]) for axis in "xy"}
    estimates = []
    for low, high in zip([-np.inf, *breaks], [*breaks, np.inf], strict=True):
        names = collars.well[collars.x.between(low - TOUCHING, high + TOUCHING)]
        own = wells.select(names) if len(names) else None
        if own is None or not (own.beds().above >= 0).any():
            note = f"No well from x={low:g} to {high:g} shows a contact; the chains of all wells were taken there."
            warn([note])
            estimates.append(replace(whole, notes=(note,)))
            continue
        beds = ContinuousChain.fit(own)
        chains: dict[str, AnyChain] = {"z": beds if step is None else Chain.fit(own, step=step)}
        for axis, ratio in ratios.items():
            chains[axis] = ContinuousChain(beds.symmetrized().rates / ratio, facies=beds.facies)
        estimates.append(Estimate({axis: with_facies(chain, wells.facies) for axis, chain in chains.items()}))
    return estimates


def _change_rate(chain: AnyChain) -> float:
    return float((chain.proportions / chain.mean_lengths).sum())
