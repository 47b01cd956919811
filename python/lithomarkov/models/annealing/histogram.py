"""Multiple-point histograms: how often each pattern fills a window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod
from numbers import Integral
from typing import Any, Self

import numpy as np

from ..._checks import Floats, floats
from ...errors import InputError
from ...labels import Cells
from .levels import Triple

_RAREST = 1e-200


@dataclass(frozen=True)
class Histogram:
    """`patterns` has a row for each class that occurs: the window's codes, with x varying fastest."""

    window: Triple
    patterns: Cells
    frequencies: Floats

    @classmethod
    def from_classes(cls, classes: Mapping[Any, float], window: Triple, count: int) -> Self:
        """From the frequencies or counts of class numbers, 1 + the sum of code n times `count` ** n."""
        weights, size = floats(list(classes.values()), "The histogram"), prod(window)
        if weights.ndim != 1 or (weights < 0).any() or not 0 < weights.sum() < np.inf:
            raise InputError("The histogram needs a frequency of 0 or more for each class, and one above 0.")
        last = count**size
        for number in classes:
            if not isinstance(number, Integral) or not 1 <= int(number) <= last:
                raise InputError(
                    f"The histogram has a class {number!r}; {count} facies in a window of {size} cells make the "
                    f"classes 1 to {count}^{size}. Check the window and the facies."
                )
        weights /= weights.sum()
        numbers = np.array([int(number) - 1 for number in classes], object)[weights > _RAREST]
        patterns = np.stack([(numbers // count**cell % count).astype(np.uint8) for cell in range(size)], axis=1)
        return cls(window, patterns, weights[weights > _RAREST])

    def classes(self, count: int) -> dict[int, float]:
        numbers = 1 + self.patterns.astype(object) @ np.array([count**n for n in range(prod(self.window))], object)
        return dict(sorted(zip(numbers.tolist(), self.frequencies.tolist(), strict=True)))

    def _shares(self, count: int) -> Floats:
        """The share of each facies in each pattern."""
        return np.stack([(self.patterns == code).mean(axis=1) for code in range(count)], axis=1)

    def proportions(self, count: int) -> Floats:
        return self.frequencies @ self._shares(count)

    def rescaled(self, proportions: Floats) -> Self:
        """The nearest histogram with these proportions: each facies gets a factor for each cell that it fills."""
        shares = self._shares(len(proportions))
        kept = ~shares[:, proportions == 0].any(axis=1)
        if not kept.any():
            raise InputError("Every pattern holds a facies whose proportion is to be 0; ask for more of it.")
        shares, start, factors = shares[kept], self.frequencies[kept], np.zeros(len(proportions))
        # Newton's steps, damped so that proportions beyond the patterns' reach end near it.
        for _ in range(60):
            exponents = shares @ factors
            frequencies = start * np.exp(exponents - exponents.max())
            frequencies /= frequencies.sum()
            mean = frequencies @ shares
            if abs(mean - proportions).max() < 1e-9:
                break
            covariance = (shares.T * frequencies) @ shares - np.outer(mean, mean)
            step = np.linalg.solve(covariance + 1e-6 * np.eye(len(mean)), proportions - mean)
            factors += step / max(1, abs(step).max())
        return replace(self, patterns=self.patterns[kept], frequencies=np.maximum(frequencies, _RAREST))

    def merged(self, codes: Cells) -> Self:
        """The histogram of the image in which each code is replaced by its entry in `codes`."""
        return self._pooled(self.window, codes[self.patterns], self.frequencies)

    def within(self, window: Sequence[int]) -> Self:
        """The histogram of a smaller window, from the corner of this one."""
        corner = self.patterns.reshape(-1, *self.window)[:, : window[0], : window[1], : window[2]]
        return self._pooled(tuple(window), corner.reshape(len(corner), -1), self.frequencies)

    @classmethod
    def _pooled(cls, window: Triple, patterns: Cells, frequencies: Floats) -> Self:
        rows = np.ascontiguousarray(patterns).view(f"V{patterns.shape[1]}").ravel()
        _, first, index = np.unique(rows, return_index=True, return_inverse=True)
        return cls(window, patterns[first], np.minimum(np.bincount(index, frequencies), 1.0))
