"""The record of repairs."""

from collections.abc import Sequence

import pandas as pd

from ...errors import listed

_SHOWN = 5  # Wells that a warning names. The note names them all.


class Notes:
    def __init__(self) -> None:
        self.full: list[str] = []
        self.short: list[str] = []

    def add(self, note: str, short: str | None = None) -> None:
        if note not in self.full:
            self.full.append(note)
            self.short.append(short or note)

    def by_well(self, what: str, wells: "pd.Series[str]", remedy: str = "") -> None:
        """Note a kind of repair, given the well of each case. Nothing is noted if there is no case."""
        if wells.empty:
            return
        counts = wells.astype(object).value_counts(sort=False)
        each = [f"{name!r} ({count:,})" if count > 1 < len(counts) else repr(name) for name, count in counts.items()]
        start = f"{what}: {len(wells):,} in " if len(wells) > len(counts) else f"{what}: "
        start += "well " if len(counts) == 1 else f"{len(counts):,} wells, "
        end = f". {remedy}" if remedy else "."
        more = f" and {len(each) - _SHOWN:,} more" if len(each) > _SHOWN else ""
        self.add(start + ", ".join(each) + end, start + ", ".join(each[:_SHOWN]) + more + end)

    def with_items(self, template: str, items: Sequence[object]) -> None:
        """Note a repair whose text has `{}` in the place of its items."""
        if items:
            self.add(template.replace("{}", listed(items, len(items))), template.replace("{}", listed(items)))
