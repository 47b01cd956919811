"""Annealing to Markov statistics (Parks, Bentley & Crowe 2000)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from random import Random

from .annealing import Cell, Image, Run, Schedule, Visit, anneal, faces, shifted

Facies = tuple[int, ...]


@dataclass(frozen=True)
class Term:
    """The `lags` from a cell to one or two others, and the probability of each combination of their facies."""

    lags: Sequence[Cell]
    joint: Mapping[Facies, float]


@dataclass(frozen=True)
class _Sum:
    """One sum of Eq. 4: how often the `groups` of cells should hold each combination of facies."""

    groups: list[tuple[Cell, ...]]
    targets: dict[Facies, float]
    weight: float


class Objective:
    """Eq. 4 before its division by O°, with the groups that join data to free cells counted a second time."""

    def __init__(
        self,
        shape: Cell,
        cells: Sequence[Cell],
        data: Image,
        terms: Sequence[Term],
        *,
        wrap: bool = False,
        data_weight: float = 1,
    ) -> None:
        self._sums = []
        for term in terms:
            groups = [(cell, *(shifted(cell, lag) for lag in term.lags)) for cell in cells]
            if wrap:
                groups = [tuple(_wrapped(cell, shape) for cell in group) for group in groups]
            groups = [group for group in groups if all(cell in cells for cell in group)]
            settled = Counter(tuple(data[cell] for cell in group) for group in groups if set(group) <= set(data))
            # Eq. 3, but never fewer than the data hold already.
            targets = {facies: max(share * len(groups), settled[facies]) for facies, share in term.joint.items()}
            self._sums.append(_Sum(groups, targets, 1))
            mixed = [group for group in groups if 0 < sum(cell in data for cell in group) < len(group)]
            self._sums.append(_Sum(mixed, _expected(mixed, data, term), data_weight - 1))

    def differences(self, image: Image) -> list[tuple[float, float]]:
        """For each class, its weight and how far its count exceeds its target."""
        found = []
        for part in self._sums:
            counts = Counter(tuple(image[cell] for cell in group) for group in part.groups)
            found += [(part.weight / max(due, 1), counts[facies] - due) for facies, due in part.targets.items()]
        return found

    def __call__(self, image: Image) -> float:
        return sum(weight * excess**2 for weight, excess in self.differences(image))


def _wrapped(cell: Cell, shape: Cell) -> Cell:
    return tuple(position % size for position, size in zip(cell, shape, strict=True))


def _expected(groups: list[tuple[Cell, ...]], data: Image, term: Term) -> dict[Facies, float]:
    """The counts that the chain expects in these groups, given their data."""
    counts = dict.fromkeys(term.joint, 0.0)
    for group in groups:
        possible = {
            facies: share
            for facies, share in term.joint.items()
            if share and all(data.get(cell, code) == code for cell, code in zip(group, facies, strict=True))
        }
        for facies, share in possible.items():
            counts[facies] += share / sum(possible.values())
    return counts


def _swapped(image: Image, first: Cell, second: Cell) -> Visit:
    return (image | {first: image[second], second: image[first]}, 1) if image[first] != image[second] else None


def random_swaps(start: Image, free: Sequence[Cell], objective: Objective, schedule: Schedule, random: Random) -> Run:
    """The paper's annealing. Temperatures are relative to the first objective, O°."""
    first = objective(start)

    def visits(run: Run) -> Iterator[Visit]:
        while True:
            yield _swapped(run.image, random.choice(free), random.choice(free))

    return anneal(start, lambda image: objective(image) / first, visits, schedule, random)


def boundary_swaps(
    start: Image, shape: Cell, count: int, objective: Objective, gain: float, schedule: Schedule, random: Random
) -> Run:
    """Cells in turn offer to take a neighbour's facies, and swap with one that made the opposite offer.

    Before each cycle a multiplier for each class moves by `gain` towards the class's slope, in temperatures.
    """
    linear_terms = multipliers = [0.0 for _ in objective.differences(start)]

    def steer(image: Image, temperature: float) -> None:
        nonlocal linear_terms, multipliers
        slopes = [2 * weight * excess / temperature for weight, excess in objective.differences(image)]
        multipliers = [old + gain * max(-1, min(slope, 1)) for old, slope in zip(multipliers, slopes, strict=True)]
        linear_terms = [multiplier * temperature for multiplier in multipliers]

    def steered(image: Image) -> float:
        pairs = zip(objective.differences(image), linear_terms, strict=True)
        return sum(weight * excess**2 + linear_term * excess for (weight, excess), linear_term in pairs)

    def visits(run: Run) -> Iterator[Visit]:
        offers: dict[tuple[int, int], dict[int, Cell]] = defaultdict(dict)
        for cell in cycle(sorted(start)):
            old, new = run.image[cell], run.image.get(shifted(cell, random.choice(faces(shape))))
            if random.randrange(64) == 0:
                new = random.randrange(count)
            if new is None or new == old:
                yield None
                continue
            offers[old, new][random.randrange(64)] = cell
            partner = offers[new, old].get(random.randrange(64))
            yield _swapped(run.image, cell, partner) if partner is not None and run.image[partner] == new else None

    return anneal(start, steered, visits, schedule, random, steer)


def to_thickness(column: Sequence[int], rates: Sequence[float], layers: int) -> list[int | None]:
    """Example 3: each step in time leaves a bed as thick as its rate. The facies at each layer's centre, upward."""
    tops, top = [], 0.0
    for code in column:
        top += rates[code]
        tops.append(top)
    return [next((c for c, top in zip(column, tops, strict=True) if top >= at + 0.5), None) for at in range(layers)]
