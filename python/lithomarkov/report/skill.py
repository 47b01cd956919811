"""How well the model predicts wells that it has not seen."""

from dataclasses import dataclass

from ..errors import InputError
from ..measures import Validation, cross_validate
from .study import Study
from .verdict import Answer, Finding
from .wording import counted, number, percent

_QUESTION = "Did it beat simple rules on held-out wells?"
RULES = {
    "proportions": "the overall proportions",
    "by elevation": "the proportions by elevation",
    "nearest well": "the nearest well",
}
# A model that cannot predict at points is simulated for each fold.
_REALIZATIONS = 30
_MOST_CELLS = 2_000_000


@dataclass(frozen=True)
class Skill:
    finding: Finding
    validation: Validation | None = None


def held_out(study: Study, validation: Validation | bool) -> Skill:
    if isinstance(validation, Validation):
        return Skill(_judged(validation), validation)
    if study.wells is None or study.model is None:
        return _untested("This needs the wells and the model.")
    if not validation:
        return _untested("The test was turned off.")
    grid, by_points = study.ensemble.grid, hasattr(study.model, "predict")
    if not by_points and grid.size > _MOST_CELLS:
        return _untested("The grid is too large to simulate again for each fold; run lithomarkov validate.")
    try:
        n, on = (None, None) if by_points else (_REALIZATIONS, grid)
        return held_out(study, cross_validate(study.model, study.wells, n=n, grid=on))
    except InputError as reason:
        return _untested(str(reason))


def _untested(reason: str) -> Skill:
    return Skill(Finding(_QUESTION, "Not tested", reason))


def _judged(validation: Validation) -> Finding:
    scores = validation.scores
    own, rules = scores["brier"]["model"], scores["brier"][list(RULES)]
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
