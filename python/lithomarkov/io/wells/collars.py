"""The role of each column in a table of collars, and the column by which such a table joins the logs."""

import pandas as pd

from ..table import Table
from .columns import candidates, recognised
from .identity import ids_in, key_of, mark_excluded, own_name
from .layout import OF_WELL, Layout, prefer_fuller_ground
from .links import codes_in, possible_ids, shared_columns
from .notes import Notes
from .options import Options


def collars_layout(table: Table, logs: Layout, holes: set[str], options: Options, notes: Notes) -> Layout | None:
    """None for a table that has no column of ids. `holes` are the ids of all logs that go with it."""
    layout, own, options = Layout(table), options.collar_columns, options.of_collars
    for role, heading in own.items():
        if table.find(heading) is None:
            raise table.missing_column(heading, f"collar_columns[{role!r}]")
    if not take_ids(layout, logs, own.get("well"), options.exclude, holes):
        return None
    if layout.link is not None:
        notes.add(f"{table.name} was joined to the logs by its {layout.roles['well']!r} and their {layout.link!r}.")
    for role in OF_WELL:
        if role not in logs.roles or role in own or (role == "ground" and role in options.named):
            layout.take(role, candidates(table, role, options)[: 1 if role == "total" else None], notes)
    if not {"ground"} & {*layout.roles, *logs.roles, *options.constants, *options.named}:
        layout.take("ground", candidates(table, "z", options) or recognised(table, "z"), notes)
    if "ground" not in options.named:
        prefer_fuller_ground(layout, notes)
    if "total" not in layout.roles and "total" not in logs.roles:
        layout.take("total", [name for name in recognised(table, "depth") if table.is_numeric(name)][:1], notes)
    if "top" not in logs.roles or logs.roles.keys() & {"base", "thickness"}:
        layout.roles.pop("total", None)  # Only a table of tops needs it.
    return layout


def holes_of(logs: Layout) -> set[str]:
    return ids_in(logs.table, logs.roles["well"]) if "well" in logs.roles else {key_of(own_name(logs.table))}


def take_ids(
    layout: Layout, logs: Layout, named: str | None, exclude: list[str], holes: set[str] | None = None
) -> bool:
    """Take the column that shares most ids with the logs, whatever its heading."""
    table, holes = layout.table, holes or holes_of(logs)
    same = table.find(logs.roles["well"]) if "well" in logs.roles else None
    likely = [found] if named and (found := table.find(named)) else [*filter(None, [same]), *recognised(table, "well")]
    shared = {name: len(holes & ids_in(table, name)) for name in likely}
    if not any(shared.values()) and not named:
        others = {name: len(holes & ids) for name, ids in possible_ids(table, layout.unused).items()}
        shared |= {name: count for name, count in others.items() if not likely or 2 * count >= len(holes)}
    best = max(shared, key=shared.__getitem__) if any(shared.values()) else None
    # A register's number may join the tables, while the logs also have names of their own.
    if "well" in logs.roles and (best is None or best != same) and (pair := _other_link(table, logs)) is not None:
        is_namesake = table.find(pair[0]) == pair[1]
        covers = len(ids_in(logs.table, pair[0]) & ids_in(table, pair[1]))
        if (not named or pair[1] in likely) and (best is None or (is_namesake and covers >= shared[best])):
            layout.link, best = pair
    if (best := best or next(iter(likely), None)) is None:
        return False
    layout.roles["well"] = best
    mark_excluded(table, best, exclude)
    return True


def _other_link(table: Table, logs: Layout) -> tuple[str, str] | None:
    def names_each_hole(heading: str) -> bool:
        pairs = pd.DataFrame({"hole": logs.holes, "id": codes_in(logs.table, heading)}).drop_duplicates()
        return bool(pairs.hole.is_unique and pairs.id.is_unique)

    return shared_columns(logs.table, list(filter(names_each_hole, logs.unused)), table)
