from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Codes: TypeAlias = NDArray[np.uint8]
_Lines: TypeAlias = tuple[_Floats, _Floats, NDArray[np.int64], _Floats]
_State: TypeAlias = tuple[_Floats, _Floats, _Floats]
_Amplitudes: TypeAlias = tuple[list[float], list[float], list[float]]

class Conditionals:
    def __init__(self, places: _Floats, picked: int, neighbours: NDArray[np.int32], shape: Sequence[float]) -> None: ...
    def spreads(self) -> NDArray[np.float32]: ...
    def draw(self, known: _Floats, scale: float, seed: int) -> _Floats: ...

class StrataChain:
    def __init__(
        self,
        logs: Sequence[tuple[_Floats, _Codes, _Codes]],
        places: _Floats,
        covariates: _Floats,
        neighbours: NDArray[np.int32],
        covariances: _Floats,
        usual: Sequence[float],
    ) -> None: ...
    def run(self, start: _State, sweeps: int, drawn: Sequence[bool], seed: int) -> tuple[_State, _Floats, _Floats]: ...

class TrendChain:
    def __init__(
        self, columns: _Lines, codes: _Codes, scales: Sequence[tuple[float, float, int]], start: _Amplitudes, seed: int
    ) -> None: ...
    def learn(self, sweeps: int) -> list[_Amplitudes]: ...
    def sample(self, burn_in: int, states: int, thinning: int) -> Posterior: ...

class Posterior:
    def scores(self, columns: _Lines, state: int, seed: int, finest: tuple[float, float]) -> NDArray[np.float32]: ...
    def moments(self, columns: _Lines, sampled: int) -> tuple[_Floats, _Floats]: ...

def largest_probabilities(means: _Floats, spreads: _Floats) -> _Floats: ...
