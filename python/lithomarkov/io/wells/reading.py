"""How the files were understood, in words."""

from ...errors import listed
from ..table import Table
from .direction import Axis
from .layout import Layout
from .options import Options
from .plan import Plan
from .rows import length_columns
from .units import Lengths

_ORDER = ("well", "x", "y", "ground", "top", "base", "thickness", "depth")
_WORDS = {"total": "total depth", "tvd": "true vertical depth", "east": "offset east", "north": "offset north"}
_MOST_UNUSED = 60


def described(plan: Plan, lengths: Lengths, options: Options, axis: Axis | None, each_row: str) -> list[str]:
    """A line for each kind of table, one for the vertical columns, and one for the unit."""
    used: dict[Table, set[str | None]] = {}
    for layout in (*plan.logs, *plan.collars, *plan.surveys):
        used.setdefault(layout.table, set()).update(layout.roles.values(), layout.indicators)
    for logs, collars in plan.pairs:
        used[logs.table].update(one.link for one in collars)
    constants = [f"{role} = {value:.10g}" for role, value in options.constants.items()]
    tables: dict[tuple[str, str], dict[str, None]] = {}
    for kind, layouts in (("Logs", plan.logs), ("Collars", plan.collars), ("Surveys", plan.surveys)):
        for layout in layouts:
            text = ", ".join(_roles(layout, lengths) + (constants if kind == "Logs" else []))
            unused = [
                name for name in layout.table.headings if name not in {*used[layout.table], *layout.table.origins}
            ]
            text += f". Unused: {listed(unused, _MOST_UNUSED) or 'none'}."
            tables.setdefault((kind, text), {})[layout.table.name] = None
    lines = [f"{kind} in {_names(list(names))}: {text}" for (kind, text), names in tables.items()]
    if plan.idle:
        lines.append(f"Not used: {'; '.join(table.name for table in plan.idle)}.")
    way = "" if axis is None else f", in {axis.value}: {'larger' if axis.sign > 0 else 'smaller'} is deeper"
    unit = f"Lengths are in {lengths.unit}." if lengths.unit else "No unit is stated, so lengths are as in the file."
    return [*lines, f"Each row is {each_row}{way}.", unit]


def _roles(layout: Layout, lengths: Lengths) -> list[str]:
    units = {role: lengths.unit_of(role, column) for role, column in length_columns(layout).items()}
    parts = []
    for role in (*(role for role in _ORDER if role in layout.roles), *(r for r in layout.roles if r not in _ORDER)):
        heading = layout.roles[role]
        unit = f" in {units[role]}" if units.get(role) else ""
        parts.append(f"{_WORDS.get(role, role)} = {layout.table.origins.get(heading, repr(heading))}{unit}")
    if layout.indicators:
        parts.append(f"facies = the indicators {listed(layout.indicators, _MOST_UNUSED)}")
    return parts


def _names(names: list[str]) -> str:
    return " and ".join(names) if len(names) < 3 else f"{names[0]} and {len(names) - 1:,} more"
