"""`lithomarkov classify`."""

import textwrap
from typing import Any

import click
import pandas as pd

from .._files import check_target
from ..io.wells.class_table import check_classes_path, write_classes
from ._output import say
from ._sources import read_wells
from ._wells import well_options

_SHOWN = 5  # Texts of each class.
_WIDTH = 95


@click.command("classify")
@click.argument("sources", metavar="WELLS...", nargs=-1, required=True)
@click.option("-o", "--out", metavar="FILE.csv", help="Save the whole table, to correct it and give it as --group.")
@click.option("--all", "whole", is_flag=True, help="Print every text, and not only the commonest of each class.")
@well_options
def command(sources: tuple[str, ...], out: str | None, whole: bool, reading: dict[str, Any]) -> None:
    """Show the class that each description or code gets. Without --group, descriptions are classified.

    \b
      lithomarkov classify site.ags -o classes.csv
      lithomarkov classify site.ags --group ags
      lithomarkov simulate site.ags --group classes.csv -o site.nc
    """
    if out is not None:
        check_classes_path(out)
        check_target(out)
    wells = read_wells(sources, {"groups": "descriptions"} | reading)
    table = wells.classes
    assert table is not None
    say(wells)
    for name in [*wells.facies, None]:
        rows = table[table["class"].isna() if name is None else table["class"] == name]
        if len(rows):
            share = rows.length.sum() / table.length.sum()
            say(f"\n{'Not placed' if name is None else name}: {share:.1%} of the length")
            _list(rows, len(rows) if whole else _SHOWN)
    if out is not None:
        write_classes(table, out)
        say(f"\nWrote {out}. Correct its column `class`, and give it as --group.")


def _list(rows: pd.DataFrame, most: int) -> None:
    for text, length in zip(rows.text[:most], rows.length[:most], strict=True):
        lines = textwrap.wrap(text, _WIDTH, max_lines=1 if most < len(rows) else None, placeholder=" ...")
        say(f"{length:10,.1f}  " + f"\n{'':12}".join(lines))
    if len(rows) > most:
        say(f"{'':12}and {len(rows) - most:,} more")
