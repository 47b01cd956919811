"""The options of `read_wells`, for every command that reads wells."""

import functools
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import click

from .._files import PathLike
from ..wells import Wells
from ..wells.soils import LEGENDS, best_legend, legend_named
from ._output import say

_MOST_TO_FIT = 8  # Facies. With more, a fit is slow and most kinds of contact are seen once or never.
_LENGTHS = ("m", "ft", "us-ft", "cm", "mm", "dm", "km", "in", "0.1in", "yd", "fathom", "mi")


def _column_or_number(_: click.Context, __: click.Parameter, value: str | None) -> str | float | None:
    try:
        return None if value is None else float(value)
    except ValueError:
        return value


def _groups(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> list[Any] | None:
    rules: list[Any] = []
    for value in values:
        name, sign, patterns = value.partition("=")
        if not sign and (Path(value).suffix or legend_named(value)):
            rules.append(value)
            continue
        if not name.strip() or not patterns.strip():
            raise click.BadParameter(
                f"{value!r} is not NAME=PATTERN,...; write, for example, 'clay=2*,CL', or give {', '.join(LEGENDS)} "
                "or a file."
            )
        if not rules or not isinstance(rules[-1], dict):
            rules.append({})
        rules[-1].setdefault(name.strip(), []).extend(
            one.replace(r"\,", ",") for one in re.split(r"(?<!\\),", patterns)
        )
    return rules or None


def _roles(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> dict[str, str] | None:
    if faulty := [value for value in values if "=" not in value]:
        raise click.BadParameter(f"{faulty[0]!r} is not ROLE=COLUMN; write, for example, 'well=RegNo'.")
    return {role.strip(): heading for role, _, heading in (value.partition("=") for value in values)} or None


def _columns_of(table: str, example: str) -> dict[str, Any]:
    text = f"A column of the {table}, as in {example!r}. Repeat it for each."
    return {"metavar": "ROLE=COLUMN", "multiple": True, "callback": _roles, "help": text}


def _column(meaning: str) -> dict[str, Any]:
    return {"metavar": "COLUMN", "help": f"The column of {meaning}."}


def _column_or_constant(meaning: str) -> dict[str, Any]:
    return {"metavar": "COLUMN", "callback": _column_or_number, "help": f"The column of {meaning}, or one number."}


# By the argument of `read_wells` that each sets.
_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "well": ("--well", _column("the wells' ids")),
    "x": ("--x", _column_or_constant("eastings")),
    "y": ("--y", _column_or_constant("northings")),
    "z": ("--z", _column("the samples' elevations")),
    "depth": ("--depth", _column("the samples' depths")),
    "top": ("--top", _column("the intervals' tops")),
    "base": ("--base", _column("the intervals' bases")),
    "thickness": ("--thickness", _column("the intervals' thicknesses")),
    "ground": (
        "--ground",
        _column_or_constant("ground levels") | {"help": "The column of ground levels, one number, or a .tif or .asc."},
    ),
    "fill_ground": ("--fill-ground", {"metavar": "neighbours|DEM", "help": "For holes that have no ground level."}),
    "facies": ("--facies", _column("facies; repeat it for indicator columns") | {"multiple": True}),
    "stratum": ("--stratum", _column("stratigraphic units, such as GEOL_GEOL")),
    "groups": (
        "--group",
        {
            "metavar": "RULE",
            "multiple": True,
            "callback": _groups,
            "help": "Merge labels into facies: descriptions, ags, uscs, nen5104, a table from `classify`, or patterns "
            "as in 'clay=2*,CL'. It may be repeated.",
        },
    ),
    "collars": ("--collars", {"metavar": "FILE|SHEET", "help": "The table of the wells' positions."}),
    "surveys": ("--surveys", {"metavar": "FILE|SHEET", "help": "The table of the directions of inclined holes."}),
    "collar_columns": ("--collar-column", _columns_of("collars", "well=RegNo")),
    "survey_columns": ("--survey-column", _columns_of("surveys", "azimuth=Suunta")),
    "sheet": ("--sheet", {"metavar": "SHEET", "help": "The sheet that holds the logs."}),
    "vertical": (
        "--vertical",
        {"type": click.Choice(["depth", "elevation", "subsea"]), "help": "What top and base hold."},
    ),
    "step": ("--sample-step", {"type": float, "help": "The thickness that a point sample stands for."}),
    "units": ("--units", {"type": click.Choice(_LENGTHS), "help": "The file's unit of length; all become metres."}),
    "xy_units": ("--xy-units", {"type": click.Choice([*_LENGTHS, "degrees"]), "help": "The unit of x and y alone."}),
    "crs": ("--crs", {"metavar": "CODE", "help": "The site's coordinate system, to which DEMs and GeoJSON go."}),
    "angles": (
        "--angles",
        {"type": click.Choice(["dip", "inclination"]), "help": "Survey angles from the horizontal, or the vertical."},
    ),
    "missing": ("--missing", {"metavar": "VALUE", "multiple": True, "help": "A label or number that means no value."}),
    "exclude": ("--exclude", {"metavar": "WELL", "multiple": True, "help": "A well to leave out."}),
    "merge_case": ("--keep-case", {"is_flag": True, "help": "Keep labels such as Sm and SM apart."}),
    "encoding": ("--encoding", {"metavar": "NAME", "help": "The text's code page, such as cp1250."}),
    "decimal": ("--decimal", {"type": click.Choice([".", ","]), "help": "The decimal mark."}),
}


def well_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options. The command gets those that were given as one argument, `reading`, for `wells_from`."""

    @functools.wraps(command)
    def gathered(*arguments: Any, **options: Any) -> Any:
        values = {name: options.pop(f"reading_{name}") for name in _OPTIONS}
        values["merge_case"] = False if values["merge_case"] else None
        reading = {name: value for name, value in values.items() if value not in (None, ())}
        return command(*arguments, reading=reading, **options)

    decorated: Callable[..., Any] = gathered
    for name, (flag, settings) in reversed(_OPTIONS.items()):
        decorated = click.option(flag, f"reading_{name}", **settings)(decorated)
    return decorated


def as_flags(reading: Mapping[str, Any]) -> dict[str, Any]:
    return {_OPTIONS[name][0].removeprefix("--"): value for name, value in reading.items()}


def wells_from(paths: PathLike | Iterable[PathLike], reading: dict[str, Any]) -> Wells:
    from ..io.wells import read_wells

    wells = read_wells(paths, **reading)
    if len(wells.facies) > _MOST_TO_FIT:
        say(f"Note: The logs have {len(wells.facies):,} facies, {_how_to_group(wells)}", err=True)
    return wells


def _how_to_group(wells: Wells) -> str:
    fault = "too many for their transitions to be counted well."
    if wells.classes is not None:
        return f"{fault} Merge some with a further --group, as in --group 'fines=clay,silt'."
    table = wells.intervals
    lengths = (table.top - table.base).groupby(table.facies.map(str)).sum()
    if (found := best_legend(dict(zip(lengths.index, lengths, strict=True)))) is None:
        return (
            f"{fault} Merge them into a few with --group, as in --group 'clay=CL*,CH' --group 'sand=S*', or with "
            "--group descriptions if the logs have those."
        )
    name, classes = found
    return f"{fault} Add --group {name} to merge them into {', '.join(classes)}; `lithomarkov classify` shows how."
