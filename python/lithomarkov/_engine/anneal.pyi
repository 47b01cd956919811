from collections.abc import Sequence
from typing import Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Cells: TypeAlias = NDArray[np.uint8]
_Floats: TypeAlias = NDArray[np.float64]
_Triple: TypeAlias = Sequence[int]
_Path: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.float32], Sequence[int]]
_Outcome: TypeAlias = tuple[_Cells, _Floats, bool]

@final
class Transitions:
    def __new__(
        cls,
        known: _Cells,
        active: NDArray[np.bool_],
        facies: int,
        terms: Sequence[tuple[Sequence[_Triple], _Floats, float]],
        wrap: bool,
        data_weight: float,
    ) -> Self: ...
    def resolution(self) -> float: ...
    def replay(self, start: _Cells, swaps: Sequence[Sequence[int]]) -> list[float]: ...
    def anneal(self, start: _Cells, gain: float | None, plan: object, seed: int) -> _Outcome: ...

@final
class Patterns:
    def __new__(
        cls,
        shape: _Triple,
        facies: int,
        targets: Sequence[tuple[_Triple, _Triple, _Cells, _Floats, float, float]],
        shares: tuple[Sequence[float], NDArray[np.float32], float] | None,
        squares: bool,
    ) -> Self: ...
    def replay(self, start: _Cells, changes: Sequence[tuple[int, int]]) -> list[float]: ...
    def largest_change(self, start: _Cells, path: _Path, seed: int) -> float: ...
    def anneal(self, start: _Cells, path: _Path, at_boundaries: bool, plan: object, seed: int) -> _Outcome: ...

def count_patterns(image: _Cells, facies: int, size: _Triple, stride: _Triple) -> tuple[_Cells, NDArray[np.uint64]]: ...
