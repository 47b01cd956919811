"""LAS well logs, through lasio."""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import PurePath
from typing import Any

import pandas as pd

from ..errors import InputError
from ._packed import check_table_memory
from .table import Table, tidy, unique_headings

# Header items that become columns, best first. Depths count from the kelly bushing or drill floor, if there is one.
_ITEMS = {
    "x": ("X", "XCOORD", "XCOO", "XWELL", "X_LOC", "XLOC", "EAST", "EASTING", "UTMX", "UTM_X"),
    "y": ("Y", "YCOORD", "YCOO", "YWELL", "Y_LOC", "YLOC", "NORTH", "NORTHING", "UTMY", "UTM_Y"),
    "longitude": ("LONG", "LON", "LONGITUDE"),
    "latitude": ("LATI", "LAT", "LATITUDE"),
    "ground": ("EREF", "EKB", "KB", "EDF", "DF", "ELEV", "ELEVATION", "EGL", "GL"),
}


def is_las(text: str) -> bool:
    return bool(re.search(r"(?mi)^[ \t]*~V", text[:20_000]) and re.search(r"(?mi)^[ \t]*~[CW]", text[:20_000]))


def parse_las(text: str, name: str) -> Table:
    """The curves, and as further columns the well's name and what the header says of its position."""
    import lasio

    check_table_memory(text.count("\n") + len(text) // 10, name)  # A value and its spaces take about 10 characters.
    try:
        with _quiet():
            # Never a string, which lasio would take for a path or a URL. Only the file's own NULL means no value.
            log = lasio.read(io.StringIO(text), null_policy="strict", mnemonic_case="upper")
    except Exception as cause:  # lasio raises many kinds of error for a damaged file.
        reason = str(cause).strip().rpartition("\n")[2]
        raise InputError(f"{name} is not a readable LAS file ({reason}); export it again as LAS 2.0.") from None
    if len({len(curve.data) for curve in log.curves}) != 1:
        raise InputError(f"{name} has no curves, or curves of unequal length; export it again as LAS 2.0.")
    headings = unique_headings([curve.mnemonic for curve in log.curves])
    frame = pd.DataFrame({heading: curve.data for heading, curve in zip(headings, log.curves, strict=True)})
    frame.index += 1
    units = {heading: str(curve.unit) for heading, curve in zip(headings, log.curves, strict=True)}
    table = Table(name, frame, "LAS", units, decimal=".")
    frame["well"] = _well_name(log, text) or PurePath(name).stem
    for column, mnemonics in _ITEMS.items():
        for item in (section[key] for key in mnemonics for section in (log.well, log.params) if key in section):
            with suppress(ValueError):
                frame[f"header {column}"], units[f"header {column}"] = float(item.value), str(item.unit)
                break
    return table


def _well_name(log: Any, text: str) -> str:
    for key in (key for key in ("WELL", "UWI", "API") if key in log.well):
        value = log.well[key].value
        # lasio makes 7 of 007, so a name in digits is taken from its line.
        if not isinstance(value, str) and (found := re.search(rf"(?mi)^[ \t]*{key}[ \t]*\.\D*(\d[^\s:]*)", text)):
            return found[1]
        if tidy(value):
            return tidy(value)
    return ""


@contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("lasio")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logger.setLevel(level)
