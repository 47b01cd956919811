"""Flags that several commands share, and the values that they take."""

import dataclasses
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from ..errors import InputError, warn

OF_SITE = "of_site"  # In a context's `meta`: the settings file, and the flags that it sets for the whole site.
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


def is_shared(context: click.Context, parameter: click.Parameter) -> bool:
    """Whether its value describes the site in a settings file, and so was not meant for this command alone."""
    _, shared = context.meta.get(OF_SITE, ("", ()))
    return parameter in shared and context.get_parameter_source(str(parameter.name)) == ParameterSource.DEFAULT_MAP


def given(flags: dict[str, Any]) -> list[str]:
    """Those that have a value, and were meant for this command."""
    return [_flag(name) for name in _set(flags) if _shared(name) is None]


def _set(flags: dict[str, Any]) -> list[str]:
    return [name for name, value in flags.items() if value not in (None, (), {})]


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _shared(name: str) -> click.Parameter | None:
    if (context := click.get_current_context(silent=True)) is None:
        return None
    named = (one for one in context.command.params if _flag(name) in one.opts or one.name == f"reading_{name}")
    return next((one for one in named if is_shared(context, one)), None)


def note_unused(flags: dict[str, Any], reason: str) -> None:
    """As `refuse_unused`, for a flag that commands have always let pass."""
    warn(f"{flag} has no effect {reason}." for flag in given(flags))


def refuse_unused(flags: dict[str, Any], reason: str) -> None:
    """A flag that would have no effect is a mistake that the user should hear of."""
    if typed := given(flags):
        raise InputError(
            f"{' and '.join(typed)} cannot be used {reason}; leave {'it' if len(typed) == 1 else 'them'} out."
        )
    for name in _set(flags):
        # How to read wells goes without saying where none are read.
        if (parameter := _shared(name)) is not None and not is_for_reading(parameter):
            path, _ = click.get_current_context().meta[OF_SITE]
            warn([f"`{_flag(name)[2:]}` in {path} is not used {reason}."])


def is_for_reading(parameter: click.Parameter) -> bool:
    return str(parameter.name).startswith("reading_")
