"""Checking mean lengths against the proportions that they must go with."""

from collections.abc import Sequence

import numpy as np

from .._checks import Floats
from ..errors import InputError, listed
from ..labels import ByFacies, Label, by_facies, check_count
from .flux import attainable

_ROUNDING = 0.03


def contact_totals(
    proportions: Floats, mean_lengths: ByFacies, facies: Sequence[Label], *, like: Floats | None = None
) -> tuple[Floats, list[str]]:
    """The bodies of each facies per unit of length, p/L, and notes on what was assumed.

    A length of 0 or None stands for "not measured". It is taken to relate to the measured ones as in `like`, by
    default to equal them, as far as the others leave room.
    """
    lengths = by_facies(mean_lengths, facies, "mean lengths", allow_nan=True)
    if negative := np.flatnonzero(lengths < 0).tolist():
        raise InputError(f"The mean length of {facies[negative[0]]!r} is {lengths[negative[0]]:g}; give one above 0.")
    occurs = proportions > 0
    check_count([facies[code] for code in np.flatnonzero(occurs).tolist()])
    known = occurs & (lengths > 0)
    if not known.any():
        raise InputError(f"No mean length is above 0; give one for at least one of {listed(facies)}.")
    like = np.ones(len(facies)) if like is None else like
    lengths = np.where(known, lengths, like * np.exp(np.log(lengths[known] / like[known]).mean()))
    totals = np.divide(proportions, lengths, out=np.zeros(len(facies)), where=occurs)

    free, most = occurs & ~known, int(totals.argmax())
    excess = 2 * totals[most] - totals.sum()
    if excess > 0 and free.any():
        # Stay clear of the limit, where the other facies could never touch each other.
        others = np.delete(totals, most)[np.delete(occurs, most)]
        clearance = 0 if len(others) == 1 else others.min() / 2
        if free[most]:
            totals[most] -= excess + clearance
        else:
            totals[free] *= 1 + (excess + clearance) / totals[free].sum()
    notes = [
        f"{facies[code]!r} has no mean length; {proportions[code] / totals[code]:.4g} was assumed."
        for code in np.flatnonzero(free).tolist()
    ]

    possible = attainable(totals)
    most = int((totals - possible).argmax())
    if totals[most] > possible[most] * (1 + 1e-9):
        given, least = proportions[most] / totals[most], proportions[most] / possible[most]
        if least > given * (1 + _ROUNDING):
            raise InputError(
                f"A mean length of {given:.4g} is impossible for {facies[most]!r}: with a proportion of "
                f"{proportions[most]:.3g} it would have more bodies than all other facies together. Make it at least "
                f"{least:.4g}, shorten the others, or give None to have it derived."
            )
        notes.append(f"The mean length of {facies[most]!r} was raised from {given:.4g} to {least:.4g}, its least.")
    notes += [
        f"{facies[code]!r} has a proportion of 0, so it never occurs." for code in np.flatnonzero(~occurs).tolist()
    ]
    return possible, notes
