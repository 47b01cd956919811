"""Choosing a method, passing its options, and fitting it."""

import ast
import inspect
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import click

from .. import models
from ..errors import InputError, listed
from ._flags import Command

METHODS = {
    "field": "MarkovField",
    "coupled": "CoupledChain",
    "markov-annealing": "MarkovAnnealing",
    "pattern-annealing": "PatternAnnealing",
    "mesh": "MarkovMesh",
}
IMAGE_METHODS = ("mesh", "pattern-annealing")

# What a fit finds for itself, or the command line sets by a flag of its own.
_NOT_OPTIONS = {"x", "y", "z", "notes", "threads"}


def method_options(command: Command) -> Command:
    """Adds `method`, which is None if it is not given, and `options`."""
    method = click.option(
        "--method", type=click.Choice(list(METHODS)), help="By default field for wells, and mesh for a training image."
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
    return getattr(models, METHODS[method])


def checked_options(method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    known = _option_names(model_class(method))
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"The method {method} has no option {listed(unknown)}; it has {listed(known, len(known))}.")
    return dict(options)


def _option_names(kind: Any) -> list[str]:
    parameters = list(inspect.signature(kind.fit).parameters.values())
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        parameters += inspect.signature(kind).parameters.values()
    return sorted(
        {parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY} - _NOT_OPTIONS
    )
