"""Spreadsheets: .xlsx, .xls and .ods.

python-calamine would read all three, but lays a sheet out in memory before its size can be checked, and a failed
allocation there ends the process.
"""

from .read import is_workbook, parse_workbook

__all__ = ["is_workbook", "parse_workbook"]
