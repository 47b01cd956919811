"""Scores of probabilities against what was logged."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats
from ..labels import Label

_BINS = 10
_LEAST_PROBABILITY = 1e-3  # One impossible sample would make the log score infinite.


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """How a model predicted wells that it had not seen. `cross_validate` makes it.

    `samples` has the columns well, x, y, z, facies and fold. `probabilities` (sample, facies) are the model's.
    `scores` has a row for the model and for each baseline: the Brier score summed over the facies, the log score in
    nats, the accuracy of the most likely facies, and the mean gap between the two sides of `reliability`.

    Where two or more `realizations` of each fold were scored, `areas` has a row for each major facies in each area that
    was held out (or else in each fold): its `logged` proportion, the realizations' `p10`, `p50` and `p90` at the same
    samples, and whether it is `covered` by them.
    """

    facies: list[Label]
    samples: pd.DataFrame
    probabilities: Floats
    scores: pd.DataFrame
    notes: list[str]
    realizations: int | None = None
    areas: pd.DataFrame | None = None

    @property
    def coverage(self) -> float | None:
        """How often P10 to P90 held the logged proportion in `areas`: 0.8 is right, or a little less for small n."""
        return None if self.areas is None else float(self.areas.covered.mean())

    @property
    def fair_brier(self) -> float | None:
        """The realizations' Brier score less the part that is due to their finite number, and so fit to compare."""
        if self.realizations is None:
            return None
        chance = (self.probabilities * (1 - self.probabilities)).sum(axis=1).mean() / (self.realizations - 1)
        return float(self.scores.brier["model"] - chance)

    @property
    def _codes(self) -> NDArray[np.intp]:
        return pd.Index(self.facies).get_indexer(pd.Index(self.samples.facies))

    @property
    def confusion(self) -> pd.DataFrame:
        """Samples by the logged facies (rows) and the most likely one (columns)."""
        count = len(self.facies)
        cells = np.bincount(self._codes * count + self.probabilities.argmax(axis=1), minlength=count**2)
        rows, columns = (pd.Index(self.facies, name=name) for name in ("logged", "most likely"))
        return pd.DataFrame(cells.reshape(count, count), rows, columns)

    @property
    def reliability(self) -> pd.DataFrame:
        """For each tenth of the probabilities of all facies: their mean, the share that came true, and their number."""
        return reliability(self.probabilities, self._codes)

    def __repr__(self) -> str:
        samples, brier = self.samples, self.scores.brier
        rival = str(brier.drop("model").idxmin())
        change = (brier["model"] if self.fair_brier is None else self.fair_brier) / max(brier[rival], 1e-12) - 1
        folds = f"{samples.fold.nunique()} folds" + (f" of {samples.area.nunique()} areas" if "area" in samples else "")
        lines = [
            f"{len(samples):,} samples of {samples.well.nunique():,} wells, held out in {folds}",
            self.scores.to_string(float_format="{:.3f}".format),
        ]
        if self.areas is not None and self.realizations is not None:
            lines += [
                f"Coverage: {self.coverage:.0%} of {len(self.areas)} logged proportions lie within P10 to P90. With "
                f"{self.realizations} realizations, {right_coverage(self.realizations):.0%} is right.",
                f"Less what is due to their finite number, the realizations' Brier score is {self.fair_brier:.3f}.",
            ]
        lines.append(
            f"The model's Brier score is {abs(change):.1%} {'worse' if change > 0 else 'better'} than that of the best "
            f"baseline, {rival}."
        )
        return "\n".join(lines + [f"Note: {note}" for note in self.notes])


def right_coverage(realizations: int) -> float:
    """The chance that one more draw lies between the P10 and the P90 of so many."""
    return 0.8 * (realizations - 1) / (realizations + 1)


def scores(probabilities: Floats, codes: NDArray[np.intp]) -> dict[str, float]:
    """The score of Brier (1950), and three more."""
    given = probabilities[np.arange(len(codes)), codes]
    bins = reliability(probabilities, codes)
    return {
        "brier": float((np.square(probabilities).sum(axis=1) - 2 * given + 1).mean()),
        "log_score": float(-np.log(np.maximum(given, _LEAST_PROBABILITY)).mean()),
        "accuracy": float((probabilities.argmax(axis=1) == codes).mean()),
        "calibration_gap": float((abs(bins.probability - bins.observed) * bins.samples).sum() / probabilities.size),
    }


def reliability(probabilities: Floats, codes: NDArray[np.intp]) -> pd.DataFrame:
    stated, true = probabilities.ravel(), np.eye(probabilities.shape[1])[codes].ravel()
    bins = np.minimum((stated * _BINS).astype(np.intp), _BINS - 1)
    sizes = np.bincount(bins, minlength=_BINS)
    means = (np.bincount(bins, values, _BINS) / np.where(sizes, sizes, np.nan) for values in (stated, true))
    columns = dict(zip(("probability", "observed"), means, strict=True))
    return pd.DataFrame({**columns, "samples": sizes}, pd.Index(np.arange(_BINS) / _BINS, name="from"))
