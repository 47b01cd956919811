"""The plain answers with which a report opens."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..grids.hard_data import pieces_in_cells
from ..labels import MISSING, codes_of
from ..wells import Wells
from .fidelity import LINK_LIMIT, LOGS, Check, worst_link
from .study import Study
from .wording import counted, joined, number, percent

Answer = Literal["Yes", "Partly", "No", "Not tested"]

ANSWERS: tuple[Answer, ...] = ("Yes", "Partly", "No")
_SUBJECTS: dict[str, list[str | None]] = {"proportions": [None], "thicknesses": ["z"], "lateral lengths": ["x", "y"]}


@dataclass(frozen=True)
class Finding:
    question: str
    answer: Answer
    detail: str
    clause: str = ""  # Goes on from "The realizations".


def headline(findings: Sequence[Finding]) -> str:
    good = [found.clause for found in findings if found.answer == "Yes"]
    bad = [found.clause for found in findings if found.answer in ("Partly", "No")]
    if not good and not bad:
        return "Nothing was given to test the realizations against."
    if len(good) > 2 and bad:  # What is wrong must not come at the end of a long list of praise.
        return f"The realizations {joined(bad)}. They {joined(good)}."
    return f"The realizations {', but '.join(joined(part) for part in (good, bad) if part)}."


def honoured(study: Study) -> Finding:
    what = "wells" if study.data is None or isinstance(study.data, Wells) else "known cells"
    question = f"Were the {what} honoured?"
    if study.hard is None or not (where := np.flatnonzero(study.hard.cells != MISSING)).size:
        return Finding(question, "Not tested", f"No {what} were given to check the realizations against.")
    logged = study.hard.cells.ravel()[where]
    wrong = np.array([np.count_nonzero(cells.ravel()[where] != logged) for cells in study.ensemble])
    cells = counted(len(where), "logged cell" if what == "wells" else "known cell")
    if wrong.any():
        detail = (
            f"In {np.count_nonzero(wrong):,} of {counted(study.count, 'realization')}, up to {wrong.max():,} of the "
            f"{cells} hold another facies. The realizations were not conditioned on these {what}, or were changed."
        )
        return Finding(question, "No", detail, f"do not honour the {what}")
    detail = f"Every realization has the right facies in all {cells}."
    if isinstance(study.data, Wells) and (kept := _length_kept(study, study.data)) < 0.9995:
        detail += (
            f" A cell holds one facies, so the grid shows {percent(kept)} of the logged length exactly. The rest is in "
            "cells shared with a thicker bed" + (", or outside the grid." if study.hard.outside else ".")
        )
    return Finding(question, "Yes", detail, f"honour the {what}")


def _length_kept(study: Study, wells: Wells) -> float:
    grid, table = study.ensemble.grid, wells.intervals
    codes = np.array(codes_of(wells.facies, study.ensemble.facies, "The wells do not match the result"))
    pieces = pieces_in_cells(table.assign(code=codes[wells.codes]), grid)
    right = study.ensemble.cells(0).ravel()[pieces.cell] == pieces.code
    return float(pieces.share[right].sum() * grid.dz / (table.top - table.base).sum())


def reproduced(study: Study, checks: Sequence[Check]) -> Finding:
    what = "model" if study.image is None else "training image"
    question = f"Was the {what} reproduced?"
    sentences, grades, untested, as_logged = [], [], [], []
    if coarse := _coarse_cells(study):
        grades.append(coarse[0])
        sentences.append(coarse[1])
    for subject, axes in _SUBJECTS.items():
        group = [check for check in checks if check.axis in axes]
        if judged := [(abs(check.gaps[check.worst]), check.worst, check) for check in group if check.worst is not None]:
            _, code, check = max(judged, key=lambda entry: entry[0])
            grades.append(check.grade(code))
            if check.source == LOGS and not grades[-1]:
                as_logged.append(subject)
            elif grades[-1] or not coarse:
                sentences.append(_gap_in_words(check, code, str(study.ensemble.facies[code]), grades[-1] == 0))
        elif group:
            untested.append(subject)
    if as_logged:
        sentences.append(f"Holes drilled like the real ones have the {joined(as_logged)} of the logs.")
    if (link := worst_link(study)) and abs(link.found - link.wanted) > LINK_LIMIT:
        grades.append(1)
        sentences.append(
            f"Cells of “{study.ensemble.facies[link.code]}” that are {number(link.distance)} apart along {link.axis} "
            f"are joined in {percent(link.found)} of cases, and in the image in {percent(link.wanted)}."
        )
    if "converged" in study.ensemble.result and (failed := int((study.ensemble.result["converged"] == 0).sum())):
        grades.append(1)
        sentences.append(f"The search stopped short of its goal in {counted(failed, 'realization')}.")
    if study.model is None and study.image is None:
        return Finding(question, "Not tested", " ".join(["No model or training image was given.", *sentences]))
    if not grades:
        return Finding(question, "Not tested", "This model states no proportions or lengths; give its training image.")
    if untested and not any(check.source == LOGS for check in checks):
        sentences.append(f"There is no target on this grid for the {joined(untested)}.")
    if max(grades) and getattr(study.model, "trend", None) is not None and study.redrilled is None:
        sentences.append("The model has a trend, which by itself moves lengths away from those of its chains.")
    clause = (f"reproduce the {what}", f"reproduce the {what} only in part", f"do not reproduce the {what}")
    return Finding(question, ANSWERS[max(grades)], " ".join(sentences), clause[max(grades)])


def _coarse_cells(study: Study) -> tuple[int, str] | None:
    """Cells longer than the bodies match the chains at every lag of the grid, by being drawn each by itself."""
    axes = [axis for axis in study.ensemble.axes if axis in study.chains]
    cells = {axis: float(np.median(study.chains[axis].mean_lengths)) / study.ensemble.step(axis) for axis in axes}
    if not cells or cells[axis := min(cells, key=cells.__getitem__)] >= 1:
        return None
    step = study.ensemble.step(axis)
    return 1 + (cells[axis] < 0.5), (
        f"Along {axis} the model's bodies are about {study.in_units(cells[axis] * step)} long, and cells of "
        f"{study.in_units(step)} cannot show them. Use smaller cells, or give lengths from an analogue."
    )


def _against_logs(check: Check, code: int, facies: str) -> str:
    found, wanted = map(percent if check.axis is None else number, (check.found[code], check.wanted[code]))
    if check.axis is None:
        return f"“{facies}” makes up {found} of holes drilled like the real ones, and {wanted} of the logs."
    return f"Beds of “{facies}” are {found} thick in holes drilled like the real ones, and {wanted} in the logs."


def _gap_in_words(check: Check, code: int, facies: str, is_small: bool) -> str:
    if check.source == LOGS:
        return _against_logs(check, code, facies)
    gap = check.gaps[code]
    if check.axis is None:
        if is_small and check.is_pulled:
            return "The wells pull the proportions from the model's toward their own."
        if is_small:
            return f"Proportions are within {max(np.ceil(1000 * abs(gap)), 1) / 10:g} percentage points of the target."
        found, wanted = percent(check.found[code]), percent(check.wanted[code])
        by_chance = check.chance is not None and abs(gap) < check.chance[code]
        doubt = ", which may be chance in so few realizations" if by_chance else ""
        return f"“{facies}” makes up {found} of the realizations and {wanted} of the {check.source}{doubt}."
    if is_small:
        subject = "Bed thicknesses" if check.axis == "z" else "Lateral lengths"
        return f"{subject} are within {max(np.ceil(100 * abs(gap)), 1):g}% of those in the {check.source}."
    way = ("thinner", "thicker") if check.axis == "z" else (f"shorter along {check.axis}", f"longer along {check.axis}")
    return f"Bodies of “{facies}” are {abs(gap):.0%} {way[int(gap > 0)]} than in the {check.source}."


def notes(study: Study) -> list[str]:
    """All that was assumed or repaired, once each."""
    recorded = str(study.ensemble.result.attrs.get("notes", "")).splitlines()
    others = [note for source in (study.wells, study.model, study.hard) if source is not None for note in source.notes]
    return [note for note in dict.fromkeys([*recorded, *"\n".join(others).splitlines()]) if note.strip()]
