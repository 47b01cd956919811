"""The cells of a regular grid, and where they lie on the map."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, finite, floats, frozen, positive, whole
from ..errors import InputError

MAX_CELLS = 2_000_000_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Geometry:
    """All of `Grid` that needs neither wells nor surfaces, which are built on it."""

    nx: int
    ny: int = 1
    nz: int = 1
    dx: float = 1
    dy: float = 1
    dz: float = 1
    origin: tuple[float, float, float] = (0, 0, 0)
    rotation: float = 0
    active: NDArray[np.bool_] | None = None

    def __post_init__(self) -> None:
        for names, check in ((("nx", "ny", "nz"), whole), (("dx", "dy", "dz"), positive), (("rotation",), finite)):
            for name in names:
                object.__setattr__(self, name, check(getattr(self, name), name))
        if self.size > MAX_CELLS:
            raise InputError(
                f"A grid of {self.nx} x {self.ny} x {self.nz} has {self.size:,} cells; the limit is {MAX_CELLS:,}. "
                "Use larger cells or a smaller area."
            )
        origin = floats(self.origin, "origin")
        if origin.shape != (3,):
            raise InputError(f"origin is {self.origin!r}; give the three numbers (x, y, z).")
        object.__setattr__(self, "origin", tuple(origin.tolist()))
        if self.active is not None:
            object.__setattr__(self, "active", self._checked_mask(self.active))

    def _checked_mask(self, active: ArrayLike) -> NDArray[np.bool_]:
        mask = np.asarray(active)
        if mask.shape not in (self.shape, self.shape[1:]):
            raise InputError(f"active has shape {mask.shape}; give the grid's (z, y, x), {self.shape}, or its (y, x).")
        if mask.dtype != bool and not np.isin(mask, (0, 1)).all():
            raise InputError("active holds values other than true and false; give a boolean array.")
        if not mask.any():
            raise InputError("active leaves no cell to simulate; make at least one true.")
        return frozen(np.broadcast_to(mask, self.shape).astype(bool, order="C"))

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.nz, self.ny, self.nx

    @property
    def spacing(self) -> tuple[float, float, float]:
        """Cell sizes in the order of `shape`."""
        return self.dz, self.dy, self.dx

    @property
    def size(self) -> int:
        return self.nz * self.ny * self.nx

    @property
    def x(self) -> Floats:
        """Cell centres along x, before rotation."""
        return self.origin[0] + (np.arange(self.nx, dtype=np.float64) + 0.5) * self.dx

    @property
    def y(self) -> Floats:
        """Cell centres along y, before rotation."""
        return self.origin[1] + (np.arange(self.ny, dtype=np.float64) + 0.5) * self.dy

    @property
    def z(self) -> Floats:
        """Elevations of the cell centres."""
        return self.origin[2] + (np.arange(self.nz, dtype=np.float64) + 0.5) * self.dz

    def to_world(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Map coordinates of points given along the grid's own axes, as `x` and `y` are."""
        return self._turn(x, y, self.rotation)

    def from_world(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The inverse of `to_world`."""
        return self._turn(x, y, -self.rotation)

    def _turn(self, x: ArrayLike, y: ArrayLike, degrees: float) -> tuple[Floats, Floats]:
        try:
            east, north = np.broadcast_arrays(np.asarray(x, np.float64), np.asarray(y, np.float64))
        except (TypeError, ValueError) as cause:
            raise InputError(f"x and y are no points ({cause}); give numbers, as many of each.") from None
        if not degrees:
            return east, north
        x0, y0, _ = self.origin
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        return x0 + (east - x0) * cos - (north - y0) * sin, y0 + (east - x0) * sin + (north - y0) * cos

    def column_centres(self) -> tuple[Floats, Floats]:
        """Map coordinates of every column, as two arrays (y, x)."""
        return self.to_world(self.x[None, :], self.y[:, None])

    def column_of(self, x: ArrayLike, y: ArrayLike) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The indices (y, x) of the columns at map coordinates; -1 in both for a point outside."""
        along, across = self.from_world(x, y)
        i = _cell_index((along - self.origin[0]) / self.dx, self.nx)
        j = _cell_index((across - self.origin[1]) / self.dy, self.ny)
        return np.where(i < 0, -1, j), np.where(j < 0, -1, i)

    def layer_of(self, z: ArrayLike) -> NDArray[np.intp]:
        """The index of the layer at each elevation; -1 outside."""
        return _cell_index((np.asarray(z, np.float64) - self.origin[2]) / self.dz, self.nz)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}={getattr(self, name):.10g}" for name in ("nx", "ny", "nz", "dx", "dy", "dz"))
        origin = ", ".join(f"{value:.12g}" for value in self.origin)
        turned = f", rotation={self.rotation:.10g}" if self.rotation else ""
        active = "" if self.active is None else f", active=<{np.count_nonzero(self.active):,} of {self.size:,} cells>"
        return f"Grid({sizes}, origin=({origin}){turned}{active})"

    def _key(self) -> tuple[object, ...]:
        return self.shape, self.spacing, self.origin, self.rotation

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Geometry) or self._key() != other._key():
            return False
        mine, theirs = (True if grid.active is None else grid.active for grid in (self, other))
        return bool(np.all(mine == theirs))

    def __hash__(self) -> int:
        return hash(self._key())


def _cell_index(position: Floats, count: int) -> NDArray[np.intp]:
    """A point on a face belongs to the cell after it, and one on the grid's far edge to the last cell."""
    slack = 1e-7
    inside = (position >= -slack) & (position <= count + slack)
    return np.where(inside, np.clip(np.floor(position + slack), 0, count - 1), -1).astype(np.intp)
