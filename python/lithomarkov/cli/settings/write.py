"""The settings file that repeats a run."""

import os
from pathlib import Path
from typing import Any

import click
import tomli_w
from click.core import ParameterSource

from ..._files import as_path, check_target, replacing
from ..._version import __version__
from ...errors import InputError
from .._flags import is_for_reading, is_shared
from .read import GRID
from .values import keys_of, with_paths

# These leave the result as it is, and belong to one machine or one attempt.
_NOT_KEPT = ("save-config", "restart", "threads", "scheduler", "progress")


def check_settings_path(path: str) -> None:
    if Path(path).suffix.lower() != ".toml":
        raise InputError(f"Cannot write the settings as {path}; give a name that ends in .toml.")
    check_target(path)


def write_settings(context: click.Context, path: str, chosen: dict[str, Any]) -> None:
    """All that the command was given, by flag or by file, and what it has `chosen` itself."""
    folder = as_path(path).parent
    # The context holds the values only as the command takes them, and no longer as they were written.
    typed = context.command.make_parser(context).parse_args(list(context.meta["arguments"][1:]))[0]
    given = {ParameterSource.COMMANDLINE: typed, ParameterSource.DEFAULT_MAP: context.default_map or {}}
    site: dict[str, Any] = {}
    own: dict[str, Any] = {}
    for parameter in context.command.params:
        name, key = str(parameter.name), keys_of(parameter)[0]
        source = context.get_parameter_source(name)
        if source in given and parameter.expose_value and key not in _NOT_KEPT:
            value = parameter.type_cast_value(context, given[source][name])
            value = list(value) if isinstance(value, tuple) else value
            value = with_paths(parameter, value, Path(), lambda file: _seen_from(folder, file))
            # At the top they serve the other commands too. What was passed over there must stay so.
            is_site = is_for_reading(parameter) or key in GRID or is_shared(context, parameter)
            (site if is_site else own)[key] = value
    text = f"# Written by lithomarkov {__version__}. To repeat the run, give this file as --config.\n\n"
    text += tomli_w.dumps(site | {str(context.info_name): own | chosen})
    try:
        content = text.encode()
    except UnicodeEncodeError:
        raise InputError(f"Cannot write {path}: the name of a file in it is not valid text; rename that.") from None
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def _seen_from(folder: Path, file: Path) -> str:
    """So that a project can be moved as a whole."""
    place = as_path(file.parent) / file.name
    if file.is_absolute() and not place.is_relative_to(folder):
        return place.as_posix()
    try:
        return Path(os.path.relpath(place, folder)).as_posix()
    except ValueError:  # On another drive.
        return place.as_posix()
