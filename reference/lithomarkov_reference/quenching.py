"""Simulated quenching (Carle 1997): greedy changes that bring the contacts at some lags to the model's."""

import math
import random
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from statistics import fmean

from .field_model import Cell, FieldModel

Contact = tuple[Cell, int, int]  # The lag, and the facies at its tail and its head.


def _moved(cell: Cell, lag: Cell, times: int = 1) -> Cell:
    return tuple(at + times * h for at, h in zip(cell, lag, strict=True))


def pairs(cells: Collection[Cell], lag: Cell, hard: Collection[Cell]) -> Iterator[tuple[Cell, Cell]]:
    """Pairs of two hard cells cannot change, so they do not count."""
    for tail in cells:
        head = _moved(tail, lag)
        if head in cells and not (tail in hard and head in hard):
            yield tail, head


def contacts(grid: Mapping[Cell, int], lags: Sequence[Cell], hard: Collection[Cell]) -> Counter[Contact]:
    return Counter((lag, grid[a], grid[b]) for lag in lags for a, b in pairs(grid, lag, hard) if grid[a] != grid[b])


def targets(
    model: FieldModel, local: Mapping[Cell, Sequence[float]], lags: Sequence[Cell], hard: Collection[Cell]
) -> dict[Contact, float]:
    """Under local proportions m, the joint probability p_j t_jk is scaled by the mean of m_j m_k / (p_j p_k)."""
    result = {}
    for lag in lags:
        count, every = len(list(pairs(local, lag, hard))), list(pairs(local, lag, ()))
        for j in model.facies:
            for k in (k for k in model.facies if k != j):
                change = fmean(local[tail][j] * (local[head][k] - local[tail][k]) for tail, head in every)
                mixture = fmean(m[j] * m[k] for m in local.values()) + change
                result[lag, j, k] = count * model.transitions(lag)[j][k] * mixture / model.shares[k]
    return result


def with_surplus(wanted: Mapping[Contact, float], counts: Counter[Contact]) -> dict[Contact, float]:
    """Targets scaled so that each facies ends as much more often than it starts as it does in `counts`.

    That surplus is the difference between opposite faces of the grid, which quenching must leave to a trend.
    """
    result = dict(wanted)
    for lag, j in sorted({contact[:2] for contact in wanted}) * 50:
        others = [k for other, tail, k in wanted if (other, tail) == (lag, j)]
        surplus = sum(counts[lag, j, k] - counts[lag, k, j] for k in others)
        ends, starts = sum(result[lag, j, k] for k in others), sum(result[lag, k, j] for k in others)
        factor = (surplus + math.sqrt(surplus**2 + 4 * ends * starts)) / (2 * ends)
        for k in others:
            result[lag, j, k] *= factor
            result[lag, k, j] /= factor
    return result


def misfit(counts: Counter[Contact], wanted: Mapping[Contact, float]) -> float:
    """Chi-squared."""
    return sum((counts[contact] - target) ** 2 / (target + 1) for contact, target in wanted.items())


def quench(
    start: Mapping[Cell, int], wanted: Mapping[Contact, float], hard: Collection[Cell], sweeps: int, rng: random.Random
) -> dict[Cell, int]:
    """Each cell in turn, in random order, takes the facies that leaves the least misfit."""
    grid, lags = dict(start), sorted({lag for lag, _, _ in wanted})
    counts, free = contacts(grid, lags, hard), [cell for cell in grid if cell not in hard]

    def around(cell: Cell, facies: int) -> Counter[Contact]:
        ahead = [(lag, facies, grid[_moved(cell, lag)]) for lag in lags if _moved(cell, lag) in grid]
        behind = [(lag, grid[_moved(cell, lag, -1)], facies) for lag in lags if _moved(cell, lag, -1) in grid]
        return Counter(contact for contact in ahead + behind if contact in wanted)

    for _ in range(sweeps):
        for cell in rng.sample(free, len(free)):
            rest = counts - around(cell, grid[cell])
            options = {facies: rest + around(cell, facies) for facies in {j for _, j, _ in wanted}}
            grid[cell], counts = min(options.items(), key=lambda option: misfit(option[1], wanted))
    return grid
