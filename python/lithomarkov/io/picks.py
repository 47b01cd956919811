"""The table of picks as a file that a spreadsheet can edit."""

import re

import pandas as pd

from .._files import PathLike, as_path, replacing
from ..errors import InputError, listed
from .grids.csv import as_cells
from .text import read_table

_GUARD = re.compile(r"^'(?=\s*[=+\-@])")


def check_picks_path(path: PathLike) -> None:
    if as_path(path).suffix.lower() != ".csv":
        raise InputError(f"Cannot write the picks to {path}; give a name that ends in .csv.")


def write_picks(picks: pd.DataFrame, path: PathLike) -> None:
    check_picks_path(path)
    columns = []
    for _, values in picks.items():
        if values.dtype.kind == "f":
            columns.append(values.round(9).map(repr).where(values.notna(), "").tolist())
        else:
            codes, names = pd.factorize(values)
            cells = as_cells(names.tolist())
            columns.append([cells[code] for code in codes])
    text = "".join(",".join(row) + "\n" for row in [list(picks.columns), *zip(*columns, strict=True)])
    with replacing(path) as scratch:
        scratch.write_text(text, "utf-8" if text.isascii() else "utf-8-sig")


def read_picks(path: PathLike) -> pd.DataFrame:
    """The columns well, unit and base, as `Strata.fit` takes them."""
    table = read_table(path)
    well, unit, base = (table.find(name) for name in ("well", "unit", "base"))
    if not (well and unit and base):
        raise InputError(f"{table.name} needs the columns well, unit and base; it has {listed(table.headings)}.")
    wells, units = ([_GUARD.sub("", text) or None for text in table.texts(heading)] for heading in (well, unit))
    return pd.DataFrame({"well": wells, "unit": units, "base": table.numbers(base)})
