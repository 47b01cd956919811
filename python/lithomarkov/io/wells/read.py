"""`read_wells`: the stages, in order."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from ...errors import InputError, listed, warn
from ...wells import Wells
from .columns import VERTICAL
from .facies import clean_labels, final_labels
from .identity import name_wells, without_excluded
from .layout import Layout, collars_layout, logs_layout
from .notes import Notes
from .options import Options, as_texts, check_groups, split_columns
from .placing import levels_of, placed
from .repairs import repaired
from .rows import fill_down_wells, gather, length_columns
from .site import note_positions, note_wandering
from .sources import Source, Tables, open_sources
from .surveys import note_unused_angles, read_stations, survey_layout
from .units import Lengths, check_not_degrees, projected
from .vertical import to_intervals


def read_wells(
    source: Source | Iterable[Source],
    *,
    collars: Source | None = None,
    surveys: Source | None = None,
    sheet: str | None = None,
    well: str | None = None,
    x: str | float | None = None,
    y: str | float | None = None,
    z: str | None = None,
    depth: str | None = None,
    top: str | None = None,
    base: str | None = None,
    thickness: str | None = None,
    ground: str | float | None = None,
    facies: str | Sequence[str] | None = None,
    stratum: str | None = None,
    groups: Mapping[Any, str | int | Iterable[str | int]] | None = None,
    vertical: str | None = None,
    step: float | None = None,
    units: str | None = None,
    xy_units: str | None = None,
    angles: str | None = None,
    missing: str | float | Iterable[str | float] = (),
    exclude: str | Iterable[str] = (),
    merge_case: bool = True,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Wells:
    """Read borehole logs from CSV and other text tables, .xlsx, AGS4, AGS3, LAS, GSLIB, Parquet or DataFrames.

    Columns that are not named are recognised from their headings. Each repair and each assumption is given as an
    `InputWarning`, and kept in `.notes` with the wells that it concerns.

    Args:
        source: A path, a DataFrame, or several of them.
        collars: The wells' positions, if the logs lack them: a path, a DataFrame or the name of a sheet.
        surveys: The directions of inclined holes (well, depth, azimuth, dip or inclination), given likewise.
        sheet: The sheet of a workbook that holds the logs.
        well: The column of ids.
        x, y: The columns of coordinates, or a number for all wells, such as `y=0` for a section.
        z, depth: For point samples, the column of their elevations, or of their depths.
        top, base, thickness: For intervals, any one or two of these columns.
        ground: The column of the elevation from which depths count, or a number for all wells.
        facies: The column of labels or codes, or a list of indicator columns.
        stratum: The column that names each interval's stratigraphic unit, such as `GEOL_GEOL`. It is never guessed.
        groups: Maps each new facies to one or more glob patterns. Labels that match none are unlogged.
        vertical: "depth" or "elevation": what the vertical columns hold.
        step: The thickness that a point sample stands for; by default the spacing in its well.
        units: "m", "ft", "us-ft" or "cm": the unit of lengths whose columns state none. All become metres.
        xy_units: The same for x and y alone, or "degrees" to project longitude and latitude to UTM.
        angles: "dip" if a survey's angles are from the horizontal, "inclination" if from the vertical.
        missing: Further labels or numbers that stand for no value.
        exclude: Wells to leave out.
        merge_case: Whether labels that differ only in letter case are one facies.
        encoding: The text's encoding, if it is a legacy code page.
        decimal: "." or ",", where the numbers do not tell.
    """
    columns = {"well": well, "x": x, "y": y, "z": z, "depth": depth, "top": top, "base": base}
    columns |= {"thickness": thickness, "ground": ground, "stratum": stratum}
    options = Options(
        *split_columns({**columns, "facies": facies}),
        groups=check_groups(groups),
        sheet=sheet,
        vertical=vertical,
        step=step,
        units=units,
        xy_units=xy_units,
        angles=angles,
        missing=as_texts(missing),
        exclude=as_texts(exclude),
        merge_case=merge_case,
    )
    notes = Notes()
    apart = {"collars": collars, "surveys": surveys}
    wells = _read(open_sources(source, apart, options, notes, encoding=encoding, decimal=decimal), options, notes)
    warn(notes.short)
    return wells


def _read(sites: list[Tables], options: Options, notes: Notes) -> Wells:
    rows, stations, layouts = _gathered(sites, options, notes)
    headings = {role: heading for layout in reversed(layouts) for role, heading in layout.roles.items()}
    rows = without_excluded(name_wells(fill_down_wells(rows, notes), notes), options.exclude)
    if options.xy_units == "degrees":
        rows = projected(rows, notes)
    rows = rows.assign(facies=clean_labels(rows.facies, options, notes))
    if "stratum" in rows:
        rows = rows.assign(stratum=clean_labels(rows.stratum, options, notes, "stratum"))
    named = rows.well.drop_duplicates()

    rows, is_depth = to_intervals(rows, headings, options, notes, sampled=layouts[0].table.sheet == "LAS")
    levels = levels_of(rows, headings.get("z") if is_depth else None, notes)
    if len(rows) and not options.constants.keys() >= {"x", "y"}:
        note_positions(rows, notes)
    rows, order = final_labels(repaired(rows, notes), options, notes)
    note_wandering(rows, notes)
    if is_depth:
        rows = placed(rows, levels, stations, notes)
    else:
        rows = rows.assign(top=0 - rows.upper, base=0 - rows.lower)
        if stations is not None and (stations.inclination > 0).any():
            notes.add("The surveys were not used, as the logs hold elevations and not depths along the holes.")
    if rows.empty:
        raise InputError("No interval has a thickness; check the vertical columns and the surveys.")
    check_not_degrees(rows, [headings[role] for role in ("x", "y") if role in headings], options)
    notes.by_well("Nothing is left of the log", named[~named.isin(rows.well.unique())])

    ground = rows.groupby("well", observed=True).ground.first().dropna() if "ground" in rows else pd.Series()
    table = rows.filter(["well", "x", "y", "top", "base", "facies", "stratum"])
    return Wells(table, facies=order, ground={str(name): level for name, level in ground.items()}, notes=notes.full)


def _gathered(
    sites: list[Tables], options: Options, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame | None, list[Layout]]:
    """The rows of all logs, the survey stations if there are any, and the layouts of the logs and then the collars."""
    pairs: list[tuple[Layout, list[Layout]]] = []
    surveys: dict[int, Layout] = {}
    for site in sites:
        for table in site.logs:
            logs = logs_layout(table, options, notes)
            collars = [found for one in site.collars if (found := collars_layout(one, logs, options, notes))]
            pairs.append((logs, collars))
            for one in site.surveys or site.collars:
                if found := survey_layout(one, logs, notes, of_collars=not site.surveys):
                    surveys[id(one)] = found
            if not surveys:
                note_unused_angles(table, notes)
    kinds = {
        tuple(role for role in VERTICAL[:-1] if role in logs.roles) or "z" in logs.roles: logs.table.name
        for logs, _ in pairs
    }
    if len(kinds) > 1:
        raise InputError(
            f"{listed(kinds.values())} give depths in different ways; give them the same vertical columns."
        )

    layouts = [logs for logs, _ in pairs] + [one for _, collars in pairs for one in collars]
    columns = [pair for layout in (*layouts, *surveys.values()) for pair in length_columns(layout).items()]
    lengths = Lengths(columns, options, notes)
    rows = pd.concat([gather(logs, collars, lengths, options, notes) for logs, collars in pairs], ignore_index=True)
    stations = [read_stations(layout, rows.well, lengths, options, notes) for layout in surveys.values()]
    return rows, pd.concat(stations, ignore_index=True) if stations else None, layouts
