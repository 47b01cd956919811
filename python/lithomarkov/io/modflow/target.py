"""The cells that properties are averaged over: those of a flopy model grid, or the result's own."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats, floats
from ...errors import InputError
from ...grids.grid import Grid
from .overlap import Overlaps, one_to_one, overlaps


@dataclass(frozen=True)
class Target:
    plan: dict[str, int]  # The dimensions of a layer.
    surfaces: Floats  # The top, and then each layer's bottom, as (surface, cell).
    idomain: NDArray[np.int32]  # (layer, cell)
    overlaps: Overlaps
    widths: dict[str, tuple[str, Floats]]
    placement: dict[str, float]


def own_target(grid: Grid) -> Target:
    x0, y0, z0 = grid.origin
    cells = grid.ny * grid.nx
    surfaces = np.broadcast_to(z0 + grid.dz * np.arange(grid.nz, -1, -1.0)[:, None], (grid.nz + 1, cells))
    active = np.ones(grid.shape, bool) if grid.active is None else grid.active
    return Target(
        {"row": grid.ny, "column": grid.nx},
        surfaces,
        active[::-1, ::-1].reshape(grid.nz, cells).astype(np.int32),
        one_to_one(grid),
        {"delr": ("column", np.full(grid.nx, grid.dx)), "delc": ("row", np.full(grid.ny, grid.dy))},
        {"xorigin": x0, "yorigin": y0, "angrot": grid.rotation},
    )


def model_target(model: Any, grid: Grid, *, with_layers: bool) -> Target:
    """`model` is a flopy model, or its `modelgrid`. Unless it is taken `with_layers`, it need have none."""
    model = getattr(model, "modelgrid", model)
    if (kind := getattr(model, "grid_type", None)) not in ("structured", "vertex"):
        raise InputError(
            f"modelgrid is of the type {type(model).__name__}; give a flopy StructuredGrid or VertexGrid. "
            "For other meshes, use look_up at the cells' centres."
        )
    plan = {"row": model.nrow, "column": model.ncol} if kind == "structured" else {"cell": model.ncpl}
    if with_layers:
        surfaces, idomain = _layers_of(model)
    else:
        surfaces = np.zeros((2, model.ncpl))
        idomain = np.ones_like(surfaces[1:]) if model.idomain is None else np.reshape(model.idomain, (-1, model.ncpl))
    widths = {"delr": ("column", model.delr), "delc": ("row", model.delc)} if kind == "structured" else {}
    placement = {"xorigin": float(model.xoffset), "yorigin": float(model.yoffset), "angrot": float(model.angrot)}
    found = overlaps(floats(model.verts, "The model's vertices"), model.iverts, grid)
    return Target(plan, surfaces, idomain.astype(np.int32), found, widths, placement)


def _layers_of(model: Any) -> tuple[Floats, NDArray[Any]]:
    if model.top is None or model.botm is None:
        raise InputError("modelgrid has no `top` or no `botm`; give it both, as elevations.")
    top, bottoms = floats(model.top, "The model's top"), floats(model.botm, "The model's botm")
    if top.size != model.ncpl or bottoms.size % model.ncpl:
        raise InputError(
            f"The model's top and botm have the shapes {top.shape} and {bottoms.shape}; give every cell's."
        )
    surfaces = np.vstack([top.ravel(), bottoms.reshape(-1, model.ncpl)])
    idomain = np.ones_like(surfaces[1:]) if model.idomain is None else np.reshape(model.idomain, surfaces[1:].shape)
    if (upturned := np.argwhere((np.diff(surfaces, axis=0) > 0) & (idomain > 0))).size:
        layer, cell = upturned[0]
        raise InputError(
            f"Layer {layer} of the model has its bottom at {surfaces[layer + 1, cell]:g}, above its top at "
            f"{surfaces[layer, cell]:g}, in cell {cell}; give elevations that fall from layer to layer."
        )
    return surfaces, idomain
