"""Flags that several commands share, and the values that they take."""

import dataclasses
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..errors import InputError, warn

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def bundled(name: str, kind: type[Any], *options: Decorator) -> Decorator:
    """Add `options` to a command, and pass their values as one argument `name`, of the dataclass `kind`."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def with_bundle(**values: Any) -> Any:
            bundle = kind(**{field.name: values.pop(field.name) for field in dataclasses.fields(kind)})
            return command(**values, **{name: bundle})

        decorated: Callable[..., Any] = with_bundle
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def number_or_none(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def points_or_none(text: str) -> list[tuple[float, float]] | None:
    """The points of "X,Y X,Y ..."."""
    try:
        return [(float(x), float(y)) for x, y in (point.split(",") for point in text.split())] or None
    except ValueError:
        return None


def line_of(text: str) -> Any:
    """The points of "X,Y X,Y ...", or else the names in "WELL,WELL,..."."""
    return points_or_none(text) or [name.strip() for name in text.split("," if "," in text else None)]


def by_name(entries: Sequence[str], flag: str) -> dict[Any, str]:
    """The values in entries such as "sand=gold"."""
    values = {}
    for entry in entries:
        name, _, value = entry.rpartition("=")  # A label may hold the sign; a value cannot.
        if not name or not value:
            raise InputError(f"{flag} is {entry!r}; write the facies, '=' and its value.")
        values[name] = value
    return values


def surface(text: str, crs: str | None = None, bounds: Sequence[float] | None = None) -> Any:
    """An elevation, or the surface in a file."""
    if (elevation := number_or_none(text)) is not None:
        return elevation
    from ..io.surfaces import read_surface

    return read_surface(text, crs=crs, bounds=bounds)


def note_unused(flags: dict[str, Any], reason: str) -> None:
    """As `refuse_unused`, for a flag that commands have always let pass."""
    warn(f"{flag} has no effect {reason}." for flag in _given(flags))


def _given(flags: dict[str, Any]) -> list[str]:
    return [f"--{name.replace('_', '-')}" for name, value in flags.items() if value not in (None, (), {})]


def refuse_unused(flags: dict[str, Any], reason: str) -> None:
    """A flag that would have no effect is a mistake that the user should hear of."""
    if given := _given(flags):
        raise InputError(
            f"{' and '.join(given)} cannot be used {reason}; leave {'it' if len(given) == 1 else 'them'} out."
        )
