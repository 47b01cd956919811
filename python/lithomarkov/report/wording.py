"""Numbers and lists as a reader wants them."""

import math
from collections.abc import Iterable

_UNKNOWN = "\N{EN DASH}"


def number(value: float) -> str:
    """Three significant digits."""
    if not math.isfinite(value):
        return _UNKNOWN
    rounded = float(f"{value:.3g}")
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(rounded) < 1000 * size:
            return f"{rounded / size:g}\N{NO-BREAK SPACE}{name}"
    return f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e6 else f"{rounded:g}"


def percent(share: float, digits: int = 0) -> str:
    """Rounding never makes a part look like all or nothing."""
    if not math.isfinite(share):
        return _UNKNOWN
    least = 10.0 ** -(digits + 2)
    if 1e-9 < share < least / 2:
        return f"<{least:.{digits}%}"
    return f">{1 - least:.{digits}%}" if 1e-9 < 1 - share <= least / 2 else f"{share:.{digits}%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def joined(parts: Iterable[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last
