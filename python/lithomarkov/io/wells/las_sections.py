"""Which of the tables of a LAS 3.0 well are its logs."""

import re
from collections.abc import Callable

from ..las import SURVEY_TITLE
from ..table import Table

# The curves; then what describes the whole hole; then what covers only parts of it, or names formations.
_PREFERRED = ("LAS$", "lith", "(?!core|tops)", "core", "")


def logs_and_surveys(tables: list[Table], is_logs: Callable[[Table], bool]) -> list[list[Table]]:
    """The tables of one well, in sets that are each read as a file. Its runs of curves need not be alike."""
    surveys = [table for table in tables if SURVEY_TITLE.match(str(table.sheet))]
    found = [table for table in tables if table not in surveys and is_logs(table)]
    if not found:
        return [[table] for table in tables]
    best = min(found, key=lambda table: [not re.match(one, table.sheet or "", re.I) for one in _PREFERRED])
    if others := sorted({str(table.sheet) for table in found} - {best.sheet}):
        best.notes.append(f"{best.name} was read. Set `sheet` to read {' or '.join(map(repr, others))} instead.")
    return [[table, *surveys] for table in tables if table.sheet == best.sheet]
