"""A Markov field set up for one grid."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ...chains import ContinuousChain
from ...grid import Grid
from ...labels import Cells
from ..sampler import Realization
from .options import Options

LocalProportions = Callable[[int], NDArray[np.floating]]


class FieldSampler:
    """Cokriging sequential simulation, then quenching.

    `chains` are those of x, y and z, with one set of facies and proportions. `local` gives the proportions in a
    layer, as an array that broadcasts to (K, y, x); the hard data are kriged around them, unless `conditioned` says
    that they hold the data's influence already. `azimuth` and `dip` are as in `model_axes`: numbers, or arrays that
    broadcast to the grid's shape. With an azimuth of None the chains follow the grid's own axes.
    """

    def __init__(
        self,
        chains: tuple[ContinuousChain, ContinuousChain, ContinuousChain],
        grid: Grid,
        hard: Cells,
        options: Options,
        *,
        local: LocalProportions | None = None,
        conditioned: bool = False,
        azimuth: float | Floats | None = None,
        dip: float | Floats = 0,
        threads: int = 1,
    ) -> None:
        raise NotImplementedError

    def draw(self, seed: int, threads: int) -> Realization:
        raise NotImplementedError
