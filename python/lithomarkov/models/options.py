"""The options of a method's `fit`, which are read from its signature and the constructor's."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

from ..errors import InputError, listed

_FITTED = {"x", "y", "z"}


def check_options(kind: Any, given: Iterable[str]) -> None:
    """Refuse, before the long work begins, what `kind.fit` would pass on and the constructor would not take."""
    if not _takes_any(kind):
        _refuse_unknown(f"{kind.__name__}.fit", given, (_keywords(kind.fit, 1) | _keywords(kind)) - _FITTED)


def check_flags(method: str, kind: Any, given: Iterable[str]) -> None:
    """The same for the options of a command, which sets the threads by a flag of its own."""
    passes_on = _takes_any(kind.fit)
    if not (passes_on and _takes_any(kind)):
        known = _keywords(kind.fit, 1) | ((_keywords(kind) - _FITTED) if passes_on else set())
        _refuse_unknown(f"The method {method}", given, known - {"notes", "threads"})


def _refuse_unknown(owner: str, given: Iterable[str], known: set[str]) -> None:
    if unknown := [name for name in given if name not in known]:
        raise InputError(
            f"{owner} has no option {listed(unknown)}; it has {listed(sorted(known), len(known)) or 'none'}."
        )


def _keywords(function: Callable[..., Any], skipped: int = 0) -> set[str]:
    parameters = list(inspect.signature(function).parameters.values())[skipped:]
    return {
        one.name
        for one in parameters
        if one.kind is one.KEYWORD_ONLY or (one.kind is one.POSITIONAL_OR_KEYWORD and one.default is not one.empty)
    }


def _takes_any(function: Callable[..., Any]) -> bool:
    return any(one.kind is one.VAR_KEYWORD for one in inspect.signature(function).parameters.values())
