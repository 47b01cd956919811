"""`read_wells`: the stages, in order."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from ...errors import InputError, warn
from ...wells import Wells
from ..projection import as_text, map_system
from .codes import as_texts
from .coordinates import in_one_system
from .degrees import check_not_degrees
from .facies import clean_labels, final_labels
from .ground import GroundSource, check_source, is_source, with_ground
from .groups import GivenGroups, Groups
from .identity import name_wells, without_excluded
from .notes import Notes
from .options import OF_COLLARS, OF_SURVEYS, Options, check_columns, check_merge_case, split_columns
from .placing import levels_of, placed
from .plan import Plan, plan_of
from .reading import described
from .repairs import repaired
from .rows import fill_down_wells, gather, length_columns
from .site import note_datums, note_positions, note_wandering, note_zeros
from .sources import Source, open_sources
from .surveys import read_stations, without_faulty_surveys
from .units import Lengths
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
    ground: str | float | GroundSource | None = None,
    fill_ground: GroundSource | None = None,
    facies: str | Sequence[str] | None = None,
    stratum: str | None = None,
    groups: GivenGroups = None,
    vertical: str | None = None,
    step: float | None = None,
    units: str | None = None,
    xy_units: str | None = None,
    crs: object = None,
    angles: str | None = None,
    missing: str | float | Iterable[str | float] = (),
    exclude: str | Iterable[str] = (),
    merge_case: bool = True,
    encoding: str | None = None,
    decimal: str | None = None,
    collar_columns: Mapping[str, str] | None = None,
    survey_columns: Mapping[str, str] | None = None,
) -> Wells:
    """Read borehole logs from text tables, .xlsx, .xls, .ods, AGS, LAS, GEF, BRO XML, GSLIB, Parquet or DataFrames.

    Columns that are not named are recognised from their headings. Each repair and each assumption is given as an
    `InputWarning`, and kept in `.notes` with the wells that it concerns. `.reading` says how the files were understood.

    Args:
        source: A path, a DataFrame, or several of them.
        collars: The wells' positions, if the logs lack them: a path, a DataFrame or the name of a sheet.
        surveys: The directions of inclined holes (well, depth, azimuth, dip or inclination), given likewise.
        sheet: The sheet of a workbook, or the section of a LAS 3.0 file, that holds the logs.
        well: The column of ids.
        x, y: The columns of coordinates, or a number for all wells, such as `y=0` for a section.
        z, depth: For point samples, the column of their elevations, or of their depths.
        top, base, thickness: For intervals, any one or two of these columns.
        ground: The column of the elevation from which depths count, or a number for all wells. Or a `Surface`, or the
            .tif or .asc file of a DEM, which gives a level to each hole that states none.
        fill_ground: For the holes that still have no level: "neighbours" to interpolate it, or a surface likewise.
        facies: The column of labels or codes, or a list of indicator columns.
        stratum: The column that names each interval's stratigraphic unit, such as `GEOL_GEOL`. It is never guessed.
        groups: How labels become facies: "descriptions" for the principal soil of free text; a standard legend, "ags",
            "uscs" or "nen5104"; a table of text and class, such as a corrected `.classes`; a mapping from each new
            facies to glob patterns; or a list of these, in order. What none of them places is unlogged, and noted.
        vertical: What the vertical columns hold: "depth" below the ground, "elevation", or "subsea" for depths below
            the datum of elevations.
        step: The thickness that a point sample stands for; by default the spacing in its well.
        units: The unit of lengths whose columns state none, such as "m", "ft", "us-ft" or "mm". All become metres.
        xy_units: The same for x and y alone, or "degrees" to project longitude and latitude to UTM.
        crs: The site's coordinate system, such as "EPSG:27700". Degrees, a DEM, and files that state another system
            are converted to it.
        angles: "dip" if a survey's angles are from the horizontal, "inclination" if from the vertical.
        missing: Further labels or numbers that stand for no value.
        exclude: Wells to leave out.
        merge_case: Whether labels that differ only in letter case are one facies.
        encoding: The text's encoding, if it is a legacy code page.
        decimal: "." or ",", where the numbers do not tell.
        collar_columns: The headings of the collars, by role: well, x, y, ground, total, azimuth, dip or inclination.
        survey_columns: Those of the surveys: well, depth (or top and base), azimuth, dip or inclination.
    """
    columns: dict[str, object] = {"well": well, "x": x, "y": y, "z": z, "depth": depth, "top": top, "base": base}
    columns |= {"thickness": thickness, "ground": None if is_source(ground) else ground, "stratum": stratum}
    levels = [check_source(ground)] if is_source(ground) else []
    levels += [] if fill_ground is None else [check_source(fill_ground)]
    options = Options(
        *split_columns({**columns, "facies": facies}),
        groups=None if groups is None else Groups(groups, check_merge_case(merge_case)),
        sheet=sheet,
        vertical=vertical,
        step=step,
        units=units,
        xy_units=xy_units,
        crs=None if crs is None else as_text(map_system(crs)),
        angles=angles,
        missing=as_texts(missing),
        exclude=as_texts(exclude),
        merge_case=check_merge_case(merge_case),
        collar_columns=check_columns(collar_columns, "collar_columns", OF_COLLARS),
        survey_columns=check_columns(survey_columns, "survey_columns", OF_SURVEYS),
    )
    notes = Notes()
    apart = {"collars": collars, "surveys": surveys}
    sites = open_sources(source, apart, options, notes, encoding=encoding, decimal=decimal)
    wells = _read(plan_of(sites, options, notes, collars_given=collars is not None), options, levels, notes)
    warn(notes.short)
    return wells


def _read(plan: Plan, options: Options, grounds: list[GroundSource], notes: Notes) -> Wells:
    layouts = [*plan.logs, *plan.collars]
    headings = {role: heading for layout in reversed(layouts) for role, heading in layout.roles.items()}
    columns = [pair for layout in (*layouts, *plan.surveys) for pair in length_columns(layout).items()]
    lengths = Lengths(columns, options, notes)
    note_datums(layouts, notes)
    rows = gather(plan.pairs, lengths, options, notes)
    surveys = [read_stations(layout, rows.well, lengths, options, notes) for layout in plan.surveys]
    rows = without_excluded(name_wells(fill_down_wells(rows, notes), notes), options.exclude)
    rows, stations = without_faulty_surveys(rows, surveys)
    note_zeros(rows, notes, in_degrees=options.xy_units == "degrees")
    rows, crs = in_one_system(rows, [logs.table.crs for logs in plan.logs], options, lengths.unit, notes)
    rows = with_ground(rows, grounds, crs, lengths.unit, notes)
    collars = rows[["x", "y"]]  # Before the holes' paths are added, which are lengths.
    if "east" in rows:
        rows = rows.assign(x=rows.x + rows.east.fillna(0), y=rows.y + rows.north.fillna(0))
    rows = rows.assign(facies=clean_labels(rows.facies, options, notes))
    if "stratum" in rows:
        rows = rows.assign(stratum=clean_labels(rows.stratum, options, notes, "stratum"))
    named = rows.well.drop_duplicates()

    rows, axis, each_row = to_intervals(rows, headings, options, notes, sampled=plan.logs[0].table.format == "LAS")
    levels = levels_of(rows, headings, notes) if axis is not None and axis.from_ground else None
    if len(rows) and not options.constants.keys() >= {"x", "y"}:
        note_positions(rows, notes)
    rows, order, classes = final_labels(repaired(rows, notes), options, notes)
    note_wandering(rows, notes)
    if levels is not None:
        rows = placed(rows, levels, stations, notes)
    else:
        rows = rows.assign(top=0 - rows.upper, base=0 - rows.lower)
        if stations is not None and (stations.inclination > 0).any():
            notes.add("The surveys were not used, as the logs hold elevations and not depths along the holes.")
    if rows.empty:
        raise InputError("No interval has a thickness; check the vertical columns and the surveys.")
    check_not_degrees(collars, rows, [headings[role] for role in ("x", "y") if role in headings], options)
    notes.by_well("Nothing is left of the log", named[~named.isin(rows.well.unique())])

    ground = rows.groupby("well", observed=True).ground.first().dropna() if "ground" in rows else pd.Series()
    return Wells(
        rows.filter(["well", "x", "y", "top", "base", "facies", "stratum"]),
        facies=order,
        ground={str(name): level for name, level in ground.items()},
        notes=notes.full,
        classes=classes,
        crs=crs,
        reading=described(plan, lengths, options, axis, each_row),
    )
