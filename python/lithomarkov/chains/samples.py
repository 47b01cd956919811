"""Logs read at a regular step, without ever listing the samples."""

import math

import numpy as np
import pandas as pd

from .._checks import Floats
from ..errors import InputError
from .flux import attainable, balanced_flux, off_diagonal, rates_from_flux

_MOST_SAMPLES = 2**52


def advised_step(beds: pd.DataFrame) -> float:
    """A round step that misses few beds: at most half the least mean thickness among the facies that matter."""
    thickness = np.bincount(beds.code, beds.top - beds.base)
    matters = thickness >= 0.01 * thickness.sum()
    matters[thickness.argmax()] = True
    most = float((thickness[matters] / np.bincount(beds.code)[matters]).min() / 2)
    decade = 10.0 ** math.floor(math.log10(most))
    return float(f"{decade * max(factor for factor in (1, 2, 2.5, 5, 10) if factor <= most / decade + 1e-9):.3g}")


def sampled(beds: pd.DataFrame, step: float) -> pd.DataFrame:
    """The beds that samples hit, from the bottom up, with the unbroken `run` they lie in and their `samples`.

    Each run is sampled from half a step above its base, so a log that is regular at `step` is read as it stands.
    """
    rising = beds.iloc[::-1]
    base, top = rising.base.to_numpy(), rising.top.to_numpy()
    if (top - base).sum() / step > _MOST_SAMPLES:
        raise InputError(f"A step of {step:g} is too fine for these logs; give a larger one.")
    starts = rising.below.to_numpy() < 0
    run = np.cumsum(starts) - 1
    # The margin gives a sample on a contact to the upper bed, whatever the rounding.
    so_far = np.ceil((top - base[starts][run]) / step - 0.5 - 1e-6).astype(np.int64)
    samples = so_far - np.where(starts, 0, np.roll(so_far, 1))
    return rising.assign(run=run, samples=samples)[samples > 0]


def step_counts(hit: pd.DataFrame, count: int) -> Floats:
    """Upward transitions between neighbouring samples of `sampled` beds."""
    code, run = hit.code.to_numpy(), hit.run.to_numpy()
    counts = np.diag(np.bincount(code, hit.samples - 1, count)).astype(np.float64)
    joined = run[1:] == run[:-1]
    np.add.at(counts, (code[:-1][joined], code[1:][joined]), 1)
    return counts


def balanced_matrix(counts: Floats) -> Floats:
    """Probabilities that settle to the counts' own proportions: entries to a facies are averaged with its exits."""
    changes = off_diagonal(counts)
    totals = attainable(np.maximum((changes.sum(axis=0) + changes.sum(axis=1)) / 2, 0.5))
    # A trace of every contact joins facies that the logs leave apart.
    flux = balanced_flux(changes + 0.01 * np.outer(totals, totals) / totals.sum() ** 2, totals)
    return np.maximum(np.eye(len(counts)) + rates_from_flux(flux, totals + np.diag(counts)), 0)
