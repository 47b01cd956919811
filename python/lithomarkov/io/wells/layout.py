"""The role of each column, in a table of logs."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...errors import InputError, listed
from ..table import Table
from .columns import VERTICAL, candidates, choose, not_found, numbers_if_any, recognised
from .ends import MOST, Holes, meeting_pair, other_ends
from .facies import indicator_columns
from .headings import rank, says_true_depth, vertical_of
from .identity import ids_in, key_of, mark_excluded, own_name, spellings
from .links import codes_in, hidden_ids, shared_columns
from .notes import Notes
from .options import Options

OF_WELL = ("x", "y", "ground", "total")
_FROM_DATUM = ("elevation", "datum", "subsea")


@dataclass
class Layout:
    table: Table
    roles: dict[str, str] = field(default_factory=dict)  # From roles to headings.
    indicators: list[str] = field(default_factory=list)
    link: str | None = None  # Of collars: the logs' column that holds their ids, if the wells' names are others.

    def take(self, role: str, found: list[str], notes: Notes) -> None:
        free = [heading for heading in found if heading not in self.roles.values()]
        if (heading := choose(self.table, role, free, notes)) is not None:
            self.roles[role] = heading

    @property
    def unused(self) -> list[str]:
        return [name for name in self.table.headings if name not in (*self.roles.values(), *self.indicators)]

    @cached_property
    def holes(self) -> Holes:
        """By the ids, or else by the positions; so not before those have their columns."""
        by = [self.roles["well"]] if "well" in self.roles else [self.roles[r] for r in "xy" if r in self.roles]
        holes = np.zeros(len(self.table.frame), np.intp)
        for heading in by:
            codes = pd.factorize(pd.Series(spellings(self.table, heading)).ffill())[0]
            holes = pd.factorize(holes * (len(codes) + 1) + codes)[0]
        return holes


def logs_layout(table: Table, collars: list[Table], options: Options, notes: Notes, *, surveyed: bool) -> Layout:
    layout = Layout(table)
    for role in ("well", "facies", "stratum", *VERTICAL):
        if role in options.named and role != "z" and not candidates(table, role, options):
            raise not_found(table, role, options)
    _take_well(layout, collars, options, notes)
    if table.format == "LAS":
        _take_offsets(layout, options, notes)
    for role in ("x", "y", "ground"):
        layout.take(role, candidates(table, role, options), notes)
    _take_facies(layout, options, notes)
    if "stratum" in options.named:  # It may be the column of facies too.
        layout.roles["stratum"] = candidates(table, "stratum", options)[0]
    _take_vertical(layout, options, notes, surveyed=surveyed)
    if "well" not in layout.roles:
        _check_one_hole_a_place(layout, notes)
    if "ground" not in options.named:
        prefer_fuller_ground(layout, notes)
    return layout


def _take_well(layout: Layout, collars: list[Table], options: Options, notes: Notes) -> None:
    """A column that the logs share with their collars outranks a heading as vague as `id`."""
    table = layout.table
    layout.take("well", candidates(table, "well", options), notes)
    own = layout.roles.get("well")
    if "well" not in options.named and (own is None or rank(own, "well")):
        taken = {*map(table.find, options.named.values()), *recognised(table, "facies")[:1]}
        for other in collars:
            found = shared_columns(table, [name for name in layout.unused if name not in taken], other)
            if found is None:
                continue
            is_namesake = other.find(found[0]) == found[1]
            if own is None:
                is_listed = any(key_of(own_name(table)) in ids_in(other, name) for name in other.headings)
                is_better = is_namesake or not is_listed
            else:  # Such as the number of each row.
                is_better = is_namesake and codes_in(table, found[0]).max() < codes_in(table, own).max() > 0
                is_better = is_better and codes_in(table, own).max() + 1 == len(table.frame)
            if is_better:
                layout.roles["well"] = found[0]
                notes.add(
                    f"{table.name}: the ids were read from {found[0]!r}, as the collars hold them. Or set `well`."
                )
                break
    if "well" in layout.roles:
        mark_excluded(table, layout.roles["well"], options.exclude)


def _take_offsets(layout: Layout, options: Options, notes: Notes) -> None:
    """The curves of a LAS file that say how far east and north of its collar the hole lies."""
    table = layout.table
    found = {role: candidates(table, role, options) for role in ("east", "north")}
    depths = numbers_if_any(table, table.headings[0])
    if not all(found.values()) and depths is not None and {"header x", "header y"} <= set(table.headings):
        # A curve called X or EAST is an offset too, if no hole could reach it from the header's position.
        curves = {role: candidates(table, axis, options)[:1] for role, axis in (("east", "x"), ("north", "y"))}
        values = [numbers_if_any(table, name) for names in curves.values() for name in names]
        reach = np.nanmax(abs(depths), initial=0)
        is_far = np.hypot(table.numbers("header x")[0], table.numbers("header y")[0]) > 2 * reach
        if is_far and all(one is not None and np.nanmax(abs(one), initial=0) <= reach for one in values):
            found = {role: [name for name in names if name not in table.origins] for role, names in curves.items()}
    if all(found.values()) and not options.named.keys() & {"x", "y"}:
        for role, headings in found.items():
            layout.take(role, headings, notes)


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


def _take_vertical(layout: Layout, options: Options, notes: Notes, *, surveyed: bool) -> None:
    table, roles = layout.table, layout.roles
    named = {role for role in VERTICAL if role in options.named and candidates(table, role, options)}
    found = {role: candidates(table, role, options) for role in (*VERTICAL, "total")}
    _prefer_one_measure(layout, found, named, notes, surveyed=surveyed)
    _prefer_ends_that_meet(layout, found, notes)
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
    _take_other_end(layout, named, notes)
    levels = [name for name in found["z"] if roles.keys() & set(VERTICAL) and _same_down_each_well(layout, name, True)]
    if "ground" not in roles and "ground" not in options.constants and "ground" not in options.named:
        layout.take("ground", levels, notes)
    if not (roles.keys() & {"top", "base", "thickness"} and "ground" in roles):
        layout.take("z", [name for name in found["z"] if name not in levels], notes)
    if "depth" in roles and "z" not in roles and not says_true_depth(roles["depth"]):
        layout.take("tvd", candidates(table, "tvd", options)[:1], notes)
    if not roles.keys() & set(VERTICAL):
        if "z" in options.named:
            raise not_found(table, "z", options)
        if _is_map(layout):
            return
        raise InputError(
            f"{table.name} has no column that is recognised as a depth or an elevation; set `top` and `base` for "
            f"intervals, or `z` or `depth` for samples, from {listed(table.headings, 30)}."
        )


def _prefer_one_measure(
    layout: Layout, found: dict[str, list[str]], named: set[str], notes: Notes, *, surveyed: bool
) -> None:
    """Many tables give each contact in several ways.

    Depths serve only beside a ground level, and those along an inclined hole only beside its survey.
    """

    def measure(heading: str) -> str:
        said = vertical_of(heading)
        if said in _FROM_DATUM:
            return "subsea" if said == "subsea" else "elevation"
        return "true depth" if says_true_depth(heading) else "depth"

    measures = {heading: measure(heading) for role in ("top", "base") for heading in found[role]}
    if max(len(found["top"]), len(found["base"])) < 2 or len(set(measures.values())) < 2:
        return
    chosen = [measures[found[role][0]] for role in ("top", "base") if role in named]
    depths, levels = ["true depth", "depth"][:: -1 if surveyed else 1], ["elevation", "subsea"]
    order = [*chosen, *(depths + levels if "ground" in layout.roles else levels + depths)]
    best = min(measures.values(), key=order.index)
    for role in {"top", "base"} - named:
        found[role] = [name for name in found[role] if measures[name] == best] or found[role]
    if not chosen and (unused := [name for name in measures if name not in (*found["top"], *found["base"])]):
        notes.add(f"{layout.table.name}: {listed(unused)} were not used. Set `top` and `base` to choose.")


def _prefer_ends_that_meet(layout: Layout, found: dict[str, list[str]], notes: Notes) -> None:
    if len(found["top"]) * len(found["base"]) < 2:
        return
    if (pair := meeting_pair(layout.table, layout.holes, found["top"], found["base"])) is not None:
        for role, heading in zip(("top", "base"), pair, strict=True):
            if others := [name for name in found[role] if name != heading]:
                notes.add(
                    f"{layout.table.name}: the {role} was read from {heading!r} and not from {listed(others)}, as only "
                    f"then do the intervals meet. Set `{role}` to choose."
                )
            found[role] = [heading]


def _take_other_end(layout: Layout, named: set[str], notes: Notes) -> None:
    """With one end alone, each bed reaches to the next. That invents rock, if a column shows gaps between them."""
    table, roles = layout.table, layout.roles
    own = [role for role in ("top", "base", "thickness", "depth") if role in roles]
    if len(own) != 1 or own == ["thickness"] or "depth" in named or table.format == "LAS":
        return
    heading = roles[own[0]]
    unused = [name for name in layout.unused if all(rank(name, role) is None for role in ("total", "tvd", "z"))]
    found = other_ends(table, layout.holes, heading, own[0], unused)
    touching = {name: role for name, (share, role) in found.items() if share >= MOST}
    if own == ["depth"]:
        # Which of the two is the top shows in the numbers.
        if len(touching) == 1 and (other := next(iter(touching))) and touching[other] != "thickness":
            ends = sorted((heading, other), key=lambda name: np.nanmean(abs(table.numbers(name))))
            del roles["depth"]
            roles["top"], roles["base"] = ends
            notes.add(f"{table.name}: {listed(ends)} were read as top and base. Name the column as `depth` if not.")
    elif touching:
        other = min(touching, key=lambda name: touching[name] == "thickness")
        roles[touching[other]] = other
        notes.add(f"{table.name}: {other!r} was read as the {touching[other]}, as the intervals then meet.")
    elif found:
        role = "base" if own == ["top"] else "top"
        doubt = f"{table.name}: {listed(found)} could be the {role} of each interval, with gaps between them"
        if own[0] not in named:
            raise InputError(f"{doubt}; set `{role}` to it, or name only `{own[0]}` if each bed reaches to the next.")
        notes.add(f"{doubt}, but each bed was taken to reach to the next. Set `{role}` to use it.")


def _check_one_hole_a_place(layout: Layout, notes: Notes) -> None:
    """Without ids, the holes of a table that has no positions either would be read as one."""
    table, roles = layout.table, layout.roles
    ends = [roles[role] for role in ("top", "base") if role in roles]
    ends = ends or [roles[role] for role in ("depth", "z") if role in roles][:1]
    found = hidden_ids(table, layout.holes, ends, layout.unused, of_tops="top" in roles)
    levels = numbers_if_any(table, roles["ground"]) if "ground" in roles and not layout.holes.any() else None
    if found and layout.holes.any():
        notes.add(f"{table.name}: several holes seem to share a position. Set `well` to {listed(found)} to part them.")
    elif found or (levels is not None and pd.Series(levels).nunique() > 1):
        raise InputError(
            f"{table.name} holds several holes, and no column that is recognised as their ids; "
            f"set `well` to {listed(found) if found else 'one of ' + listed(table.headings, 30)}."
        )


def prefer_fuller_ground(layout: Layout, notes: Notes) -> None:
    """Holes without a ground level are lost, so a column that more of them have is taken, or asked about."""
    table, own = layout.table, layout.roles.get("ground")

    def filled(heading: str) -> int:
        values = numbers_if_any(table, heading)
        return 0 if values is None else len(pd.unique(layout.holes[~np.isnan(values)]))

    if own is None or filled(own) > layout.holes.max():
        return
    is_known = {name: rank(name, "ground") is not None or rank(name, "z") is not None for name in layout.unused}
    others = [name for name, known in is_known.items() if known or vertical_of(name) in ("elevation", "datum")]
    fuller = [name for name in others if filled(name) > filled(own) and _same_down_each_well(layout, name, True)]
    if not fuller:
        return
    best = max(fuller, key=lambda name: (is_known[name], filled(name)))
    counts = f"{table.name}: {own!r} gives a ground level for {filled(own):,} holes, and {best!r} for {filled(best):,}"
    if filled(best) < 2 * filled(own):
        notes.add(f"{counts}. The first was taken; set `ground` to choose.")
    elif is_known[best]:
        layout.roles["ground"] = best
        notes.add(f"{counts}. The fuller was taken; set `ground` to choose.")
    else:
        raise InputError(f"{counts}; set `ground` to the one meant.")


def _is_map(layout: Layout) -> bool:
    """Whether each of several rows has a place of its own, and no column of numbers is left that could be a depth."""
    table, roles = layout.table, layout.roles
    others = layout.unused
    if not roles.keys() >= {"x", "y"} or any(table.is_numeric(name) and not table.is_empty(name) for name in others):
        return False
    return len(table.frame) > 1 and not table.frame.duplicated([roles["x"], roles["y"]]).any()


def _same_down_each_well(layout: Layout, heading: str, if_single_rows: bool = False) -> bool:
    table = layout.table
    if not table.is_numeric(heading):
        return False
    spread = pd.Series(table.numbers(heading)).groupby(layout.holes).agg(["min", "max", "size"])
    spread = spread[spread["size"] > 1]
    return if_single_rows if spread.empty else bool((spread["max"] > spread["min"]).mean() < 0.25)
