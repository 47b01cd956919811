"""The loop of simulated annealing, as Parks et al. (2000) and Lyster, Ortiz & Deutsch share it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

Cell = tuple[int, ...]  # (z, y, x)
Image = dict[Cell, int]  # The active cells.
# A visit gives the image that it proposes and the weight on its cost, or None where it finds nothing to try.
Visit = tuple[Image, float] | None


@dataclass(frozen=True)
class Schedule:
    """A stage is made of cycles of `cycle` visits. It ends after more than `accepted` moves, or stalls at `visits`."""

    temperature: float
    cooling: float
    cycle: int
    accepted: float
    visits: int
    stalls: int


@dataclass
class Run:
    image: Image
    moves: int = 0
    accepted: int = 0


def shifted(cell: Cell, lag: Cell) -> Cell:
    return tuple(position + step for position, step in zip(cell, lag, strict=True))


def faces(shape: Cell) -> list[Cell]:
    """The lags to the cells that share a face with one."""
    return [
        tuple(sign * (other == axis) for other in range(3)) for axis in range(3) if shape[axis] > 1 for sign in (1, -1)
    ]


def anneal(
    start: Image,
    objective: Callable[[Image], float],
    visits: Callable[[Run], Iterator[Visit]],
    schedule: Schedule,
    random: Random,
    before_cycle: Callable[[Image, float], None] = lambda image, temperature: None,
) -> Run:
    """The objective is computed afresh for every proposal."""
    run, temperature, stalls = Run(start), schedule.temperature, 0
    proposals = visits(run)
    # Moves that cost nothing could keep a stage from ever stalling.
    while stalls < schedule.stalls and temperature > schedule.temperature * 1e-20:
        spent, accepted_before = 0, run.accepted
        while spent < schedule.visits and run.accepted - accepted_before <= schedule.accepted:
            before_cycle(run.image, temperature)
            old = objective(run.image)
            for _ in range(schedule.cycle):
                if (visit := next(proposals)) is None:
                    continue
                trial, weight = visit
                new = objective(trial)
                run.moves += 1
                # Parks et al., Eq. 2.
                if new <= old or random.random() < math.exp(weight * (old - new) / temperature):
                    run.image, old = trial, new
                    run.accepted += 1
            spent += schedule.cycle
        stalls += spent >= schedule.visits
        temperature *= schedule.cooling
    return run


def boltzmann(images: list[Image], objective: Callable[[Image], float], temperature: float) -> list[float]:
    """The probability of each image once symmetric proposals have settled at one temperature."""
    weights = [math.exp(-objective(image) / temperature) for image in images]
    total = sum(weights)
    return [weight / total for weight in weights]
