"""Sequential simulation of a Markov field along a coarse-to-fine path (Purkis et al. 2012)."""

import itertools
import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from .field_model import Cell, FieldModel, between, clipped, cokriging_weights, given_data

Facies = tuple[int, ...]


class Sequential:
    """A grid of `shape` (z, y, x). A cell is informed by all earlier ones within three steps of its lattice."""

    def __init__(
        self,
        model: FieldModel,
        shape: Sequence[int],
        hard: Mapping[Cell, int] | None = None,
        local: Mapping[Cell, Sequence[float]] | None = None,
    ) -> None:
        self.model = model
        self.cells: list[Cell] = list(itertools.product(*map(range, shape)))
        self.expected = given_data(model, local or dict.fromkeys(self.cells, model.shares), hard or {})
        self._coarsest = [1 << (size - 1).bit_length() for size in shape]
        self._anchors = list(itertools.product(*map(range, self._coarsest)))
        self._plan = cache(self._weights_along_path)

    def passes(self, anchor: Cell) -> Iterator[tuple[list[int], list[Cell]]]:
        """The steps of each lattice through `anchor`, with the cells that are drawn together on it.

        The step that is longest in scales is halved, and the new nodes are drawn in four interleaved passes.
        """
        steps = list(self._coarsest)

        def nodes(parity: Sequence[int]) -> list[Cell]:
            places = [(odd * step, 2 * step) for odd, step in zip(parity, steps, strict=True)]
            return [
                cell
                for cell in self.cells
                if all(h % period == place for h, (place, period) in zip(between(anchor, cell), places, strict=True))
            ]

        yield list(steps), nodes([0, 0, 0])
        while max(steps) > 1:
            axis = max((a for a in (2, 1, 0) if steps[a] > 1), key=lambda a: steps[a] / self.model.scales[a])
            steps[axis] //= 2
            for turned in ([1, 0, 0], [1, 1, 1], [1, 0, 1], [1, 1, 0]):
                yield list(steps), nodes([turned[(a - axis) % 3] for a in range(3)])

    def _weights_along_path(self, anchor: Cell) -> list[tuple[Cell, dict[tuple[Cell, int], list[float]]]]:
        plan = []
        earlier: list[Cell] = []
        for steps, cells in self.passes(anchor):
            for cell in cells:
                lags = {other: between(cell, other) for other in earlier}
                near = [a for a in earlier if all(abs(h) <= 3 * step for h, step in zip(lags[a], steps, strict=True))]
                near.sort(key=lambda other: self.model.distance(between(cell, other)))
                plan.append((cell, cokriging_weights(self.model, cell, near)))
            earlier += cells
        return plan

    def _probabilities(
        self, cell: Cell, weights: Mapping[tuple[Cell, int], Sequence[float]], drawn: Mapping[Cell, int]
    ) -> list[float]:
        estimate = list(self.expected[cell])
        for (neighbour, j), row in weights.items():
            for k, weight in enumerate(row):
                estimate[k] += weight * ((drawn[neighbour] == j) - self.expected[neighbour][j])
        return clipped(estimate, self.expected[cell])

    def draw(self, rng: random.Random) -> Facies:
        """The facies of all cells, x fastest."""
        drawn: dict[Cell, int] = {}
        for cell, weights in self._plan(rng.choice(self._anchors)):
            [drawn[cell]] = rng.choices(self.model.facies, self._probabilities(cell, weights, drawn))
        return tuple(drawn[cell] for cell in self.cells)

    def distribution(self) -> dict[Facies, float]:
        """The exact probability of every outcome of `draw`."""
        total: dict[Facies, float] = defaultdict(float)
        for anchor in self._anchors:
            outcomes: list[tuple[dict[Cell, int], float]] = [({}, 1 / len(self._anchors))]
            for cell, weights in self._plan(anchor):
                outcomes = [
                    (drawn | {cell: k}, chance * share)
                    for drawn, chance in outcomes
                    for k, share in enumerate(self._probabilities(cell, weights, drawn))
                    if share > 0
                ]
            for drawn, chance in outcomes:
                total[tuple(drawn[cell] for cell in self.cells)] += chance
        return total
