"""From a settings file to the defaults of a command."""

import tomllib
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import click

from ...errors import InputError
from ...io.text import read_text
from .._flags import OF_SITE, is_for_reading
from .values import as_typed, keys_of, with_paths

_HEADINGS = ("columns", "grid")  # Tables that only put the site's settings in order.
_SYNONYMS = {"groups": "group", "colours": "colour", "color": "colour", "colors": "colour", "options": "option"}
_SYNONYMS |= {"collar-columns": "collar-column", "survey-columns": "survey-column", "source": "sources"}
# With the flags for reading wells, these describe the site. A command that has no use for one still runs.
GRID = ("cell", "size", "origin", "rotation", "ground-surface", "base-surface", "outline", "informed", "reach")
_OF_SITE = (*GRID, "method", "option", "zone-surface", "layering", "strata", "picks", "crs", "length-unit")


def apply_settings(context: click.Context, path: str) -> None:
    """The top of the file serves every command that has such a flag, and a table of its name only this one."""
    group = context.find_root()
    assert isinstance(group.command, click.Group)
    commands = group.command.list_commands(group)
    document = _parsed(path)
    general = {key: value for key, value in document.items() if not (key in commands and isinstance(value, dict))}
    for heading in _HEADINGS:
        if isinstance(general.get(heading), dict):
            general = general.pop(heading) | general
    names = _names(context)
    own: Any = document
    for name in names:
        own = own[name] if isinstance(own.get(name), dict) else {}
    general, own = _by_key(general, path), _by_key(own, path)
    if outputs := general.keys() & {"out", "o", "target", "save-config"}:
        raise InputError(f"{path}: every command would write to `{min(outputs)}`; put it under [{'.'.join(names)}].")

    known = _parameters(context.command)
    _check_known(own, known, f"{path}, [{'.'.join(names)}]")
    if "wells" in general:  # A command that takes them by a flag has those of the ensemble.
        general.setdefault("sources", general.pop("wells"))
    _check_known(general, known, path, _all_keys(group.command, group))
    context.default_map = {}
    for key, value in (*general.items(), *own.items()):
        if (parameter := known.get(key)) is not None:
            context.default_map[str(parameter.name)] = _checked(context, parameter, key, value, path)
    overruled = {known[key] for key in own}
    shared = [known[key] for key in general if key in known and known[key] not in overruled]
    context.meta[OF_SITE] = path, [one for one in shared if is_for_reading(one) or keys_of(one)[0] in _OF_SITE]


def _parsed(path: str) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as cause:
        remedy = "Put text in plain quotes, and a path with backslashes in single ones"
        raise InputError(f"{path} is not TOML: {cause!s:.200}. {remedy}.") from None


def _names(context: click.Context) -> list[str]:
    return [] if context.parent is None else [*_names(context.parent), str(context.info_name)]


def _by_key(table: dict[str, Any], path: str) -> dict[str, Any]:
    found = {}
    for written, value in table.items():
        key = written.strip().lstrip("-").lower().replace("_", "-")
        if (key := _SYNONYMS.get(key, key)) in found:
            raise InputError(f"{path} sets `{key}` twice, once as {written!r}; keep one.")
        found[key] = value
    return found


def _parameters(command: click.Command) -> dict[str, click.Parameter]:
    found = {key: one for one in command.params if one.expose_value for key in keys_of(one) if key.islower()}
    found |= {flag.lstrip("-"): one for one in command.params for flag in one.secondary_opts}
    return found if "sources" not in found else {"wells": found["sources"]} | found


def _all_keys(command: click.Command, context: click.Context) -> Iterator[str]:
    """One command after another, since each takes time to import."""
    yield from _parameters(command)
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            if (inner := command.get_command(context, name)) is not None:
                yield from _all_keys(inner, context)


def _check_known(keys: Iterable[str], own: Iterable[str], place: str, others: Iterable[str] = ()) -> None:
    """A misspelt setting would otherwise be passed over."""
    known, others = set(own), iter(others)
    for key in keys:
        while key not in known and (other := next(others, None)) is not None:
            known.add(other)
        if key not in known:
            hint = "".join(f"did you mean `{near}`? " for near in get_close_matches(key, known, 1))
            raise InputError(f"{place}: there is no setting {key!r:.60}; {hint}Settings are named like the flags.")


def _checked(context: click.Context, parameter: click.Parameter, key: str, value: object, path: str) -> Any:
    try:
        typed = with_paths(parameter, as_typed(parameter, value), Path(path).parent, str)
        converted = parameter.type_cast_value(context, typed)
        if parameter.callback is not None:
            parameter.callback(context, parameter, converted)
    except (InputError, click.BadParameter) as cause:
        raise InputError(f"{path}: `{key}` is {value!r:.80}: {str(cause).rstrip('.')}.") from None
    return not typed if f"--{key}" in parameter.secondary_opts else typed
