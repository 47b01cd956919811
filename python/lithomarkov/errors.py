"""How the package reports bad input, and what it did about doubtful input."""

import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message gives the value, where it is, the rule and the remedy."""


class InputWarning(UserWarning):
    """Input was repaired, left out or assumed. The same text is kept in the `notes` of what was made from it."""


def warn(notes: Iterable[str]) -> None:
    """Give each note as a warning, so that no repair is silent."""
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=3)


def listed(items: Iterable[object], most: int = 8) -> str:
    """Quote the first few items for a message."""
    quoted = [repr(item) for item in items]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest
