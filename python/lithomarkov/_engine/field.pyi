from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

def transitions(proportions: NDArray[np.float64], rates: NDArray[np.float64], lag: Sequence[float]) -> list[float]: ...

@final
class Setup:
    def __new__(
        cls,
        proportions: NDArray[np.float64],
        rates: NDArray[np.float64],
        hard: NDArray[np.uint8],
        active: NDArray[np.bool_] | None,
        frames: Sequence[Sequence[float]],
        frame_of_cell: NDArray[np.uint8] | None,
        options: tuple[int, int, bool],
    ) -> Setup: ...
    def set_layers(self, first: int, shares: Sequence[NDArray[np.float32]]) -> None: ...
    def finish(self, threads: int) -> Field: ...

@final
class Field:
    def draw(self, seed: int, threads: int) -> NDArray[np.uint8]: ...
    def probabilities(self) -> NDArray[np.float32]: ...
    def quench(
        self, cells: NDArray[np.uint8], sweeps: int, seed: int
    ) -> tuple[NDArray[np.uint8], list[list[int]], list[int], list[float], list[float]]: ...
