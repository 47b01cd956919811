from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

@final
class Smoother:
    def __new__(
        cls,
        codes: NDArray[np.uint8],
        places: NDArray[np.float64],
        decay: float,
        curve_weight: float,
        curve_start: Sequence[float],
    ) -> Self: ...
    def at(self, places: NDArray[np.float64], heights: NDArray[np.float64]) -> NDArray[np.float64]: ...
    def columns(
        self, places: NDArray[np.float64], bases: NDArray[np.float64], rise: float, layers: int
    ) -> NDArray[np.float32]: ...

@final
class Kriging:
    def __new__(
        cls,
        places: NDArray[np.float64],
        sources: NDArray[np.int64],
        spans: NDArray[np.float64],
        values: NDArray[np.float64],
        local: NDArray[np.float64],
        chains: tuple[NDArray[np.float64], NDArray[np.float64]] | None,
    ) -> Self: ...
    def at(
        self, places: NDArray[np.float64], heights: NDArray[np.float64], local: NDArray[np.float64], trust: float
    ) -> NDArray[np.float64]: ...
