"""The cells of an xlsx workbook, as a person sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import openpyxl

from adapters.text.decoding import MAX_BYTES
from adapters.text.problems import quoted
from scheduler.model.errors import InputError

Lines = list[tuple[str, Sequence[object]]]


def read_sheets(path: Path, data: bytes, only: str | None) -> dict[str, Lines]:
    """Each visible sheet's rows, or those of the one that is named."""
    values, formulas = _open(path, data, results=True), _open(path, data, results=False)
    if only and only not in values.sheetnames:
        titles = ", ".join(map(quoted, values.sheetnames))
        raise InputError(f"{path}: has no sheet {quoted(only)} (files.sheet), only {titles}")
    return {
        sheet.title: _lines(f"{path}, sheet {quoted(sheet.title)}", sheet, formulas[sheet.title])
        for sheet in values.worksheets
        if (sheet.title == only if only else sheet.sheet_state == "visible")
    }


def _open(path: Path, data: bytes, results: bool) -> openpyxl.Workbook:
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_BYTES:
            raise ValueError("it unpacks to too much")
        with warnings.catch_warnings(action="ignore"):  # about styles and other things we skip
            return openpyxl.load_workbook(io.BytesIO(data), data_only=results)
    except Exception as error:  # openpyxl lets every kind through for a damaged file
        raise InputError(
            f"{path}: cannot be read as a workbook ({error}); save it again as xlsx or CSV"
        ) from None


def _lines(place: str, sheet: Any, formulas: Any) -> Lines:
    # iter_rows would make every cell up to the furthest one that was ever formatted.
    cells = {
        at: value
        for at, cell in sheet._cells.items()
        if (value := _value(cell, formulas.cell(*at))) is not None
    }
    for merged in sheet.merged_cells.ranges:
        if (top := (merged.min_row, merged.min_col)) in cells:
            cells.update(dict.fromkeys(merged.left, cells[top]))
    rows: dict[int, list[object]] = {}
    for (number, column), value in sorted(cells.items()):
        row = rows.setdefault(number, [])
        row += [None] * (column - 1 - len(row)) + [value]
    return [(f"{place}, row {number}", row) for number, row in rows.items()]


def _value(cell: Any, source: Any) -> object:
    """A cell that has no usable value comes as an error, which counts only if it is needed."""
    if cell.data_type == "e":
        return ValueError(f"the cell shows the error {cell.value}")
    if cell.value is None and source.data_type == "f" and cell.data_type != "str":
        return ValueError("a formula has no stored result; open the workbook and save it again")
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value
