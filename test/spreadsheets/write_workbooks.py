"""Writes the tables on standard input as workbooks, once with each library, into the current folder.

The input maps a name to {"rows": [[cell]], "merge": range}. A cell is a value, or an object with "value" or "date",
and perhaps "format" or "array", the range that XlsxWriter fills with a formula. Text that starts with = is a formula.
"""

import json
import sys
from datetime import datetime

import openpyxl
import xlsxwriter


def cells_of(table):
    for row, cells in enumerate(table["rows"]):
        for column, cell in enumerate(cells):
            cell = cell if isinstance(cell, dict) else {"value": cell}
            value = datetime.fromisoformat(cell["date"]) if "date" in cell else cell["value"]
            if value is not None:
                yield row, column, value, cell


def with_openpyxl(path, table):
    book = openpyxl.Workbook()
    for row, column, value, cell in cells_of(table):
        book.active.cell(row + 1, column + 1, value).number_format = cell.get("format", "General")
    if "merge" in table:
        book.active.merge_cells(table["merge"])
    book.save(path)


def with_xlsxwriter(path, table, options):
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        if "merge" in table:
            sheet.merge_range(table["merge"], "")
        for row, column, value, cell in cells_of(table):
            if "array" in cell:
                sheet.write_array_formula(cell["array"], value)
            else:
                sheet.write(row, column, value, book.add_format({"num_format": cell.get("format", "General")}))


for name, table in json.load(sys.stdin).items():
    with_openpyxl(f"{name}-openpyxl.xlsx", table)
    with_xlsxwriter(f"{name}-xlsxwriter.xlsx", table, {})
    if "merge" not in table:
        with_xlsxwriter(f"{name}-inline.xlsx", table, {"constant_memory": True, "date_1904": True})
