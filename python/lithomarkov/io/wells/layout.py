"""The role of each column, in a table of logs and in the tables that go with it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...errors import InputError, listed
from ..table import Table
from .columns import VERTICAL, candidates, choose, not_found, recognised
from .facies import indicator_columns
from .headings import rank, vertical_of
from .identity import key_of, keys_of, spellings
from .notes import Notes
from .options import Options

OF_WELL = ("x", "y", "ground", "total")


@dataclass
class Layout:
    table: Table
    roles: dict[str, str] = field(default_factory=dict)  # From roles to headings.
    indicators: list[str] = field(default_factory=list)

    def take(self, role: str, found: list[str], notes: Notes) -> None:
        free = [heading for heading in found if heading not in self.roles.values()]
        if (heading := choose(self.table, role, free, notes)) is not None:
            self.roles[role] = heading


def logs_layout(table: Table, options: Options, notes: Notes) -> Layout:
    layout = Layout(table)
    for role in ("well", "facies", "stratum", *VERTICAL):
        if role in options.named and role != "z" and not candidates(table, role, options):
            raise not_found(table, role, options)
    for role in ("well", "x", "y", "ground"):
        layout.take(role, candidates(table, role, options), notes)
    _take_facies(layout, options, notes)
    if "stratum" in options.named:  # It may be the column of facies too.
        layout.roles["stratum"] = candidates(table, "stratum", options)[0]
    _take_vertical(layout, options, notes)
    return layout


def _take_facies(layout: Layout, options: Options, notes: Notes) -> None:
    table = layout.table
    found = [] if options.indicators else candidates(table, "facies", options)
    if "facies" not in options.named:
        indicators = [] if len(found) == 1 and rank(found[0], "facies") == 0 else indicator_columns(table, options)
        # Indicators may be called facies_1, facies_2, ...; a column with a plain heading for facies outranks them.
        if options.indicators or (indicators and all(name in indicators or rank(name, "facies") for name in found)):
            layout.indicators = indicators or options.indicators
            return
    layout.take("facies", found, notes)
    if "facies" not in layout.roles:
        raise not_found(table, "facies", options)


def _take_vertical(layout: Layout, options: Options, notes: Notes) -> None:
    table, roles = layout.table, layout.roles
    named = {role for role in VERTICAL if role in options.named and candidates(table, role, options)}
    found = {role: candidates(table, role, options) for role in (*VERTICAL, "total")}
    _prefer_one_measure(layout, found, named, notes)
    if not named or named & {"top", "base", "thickness"}:
        for role in sorted(("top", "base", "thickness"), key=lambda role: role not in named):
            if not {"top", "base"} <= roles.keys():
                layout.take(role, found[role], notes)
    if not {"top", "base"} <= roles.keys():
        # A depth that is the same all down each hole is its total depth.
        totals = [name for name in found["depth"] if "depth" not in named and _same_down_each_well(layout, name)]
        if not (roles.keys() & {"top", "base"}) and named != {"z"}:
            layout.take("depth", [name for name in found["depth"] if name not in totals], notes)
        layout.take("total", (found["total"] or totals)[:1], notes)
    if "thickness" in roles and "depth" in roles and "depth" not in named:
        del roles["thickness"]
    levels = [name for name in found["z"] if roles.keys() & set(VERTICAL) and _same_down_each_well(layout, name, True)]
    if "ground" not in roles and "ground" not in options.constants and "ground" not in options.named:
        layout.take("ground", levels, notes)
    if not (roles.keys() & {"top", "base", "thickness"} and "ground" in roles):
        layout.take("z", [name for name in found["z"] if name not in levels], notes)
    if not roles.keys() & set(VERTICAL):
        if "z" in options.named:
            raise not_found(table, "z", options)
        if _is_map(layout):
            return
        raise InputError(
            f"{table.name} has no column that is recognised as a depth or an elevation; set `top` and `base` for "
            f"intervals, or `z` or `depth` for samples, from {listed(table.headings, 30)}."
        )


def _prefer_one_measure(layout: Layout, found: dict[str, list[str]], named: set[str], notes: Notes) -> None:
    """Many tables give each contact both as a depth and as an elevation. Depths serve only beside a ground level."""
    measures = {heading: vertical_of(heading) for role in ("top", "base") for heading in found[role]}
    if max(len(found["top"]), len(found["base"])) < 2 or "elevation" not in measures.values():
        return
    chosen = [measures[found[role][0]] for role in named & {"top", "base"}]
    as_elevations = "elevation" in chosen if chosen else "ground" not in layout.roles
    for role in {"top", "base"} - named:
        found[role] = [name for name in found[role] if (measures[name] == "elevation") == as_elevations] or found[role]
    if not chosen and (unused := [name for name in measures if name not in (*found["top"], *found["base"])]):
        notes.add(f"{layout.table.name}: {listed(unused)} were not used. Set `top` and `base` to choose.")


def _is_map(layout: Layout) -> bool:
    """Whether each of several rows has a place of its own, and no column of numbers is left that could be a depth."""
    table, roles = layout.table, layout.roles
    others = [name for name in table.headings if name not in (*roles.values(), *layout.indicators)]
    if not roles.keys() >= {"x", "y"} or any(table.is_numeric(name) and not table.is_empty(name) for name in others):
        return False
    return len(table.frame) > 1 and not table.frame.duplicated([roles["x"], roles["y"]]).any()


def _same_down_each_well(layout: Layout, heading: str, if_single_rows: bool = False) -> bool:
    table = layout.table
    if not table.is_numeric(heading):
        return False
    by = [layout.roles["well"]] if "well" in layout.roles else [layout.roles[r] for r in "xy" if r in layout.roles]
    wells = [pd.Series(spellings(table, name)).ffill() for name in by] or [pd.Series(np.zeros(len(table.frame)))]
    spread = pd.Series(table.numbers(heading)).groupby(wells).agg(["min", "max", "size"])
    spread = spread[spread["size"] > 1]
    return if_single_rows if spread.empty else bool((spread["max"] > spread["min"]).mean() < 0.25)


def collars_layout(table: Table, logs: Layout, options: Options, notes: Notes) -> Layout | None:
    """None for a table that has no column of ids."""
    layout = Layout(table)
    if not take_ids(layout, logs):
        return None
    for role in OF_WELL:
        if role not in logs.roles or (role == "ground" and role in options.named):
            layout.take(role, candidates(table, role, options)[: 1 if role == "total" else None], notes)
    if not {"ground"} & {*layout.roles, *logs.roles, *options.constants, *options.named}:
        layout.take("ground", candidates(table, "z", options) or recognised(table, "z"), notes)
    if "total" not in layout.roles and "total" not in logs.roles:
        layout.take("total", [name for name in recognised(table, "depth") if table.is_numeric(name)][:1], notes)
    if "top" not in logs.roles or logs.roles.keys() & {"base", "thickness"}:
        layout.roles.pop("total", None)  # Only a table of tops needs it.
    return layout


def take_ids(layout: Layout, logs: Layout) -> bool:
    """Take the column that shares most ids with the logs, whatever its heading."""
    table = layout.table
    same = table.find(logs.roles["well"]) if "well" in logs.roles else None
    likely = [*([same] if same else []), *recognised(table, "well")]
    if "well" in logs.roles:
        wanted = set(map(key_of, logs.table.distinct(logs.roles["well"])[1])) - {""}
        for headings in (likely, table.headings[:3] if not likely else []):
            shared = {name: len(wanted & set(keys_of(pd.Series(spellings(table, name))))) for name in headings}
            if any(shared.values()):
                likely = [max(shared, key=shared.__getitem__)]
                break
    if likely:
        layout.roles["well"] = likely[0]
    return bool(likely)
