"""Zones as a model."""

from collections.abc import Iterable, Mapping, Sequence
from textwrap import indent
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats, positive
from ...errors import InputError, warn
from ...grids.grid import Grid
from ...grids.surface import Surface, surface_from_json, surface_to_json
from ...labels import MISSING, Cells, Label, as_label, check_count, check_labels, codes_of
from ...wells import Wells
from ..base import Model
from ..field.model import MarkovField
from ..loading import from_document
from ..sampler import Sampler
from ..storage import to_document
from .drawn import DrawnZones, drawn_surfaces
from .layering import Layering, for_each, layering_names
from .parts import mean_thickness, part_in
from .sampler import ZoneSampler, in_zone, zone_sampler
from .stack import Boundary, Picked, Stack, zone_numbers


class Zones(Model):
    """A model for each zone between surfaces, drawn independently of the others (Purkis et al. 2012).

    `models` run from the top down, and are numbered from 0. A label in place of a model fills its zone with that one
    facies. `surfaces` are those between the zones, so one fewer: each an elevation or a `Surface`. Where they cross,
    the earlier one cuts off the later. The diagnostics of the result end in the number of their zone.

    layering: once for all zones or once for each. Layers are "flat", or follow the zone's "top", its "base", or both,
        which is "proportional". The zone's model then sees as z the height above that top or base.
    top, base: surfaces for the layers of the outer zones to follow. They do not bound the grid.
    thickness: for each zone, or for all, that at which proportional layers have their model's bed thicknesses; by
        default the zone's mean on the grid.
    draw_surfaces: each realization has its own version of the surfaces that were made from points or picks: through
        them, as rough as they show, and less sure away from them.
    facies: the order of the result's labels; by default as the models bring them.
    """

    bytes_per_cell = 32  # Mostly the two indices that tie each cell to its place in its zone.

    def __init__(
        self,
        models: Sequence[Model | Label],
        surfaces: Boundary | Iterable[Boundary],
        *,
        layering: str | Sequence[str] = "flat",
        top: Boundary | None = None,
        base: Boundary | None = None,
        thickness: float | Sequence[float | None] | None = None,
        draw_surfaces: bool = False,
        facies: Iterable[Label] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        self._stack = Stack.checked(surfaces, top, base)
        self._drawn = drawn_surfaces(self._stack.surfaces) if draw_surfaces else {}
        count = self._stack.count
        self._models = _checked_models(models, count)
        names, repairs = layering_names(layering, count, top is not None, base is not None)
        warn(repairs)
        self._layerings = [
            Layering(name, None if size is None else positive(size, "thickness"))
            for name, size in zip(names, for_each(thickness, count, "thickness"), strict=True)
        ]
        found = [label for one in self._models for label in (one.facies if isinstance(one, Model) else [one])]
        labels = check_labels({str(label): label for label in found}.values() if facies is None else facies)
        check_count(labels)
        codes_of(found, labels, "facies")
        inherited = [
            f"Zone {zone}: {note}"
            for zone, one in enumerate(self._models)
            if isinstance(one, Model)
            for note in one.notes
        ]
        self._own_notes = list(dict.fromkeys([*notes, *repairs]))
        super().__init__(list(labels), [*self._own_notes, *inherited])

    @classmethod
    def fit(
        cls,
        wells: Wells,
        surfaces: Picked | Iterable[Picked],
        *,
        model: Any = MarkovField,
        layering: str | Sequence[str] = "flat",
        top: Picked | str | None = "wells",
        base: Picked | str | None = None,
        draw_surfaces: bool = False,
        **options: Any,
    ) -> Self:
        """Fit each zone to the parts of the wells inside it, flattened as its layers run.

        A surface may also be a mapping from wells to its elevation in them, and `top` and `base` may be "wells", for
        the ground and the ends of the logs. `model` is a class, whose `fit` gets the `options`, or a list with one for
        each zone. In that list a function of the zone's wells, a made model or a label may stand too.
        """
        if not isinstance(wells, Wells):
            raise InputError(f"Zones.fit takes Wells, not {type(wells).__name__}; make them with read_wells.")
        stack = Stack.checked(surfaces, top, base, wells)
        names, notes = layering_names(layering, stack.count, top is not None, base is not None)
        table = wells.intervals
        levels, filled = stack.levels(table.x.to_numpy(), table.y.to_numpy())
        warn(notes + filled)
        collars = levels[:, ~table.well.duplicated().to_numpy()]
        sizes = [
            mean_thickness(*collars[zone : zone + 2]) if name == "proportional" else None
            for zone, name in enumerate(names)
        ]
        models = []
        for zone, maker in enumerate(for_each(model, stack.count, "model")):
            with in_zone(zone):
                models.append(_fitted(maker, part_in(wells, levels, zone, Layering(names[zone], sizes[zone])), options))
        found = [label for one in models for label in (one.facies if isinstance(one, Model) else [one])]
        facies = {str(label): label for label in (*wells.facies, *found)}.values()
        outer: dict[str, Any] = {"top": stack.top, "base": stack.base, "draw_surfaces": draw_surfaces}
        return cls(
            models, stack.surfaces, layering=names, thickness=sizes, facies=facies, notes=notes + filled, **outer
        )

    @property
    def models(self) -> list[Model | Label]:
        return list(self._models)

    @property
    def surfaces(self) -> list[Surface]:
        return list(self._stack.surfaces)

    def numbers(self, grid: Grid) -> NDArray[np.uint8]:
        """The zone of each cell (z, y, x), by its centre; `MISSING` in inactive cells.

        Surfaces that are drawn anew count as they were given. The `unit_base` of a result has each realization's.
        """
        if not isinstance(grid, Grid):
            raise InputError(f"grid is a {type(grid).__name__}; give a Grid.")
        levels, notes = self._stack.on_grid(grid)
        warn(notes)
        return np.where(True if grid.active is None else grid.active, zone_numbers(grid, levels), np.uint8(MISSING))

    def restricted_to(self, wells: Wells | None) -> Self:
        parts: list[Wells | None] = [None] * len(self._models)
        if wells is not None:
            levels, _ = self._stack.levels(*wells.intervals[["x", "y"]].to_numpy().T)
            parts = [part_in(wells, levels, zone, layering) for zone, layering in enumerate(self._layerings)]
        models = [
            one.restricted_to(part) if isinstance(one, Model) else one
            for one, part in zip(self._models, parts, strict=True)
        ]
        stack = self._stack
        options: dict[str, Any] = self._plain_options() | {"draw_surfaces": bool(self._drawn)}
        return type(self)(models, stack.surfaces, top=stack.top, base=stack.base, **options)

    def make_sampler(self, grid: Grid, hard: Cells, threads: int) -> Sampler:
        levels, notes = self._stack.on_grid(grid)

        def between(levels: Floats, threads: int) -> ZoneSampler:
            return zone_sampler(self._models, self._layerings, (levels, notes), self.facies, grid, hard, threads)

        return DrawnZones.on(grid, levels, self._drawn, between) if self._drawn else between(levels, threads)

    def _plain_options(self) -> dict[str, Any]:
        return {
            "layering": [layering.name for layering in self._layerings],
            "thickness": [layering.thickness for layering in self._layerings],
            "facies": self.facies,
            "notes": self._own_notes,
        }

    def to_stored(self) -> dict[str, Any]:
        outer = {"top": self._stack.top, "base": self._stack.base}
        stored = {
            **self._plain_options(),
            **{name: None if surface is None else surface_to_json(surface) for name, surface in outer.items()},
            "surfaces": [surface_to_json(surface) for surface in self._stack.surfaces],
            "zones": [to_document(one) if isinstance(one, Model) else one for one in self._models],
        }
        parts = [one for one in (stored["top"], *stored["surfaces"], *stored["zones"]) if isinstance(one, Mapping)]
        later = self._drawn or any("smoothed" in one or one.get("format_version", 1) > 1 for one in parts)
        return stored | ({"format_version": 2, "draw_surfaces": bool(self._drawn)} if later else {})

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        top, base = (None if stored[name] is None else surface_from_json(stored[name]) for name in ("top", "base"))
        return cls(
            [from_document(one) if isinstance(one, Mapping) else one for one in stored["zones"]],
            [surface_from_json(surface) for surface in stored["surfaces"]],
            top=top,
            base=base,
            draw_surfaces=stored.get("draw_surfaces", False),
            **{name: stored[name] for name in ("layering", "thickness", "facies", "notes")},
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # The zones travel as objects, since pickle finds a class that another process knows by no name.
        return type(self).from_stored, (self.to_stored() | {"zones": self._models},)

    def __repr__(self) -> str:
        lines = [f"Zones: {len(self._models)}, from the top down"]
        for zone, (model, layering) in enumerate(zip(self._models, self._layerings, strict=True)):
            described = f"{layering.name} layering, {model!r}" if isinstance(model, Model) else f"only {model!r}"
            lines.append(indent(f"Zone {zone}: {described}", "  "))
            anew = ", drawn anew in each realization" * (zone in self._drawn)
            lines += [f"  {surface!r}{anew}" for surface in self._stack.surfaces[zone : zone + 1]]
        return "\n".join([*lines, *(f"  Note: {note}" for note in self._own_notes)])


def _checked_models(models: object, count: int) -> list[Model | Label]:
    if isinstance(models, str) or not isinstance(models, Sequence):
        raise InputError(f"models is a {type(models).__name__}; give a list with one for each zone, from the top down.")
    if len(models) != count:
        raise InputError(
            f"There are {len(models)} models and {count - 1} surfaces; give one surface between each two zones, and "
            "the outer ones as `top` and `base`."
        )
    for zone, one in enumerate(models):
        if not isinstance(one, Model | str | int | np.integer):
            raise InputError(f"Zone {zone} has {one!r:.60}; give a model that is made or fitted, or a facies' label.")
    return [one if isinstance(one, Model) else as_label(one) for one in models]


def _fitted(maker: Any, part: Wells | None, options: Mapping[str, Any]) -> Any:
    if not callable(maker):
        return maker
    if part is None:
        raise InputError(
            "No log reaches it. Check that the surfaces are elevations, from the top down, or list a made model or a "
            "label for it in `model`."
        )
    if len(part.facies) == 1:
        return part.facies[0]
    return getattr(maker, "fit", maker)(part, **options)
