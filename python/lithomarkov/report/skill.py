"""How well the model predicts wells that it has not seen, and whether its spread holds areas that it has not."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError, InputWarning
from ..grids.grid import Grid
from ..measures import Validation, cross_validate
from ..measures.areas import FOLDS
from ..measures.skill import right_coverage
from .study import Study
from .verdict import ANSWERS, Answer, Finding
from .wording import counted, number, percent

_QUESTION = "Did it beat simple rules on held-out wells?"
RULES = {
    "proportions": "the overall proportions",
    "by elevation": "the proportions by elevation",
    "nearest well": "the nearest well",
}
_SPREAD = "Is the spread right?"
_MOST_CELLS = 2_000_000  # For a model that cannot predict at points, and so is simulated in full for each fold.
_CELLS_FOR_SPREAD = 200_000
_FEWEST_COLUMNS = 24  # Along an axis, so that an area stays several cells wide.
_CASES = 40
# So many cases give a coverage to about 0.07. "Yes" allows twice that below the right one, and "Partly" 3.5 times.
_COVERAGE_LIMITS = (0.14, 0.245)
_TOO_WIDE = 0.95


@dataclass(frozen=True)
class Skill:
    finding: Finding
    validation: Validation | None = None


def held_out(study: Study, validation: Validation | bool) -> Skill:
    if isinstance(validation, Validation):
        return Skill(_judged(validation), validation)
    if reason := _obstacle(study, validation):
        return _untested(_QUESTION, reason)
    assert study.model is not None and study.wells is not None
    try:
        if hasattr(study.model, "predict"):
            return held_out(study, cross_validate(study.model, study.wells))
        # One round of realizations then answers this question and that of the spread.
        folds: Any = "areas" if len(study.wells.intervals.drop_duplicates("well").groupby(["x", "y"])) >= FOLDS else 5
        return held_out(study, cross_validate(study.model, study.wells, folds=folds, grid=study.ensemble.grid))
    except InputError as reason:
        return _untested(_QUESTION, str(reason))


def held_out_areas(study: Study, validation: Validation | bool) -> Skill:
    """`validation` is used if it is of areas."""
    if isinstance(validation, Validation) and "area" in validation.samples and validation.areas is not None:
        return Skill(_spread_judged(validation), validation)
    if reason := _obstacle(study, validation):
        return _untested(_SPREAD, reason)
    assert study.model is not None and study.wells is not None
    grid = study.ensemble.grid
    try:
        on = _coarsened(grid, _CELLS_FOR_SPREAD) if hasattr(study.model, "predict") else grid
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # Its notes go on the page.
            found = cross_validate(study.model, study.wells, folds="areas", grid=on)
    except InputError as reason:
        return _untested(_SPREAD, str(reason))
    return Skill(_spread_judged(found), found)


def _coarsened(grid: Grid, most: int) -> Grid:
    """With whole blocks of columns merged until about `most` cells are left. An area's proportions need no more."""
    axes = max((grid.nx > 1) + (grid.ny > 1), 1)
    factor = int(np.ceil((grid.size / most) ** (1 / axes)))
    fy, fx = (int(np.clip(size // _FEWEST_COLUMNS, 1, factor)) for size in (grid.ny, grid.nx))
    active = grid.active
    if active is not None:
        for axis, step in ((1, fy), (2, fx)):
            active = np.logical_or.reduceat(active, np.arange(0, active.shape[axis], step), axis)
    return replace(grid, nx=-(-grid.nx // fx), ny=-(-grid.ny // fy), dx=grid.dx * fx, dy=grid.dy * fy, active=active)


def _obstacle(study: Study, validation: Validation | bool) -> str | None:
    if study.wells is None or study.model is None:
        return "This needs the wells and the model."
    if not validation:
        return "The test was turned off."
    if not hasattr(study.model, "predict") and study.ensemble.grid.size > _MOST_CELLS:
        return "The grid is too large to simulate again for each fold; run lithomarkov validate."
    return None


def _untested(question: str, reason: str) -> Skill:
    return Skill(Finding(question, "Not tested", reason))


def _spread_judged(validation: Validation) -> Finding:
    assert validation.areas is not None and validation.realizations and validation.coverage is not None
    coverage, right = validation.coverage, right_coverage(validation.realizations)
    # Fewer cases, from fewer wells, tell the coverage less well.
    doubt = max(_CASES / len(validation.areas), 1) ** 0.5
    grade = sum(right - coverage > doubt * limit for limit in _COVERAGE_LIMITS)
    detail = (
        f"Of {counted(validation.samples['area'].nunique(), 'area')}, each was simulated without its wells. P10 to P90 "
        f"held the logged proportion of a facies in {percent(coverage)} of {counted(len(validation.areas), 'case')}; "
        f"with {validation.realizations} realizations, {percent(right)} is right."
    )
    if grade:
        return Finding(_SPREAD, ANSWERS[grade], f"{detail} Volumes are less sure than they seem.", "vary too little")
    if coverage > _TOO_WIDE and doubt < 1.5:
        return Finding(_SPREAD, "Partly", f"{detail} Volumes are surer than they seem.", "vary too much")
    return Finding(_SPREAD, "Yes", detail, "vary as much as they should")


def _judged(validation: Validation) -> Finding:
    scores = validation.scores
    own = scores["brier"]["model"] if validation.fair_brier is None else validation.fair_brier
    rules = scores["brier"][list(RULES)]
    best = str(rules.idxmin())
    answer: Answer = "Yes" if own < rules.min() else "Partly" if own < rules["proportions"] else "No"
    detail = (
        f"At {counted(validation.samples['well'].nunique(), 'well')}, each predicted from others, the error (Brier "
        f"score) is {number(own)}. The best simple rule, {RULES[best]}, has {number(rules.min())}. The most likely "
        f"facies was right in {percent(scores['accuracy']['model'])} of the samples."
    )
    clause = (
        f"predict held-out wells {'better than simple rules' if answer == 'Yes' else 'no better than ' + RULES[best]}"
    )
    return Finding(_QUESTION, answer, " ".join([detail, *validation.notes]), clause)
