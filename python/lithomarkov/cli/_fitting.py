"""From the files and flags of `fit` and `simulate` to a model."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import click
import xarray as xr

from .. import models
from ..errors import InputError
from ..models import Model
from ..wells import Wells
from ._flags import bundled, line_of, note_unused, refuse_unused, surface
from ._models import checked_options, learns_from_image, method_options, model_class
from ._output import say
from ._sources import is_grid_file, read_grid_file, read_wells
from ._strata import STRATA_OPTIONS, StrataFlags
from ._wells import as_flags


@dataclass(frozen=True)
class Fitting(StrataFlags):
    method: str | None
    options: dict[str, Any]
    zone_surface: tuple[str, ...]
    layering: tuple[str, ...]
    line: str | None
    within: float | None
    image_size: tuple[int, int, int] | None
    image_column: str | None

    def method_for(self, source: str) -> str:
        method = self.method or ("mesh" if is_grid_file(source) else "field")
        checked_options(method, self.options)
        if learns_from_image(method):
            refuse_unused({"zone_surface": self.zone_surface}, "with a training image")
        if "strata" not in inspect.signature(model_class(method).fit).parameters:
            refuse_unused(self._strata_flags, f"with the method {method}")
        elif self.zone_surface or "strata" in self.options:
            refuse_unused(self._strata_flags, "with --zone-surface" if self.zone_surface else "with -O strata")
        elif self.off and self.picks:
            raise InputError("--picks gives units, and --strata none asks for none; leave one out.")
        if not self.zone_surface:
            refuse_unused({"layering": self.layering}, "without --zone-surface")
        return method

    @property
    def _strata_flags(self) -> dict[str, Any]:
        return {"strata": self.strata, "picks": self.picks}

    def refuse_for_saved_model(self) -> None:
        flags = {"method": self.method, "option": self.options, "zone_surface": self.zone_surface}
        flags |= self._strata_flags | {"layering": self.layering}
        refuse_unused(flags, "with a saved model, which is already fitted")

    def note_unused(self, reading: Mapping[str, Any], *, image: bool, wells: bool) -> None:
        """Of the flags for a kind of input that the command was not given."""
        if not image:
            note_unused({"image_size": self.image_size, "image_column": self.image_column}, "without a grid file")
        if not wells:
            note_unused({"line": self.line, "within": self.within} | as_flags(reading), "without wells")

    def image(self, path: str) -> xr.Dataset:
        return read_grid_file(path, self.image_size, self.image_column)

    def wells(self, paths: Sequence[str], reading: Mapping[str, Any]) -> Wells:
        wells = read_wells(paths, reading)
        if self.line is None:
            refuse_unused({"within": self.within}, "without --line")
        else:
            from ..wells.section import wells_along

            wells = wells_along(wells, line_of(self.line), within=self.within)
        say(wells)
        return wells

    def model(self, method: str, source: Wells | xr.Dataset, threads: int | None) -> Model:
        model = self.fitted(method, source, threads)
        say(model)
        return model

    def fitted(self, method: str, source: Wells | xr.Dataset, threads: int | None, *, fold: bool = False) -> Model:
        kind, options = model_class(method), dict(self.options)
        if isinstance(source, Wells) and (self.picks or self.strata not in (None, "auto")):
            options["strata"] = None if self.off else self.found(source, fold=fold)
        if threads and "threads" in inspect.signature(kind.fit).parameters:
            options["threads"] = threads
        model: Model
        if self.zone_surface and isinstance(source, Wells):
            if self.layering:
                options["layering"] = self.layering[0] if len(self.layering) == 1 else list(self.layering)
            model = models.Zones.fit(source, [surface(z, source.crs) for z in self.zone_surface], model=kind, **options)
        else:
            model = kind.fit(source, **options)
        return model


fitting_options = bundled(
    "fitting",
    Fitting,
    method_options,
    *STRATA_OPTIONS,
    click.option(
        "--zone-surface",
        multiple=True,
        metavar="Z|FILE",
        help="A boundary between zones, each with a model of its own. Repeat it from the top down.",
    ),
    click.option(
        "--layering",
        multiple=True,
        type=click.Choice(["flat", "top", "base", "proportional"]),
        help="What the layers of the zones follow: once for all, or once for each.",
    ),
    click.option("--line", metavar="POINTS", help='Make a section along "X,Y X,Y ...", or through "WELL,WELL,...".'),
    click.option("--within", type=float, metavar="DISTANCE", help="Take the wells this near to the line."),
    click.option(
        "--image-size", nargs=3, type=int, metavar="NX NY NZ", help="For an image with no size in its header."
    ),
    click.option("--image-column", metavar="NAME", help="The image's column that holds the facies."),
)
