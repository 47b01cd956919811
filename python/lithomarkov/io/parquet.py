"""Parquet tables."""

import io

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
        file = parquet.ParquetFile(io.BytesIO(content), read_dictionary=about.schema.names)
        frame = file.read(use_threads=False).to_pandas(ignore_metadata=True)
    except InputError:
        raise
    except Exception as cause:  # Arrow raises many kinds of error for a damaged file.
        raise InputError(f"{name} is not a readable Parquet file ({cause}); get a new copy.") from None
    frame.index += 1
    return make_table(name, list(frame.columns), frame)
