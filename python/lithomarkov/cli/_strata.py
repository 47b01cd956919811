"""The flags that say what the units of a site are."""

from dataclasses import dataclass

import click

from ..io.picks import read_picks
from ..site.strata.model import Strata
from ..wells import Wells
from ._flags import bundled


@dataclass(frozen=True)
class StrataFlags:
    strata: str | None
    picks: str | None

    @property
    def off(self) -> bool:
        return (self.strata or "").strip().lower() == "none"

    def found(self, wells: Wells, *, fold: bool = False) -> Strata:
        """In a `fold` of a validation, the picks of the other wells are held out with them."""
        text, picks = (self.strata or "").strip(), None if self.picks is None else read_picks(self.picks)
        if fold and picks is not None:
            picks = picks[picks.well.isin(wells.names)]
        units = int(text) if text.isdecimal() else None if text.lower() in ("", "auto") else text.split(",")
        return Strata.fit(wells, units=units, picks=picks)


STRATA_OPTIONS = (
    click.option(
        "--strata",
        metavar="N|NAME,...|none",
        help="How many units to find, or their names from the top down. By default, what the logs support.",
    ),
    click.option("--picks", metavar="FILE.csv", help="The base of each unit in each well, as `strata -o` writes it."),
)
strata_options = bundled("column", StrataFlags, *STRATA_OPTIONS)
