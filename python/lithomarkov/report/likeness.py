"""Do the realizations look like the logs? Judged on holes that are drilled into them like the real ones."""

import numpy as np

from .._checks import Floats
from .fidelity import LENGTH_LIMITS
from .redrilled import Redrilled, Reversal
from .study import Study
from .verdict import ANSWERS, Finding
from .wording import counted, percent

# The largest gaps, beyond chance, that still earn "Yes" and "Partly".
ORDER_LIMITS = (0.01, 0.05)  # Of the holes.
CONTACT_LIMITS = (0.04, 0.1)  # Of the contacts.
SPECKLE_LIMITS = (0.05, 0.1)  # Of the variance, as are the next three.
RAGGED_LIMITS = (0.1, 0.2)
DISAGREEMENT_LIMITS = (0.1, 0.2)
_LOOSE = 0.02  # Less than this in beds that touch nothing is within the error of a nugget.
_UNRELATED = 0.1**0.5  # At this correlation, one log explains a tenth of the variance of the next.

_NO_ROOM = "The logs fill the grid, and leave no room to drill the realizations elsewhere."


def unrelated_wells(study: Study) -> str | None:
    """A warning, if the wells say next to nothing about each other."""
    if study.redrilled is None or (agreement := study.redrilled.agreement) is None:
        return None
    chance = 1 - study.redrilled.variance
    if agreement - chance >= _UNRELATED * (1 - chance):
        return None
    return (
        f"The wells say next to nothing about each other. A log agrees with the nearest one over {percent(agreement)} "
        f"of their common length, where chance alone gives {percent(chance)}. Between the wells, no model can tell "
        "much more than the proportions: take any one realization for an illustration, and not for a map."
    )


def order_kept(study: Study) -> Finding:
    question = "Do they keep the order and the contacts of the logs?"
    found = study.redrilled
    if found is None or not found.contacts.any():
        return Finding(question, "Not tested", _NO_ROOM if found is None else "No hole shows a contact.")
    names, grades, sentences = [f"“{label}”" for label in study.ensemble.facies], [], []
    reversal = found.reversal
    grades.append(_grade(reversal.excess, ORDER_LIMITS) if reversal else 0)
    if reversal and grades[-1]:
        sentences.append(_reversal_in_words(reversal, names, len(found.holes.logs)))
    else:
        sentences.append("Holes drilled into the realizations show no order that the logs rule out.")

    surplus, lacking = found.contact_gaps
    logged, drawn = found.contacts / found.repeats
    # Noise adds contacts to the logs, and the realizations are right to lack those.
    for gaps, excused, limits, words in (
        (surplus, 0, CONTACT_LIMITS, "of their contacts are not borne out by the logs"),
        (lacking, 1 - study.true_contacts, LENGTH_LIMITS, "of the logs' contacts are lacking"),
    ):
        grades.append(_grade(gaps.sum() - excused, limits))
        if grades[-1]:
            kind = lower, upper = divmod(int(gaps.argmax()), found.count)
            sentences.append(
                f"At least {percent(gaps.sum())} {words}: {names[upper]} lies on {names[lower]} "
                f"{counted(round(drawn[kind]), 'time')} in a set of holes, and {round(logged[kind]):,} in the logs."
            )
    if not any(grades[1:]):
        fewer = study.noise and drawn.sum() < logged.sum()
        sentences.append(
            f"A set of them has {counted(round(drawn.sum()), 'contact')}, of much the same kinds as the logs' "
            f"{round(logged.sum()):,}{', some of which are noise' if fewer else ''}."
        )
    clause = ("keep the order of the logs", "keep the order of the logs only in part", "break the order of the logs")
    return Finding(question, ANSWERS[max(grades)], " ".join(sentences), clause[max(grades)])


def _reversal_in_words(reversal: Reversal, names: list[str], logs: int) -> str:
    lower, upper = ("another facies" if code is None else names[code] for code in (reversal.lower, reversal.upper))
    order = f"{upper} lies above {lower}" if reversal.lower is None else f"{lower} lies beneath {upper}"
    return (
        f"In {percent(reversal.drawn)} of the holes drilled into the realizations, {order}. "
        f"It does in {reversal.logs or 'none'} of the {counted(logs, 'logged column')}."
    )


def continuous(study: Study) -> Finding:
    question = "Are they as continuous as the logs?"
    found = study.redrilled
    if found is None:
        return Finding(question, "Not tested", _NO_ROOM)
    judged = [part for part in (_between_columns(found), _between_holes(study, found)) if part]
    if not judged:
        return Finding(question, "Not tested", "There are too few holes, columns or facies to compare.")
    grade, _, clause = max(judged, key=lambda part: part[0])
    detail = " ".join(sentence for _, sentence, _ in sorted(judged, key=lambda part: -part[0]))
    return Finding(question, ANSWERS[grade], detail, clause if grade else "are as continuous as the logs")


def _between_columns(found: Redrilled) -> tuple[int, str, str] | None:
    correlation = found.correlations[0, 0]
    if np.isnan(correlation):
        return None
    if correlation < 1 / np.e:
        sentence = (
            f"The facies of one column and the next have a correlation of only {max(correlation, 0):.2f}, so sections "
            "show posts in the place of beds. The bodies are narrower than a cell, or noise was drawn as geology."
        )
        return 2, sentence, "are speckled"
    nugget, loose = found.nuggets
    if loose > _LOOSE and (grade := _grade(nugget, SPECKLE_LIMITS)):
        sentence = f"Speckle, which lasts for one column only, makes up {percent(nugget)} of their variance."
        return grade, sentence, "are speckled" if grade > 1 else "are somewhat speckled"
    if grade := _grade(nugget, RAGGED_LIMITS):
        sentence = f"Beds carry on, but their contacts jump from column to column: {percent(nugget)} of the variance."
        return grade, sentence, "have ragged contacts"
    return 0, "Their beds carry from column to column, with no speckle to speak of.", ""


def _between_holes(study: Study, found: Redrilled) -> tuple[int, str, str] | None:
    pairs = found.disagreement
    if pairs is None or not found.variance:
        return None
    least, most = allowed_disagreement(study, found)
    gaps = np.maximum(pairs.drawn - most, least - pairs.drawn) / found.variance
    grade = _grade(gaps.max(), DISAGREEMENT_LIMITS)
    at = int(gaps.argmax()) if grade else 0
    noise = f", of which noise may account for {percent(min(study.noise * found.variance, pairs.logged[at]))}"
    sentence = (
        f"Holes {study.in_units(pairs.distance[at])} apart differ over {percent(pairs.drawn[at])} of their length in "
        f"the realizations, and {percent(pairs.logged[at])} in the logs{noise if study.noise else ''}."
    )
    return grade, sentence, f"are {'less' if pairs.drawn[at] > pairs.logged[at] else 'more'} continuous than the logs"


def allowed_disagreement(study: Study, found: Redrilled) -> tuple[Floats, Floats]:
    """From that of the logs without their noise to that with it, and wider by what may be chance."""
    assert found.disagreement is not None
    logged, chance = found.disagreement.logged, found.disagreement.chance
    return (logged - chance - study.noise * found.variance).clip(0), logged + chance


def _grade(gap: float, limits: tuple[float, float]) -> int:
    return sum(bool(gap > limit) for limit in limits)
