"""Logs read at a regular step."""

import math

import numpy as np
import pandas as pd

from .._checks import Floats
from ..errors import InputError
from ..labels import MISSING, Cells
from .beds import balanced_contacts
from .flux import off_diagonal, rates_from_flux

MOST_LAG = 10_000
_MOST_SAMPLES = 2**52
_MOST_LISTED = 500_000_000


def advised_step(beds: pd.DataFrame) -> float:
    """A round step that misses few beds: at most half the least mean thickness among the facies that matter."""
    thickness = np.bincount(beds.code, beds.top - beds.base)
    matters = thickness >= 0.01 * thickness.sum()
    matters[thickness.argmax()] = True
    most = float((thickness[matters] / np.bincount(beds.code)[matters]).min() / 2)
    decade = 10.0 ** math.floor(math.log10(most))
    return float(f"{decade * max(factor for factor in (1, 2, 2.5, 5, 10) if factor <= most / decade + 1e-9):.3g}")


def sampled(beds: pd.DataFrame, step: float) -> pd.DataFrame:
    """The beds that samples hit, from the bottom up, as `well`, `code`, their unbroken `run` and their `samples`.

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
    columns = {name: rising[name].to_numpy() for name in ("well", "code")} | {"run": run, "samples": samples}
    return pd.DataFrame({name: column[samples > 0] for name, column in columns.items()})


def step_counts(hit: pd.DataFrame, count: int) -> Floats:
    """Upward transitions between neighbouring samples of `sampled` beds."""
    code, run = hit.code.to_numpy(), hit.run.to_numpy()
    counts = np.diag(np.bincount(code, hit.samples.to_numpy() - 1, count)).astype(np.float64)
    joined = run[1:] == run[:-1]
    np.add.at(counts, (code[:-1][joined], code[1:][joined]), 1)
    return counts


def listed_samples(hit: pd.DataFrame, apart: int) -> Cells:
    """All samples of `sampled` beds in one sequence, with `apart` missing ones after each run."""
    run = hit.run.to_numpy()
    repeats = np.column_stack([hit.samples, np.where(run == np.r_[run[1:], -1], 0, apart)])
    if repeats.sum() > _MOST_LISTED:
        raise InputError(f"That takes {repeats.sum():,} samples; give a larger step, or fewer lags.")
    return np.repeat(np.column_stack([hit.code, np.full(len(hit), MISSING)]).astype(np.uint8), repeats.ravel())


def triple_counts(samples: Cells, count: int, lag: int) -> Floats:
    """Counts (earlier, present, next), with `earlier` `lag` before `present`, in stretches without a missing sample."""
    if len(samples) < lag + 2:
        return np.zeros((count,) * 3)
    missing_before = np.r_[0, np.cumsum(samples == MISSING)]
    first = np.flatnonzero(missing_before[lag + 2 :] == missing_before[: -lag - 2])
    triples = (samples[first].astype(np.intp) * count + samples[first + lag]) * count + samples[first + lag + 1]
    return np.bincount(triples, minlength=count**3).reshape((count,) * 3).astype(np.float64)


def balanced_matrix(counts: Floats) -> Floats:
    """Probabilities that settle to the counts' own proportions: entries to a facies are averaged with its exits."""
    flux = balanced_contacts(off_diagonal(counts))
    return np.maximum(np.eye(len(counts)) + rates_from_flux(flux, flux.sum(axis=1) + np.diag(counts)), 0)
