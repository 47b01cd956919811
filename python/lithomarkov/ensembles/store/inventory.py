"""What a Zarr store of ours holds.

Zarr reads a missing chunk as its fill value, and a folder can take in anyone's files. The attribute `inventory` lists
the arrays that were written and counts their chunks, so that both are seen. Stores of the first release have none.
"""

import json
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError
from .chunks import FACIES, UNIT_BASE

INVENTORY = "inventory"
_METADATA = "zarr.json"
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}  # File managers leave these wherever they have looked.
_NEVER_ALL_FILL = {"realization", "category", "x", "y", "z", "easting", "northing", "probability"}


def inventory_of(store: Path) -> str:
    return json.dumps({array.name: [*_layout(meta), _count(array / "c")] for array, meta in _arrays(store)})


def check_whole(store: Path) -> None:
    recorded = _recorded(store) or {}
    for name in recorded:
        if (store / name).is_dir() and not _metadata(store / name):
            raise InputError(f"Its `{name}` has lost its {_METADATA}. Copy it, or write it, again.")
    for array, meta in _arrays(store):
        shape, steps = _layout(meta)
        if _has_every_chunk(array, meta):
            needed = _chunk_count(shape, steps)
        elif (entry := recorded.get(array.name, []))[:2] == [shape, steps]:  # A copy of a part keeps the attribute.
            needed = entry[2]
        else:
            needed = int(array.name in _NEVER_ALL_FILL and math.prod(shape) > 1 and _is_default_layout(meta))
        _require(array, _count(array / "c"), needed)


def check_realizations(array: Path, realizations: Iterable[int]) -> None:
    """Before each read, since a store that is open can still lose files."""
    if _has_every_chunk(array, meta := _metadata(array)):
        shape, steps = _layout(meta)
        for realization in realizations:
            _require(array, _count(array / "c" / str(realization)), _chunk_count(shape[1:], steps[1:]))


def foreign_contents(store: Path) -> list[str]:
    """What in this folder is not part of an ensemble of ours: all of it, unless it is such a store."""
    root, entries = _metadata(store), [entry for entry in sorted(store.iterdir()) if entry.name not in _LITTER]
    own = _recorded(store) or _mapping(_mapping(root.get("consolidated_metadata")).get("metadata"))
    if "format_version" not in _mapping(root.get("attributes")) or "category" not in own:
        return [entry.name for entry in entries]
    arrays = [array for array, _ in _arrays(store) if array.name in own]
    found = [entry for entry in entries if entry not in arrays and entry.name != _METADATA]
    for array in arrays:
        found += [
            entry
            for entry in array.rglob("*")
            if entry.name not in (_METADATA, "c", *_LITTER) and not entry.name.isdecimal()
        ]
    return [entry.relative_to(store).as_posix() for entry in found]


def _require(array: Path, found: int, needed: int) -> None:
    if found < needed:
        raise InputError(f"Its `{array.name}` lacks {needed - found:,} of its chunks. Copy it, or write it, again.")


def _arrays(store: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    for entry in sorted(store.iterdir()):
        if (meta := _metadata(entry)).get("node_type") == "array":
            yield entry, meta


def _metadata(node: Path) -> dict[str, Any]:
    try:
        return _mapping(json.loads((node / _METADATA).read_bytes()))
    except (OSError, ValueError, RecursionError):
        return {}


def _recorded(store: Path) -> dict[str, Any] | None:
    try:
        return _mapping(json.loads(_metadata(store)["attributes"][INVENTORY]))
    except (LookupError, TypeError, ValueError, RecursionError):
        return None


def _mapping(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _layout(meta: dict[str, Any]) -> list[list[int]]:
    return [meta["shape"], meta["chunk_grid"]["configuration"]["chunk_shape"]]


def _is_default_layout(meta: dict[str, Any]) -> bool:
    keys = meta.get("chunk_key_encoding", {})
    return bool(keys.get("name") == "default" and keys.get("configuration", {}).get("separator", "/") == "/")


def _has_every_chunk(array: Path, meta: dict[str, Any]) -> bool:
    """We write those of the large variables ourselves, with gzip. Zarr leaves out one that holds only the fill."""
    is_large = array.name in (FACIES.name, UNIT_BASE.name) and meta.get("fill_value") in (FACIES.fill, "NaN")
    return is_large and _is_default_layout(meta) and meta["codecs"][-1]["name"] == "gzip"


def _chunk_count(shape: list[int], steps: list[int]) -> int:
    return math.prod(-(-size // max(step, 1)) for size, step in zip(shape, steps, strict=True))


def _count(chunks: Path) -> int:
    return 1 if chunks.is_file() else sum(entry.name.isdecimal() and entry.is_file() for entry in chunks.rglob("*"))
