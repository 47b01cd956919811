"""Maps of an ensemble, one column at a time. A column lists its cells from the bottom up, with None for inactive."""

from collections.abc import Collection, Sequence
from statistics import quantiles

Column = Sequence[int | None]
Found = tuple[float, float | None]  # A thickness, and the elevation of the top if there is one.


def ground(column: Column, z0: float, dz: float) -> float:
    return max(z0 + (layer + 1) * dz for layer, code in enumerate(column) if code is not None)


def unit_at(z: float, bases: Sequence[float]) -> int:
    """Going down, the first unit whose base does not lie over `z`. The lowest has none."""
    return next((unit for unit, base in enumerate(bases) if z >= base), len(bases))


def of_facies(
    column: Column, z0: float, dz: float, facies: Collection[int], bases: Sequence[float], units: Collection[int]
) -> Found:
    tops = [
        z0 + (layer + 1) * dz
        for layer, code in enumerate(column)
        if code in facies and unit_at(z0 + (layer + 0.5) * dz, bases) in units
    ]
    return len(tops) * dz, max(tops, default=None)


def of_units(column: Column, z0: float, dz: float, bases: Sequence[float], units: Collection[int]) -> Found:
    """Between the surfaces. What lies above the centre of the uppermost cell is too thin to count."""
    bottom = min(z0 + layer * dz for layer, code in enumerate(column) if code is not None)
    top = surface = ground(column, z0, dz)
    thickness, tops = 0.0, []
    for unit, base in enumerate(bases):
        if base < top and base <= surface - dz / 2:
            if unit in units:
                thickness += top - base
                tops.append(top)
            top = base
    if len(bases) in units:
        thickness += max(top - bottom, 0)
        tops.append(top)
    return thickness, max(tops, default=None)


def spread(values: Sequence[float]) -> list[float | None]:
    """P10, P50 and P90."""
    if len(values) < 2:
        return [values[0] if values else None] * 3
    deciles = quantiles(values, n=10, method="inclusive")
    return [deciles[0], deciles[4], deciles[8]]


def mapped(realizations: Sequence[Found], surface: float) -> dict[str, float | None]:
    tops = [top for _, top in realizations if top is not None]
    values = {
        "thickness": [thickness for thickness, _ in realizations],
        "depth": [surface - top for top in tops],
        "top": tops,
    }
    return {"presence": len(tops) / len(realizations)} | {
        f"{name}_p{percent}": value
        for name, found in values.items()
        for percent, value in zip((10, 50, 90), spread(found), strict=True)
    }
