"""The layouts of all tables, and which go together."""

from dataclasses import dataclass, field

from ...errors import InputError, listed
from ..table import Table
from .collars import collars_layout, holes_of
from .columns import VERTICAL
from .layout import Layout, logs_layout
from .notes import Notes
from .options import Options
from .sources import Tables
from .surveys import curves_layout, note_unused_angles, survey_layout


@dataclass
class Plan:
    pairs: list[tuple[Layout, list[Layout]]] = field(default_factory=list)  # Each table of logs, with its collars.
    surveys: list[Layout] = field(default_factory=list)
    idle: list[Table] = field(default_factory=list)

    @property
    def logs(self) -> list[Layout]:
        return [logs for logs, _ in self.pairs]

    @property
    def collars(self) -> list[Layout]:
        return [one for _, collars in self.pairs for one in collars]


def plan_of(sites: list[Tables], options: Options, notes: Notes, *, collars_given: bool) -> Plan:
    plan = Plan(idle=[table for site in sites for table in site.idle])
    own = [
        (site, logs_layout(table, site.collars, options, notes, surveyed=bool(site.surveys)))
        for site in sites
        for table in site.logs
    ]
    holes: dict[Table, set[str]] = {}
    for site, logs in own:
        for table in site.collars:
            holes.setdefault(table, set()).update(holes_of(logs))
    surveys: dict[Table, Layout] = {}
    for site, logs in own:
        collars = [found for one in site.collars if (found := collars_layout(one, logs, holes[one], options, notes))]
        if site.collars and not collars:
            _not_joined(site.collars[0], logs, options, notes, collars_given=collars_given)
        plan.pairs.append((logs, collars))
        for one in site.surveys or site.collars:
            if found := survey_layout(one, logs, options, notes, of_collars=not site.surveys):
                surveys[one] = found
        if not surveys.keys() & {*site.surveys, *site.collars}:
            if found := curves_layout(logs, notes):
                surveys[logs.table] = found
            elif logs.table.format != "LAS":
                note_unused_angles(logs.table, notes)
    plan.surveys += surveys.values()
    for kind in ("collar", "survey"):
        if getattr(options, f"{kind}_columns") and not any(getattr(site, f"{kind}s") for site in sites):
            raise InputError(f"`{kind}_columns` names the columns of {kind}s, and none were found; set `{kind}s`.")
    kinds = {
        tuple(role for role in VERTICAL[:-1] if role in logs.roles) or "z" in logs.roles: logs.table.name
        for logs in plan.logs
    }
    if len(kinds) > 1:
        raise InputError(
            f"{listed(kinds.values())} give depths in different ways; give them the same vertical columns."
        )
    return plan


def _not_joined(collars: Table, logs: Layout, options: Options, notes: Notes, *, collars_given: bool) -> None:
    fault = f"No column of {collars.name} ({listed(collars.headings, 30)}) holds the ids of {logs.table.name}"
    remedy = "Set `well` to a column that both tables have, or name the collars' own in `collar_columns`."
    lacks_position = not {"x", "y"} & {*logs.roles, *options.constants}
    if lacks_position and (collars_given or len(holes_of(logs)) > 1):
        raise InputError(f"{fault}. {remedy}")
    notes.add(f"{fault}, so those collars were not used. {remedy}")
