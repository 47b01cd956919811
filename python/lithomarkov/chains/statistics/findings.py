"""An analysis in words and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._checks import Floats
from ...labels import MANY_FACIES
from ..display import Heading, Part, Shown, Table, matrix_table, noted, numbers, pvalue_text
from ..first_order import Chain, ContinuousChain
from ..resampling import ENOUGH_WELLS, Confidence, spans
from ..succession import Succession
from ..transiogram import Transiogram
from .chi_squared import PREFERRED, ChiSquared
from .walther import WaltherCheck

_LEVEL = 0.05
_MOST_LISTED = 8
_QUESTIONS = {
    "independence": "Does a sample depend on the last? (Pearson)",
    "independence_likelihood_ratio": "The same, by the likelihood ratio",
    "quasi_independence": "Does a bed depend on the last?",
    "directionality": "Would it look different in reverse?",
    "wells": "Do the wells or transects differ?",
    "zones": "Do the zones differ?",
    "lateral": "Does the order of beds differ sideways?",
}


@dataclass(frozen=True, eq=False, repr=False)
class Findings(Shown):
    """The fields of an `Analysis`, and how they are shown."""

    succession: Succession
    declustered: Floats | None
    confidence: Confidence | None
    tests: Mapping[str, ChiSquared]
    second_order: pd.DataFrame
    chain: Chain
    continuous: ContinuousChain
    transiogram: Transiogram
    walther: WaltherCheck | None
    lateral: str | None
    notes: list[str]

    def _parts(self) -> list[Part]:
        return _report(self)


def _report(analysis: Findings) -> list[Part]:
    sections = {
        "Facies": _facies,
        "Transitions": _matrices,
        "Tests": _tests,
        "Order and cycles": _order,
        "Bed thicknesses": _thicknesses,
        "Walther's law": _walther,
        "Notes": _notes,
    }
    parts: list[Part] = [analysis.succession._title()]
    if (count := len(analysis.succession.facies)) > MANY_FACIES:
        parts.append(
            f"The {count} facies are too many for their matrices to be shown; `to_dict()` (--json) holds them. "
            "Merge the facies with `groups` (--group)."
        )
        sections = {title: sections[title] for title in ("Facies", "Tests", "Notes")}
    for title, section in sections.items():
        if body := section(analysis):
            parts += [Heading(title), *body]
    return parts


def _facies(analysis: Findings) -> list[Part]:
    succession, bounds, beds = analysis.succession, analysis.confidence, analysis.succession._lines.beds
    columns: dict[str, Sequence[object] | None] = {
        "facies": succession.facies,
        "beds": numbers(np.bincount(beds.code, minlength=len(succession.facies)), ","),
        "proportion": numbers(succession.proportions, ".3f"),
        "95 % interval": spans(bounds.proportions, ".3f") if bounds else None,
        "declustered": None if analysis.declustered is None else numbers(analysis.declustered, ".3f"),
        "mean length": numbers(succession.mean_lengths),
        "its 95 % interval": spans(bounds.mean_lengths, ".3g") if bounds else None,
    }
    table = Table({heading: cells for heading, cells in columns.items() if cells})
    few = bounds and beds.well.nunique() < ENOUGH_WELLS
    notes = [f"With only {beds.well.nunique()} lines to resample, the intervals are too narrow."] if few else []
    return [table, succession.step_advice().text, *noted(notes)]


def _matrices(analysis: Findings) -> list[Part]:
    succession, facies = analysis.succession, analysis.succession.facies
    return [
        matrix_table("Frequencies between samples", succession.counts, facies, ",.0f"),
        matrix_table("Relative frequencies", succession.relative, facies, ".4f"),
        matrix_table("Probabilities", succession.probabilities, facies),
        matrix_table("Contacts between beds", succession.embedded_counts, facies, ",.0f"),
        matrix_table("Embedded probabilities", succession.embedded, facies),
        matrix_table("Rates per unit of length", analysis.continuous.rates, facies, ".3g"),
    ]


def _answer(test: ChiSquared) -> str:
    return "cannot tell" if test.dof <= 0 else "yes" if test.pvalue < _LEVEL else "not shown"


def _tests(analysis: Findings) -> list[Part]:
    tests, scan = analysis.tests.values(), analysis.second_order
    columns = {
        "question": [_QUESTIONS[name] for name in analysis.tests],
        "chi-squared": [f"{test.statistic:,.2f}" for test in tests],
        "dof": [str(test.dof) for test in tests],
        "p": [pvalue_text(test.pvalue) for test in tests],
        "at 5 %": [_answer(test) for test in tests],
    }
    remembered = scan[scan.adjusted < _LEVEL]
    memory = f"No second order shows at the lags 1 to {len(scan)}."
    if len(remembered):
        strongest = remembered.iloc[((remembered.statistic - remembered.dof) / np.sqrt(remembered.dof)).argmax()]
        memory = (
            f"A second order shows at {len(remembered)} of the lags 1 to {len(scan)}, most at lag {strongest.name} "
            f"({strongest.distance:.4g} back): chi-squared {strongest.statistic:,.2f} on {strongest.dof:.0f} degrees "
            "of freedom. A trend or a mixture of zones does that too."
        )
    notes = dict.fromkeys(note for test in tests for note in test.notes)
    return [Table(columns, words=["at 5 %"]), memory, *noted(notes)]


def _order(analysis: Findings) -> list[Part]:
    chain, parts = analysis.chain, list[Part]()
    if (test := analysis.tests.get("quasi_independence")) and test.dof > 0:
        parts.append(test._residual_table())
        pairs = sorted(np.argwhere(test.residuals > PREFERRED).tolist(), key=lambda pair: -test.residuals[*pair])
        named = "; ".join(f"{chain.facies[lower]} -> {chain.facies[upper]}" for lower, upper in pairs[:_MOST_LISTED])
        more = f"; and {len(pairs) - _MOST_LISTED} more" if len(pairs) > _MOST_LISTED else ""
        parts.append(f"Preferred transitions (residual above {PREFERRED}): {named or 'none'}{more}.")
    eigenvalues = (f"{value.real if abs(value.imag) < 1e-9 else value:.3f}" for value in chain.eigenvalues)
    parts += [
        f"Eigenvalues: {', '.join(eigenvalues).replace('j', 'i')}.",
        f"Directionality: {chain.directionality:.0%} of the contacts have no opposite one to match them.",
    ]
    if (cycle := chain.cycle) is None:
        return [*parts, "There is no cycle: all eigenvalues are real."]
    direction = analysis.tests.get("directionality")
    doubt = "" if direction and _answer(direction) == "yes" else " No direction was shown, so it may be chance."
    kept = f"{cycle.persistence:.2%}" if cycle.persistence >= 1e-4 else "next to nothing"
    return [
        *parts,
        f"Cycle: {' -> '.join(map(str, cycle.order))}, with a period of {cycle.period:.3g}; "
        f"{kept} of it is left after one period.{doubt}",
    ]


def _thicknesses(analysis: Findings) -> list[Part]:
    table, parts = analysis.succession.thickness_histogram(6), list[Part]()
    for label, classes in table.groupby("facies", sort=False):
        spanned = [
            f"{least:.4g}" + ("+" if np.isinf(most) else f"-{most:.4g}" if most > least else "")
            for least, most in zip(classes.least, classes.most, strict=True)
        ]
        cells = zip(numbers(classes.observed, ",.0f"), numbers(classes.expected, ",.1f"), strict=True)
        parts.append(Table({f"{label}:": ["whole beds", "geometric law"], **dict(zip(spanned, cells, strict=True))}))
    return parts


def _notes(analysis: Findings) -> list[Part]:
    return [*analysis.notes]


def _walther(analysis: Findings) -> list[Part]:
    if analysis.walther is None:
        return []
    return [
        f"The succession is compared with {analysis.lateral}. Thick beds alone make the relative matrices correlate; "
        "a small p for the embedded ones says that the same facies meet in both directions.",
        *analysis.walther._parts(),
    ]
