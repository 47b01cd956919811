"""Opening files, with a limit on what a packed one may unpack to."""

import gzip
import os
import zlib
from pathlib import Path

from .._files import PathLike
from ..errors import InputError

MAX_UNPACKED = 512 * 2**20  # Bytes. A sheet of a million intervals takes about 300 MB.
MAX_TABLE_CELLS = 30_000_000


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A {type(path).__name__} is not the path of a file; give a path.")
    try:
        if not Path(path).is_file():
            found = "it is not a file" if Path(path).exists() else "there is no such file"
            raise InputError(f"Cannot read {path}: {found}. Check the path.")
        content = Path(path).read_bytes()
        if content.startswith(b"\x1f\x8b"):
            with gzip.open(path) as packed:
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
            f"{name} unpacks to more than the limit of {MAX_UNPACKED // 2**20} MB; "
            "save the data that you need as plain text, such as CSV."
        )


def check_table_cells(count: int, name: object) -> None:
    if count > MAX_TABLE_CELLS:
        raise InputError(
            f"{name} spans more than the limit of {MAX_TABLE_CELLS:,} cells; "
            "delete the rows and columns that you do not need, or split it."
        )
