"""The Markov mesh model (Stien & Kolbjørnsen 2011)."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..._checks import Floats, frozen
from ...chains import Chain, ContinuousChain
from ...ensembles.result import as_result, facies_array, labels_of
from ...errors import InputError, listed, warn
from ...grids.grid import Grid
from ...labels import MISSING, ByFacies, Cells, Label, by_facies, check_count, check_labels, check_proportions, codes_of
from ..base import Model
from ..options import check_options
from ..training_image import image_cells
from .conditioning import kernel_from_json, kernel_to_json
from .gaps import with_gaps_closed
from .level import Level, spacings
from .options import MOST_LEVELS, Options, check_switch
from .sampler import MeshSampler
from .search import learn
from .training import MeshImage


class MarkovMesh(Model):
    """Draws each cell once, from a multinomial regression on the cells drawn before it. Made by `fit`.

    It works in cells: one cell of a grid stands for one cell of the training image, whatever their sizes.
    """

    bytes_per_cell = 6
    learns_from = "image"

    def __init__(
        self,
        facies: Sequence[Label],
        levels: Sequence[Level],
        proportions: Floats,
        pull: Cells,
        *,
        margins: bool = True,
        notes: Iterable[str] = (),
    ) -> None:
        super().__init__(list(facies), list(notes))
        self._levels, self._proportions, self._kernel = tuple(levels), frozen(proportions.copy()), pull
        self._margins = check_switch(margins, "margins")

    @classmethod
    def fit(
        cls,
        image: xr.Dataset | ArrayLike,
        *,
        proportions: ByFacies | None = None,
        levels: int | None = None,
        sweep: str | None = None,
        reach: int | Sequence[int] | None = None,
        strip: int | None = None,
        pattern: int | None = None,
        ridge: float = 0.4,
        variance: float = 1.0,
        steer: bool = True,
        margins: bool = True,
        **options: Any,
    ) -> Self:
        """Learn a training image: a result, or integers (z, y, x) or (y, x) with `MISSING` for unknown cells.

        proportions: steer to these, and not to the image's.
        levels: how many grids, each twice as fine along one axis as the one before. One is the paper's model.
        sweep: the first level's path, the fastest axis first, as in "+x-y". Pilots choose it and `levels`.
        reach, strip: how far its two-point terms reach (the paper's l), and the cells in a strip (its L - 1).
        pattern: how many of the nearest cells form one more pattern. The paper has 0.
        ridge: the penalty on the squares of the coefficients.
        variance: keep the principal components of the features that hold this share of their sum of squares.
        steer: adjust the coefficients until realizations have the proportions.
        margins: simulate beyond the grid's edges. Without, realizations follow `log_likelihood` exactly.
        """
        check_options(cls, options)
        settings = Options(levels, sweep, reach, strip, pattern, ridge, variance, steer)
        check_switch(margins, "margins")
        training, labels, notes = _training_image(image)
        target = training.proportions
        cells, doubts = with_gaps_closed(training.cells, training.facies)
        training, notes = MeshImage(cells, training.facies), notes + doubts
        if proportions is not None:
            if not steer:
                raise InputError("proportions are reached by steering, and steer is False; leave one of them out.")
            target, rescaled = check_proportions(proportions, labels)
            notes += rescaled
            if absent := [labels[code] for code in np.flatnonzero((target > 0) & (training.proportions == 0))]:
                raise InputError(f"The image holds no {listed(absent)}, so none can be drawn; give it a share of 0.")
        found, kernel = learn(training, settings, target)
        warn(notes)
        notes += options.pop("notes", ())
        return cls(labels, found, target, kernel, margins=margins, notes=notes, **options)

    @property
    def proportions(self) -> Floats:
        return self._proportions

    @property
    def levels(self) -> int:
        return len(self._levels)

    @property
    def sweep(self) -> str:
        return str(self._levels[0].path)

    def log_likelihood(self, image: xr.Dataset | ArrayLike) -> float:
        """The natural logarithm of Eq. 2 for an image, summed over its known cells.

        An array holds the labels themselves if it can, and else codes that index `facies`.
        """
        cells = self._codes(image)
        parts = zip(self._levels, spacings(self._levels), strict=True)
        return sum(level.stage.log_likelihood(cells[::dz, ::dy, ::dx]) for level, (dz, dy, dx) in parts)

    def _codes(self, image: xr.Dataset | ArrayLike) -> Cells:
        result = as_result(image)
        if len(cells := facies_array(result)) > 1:
            raise InputError(f"There are {len(cells)} realizations; give one, as in result.isel(realization=0).")
        found = labels_of(result)
        if not isinstance(image, xr.Dataset) and not set(found) <= set(self._facies):
            found = [dict(enumerate(self._facies)).get(int(value), value) for value in found]
        codes = np.full(MISSING + 1, MISSING, np.uint8)
        codes[: len(found)] = codes_of(found, self._facies, "The image does not match the model")
        return np.asarray(codes[cells[0].values])

    def make_sampler(self, grid: Grid, hard: Cells, threads: int) -> MeshSampler:
        notes = [
            f"The training image has no extent along {axis}, so the grid's slices along {axis} are independent."
            for axis, reach, size in zip("zyx", self._levels[0].features.reach, grid.shape, strict=True)
            if reach == 0 and size > 1
        ]
        start = self._proportions if self._margins else None
        return MeshSampler(self._levels, grid.shape, start, hard, self._kernel, notes)

    def target_statistics(self, grid: Grid) -> tuple[Floats | None, dict[str, Chain | ContinuousChain]]:
        return self._proportions, {}

    def to_stored(self) -> dict[str, Any]:
        return {
            "facies": self.facies,
            "proportions": self._proportions.tolist(),
            "margins": self._margins,
            "notes": self.notes,
            "levels": [level.to_json() for level in self._levels],
            "pull": kernel_to_json(self._kernel),
        }

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        labels = check_labels(stored["facies"])
        check_count(labels)
        check_proportions(stored["proportions"], labels)
        firsts = [level["halves"] is None for level in stored["levels"]]
        if not 1 <= len(firsts) <= MOST_LEVELS or not firsts[0] or any(firsts[1:]):
            raise InputError(
                f"It needs 1 to {MOST_LEVELS} levels, of which all but the first halve an axis; save the model again."
            )
        levels = [Level.from_json(level, len(labels)) for level in stored["levels"]]
        shares = by_facies(stored["proportions"], labels, "proportions")
        kernel = kernel_from_json(stored["pull"], len(labels))
        return cls(labels, levels, shares, kernel, margins=stored["margins"], notes=map(str, stored["notes"]))

    def __repr__(self) -> str:
        size = sum(level.coefficients.size for level in self._levels)
        coarsest = " x ".join(map(str, spacings(self._levels)[0][::-1]))
        lines = [
            f"MarkovMesh(levels={self.levels}, sweep={self.sweep!r}) with {size:,} coefficients"
            + f", from a spacing of {coarsest} cells" * (self.levels > 1),
            *(f"  {share:6.1%}  {label}" for share, label in zip(self._proportions, self._facies, strict=True)),
        ]
        return "\n".join(lines + [f"  Note: {note}" for note in self._notes])


def _training_image(given: xr.Dataset | ArrayLike) -> tuple[MeshImage, list[Label], list[str]]:
    cells, labels, notes = image_cells(given, "MarkovMesh")
    check_count(labels)
    present = np.unique(cells[cells != MISSING]).tolist()
    if present and present[-1] >= len(labels):
        raise InputError(f"The image holds the code {present[-1]}, and has {len(labels)} categories; give it one.")
    check_count([labels[code] for code in present])
    if absent := [label for code, label in enumerate(labels) if code not in present]:
        notes.append(f"The image holds no {listed(absent)}, so realizations hold none but the data's.")
    image = MeshImage(cells, len(labels))
    if not image.axes:
        raise InputError(f"The image has the shape {cells.shape}; give one with at least 3 cells along some axis.")
    notes += [
        f"The image has only 2 cells along {axis}, too few to learn from, so it was taken as two separate slices."
        for axis, size in zip("zyx", cells.shape, strict=True)
        if size == 2
    ]
    return image, labels, notes
