"""Parquet tables."""

import io
import json
from contextlib import suppress

from ..errors import InputError
from ._extras import require
from ._packed import check_table_memory, check_unpacked
from .table import Table, make_table


def parse_parquet(content: bytes, name: str) -> Table:
    parquet = require("pyarrow.parquet", "parquet", f"Reading {name}")
    try:
        about = parquet.read_metadata(io.BytesIO(content))
        groups = [about.row_group(index) for index in range(about.num_row_groups)]
        check_unpacked(sum(group.total_byte_size for group in groups), name)
        check_table_memory(sum(group.num_rows for group in groups) * about.num_columns, name)
        # As dictionaries, long texts that repeat are held once.
        leaves = [about.schema.column(index).path for index in range(about.num_columns)]
        texts = [path for path in leaves if path in about.schema.to_arrow_schema().names]
        table = parquet.ParquetFile(io.BytesIO(content), read_dictionary=texts).read(use_threads=False)
        frame = table.to_pandas(ignore_metadata=True)
    except InputError:
        raise
    except Exception as cause:  # Arrow raises many kinds of error for a damaged file.
        raise InputError(f"{name} is not a readable Parquet file ({cause}); get a new copy.") from None
    frame.index += 1
    found = make_table(name, list(frame.columns), frame)
    found.units |= _geometry_units((about.metadata or {}).get(b"geo", b"{}"))
    return found


def _geometry_units(geo: bytes) -> dict[str, str]:
    """The unit of each column of geometry, where GeoParquet's record of its coordinate system states one."""
    units = {}
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        for heading, column in json.loads(geo)["columns"].items():
            unit = column["crs"]["coordinate_system"]["axis"][0]["unit"]
            units[heading] = str(unit["name"] if isinstance(unit, dict) else unit)
    return units
