"""`lithomarkov strata`."""

from typing import Any

import click

from .._files import check_target
from ..errors import InputError
from ..io.picks import check_picks_path, write_picks
from ._output import say
from ._sources import read_wells, refuse_overwriting
from ._strata import StrataFlags, strata_options
from ._wells import well_options


@click.command("strata")
@click.argument("sources", metavar="WELLS...", nargs=-1, required=True)
@click.option("-o", "--out", metavar="FILE.csv", help="Write the picks, to correct them and give them as --picks.")
@strata_options
@well_options
def command(sources: tuple[str, ...], out: str | None, column: StrataFlags, reading: dict[str, Any]) -> None:
    """Find the stratigraphic units in wells, and where each ends in each well.

    \b
      lithomarkov strata wells.csv -o picks.csv
      lithomarkov strata site.ags --stratum GEOL_GEOL
      lithomarkov simulate wells.csv --picks picks.csv -o site.nc
    """
    if column.off:
        raise InputError("--strata none leaves nothing to find; give a number of units, or their names.")
    if out is not None:
        check_picks_path(check_target(out))
        refuse_overwriting([out], [*sources, column.picks])
    say(wells := read_wells(sources, reading))
    say(strata := column.found(wells))
    if out is not None:
        write_picks(strata.picks, out)
        say(f"Wrote {out}")
