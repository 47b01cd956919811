"""Bringing lengths to one unit."""

from dataclasses import dataclass

from ..._checks import Floats
from ...errors import InputError, listed
from ..spellings import METRES
from ..table import Table
from .columns import measurements
from .headings import unit_of, unknown_unit
from .notes import Notes
from .options import Options

_FLAT = ("x", "y", "east", "north")
_OF_SITES = ("m", "ft", "us-ft", "cm")  # A model may be built in these, and a ground level be given in them.


@dataclass(frozen=True)
class Column:
    table: Table
    heading: str

    @property
    def unit(self) -> str | None:
        return unit_of(self.heading, self.table.units.get(self.heading, ""))


class Lengths:
    """Reads columns of lengths. They keep the files' unit if it is one, and a usual one; otherwise all are metres."""

    def __init__(self, columns: list[tuple[str, Column]], options: Options, notes: Notes) -> None:
        self._options, self._notes = options, notes
        for role, column in columns:
            self._check_known(role, column)
        flat = [unit for role, column in columns if role in ("x", "y") and (unit := column.unit)]
        upright = [unit for role, column in columns if role not in _FLAT and (unit := column.unit)]
        stated = {unit for _, column in columns if (unit := column.unit)}
        is_given = options.units is not None or options.xy_units is not None
        self._convert = is_given or len(stated) > 1 or not stated <= set(_OF_SITES)
        self._upright = options.units or next(iter(upright), None)
        self._flat = options.xy_units or options.units or (flat[0] if len(set(flat)) == 1 else None)
        silent = {column.heading: role for role, column in columns if role not in _FLAT and column.unit is None}
        if silent and options.units is None and len(set(upright)) > 1:
            raise InputError(
                f"The columns have different units, and {listed(silent)} states none; set `units` to 'm' or 'ft'."
            )
        if options.units is None and self._upright not in (None, "m"):
            for unit in dict.fromkeys(map(self._assumed, silent.values())):
                headings = [heading for heading, role in silent.items() if self._assumed(role) == unit]
                notes.add(f"{listed(headings)} states no unit, and was read in {unit}. If that is wrong, set `units`.")
        self.unit = "m" if self._convert else next(iter(stated), None)
        if self.unit not in (None, "m"):
            notes.add(f"Lengths are in {self.unit}, and stay so. Set `units={self.unit!r}` to convert them to metres.")

    def _check_known(self, role: str, column: Column) -> None:
        option = "xy_units" if role in _FLAT else "units"
        unknown = unknown_unit(column.heading, column.table.units.get(column.heading, ""))
        if unknown is not None and (self._options.units or getattr(self._options, option)) is None:
            raise InputError(
                f"{column.table.name}: the column {column.heading!r} is in {unknown[:40]!r}, which is no known unit of "
                f"length; convert it, or set `{option}` to the unit that it is in."
            )

    def _assumed(self, role: str) -> str | None:
        """The unit of a column that states none. Depths may be in mm, but a ground level beside them is not."""
        if role in ("x", "y"):
            return self._flat
        is_unusual = self._options.units is None and self._upright not in (None, *_OF_SITES)
        return "m" if role == "ground" and is_unusual else self._upright

    def unit_of(self, role: str, column: Column) -> str | None:
        """The unit in which a column is read, if the files or the options tell."""
        return column.unit or self._assumed(role)

    def read(self, role: str, column: Column) -> Floats:
        values = measurements(column.table, column.heading, self._options, self._notes, is_ground=role == "ground")
        unit = self.unit_of(role, column)
        if not self._convert or unit is None or unit in ("m", "degrees"):
            return values
        self._notes.add(f"Column {column.heading!r} was converted from {unit} to metres.")
        return values * METRES[unit]

    def constant(self, role: str) -> float:
        unit = self._options.xy_units or self._options.units if role in _FLAT else self._assumed(role)
        return self._options.constants[role] * (METRES.get(unit or "m", 1) if self._convert else 1)
