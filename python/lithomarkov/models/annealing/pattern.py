"""Annealing to a multiple-point histogram (Lyster, Ortiz & Deutsch: MPASIM)."""

from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..._checks import Floats, frozen, whole
from ...chains import Chain, ContinuousChain
from ...ensembles.result import as_result, facies_array, grid_of, labels_of, make_result
from ...errors import InputError, listed, warn
from ...grids.grid import Grid
from ...labels import MISSING, ByFacies, Cells, Label, by_facies, check_count, check_labels, check_proportions, codes_of
from ...wells import Wells
from ..base import Model
from ..options import check_options
from ..training_image import image_cells
from .levels import FINEST, Triple
from .options import PatternOptions, ScheduleLike
from .pattern_sampler import PatternSampler, Start
from .schedule import as_schedule
from .slices import SliceSampler
from .sources import GivenHistogram, ImageHistograms, Source, image_from_json
from .targets import Targets

_MOST_WINDOW_CELLS = 1000


class PatternAnnealing(Model):
    """Changes cells until the patterns in a box `window`, (z, y, x), are as frequent as in `target`.

    `target` is a training image, or a mapping from class numbers to frequencies, which needs `facies` to name its
    codes. The result has each realization's `objective`, its `trajectory`, and whether it `converged`, that is,
    finished its schedule.

    proportions: rescale the target to these.
    grids: how many grids to anneal, each twice as fine as the one before. By default it follows the bodies' size.
    stepwise: simulate one facies at a time against the rest, from the commonest down, or in the order listed.
    paper: MPASIM's objective, path, moves and schedule, on one grid unless `grids` is given.
    schedule: a `Schedule`, or a mapping of its settings.
    budget: stop after so many changes were tried.
    """

    bytes_per_cell = 64
    learns_from = "image"

    def __init__(
        self,
        target: xr.Dataset | ArrayLike | Mapping[int, float],
        *,
        window: Sequence[int] = (1, 3, 3),
        facies: Iterable[Label] | None = None,
        proportions: ByFacies | None = None,
        grids: int | None = None,
        stepwise: bool | Sequence[Label] = False,
        paper: bool = False,
        schedule: ScheduleLike | None = None,
        budget: int | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        self._options = PatternOptions(grids=grids, paper=paper, schedule=as_schedule(schedule), budget=budget)
        self._source, labels, self._window, repairs = _source(target, _checked_window(window), facies)
        self._asked: Floats | None = None
        self._start: Start | None = None
        if proportions is not None:
            self._asked, rounded = _checked_proportions(proportions, self._source.proportions, labels)
            repairs += rounded
        self._histograms = Targets(self._source, self._window, self._asked, self._options)
        histogram = self._histograms.histogram(self._window, FINEST)
        if histogram is None:
            raise InputError(
                f"No window of {self._window} lies wholly on known cells of the image, whose shape (z, y, x) is "
                f"{self._source.shape}; give a smaller window."
            )
        self._histogram = histogram
        reached = histogram.proportions(len(labels))
        if self._asked is not None and abs(reached - self._asked).max() > 0.005:
            repairs.append(f"The target's patterns allow no proportions nearer than {reached.round(3).tolist()}.")
        self._order = _order(stepwise, self.proportions, labels)
        warn(repairs)
        super().__init__(list(labels), [*notes, *repairs])

    @classmethod
    def fit(cls, image: xr.Dataset | ArrayLike, *, window: Sequence[int] = (1, 3, 3), **options: Any) -> Self:
        """The model of a training image: a result, or integers (z, y, x) or (y, x). See the class for the options."""
        check_options(cls, options)
        return cls(image, window=window, **options)

    @property
    def window(self) -> Triple:
        return self._window

    @property
    def proportions(self) -> Floats:
        return frozen(self._histograms.proportions.copy())

    @property
    def histogram(self) -> dict[int, float]:
        """The target's frequencies by class: 1 + the sum of code n times K ** n, over the window with x fastest."""
        return self._histogram.classes(len(self._facies))

    def post_process(
        self,
        result: xr.Dataset | ArrayLike,
        data: Wells | ArrayLike | None = None,
        *,
        frozen: Iterable[Label] = (),
        n: int | None = None,
        **run: Any,
    ) -> xr.Dataset:
        """Anneal each realization of any model, or an image, from a low temperature.

        Cells of the `frozen` facies stay as they are, and no others join them. Give the `data` again that are to
        stay. A larger `n` takes the realizations in turn. `rng` and the other keywords are those of `simulate`.
        """
        result = as_result(result)
        codes = np.full(MISSING + 1, MISSING, np.uint8)
        found = codes_of(labels_of(result), self._facies, "The realizations do not match the model")
        codes[: len(found)] = found
        kept = codes_of([frozen] if isinstance(frozen, str | int) else frozen, self._facies, "frozen")
        model = self._starting(codes[facies_array(result).values], kept)
        return model.simulate(grid_of(result), data, n=len(facies_array(result)) if n is None else n, **run)

    def _starting(self, cells: Cells, kept: Sequence[int]) -> Self:
        if not np.delete(self.proportions, list(kept)).any():
            raise InputError("Every facies of the target is frozen, which leaves nothing to anneal; free some.")
        model = object.__new__(type(self))  # `copy` would go through the stored form, and count the image again.
        vars(model).update(vars(self))
        model._start = Start(cells, tuple(kept))
        return model

    def make_sampler(self, grid: Grid, hard: Cells, threads: int) -> PatternSampler | SliceSampler:
        if any(side > size for side, size in zip(self._window, grid.shape, strict=True)):
            raise InputError(
                f"The window {self._window} does not fit in the grid, whose shape (z, y, x) is {grid.shape}; give the "
                "grid the image's axes (a map has ny and nx, a section nz and nx), or fit with a smaller window."
            )
        seen = self._window if self._options.paper else self._source.shape
        unseen = [axis for axis in range(3) if seen[axis] == 1 < grid.shape[axis]]
        # The paper anneals the whole grid at once, and realizations to be post-processed have their own layering.
        apart = not self._options.paper and self._start is None and prod(self._window) > 1
        outcome = (
            "are independent" if apart else "share one histogram, which says nothing of how they follow each other"
        )
        notes = [
            f"The patterns have no extent along {name}, so the grid's slices along {name} {outcome}."
            for name in ("zyx"[axis] for axis in unseen)
        ]
        if unseen and apart:
            return SliceSampler(self._histograms, grid, hard, self._options, self._order, unseen, notes)
        return PatternSampler(self._histograms, grid, hard, self._options, self._order, self._start, notes)

    def target_statistics(self, grid: Grid) -> tuple[Floats | None, dict[str, Chain | ContinuousChain]]:
        return self.proportions, {}

    def to_stored(self) -> dict[str, Any]:
        stored = {
            "facies": self.facies,
            "window": list(self._window),
            "proportions": None if self._asked is None else self._asked.tolist(),
            "stepwise": self._order is not None and [self._facies[code] for code in self._order],
            "options": self._options.to_json(),
            "notes": self.notes,
        }
        if self._start is not None:
            images = [ImageHistograms(cells, len(self._facies)).to_json()["image"] for cells in self._start.cells]
            stored["start"] = {"images": images, "frozen": list(self._start.frozen)}
        return stored | self._source.to_json()

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        labels = check_labels(stored["facies"])
        if "image" in stored:
            cells = image_from_json(stored["image"], len(labels))
            nz, ny, nx = cells.shape
            target: Any = make_result(cells[None], Grid(nx=nx, ny=ny, nz=nz), labels)
        else:
            target = {int(number): weight for number, weight in stored["histogram"].items()}
        own = {name: stored[name] for name in ("window", "proportions", "stepwise", "notes")}
        model = cls(target, facies=labels, **own, **stored["options"])
        if (start := stored.get("start")) is None:
            return model
        return model._starting(
            np.array([image_from_json(one, len(labels)) for one in start["images"]]), start["frozen"]
        )

    def __repr__(self) -> str:
        settings = [f"window={self._window}", self._options.describe(), "stepwise" * (self._order is not None)]
        lines = [
            f"PatternAnnealing({', '.join(filter(None, settings))}) with {len(self._histogram.patterns):,} patterns",
            *(f"  {share:6.1%}  {label}" for share, label in zip(self.proportions, self._facies, strict=True)),
        ]
        return "\n".join(lines + [f"  Note: {note}" for note in self._notes])


def _checked_window(window: Any) -> Triple:
    if np.ndim(window) != 1 or len(window) not in (2, 3):
        raise InputError(f"window is {window!r}; give its cells along (z, y, x), such as (1, 3, 3).")
    sides = (1,) * (3 - len(window)) + tuple(whole(side, "A side of the window") for side in window)
    if prod(sides) > _MOST_WINDOW_CELLS:
        raise InputError(f"The window {sides} has {prod(sides):,} cells; give at most {_MOST_WINDOW_CELLS:,}.")
    return sides


def _source(
    target: Any, window: Triple, facies: Iterable[Label] | None
) -> tuple[Source, Sequence[Label], Triple, list[str]]:
    """The source, its labels, the window as it fits, and notes."""
    if isinstance(target, Mapping) and not isinstance(target, xr.Dataset):
        if facies is None:
            raise InputError("A histogram does not name its facies; give facies, in the order of their codes.")
        labels = check_labels(facies)
        check_count(labels)
        return GivenHistogram(target, window, len(labels)), labels, window, []
    cells, own, notes = image_cells(target, "PatternAnnealing")
    labels = check_labels(own if facies is None else facies, len(own))
    check_count(labels)
    nz, ny, nx = cells.shape
    if window[0] == 1 < nz and (ny == 1 < window[1] or nx == 1 < window[2]):
        window = (window[1], 1, window[2]) if ny == 1 else (window[1], window[2], 1)
        notes.append(f"The image is a section, so the window was stood upright, as {window}.")
    return ImageHistograms(cells, len(labels)), labels, window, notes


def _checked_proportions(given: ByFacies, own: Floats, labels: Sequence[Label]) -> tuple[Floats, list[str]]:
    shares, notes = check_proportions(given, labels)
    if absent := [labels[code] for code in np.flatnonzero((shares > 0) & (own == 0)).tolist()]:
        raise InputError(f"The target holds no {listed(absent)}, so it cannot be rescaled to hold some; give 0.")
    # Shares that are right are left alone, so that a saved model comes back bit for bit.
    exact = by_facies(given, labels, "proportions")
    return exact if abs(exact.sum() - 1) < 1e-12 else shares, notes


def _order(stepwise: object, shares: Floats, labels: Sequence[Label]) -> list[int] | None:
    """The codes of a stepwise simulation: those listed, and then the others from the commonest down."""
    if isinstance(stepwise, bool):
        if not stepwise:
            return None
        stepwise = []
    if isinstance(stepwise, str) or not isinstance(stepwise, Iterable):
        raise InputError(f"stepwise is {stepwise!r}; give True, or a list of facies with the background first.")
    codes = dict.fromkeys(codes_of(stepwise, labels, "stepwise") + np.argsort(-shares, kind="stable").tolist())
    return [code for code in codes if shares[code]]
