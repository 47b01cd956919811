"""The log-normal spread of a property within a facies."""

import math
import re
from collections.abc import Iterator

import numpy as np
from scipy import fft

from ..._checks import Floats
from ..._resources import require_memory
from ...errors import InputError, listed
from ...grids.geometry import Geometry

_SPREAD = re.compile(r"(.+?)[ _]sd[ _](log10|ln)", re.IGNORECASE)
_WIDEST = 5  # Decades. More is surely a deviation of the values themselves, and may overflow.
_DECAYED = 6  # Correlation lengths, past which 0.25 % of the correlation is left.


def spread_of(heading: str) -> tuple[str, float] | None:
    """For a heading such as "k_sd_log10": the property's name, and the factor to natural logarithms."""
    found = _SPREAD.fullmatch(heading)
    return found and (found[1], 1 if found[2].lower() == "ln" else math.log(10))


def split_spreads(table: dict[str, Floats]) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The properties, and for some of them the standard deviation of the natural logarithm."""
    values, spreads = {name: row for name, row in table.items() if spread_of(name) is None}, {}
    for heading, row in table.items():
        if (found := spread_of(heading)) is None:
            continue
        names = [found[0]] if found[0] in values else [name for name in values if _bare(name) == _bare(found[0])]
        if len(names) != 1 or names[0] in spreads:
            raise InputError(
                f"{heading!r} must be the only spread of one of the properties {listed(values)}; rename it."
            )
        deviation = np.nan_to_num(row) * found[1]
        if (odd := (deviation < 0) | (deviation > _WIDEST * math.log(10))).any():
            raise InputError(
                f"{heading!r} holds {row[odd][0]:g}; give the standard deviation of the logarithm, "
                f"from 0 to {_WIDEST} decades."
            )
        if ((values[names[0]] <= 0) & (deviation > 0)).any():
            raise InputError(f"{names[0]!r} has a log-normal spread and a value of 0 or less; give its geometric mean.")
        if deviation.any():
            spreads[names[0]] = deviation
    return values, spreads


def _bare(name: str) -> str:
    return re.sub(r"[(\[].*", "", name).strip().casefold()


class GaussianField:
    """Standard normal values with the correlation exp(-h / lateral - v / vertical), for distances h and v.

    Each layer's innovation is drawn by circulant embedding (Dietrich and Newsam 1997), and the layers are chained as
    an autoregression of first order, which has just that correlation along z.
    """

    def __init__(self, grid: Geometry, lateral: float, vertical: float) -> None:
        self._plan, self._kept = grid.shape[1:], math.exp(-grid.dz / vertical)
        axes = (grid.ny, grid.dy), (grid.nx, grid.dx)
        self._torus = [_period(count, step, lateral, max(n * size for n, size in axes)) for count, step in axes]
        require_memory(50.0 * math.prod(self._torus), "The spread of a property", "Give shorter correlation lengths.")
        y, x = (abs(fft.fftfreq(size, 1 / size)) * step for size, (_, step) in zip(self._torus, axes, strict=True))
        # A correlation that outlasts the torus leaves some small negative eigenvalues.
        spectrum = fft.rfft2(np.exp(-np.hypot(y[:, None], x) / lateral)).real.clip(0)
        self.amplitudes: Floats = np.sqrt(spectrum / fft.irfft2(spectrum, self._torus)[0, 0])

    def layers(self, rng: np.random.Generator) -> Iterator[Floats]:
        """Layer upon layer (y, x), without end."""
        layer = self._innovation(rng)
        while True:
            yield layer
            layer = self._kept * layer + math.sqrt(1 - self._kept**2) * self._innovation(rng)

    def _innovation(self, rng: np.random.Generator) -> Floats:
        spectrum = fft.rfft2(rng.standard_normal(self._torus)) * self.amplitudes
        return np.asarray(fft.irfft2(spectrum, self._torus)[: self._plan[0], : self._plan[1]])


def _period(count: int, step: float, length: float, site: float) -> int:
    """Cells round the torus: so many that the grid's two ends do not feel each other across its seam."""
    padding = min(_DECAYED * length, 3 * site) / step
    return 1 if count == 1 else int(fft.next_fast_len(count + math.ceil(min(padding, 50 * count)), real=True))
