"""Between the values of a TOML file and the words of a command line."""

import json
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from ...errors import InputError

_ALWAYS_PATH = re.compile(r"FILE(\.\w+)?|FOLDER")


def keys_of(parameter: click.Parameter) -> list[str]:
    """What a file may call it. The first is its own name."""
    flags = sorted(parameter.opts, key=len, reverse=True)
    return [flag.lstrip("-") for flag in flags]


def as_typed(parameter: click.Parameter, value: object) -> Any:
    """The text that the command line would give, so that both are checked and read alike."""
    if getattr(parameter, "is_flag", False):
        if not isinstance(value, bool):
            raise InputError("give true or false")
        return value
    if parameter.multiple or parameter.nargs < 0:
        items = value if isinstance(value, list) else [value]
        return [entry for item in items for entry in _entries(parameter, item)]
    return _one(parameter, value)


def _entries(parameter: click.Parameter, item: object) -> list[Any]:
    if not isinstance(item, Mapping):
        return [_one(parameter, item)]
    if "=" not in (parameter.metavar or "") and "--group" not in parameter.opts:
        raise InputError("give a value or a list of them, and no table")
    if "--option" in parameter.opts:
        return [f"{name}={json.dumps(value, default=str)}" for name, value in item.items()]
    if "--group" not in parameter.opts:
        return [f"{name}={_word(value)}" for name, value in item.items()]
    patterns = {name: value if isinstance(value, list) else [value] for name, value in item.items()}
    return [f"{name}=" + ",".join(_word(one).replace(",", r"\,") for one in own) for name, own in patterns.items()]


def _one(parameter: click.Parameter, value: object) -> str | list[str]:
    if parameter.nargs > 1:
        if not isinstance(value, list) or len(value) != parameter.nargs:
            raise InputError(f"give a list of {parameter.nargs} numbers, {parameter.metavar}")
        return list(map(_word, value))
    if isinstance(value, list) and re.search(r"POINTS|POLYGON|,\.\.\.", parameter.metavar or ""):
        is_points = all(isinstance(point, list) for point in value)
        return " ".join(",".join(map(_word, point)) for point in (value if is_points else [value]))
    return _word(value)


def _word(value: object) -> str:
    if isinstance(value, list | Mapping | bool):
        raise InputError("give one text or number")
    return str(value)


def with_paths(parameter: click.Parameter, value: Any, folder: Path, change: Callable[[Path], str]) -> Any:
    """`change` each name of a file in `folder`. A flag that also takes other words names a file if there is one."""
    if isinstance(value, list):
        return [with_paths(parameter, one, folder, change) for one in value]
    if not isinstance(value, str) or not value:
        return value
    is_always = isinstance(parameter, click.Argument) or _ALWAYS_PATH.fullmatch(parameter.metavar or "")
    try:
        path = folder / Path(value).expanduser()
        return change(path) if is_always or (path.suffix and path.is_file()) else value
    except (OSError, ValueError, RuntimeError):  # Too long for a name, as the corners of a polygon may be.
        return value
