"""The flags that name what a map is of."""

from dataclasses import dataclass

import click

from ._flags import bundled


@dataclass(frozen=True)
class SubjectFlags:
    of: tuple[str, ...]
    in_unit: tuple[str, ...]

    def __bool__(self) -> bool:
        return bool(self.of or self.in_unit)

    @property
    def arguments(self) -> dict[str, tuple[str, ...] | None]:
        """As `maps` takes them."""
        return {"of": self.of or None, "unit": self.in_unit or None}


subject_options = bundled(
    "subject",
    SubjectFlags,
    click.option("--of", multiple=True, metavar="NAME", help="A facies or a unit. Repeat it to take several together."),
    click.option("--in-unit", multiple=True, metavar="UNIT", help="Only what lies in this unit; alone, all of it."),
)
