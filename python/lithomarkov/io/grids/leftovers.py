"""The files that an earlier, larger set of realizations leaves beside a new one."""

import re
from collections.abc import Collection
from pathlib import Path

from ...errors import listed, warn


def note_leftovers(folder: Path, pattern: str, written: Collection[str]) -> None:
    """They are named, and not deleted: the user did not ask for them to be replaced."""
    names = {entry.name for entry in folder.iterdir() if re.fullmatch(pattern, entry.name)} - set(written)
    if names:
        shown = listed(sorted(names, key=lambda name: (len(name), name)))
        warn([f"Files in {folder} seem to be of an earlier ensemble, and are not part of this one: {shown}."])
