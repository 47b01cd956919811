"""Choosing a method, passing its options, and fitting it."""

import ast
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import click

from ..errors import InputError
from ..models.options import check_flags
from ..models.registry import method_class, method_names
from ._flags import Command


class _Methods(click.Choice[str]):
    """Asks the registry when a command is run, since a method may be registered after this module is imported."""

    def __init__(self) -> None:
        self.case_sensitive = True

    @property
    def choices(self) -> Sequence[str]:  # type: ignore[override]
        return method_names()


def method_options(command: Command) -> Command:
    """Adds `method`, which is None if it is not given, and `options`."""
    method = click.option(
        "--method", type=_Methods(), help="By default field for wells, and mesh for a training image."
    )
    options = click.option(
        "-O",
        "--option",
        "options",
        multiple=True,
        metavar="NAME=VALUE",
        callback=lambda context, parameter, pairs: parsed_options(pairs),
        help="An option of the method, as its `fit` takes it in Python: -O lateral_lengths=200, -O window=1,4,4.",
    )
    return method(options(command))


def parsed_options(pairs: Sequence[str]) -> dict[str, Any]:
    options = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals or not name.strip():
            raise InputError(f"The option {pair!r} is not NAME=VALUE; write it as in -O lateral_lengths=200.")
        options[name.strip().replace("-", "_")] = _value(text.strip())
    return options


def _value(text: str) -> Any:
    """JSON, or a Python literal, or else plain text."""
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return parse(text)
    return text


def model_class(method: str) -> Any:
    kind = method_class(method)
    if not callable(getattr(kind, "fit", None)):
        raise InputError(
            f"The method {method} has no `fit`; make its model in Python, save it, and give it as --model."
        )
    return kind


def learns_from_image(method: str) -> bool:
    return method_class(method).learns_from == "image"


def checked_options(method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    check_flags(method, model_class(method), options)
    return dict(options)
