"""What a file of bare numbers leaves out: the grid, and the label that each number stands for. It is kept as JSON."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._checks import whole
from ..._files import PathLike, check_target, replacing
from ...ensembles.result import FORMAT_VERSION, make_result
from ...ensembles.store.conventions import check_version
from ...errors import InputError, listed
from ...grids.grid import Grid
from ...labels import MISSING, Label, check_labels
from .._packed import read_bytes
from .export import Export

_GRID = ("nx", "ny", "nz", "dx", "dy", "dz", "origin", "rotation")


@dataclass(frozen=True)
class Legend:
    grid: Grid
    labels: Sequence[Label]
    numbers: Sequence[int]
    missing: int
    realizations: int

    @classmethod
    def of(cls, export: Export, numbers: Sequence[int], missing: int) -> "Legend":
        return cls(export.grid, export.labels, numbers, missing, len(export.realizations))

    def text(self) -> str:
        """One line of ASCII, whatever the labels hold."""
        grid = {name: getattr(self.grid, name) for name in _GRID}
        facies = {"labels": list(self.labels), "numbers": list(self.numbers), "missing": self.missing}
        return json.dumps({"lithomarkov": FORMAT_VERSION, **facies, "realizations": self.realizations, "grid": grid})

    @classmethod
    def parse(cls, text: str | bytes) -> "Legend":
        try:
            entries = json.loads(text)
            check_version({"format_version": entries["lithomarkov"]})
            *numbers, missing = (
                whole(number, "A facies' number", least=-(2**31), most=2**31)
                for number in (*entries["numbers"], entries["missing"])
            )
            if not 0 < len(numbers) < MISSING:
                raise ValueError(f"{len(numbers)} facies")
            labels = check_labels(entries["labels"], len(numbers))
            grid = Grid(**{name: entries["grid"][name] for name in _GRID})
            return cls(grid, labels, numbers, missing, whole(entries["realizations"], "realizations"))
        except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as cause:
            raise InputError(f"Its legend is damaged ({str(cause).rstrip('.'):.200}); export it again.") from None

    def result(self, values: NDArray[Any]) -> xr.Dataset:
        """The result that these numbers, in the order of its cells, stand for."""
        if values.size != (needed := self.realizations * self.grid.size):
            raise InputError(f"It holds {values.size:,} values, and its legend says {needed:,}; export it again.")
        cells = np.full(values.shape, MISSING, np.uint8)
        for code, number in enumerate(self.numbers):
            cells[values == number] = code
        if (strange := values[(cells == MISSING) & (values != self.missing)]).size:
            raise InputError(f"It holds {strange[0]}, and its legend knows {listed(self.numbers)}; export it again.")
        return make_result(cells.reshape(-1, *self.grid.shape), self.grid, self.labels)


def legend_path(path: PathLike) -> Path:
    return Path(f"{Path(path).expanduser()}.json")


def has_legend_beside(path: PathLike) -> bool:
    """Whether a legend of ours, even a damaged one, lies beside the file."""
    try:
        with legend_path(path).open("rb") as file:
            return re.match(rb'\W*"lithomarkov"', file.read(100)) is not None
    except OSError:
        return False


def check_legend_target(path: PathLike) -> None:
    """The user did not name this file, so one that is not ours must stay."""
    target = check_target(legend_path(path))
    if target.exists() and target.stat().st_size and not has_legend_beside(path):
        raise InputError(f"The legend of {path} would replace {target}, which is no legend; give another name.")


@contextmanager
def with_legend_beside(path: PathLike, legend: Legend) -> Iterator[None]:
    """The legend takes its place once the files that are written inside have taken theirs."""
    check_legend_target(path)
    with replacing(legend_path(path)) as scratch:
        scratch.write_text(legend.text() + "\n")
        yield


def legend_beside(path: PathLike) -> Legend | None:
    content = read_bytes(legend_path(path)) if legend_path(path).is_file() else b""
    return Legend.parse(content) if b'"lithomarkov"' in content else None
