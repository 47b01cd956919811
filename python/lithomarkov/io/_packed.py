"""Opening files, with a limit on what a packed one may unpack to."""

import gzip
import os
import zlib

from .._files import PathLike, as_path, note_input
from .._resources import in_bytes, require_memory
from ..errors import InputError

MAX_FILE = 2 * 10**9  # Bytes.
MAX_UNPACKED = 512 * 10**6  # A sheet of a million intervals takes about 300 MB.
MAX_TABLE_CELLS = 50_000_000
_COPIES = 4  # Of a file's text, while it is decoded and split.
_CELL_BYTES = 60


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A {type(path).__name__} is not the path of a file; give a path.")
    file = as_path(path)
    note_input(file)
    try:
        if not file.is_file():
            found = "it is not a file" if file.exists() else "there is no such file"
            raise InputError(f"Cannot read {path}: {found}. Check the path.")
        if (size := file.stat().st_size) > MAX_FILE:
            raise InputError(f"{path} holds {in_bytes(size)}, and the limit is {in_bytes(MAX_FILE)}; split it.")
        _check_memory(size, path)
        content = file.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            with gzip.open(file) as packed:
                # Seeking unpacks without keeping, so a refusal costs no memory.
                check_unpacked(packed.seek(MAX_UNPACKED + 1), path)
            content = gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as cause:
        reason = getattr(cause, "strerror", None) or cause
        raise InputError(f"Cannot read {path}: {reason}. Check the file, or get a new copy.") from None
    return content


def check_unpacked(size: int, name: object) -> None:
    if size > MAX_UNPACKED:
        raise InputError(
            f"{name} unpacks to more than the limit of {in_bytes(MAX_UNPACKED)}; "
            "save the data that you need as plain text, such as CSV."
        )
    _check_memory(size, name)


def _check_memory(size: int, name: object) -> None:
    require_memory(_COPIES * size, f"Reading {name}", "Split it into smaller files.")


def check_table_cells(count: int, name: object) -> None:
    if count > MAX_TABLE_CELLS:
        raise InputError(
            f"{name} spans more than the limit of {MAX_TABLE_CELLS:,} cells; "
            "delete the rows and columns that you do not need, or split it."
        )


def check_table_memory(cells: int, name: object) -> None:
    check_table_cells(cells, name)
    require_memory(_CELL_BYTES * cells, f"The table in {name}", "Delete the columns that you do not need, or split it.")
