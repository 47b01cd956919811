"""All that can be said of a succession, in one call."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._checks import whole
from ...errors import InputError, InputWarning
from ...wells import Wells
from ..lines import Boundary, Source, is_image
from ..measuring import measure_transiogram
from ..samples import MOST_LAG
from ..succession import Succession
from .chi_squared import ChiSquared
from .findings import Findings
from .homogeneity import homogeneity_test, matrix_test
from .order import Counts, directionality_test, independence_test, quasi_independence_test, second_order_scan
from .walther import walther_check

_Found = TypeVar("_Found")

_MOST_WELLS_COMPARED = 2000
_RANDOM_PAIRS, _RANDOM_ENTRIES = 100_000, 10_000_000  # Of matrices for Walther's law: large ones are drawn less often.
_MATRICES = ("counts", "relative", "probabilities", "embedded_counts", "embedded")


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Findings):
    """What `analyze` found. A part that the data do not allow is None or absent from `tests`, and `notes` says why.

    `tests` has the keys independence, independence_likelihood_ratio, quasi_independence, directionality, wells, zones
    and lateral. `chain` is the counted chain, balanced to the logs' proportions.
    """

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, numbers and text, as JSON takes them. What is not a finite number becomes None."""
        succession, chain = self.succession, self.chain
        own = ("facies", "step", "proportions", "mean_lengths", *_MATRICES)
        return {
            name: _plain(value)
            for name, value in {
                **{name: getattr(succession, name) for name in own},
                "downward": succession._downward,
                "declustered_proportions": self.declustered,
                "confidence": self.confidence,
                "step_advice": succession.step_advice(),
                "thickness_histogram": succession.thickness_histogram().to_dict("records"),
                "tests": self.tests,
                "second_order": self.second_order.reset_index().to_dict("records"),
                "eigenvalues": chain.eigenvalues,
                "cycle": chain.cycle,
                "directionality": chain.directionality,
                "reversed": chain.reversed().matrix,
                "symmetrized": chain.symmetrized().matrix,
                "rates": self.continuous.rates,
                "transiogram": _plain(self.transiogram) | {"probabilities": self.transiogram.probabilities},
                "walther": self.walther and _plain(self.walther) | {"lateral": self.lateral},
                "notes": self.notes,
            }.items()
        }


def analyze(
    source: Succession | Source,
    *,
    axis: str = "z",
    step: float | None = None,
    downward: bool = False,
    boundaries: Iterable[Boundary] = (),
    zones: ArrayLike | None = None,
    lateral: Succession | None = None,
    decluster: bool | float = False,
    lags: int = 20,
) -> Analysis:
    """Is a succession ordered, cyclic, and alike upward and sideways? The first arguments are those of `Succession`.

    Walther's law is checked against `lateral`; without it, against a grid's own rows, or pairs of neighbouring wells.
    `decluster` is true, or the size of the cells. `lags` is the reach of the transiogram and of the scan for memory.
    """
    lags = whole(lags, "lags", most=MOST_LAG)
    if not isinstance(lateral, Succession | None):
        raise InputError(f"lateral is a {type(lateral).__name__}; give a Succession of the transects or the rows.")
    succession = Succession(source, axis=axis, step=step, downward=downward, boundaries=boundaries, zones=zones)
    cell = None if isinstance(decluster, bool) else decluster
    declustered = None if decluster is False else succession.declustered_proportions(cell)
    gridded, lines = is_image(source), succession._lines.beds.well.nunique()
    notes = []
    if gridded and lines > 1:
        notes.append("Neighbouring lines of a grid repeat each other's beds, so the p-values are too small.")

    def attempt(what: str, work: Callable[[], _Found]) -> _Found | None:
        try:
            return work()
        except InputError as cause:
            notes.append(f"{what} was left out. {cause}")
            return None

    # Each part keeps its own notes, and the analysis shows them there.
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        chain = succession.chain(balance=True)
        tests: dict[str, Callable[[], ChiSquared]] = {
            "independence": lambda: independence_test(succession),
            "independence_likelihood_ratio": lambda: independence_test(succession, method="likelihood_ratio"),
            "quasi_independence": lambda: quasi_independence_test(succession),
            "directionality": lambda: directionality_test(succession),
        }
        if not gridded and 1 < lines <= _MOST_WELLS_COMPARED:
            tests["wells"] = lambda: homogeneity_test(succession.by_well())
        elif not gridded and lines > 1:
            notes.append(f"The {lines:,} wells were not compared with each other; compare zones, or fewer wells.")
        if succession._lines.beds.zone.nunique() > 1:
            tests["zones"] = lambda: homogeneity_test(succession.by_zone())

        other: tuple[Counts, str] | None = None if lateral is None else (lateral, "the lateral succession")
        if other is None and axis == "z":
            other = attempt("The check of Walther's law", lambda: _sideways(source, boundaries, zones))
        walther = None
        if other is not None:
            sideways = other[0]
            pairs = min(_RANDOM_PAIRS, _RANDOM_ENTRIES // len(succession.facies) ** 2)
            walther = attempt("The check of Walther's law", lambda: walther_check(succession, sideways, pairs=pairs))
            if walther and isinstance(sideways, Succession):
                tests["lateral"] = lambda: matrix_test(succession, sideways, embedded=True)

        done = {name: attempt(f"The test of {name.replace('_', ' ')}", test) for name, test in tests.items()}
        continuous = chain.continuous()
        return Analysis(
            succession,
            declustered,
            succession.confidence() if lines > 1 and not gridded else None,
            {name: test for name, test in done.items() if test is not None},
            second_order_scan(succession, lags),
            chain,
            continuous,
            measure_transiogram(succession, lags=lags),
            walther,
            other[1] if other and walther else None,
            notes + continuous.notes,
        )


def _sideways(source: Any, boundaries: Iterable[Boundary], zones: ArrayLike | None) -> tuple[Counts, str] | None:
    """The lateral counts that the source itself holds, and what they are."""
    if is_image(source):
        from ...ensembles.result import as_result, grid_of

        grid = grid_of(as_result(source), anywhere=True)
        axis = "x" if grid.nx > 1 else "y"
        if grid.nx * grid.ny == 1:
            return None
        return Succession(source, axis=axis, boundaries=boundaries, zones=zones), f"the rows along {axis}"
    if not isinstance(source, Wells) or len(source) < 2:
        return None
    measured = measure_transiogram(source, "lateral", lags=1)
    if not measured.pairs[1].any():
        raise InputError("No neighbouring wells log the same elevations; give transects as the lateral succession.")
    counts = pd.DataFrame(measured.pairs[1], measured.facies, measured.facies)
    return counts, f"samples at one elevation in wells about {measured.lags[1]:.3g} apart"


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, pd.DataFrame):
        value = {"facies": list(value.index), "values": value.to_numpy()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, complex):
        value = {"real": value.real, "imaginary": value.imag}
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value
