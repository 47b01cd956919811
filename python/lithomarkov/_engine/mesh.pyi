from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

WEIGHT_STEP: float

@final
class Terms:
    def __new__(
        cls,
        facies: int,
        pairs: Sequence[Sequence[int]],
        strips: Sequence[Sequence[Sequence[int]]],
        patterns: Sequence[tuple[Sequence[Sequence[int]], Sequence[Sequence[int]]]],
    ) -> Terms: ...
    @property
    def features(self) -> int: ...

@final
class Design:
    def __new__(
        cls,
        terms: Terms,
        image: NDArray[np.uint8],
        spacing: Sequence[int],
        cells: NDArray[np.int64],
        weights: NDArray[np.float64],
    ) -> Design: ...
    def expand(self, coefficients: NDArray[np.float64]) -> Expansion: ...

@final
class Expansion:
    @property
    def loss(self) -> float: ...
    @property
    def gradient(self) -> NDArray[np.float64]: ...
    def curvature(self, direction: NDArray[np.float64]) -> NDArray[np.float64]: ...
    def gram(self, most: int) -> NDArray[np.float64]: ...

@final
class ConditioningWeights: ...

@final
class Stage:
    def __new__(
        cls,
        terms: Terms,
        coefficients: NDArray[np.float64],
        order: Sequence[int],
        falling: Sequence[bool],
        halved: int | None,
    ) -> Stage: ...
    def conditioning_weights(
        self, shape: Sequence[int], spacing: Sequence[int], data: NDArray[np.int64], kernel: NDArray[np.uint8]
    ) -> ConditioningWeights: ...
    def draw(
        self,
        cells: NDArray[np.uint8],
        conditioning: ConditioningWeights | None,
        start: Sequence[float] | None,
        seed: int,
        stream: int,
    ) -> NDArray[np.uint8]: ...
    def log_likelihood(self, cells: NDArray[np.uint8]) -> float: ...
