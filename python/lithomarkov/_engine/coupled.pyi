from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

@final
class Plan:
    def __new__(
        cls,
        hard: NDArray[np.uint8],
        panels: NDArray[np.uint8],
        rules: NDArray[np.float64],
        *,
        exact: bool,
        across: NDArray[np.float64] | None = None,
        refresh: float = 1.0,
        nearest_data: Sequence[tuple[str, NDArray[np.float64], float]] = ...,
    ) -> Self: ...
    def draw(self, seed: int, backward: NDArray[np.uint8]) -> tuple[NDArray[np.uint8], int]: ...

def balanced_factors(
    along: NDArray[np.float64], above: NDArray[np.float64], proportions: NDArray[np.float64], rates: Sequence[float]
) -> NDArray[np.float64]: ...
