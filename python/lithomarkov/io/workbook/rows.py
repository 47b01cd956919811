"""What the reader of each format gives."""

from collections.abc import Iterator, Sequence

Rows = Iterator[tuple[int, Sequence[object]]]  # Each with its number from 1, and None in its empty cells.
Sheets = Iterator[tuple[str, Rows]]

MAX_ROWS = 1_048_576  # Excel's own.
MAX_COLUMNS = 16_384
