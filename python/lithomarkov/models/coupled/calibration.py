"""Making sections keep their chains' proportions and rates of change."""

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ..._engine import coupled
from ...chains.flux import by_row
from ...labels import MISSING, Cells
from .matrices import change_rate
from .rules import Panel, backward_rows

_PILOT_CELLS = 2**22
_PILOT_PARTS = 32
_PILOT_ROWS, _PILOT_COLUMNS = (16, 128), (64, 512)
# How far the engine's weights miss a proportion p, in units of sqrt(p (1 - p)), if the chains are far from commuting.
_USUAL_MISS = 0.03
_NEGLIGIBLE_MISS = 0.015  # Less than this is lost in the noise of a pilot.
_MOST_PILOTS = 4
_SMALL_CORRECTION = 0.015  # In a proportion. After a larger one, another pilot checks the outcome.


def pilot_shape(rows: int, columns: int) -> tuple[int, int, int]:
    """Sections about as large as the grid's, since cells near the edges follow the chains more closely."""
    rows, columns = int(np.clip(rows, *_PILOT_ROWS)), int(np.clip(columns, *_PILOT_COLUMNS))
    return _PILOT_CELLS // (rows * columns), rows, columns


def calibrated_factors(panel: Panel, shape: tuple[int, int, int]) -> Floats:
    """The factors of Eq. 17, (direction, factor, K, K), with a weight for each facies and for a change on each axis.

    The engine solves for them as if rows were Markov chains. A pilot run shows what that misses, and the solve is
    repeated with targets that are off by as much the other way.
    """
    shares = panel.proportions
    rates = np.array([change_rate(matrix, shares) for matrix in (panel.along[0], panel.down)])

    def solved(shares: Floats, rates: Floats) -> Floats:
        factors = coupled.balanced_factors(panel.along, panel.down, shares, np.minimum(rates, 1).tolist())
        return factors.reshape(-1, 2, *panel.down.shape)

    factors = solved(shares, rates)
    miss = _USUAL_MISS * min(_discord(panel) / 0.25, 1)
    if miss < _NEGLIGIBLE_MISS:
        return factors
    aims, rate_aims = shares, rates
    for _ in range(_MOST_PILOTS):
        cells = _pilot(panel.rules(factors)[None], np.zeros(shape[2], np.uint8), panel.turning, shape)
        parts = np.array_split(cells, _PILOT_PARTS)
        counts = np.array([np.bincount(part[..., 7::16].ravel(), minlength=len(shares)) for part in parts], float)
        changes = np.array([[_differing(part[::2], axis) for axis in (2, 1)] for part in parts])
        correction = _correction(shares, by_row(counts), miss**2 * shares * (1 - shares))
        aims = by_row(aims * correction)
        rate_aims = rate_aims * _correction(rates, changes, (miss * rates) ** 2)
        factors = solved(aims, rate_aims)
        if (shares * abs(correction - 1)).max() < _SMALL_CORRECTION:
            break
    return factors


def calibrated_refresh(
    rules: Floats, panels: NDArray[np.uint8], turning: float, rate: float, shape: tuple[int, int, int]
) -> float:
    """The share of random numbers to draw anew for each section, so that `rate` of its cells differ from the last."""
    panels = panels[np.arange(shape[2]) * len(panels) // shape[2]]
    rules = rules[: panels.max() + 1]
    refresh = rate
    for sections in (shape[0] // 8, shape[0] // 8, shape[0] // 4, shape[0] // 2):
        found = _differing(_pilot(rules, panels, turning, (sections, *shape[1:]), refresh), 0)
        # The rate grows about as the refresh to the power of 2/3.
        refresh = min(refresh * (rate / found) ** 1.5 if found else 10 * refresh, 1)
    return refresh


def _discord(panel: Panel) -> float:
    """0 if a step along and a step up come to the same in either order, which makes rows Markov (Pickard 1980)."""
    shares, along, down = panel.proportions, panel.along[0], panel.down
    weights = np.divide(1, shares, out=np.zeros_like(shares), where=shares > 1e-12)
    from_corner = (down.T * shares) @ along
    to_corner = (shares[:, None] * along * weights) @ (shares[:, None] * down).T
    # The laws differ by terms in the product of the two rates.
    return float(abs(from_corner - to_corner).sum() / (change_rate(along, shares) * change_rate(down, shares) or 1))


def _pilot(
    rules: Floats, panels: NDArray[np.uint8], turning: float, shape: tuple[int, int, int], refresh: float = 1
) -> Cells:
    plan = coupled.Plan(np.full(shape, MISSING, np.uint8), panels, rules, exact=True, refresh=refresh)
    return plan.draw(0, backward_rows(shape[1], turning, 0))[0]


def _differing(cells: Cells, axis: int) -> float:
    lines = cells.swapaxes(0, axis)
    return np.count_nonzero(lines[1:] != lines[:-1]) / lines[1:].size


def _correction(wanted: Floats, found: Floats, miss_variance: Floats) -> Floats:
    """Factors that undo the pilot's errors, each trusted as far as it stands out from the pilot's own noise."""
    trust = miss_variance / (miss_variance + found.var(axis=0, ddof=1) / len(found) + 1e-300)
    return np.asarray(np.clip((wanted + 1e-9) / (found.mean(axis=0) + 1e-9), 0.5, 2) ** trust)
