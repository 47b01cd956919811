"""Bed thicknesses against the geometric law, and what they say about the sampling step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..labels import Label
from .lines import Lines
from .samples import advised_step


@dataclass(frozen=True)
class StepAdvice:
    """`missed` is the share of beds that `step` skips, and `repeats` the share of transitions that stay in a bed."""

    step: float
    advised: float
    missed: float
    repeats: float
    text: str

    def __str__(self) -> str:
        return self.text


def step_advice(lines: Lines, hit: pd.DataFrame, step: float) -> StepAdvice:
    """Too large a step misses thin beds; too small a one fills the diagonal (Parks et al. 2000)."""
    suited = advised_step(lines.beds)
    advised = max(suited, lines.spacing or 0)
    missed = 1 - len(hit) / len(lines.beds)
    repeats = float((hit.samples - 1).sum() / max(hit.samples.sum() - hit.run.nunique(), 1))
    text = f"A step of {step:g} misses {missed:.0%} of the beds, and {repeats:.0%} of its transitions stay within one. "
    if lines.spacing and step < lines.spacing * 0.99:
        text += f"It is finer than the samples themselves, which feigns a second order; use {advised:g}."
    elif step > 1.5 * advised:
        text += f"That is coarse for the thinner facies; use {advised:g}."
    elif step < advised / 4:
        text += f"That is finer than the beds need; {advised:g} would do."
    elif lines.spacing and lines.spacing > 1.5 * suited:
        text += "The samples allow no finer one, but beds thinner than their spacing are probably common."
    else:
        text += "That suits the beds."
    return StepAdvice(step, advised, missed, repeats, text)


def thickness_table(hit: pd.DataFrame, facies: Sequence[Label], step: float, bins: int) -> pd.DataFrame:
    """Columns: facies; the least and the most thickness of a class; the beds observed, and those expected.

    A whole bed is n samples thick with a chance of (1 - p) p^(n - 1), where p is the chance of staying. Only beds that
    end below their run's top are seen whole, so each that starts is expected in a class only as far as it has room.
    """
    starts = (hit.run != hit.run.shift()) | (hit.code != hit.code.shift())
    beds = hit.groupby(starts.cumsum().to_numpy()).agg({"run": "first", "code": "first", "samples": "sum"})
    runs = beds.groupby("run").samples
    beds = beds.assign(room=runs.transform("sum") - runs.cumsum() + beds.samples - 1, first=runs.cumcount() == 0)
    beds = beds.assign(ends=beds.samples <= beds.room)
    rows = []
    for code, label in enumerate(facies):
        own = beds[beds.code == code]
        begun = own[~own["first"]]
        if not (whole := begun.samples[begun.ends].to_numpy()).size:
            continue
        staying = 1 - own.ends.sum() / ((own.samples - 1).sum() + own.ends.sum())
        width = int(np.ceil(np.quantile(whole, 0.95) / (bins - 1)))
        edges = np.r_[np.arange(0, min(whole.max(), width * bins), width), np.inf]
        surviving = (staying ** np.minimum(edges[:, None], begun.room.to_numpy())).sum(axis=1)
        classes = zip(edges[:-1], edges[1:], np.histogram(whole, edges + 0.5)[0], -np.diff(surviving), strict=True)
        rows += [(label, (low + 1) * step, high * step, seen, due) for low, high, seen, due in classes]
    return pd.DataFrame(rows, columns=["facies", "least", "most", "observed", "expected"])
