"""MCMOD's seven ways to a matrix of rates (Carle & Fogg 1997). As there, the rates need not come out valid."""

import warnings

import numpy as np
from scipy import linalg

from ..._checks import Floats
from ...chains.flux import by_row, off_diagonal
from ...chains.rates import with_background
from ...errors import InputError

OPTIONS = (
    "transition rates",
    "transition probabilities at one lag",
    "embedded transition probabilities",
    "embedded transition frequencies",
    "factors on the rates of maximum entropy",
    "factors on the volumetric proportions",
    "factors on the numbers of bodies",
)
RATES, ONE_LAG, PROBABILITIES, FREQUENCIES, ENTROPY, VOLUMES, BODIES = range(1, 8)

_SYMMETRIC = -1
# MCMOD stops its two iterations after so many rounds, settled or not, and its answers are matched only by doing so too.
_ENTROPY_ROUNDS = 30
_BACKGROUND_ROUNDS = 20


def rates_of(option: int, given: Floats, proportions: Floats, background: int | None) -> Floats:
    """From the matrix of a parameter file, for all options but the second. `background` is an index."""
    own = np.arange(len(given)) != background
    rates = given.copy()
    if option != RATES:
        lengths = given.diagonal()
        if short := np.flatnonzero((lengths < 1e-30) & (own | (option == ENTROPY))).tolist():
            raise InputError(
                f"the mean length of category {short[0] + 1} is {lengths[short[0]]:g}; with option {option} the "
                "diagonal must hold one above 0."
            )
        leaving = 1 / np.where(lengths >= 1e-30, lengths, np.inf)
        rates = off_diagonal(given) * _unit_rates(option, leaving, proportions, background) - np.diag(leaving)
    mirrored = (off_diagonal(given) == _SYMMETRIC) & np.outer(own, own)
    if (both := np.argwhere(mirrored & mirrored.T) + 1).size:
        raise InputError(f"-1 stands both from {both[0, 0]} to {both[0, 1]} and back; give a value for one of the two.")
    rates = np.where(mirrored, rates.T * proportions / proportions[:, None], rates)
    return rates if background is None else with_background(rates, proportions, background)


def rates_at(matrix: Floats, lag: float, proportions: Floats, background: int | None) -> Floats:
    """Option 2: the logarithm of a matrix, whose background is first made to fit the proportions."""
    identity = np.eye(len(matrix))
    if background is not None:
        matrix = identity + with_background(matrix - identity, proportions, background)
    if not np.isfinite(matrix).all() or abs(np.linalg.eigvals(matrix)).min() < 1e-7:
        raise InputError("the probabilities at that lag have levelled off, and tell no rates; choose a shorter lag.")
    with warnings.catch_warnings(action="ignore"):
        rates = np.real(linalg.logm(matrix)) / lag
    return rates if background is None else with_background(rates, proportions, background)


def _unit_rates(option: int, leaving: Floats, proportions: Floats, background: int | None) -> Floats:
    """The rates that an entry of 1 stands for."""
    bodies = proportions * leaving
    if option == FREQUENCIES:
        return float(bodies.sum()) / proportions[:, None]
    if option == ENTROPY:
        weights = bodies / bodies.sum()
        for _ in range(_ENTROPY_ROUNDS):
            for code, share in enumerate(bodies / bodies.sum()):
                weights[code] = share / np.delete(weights, code).sum()
        return _shared_out(weights) * leaving[:, None]
    if option == VOLUMES:
        return np.outer(leaving / np.maximum(1 - proportions, 1e-12), proportions)
    if option == BODIES:
        if background is not None:
            # The background has as many bodies as the others lead into.
            others = np.arange(len(bodies)) != background
            bodies[background] = bodies[background] or proportions[background]
            for _ in range(_BACKGROUND_ROUNDS - 1):
                bodies[background] = bodies[others] @ _shared_out(bodies)[others, background]
        return _shared_out(bodies) * leaving[:, None]
    return leaving[:, None]


def _shared_out(weights: Floats) -> Floats:
    """For each category, the others in proportion to their weights."""
    return by_row(off_diagonal(np.tile(weights, (len(weights), 1))))
