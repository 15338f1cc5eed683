"""Text and numbers as people spell them. Each function raises ValueError with the cause."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, time, timedelta

from adapters.text.problems import quoted
from scheduler.model.names import ISO_6346, box_name

MAX_TEXT = 200
_NOTHING = {"", "-", "--", "\u2013", "\u2014", "null", "none", "n/a", "na", "nan", "nat", "\\n"}
_WORTH = [0, *(worth for worth in range(1, 39) if worth % 11)]
"""What 0-9 and A-Z count towards a check digit. No multiple of 11 is used."""
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))


def plain(cell: object) -> str:
    """A cell without wide digits, odd spaces or a typesetter's minus."""
    folded = unicodedata.normalize("NFKC", str(cell)).translate(_INVISIBLE)
    return " ".join(folded.replace("\u2212", "-").split())


def is_nothing(cell: object) -> bool:
    """Whether a cell says that there is none."""
    return isinstance(cell, str | float) and plain(cell).casefold() in _NOTHING


def text(cell: object) -> str:
    if isinstance(cell, date | time | timedelta):
        raise ValueError("the spreadsheet has made a date of this; format the column as text")
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise ValueError("should be text")
    if isinstance(cell, float) and not math.isfinite(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    value = unicodedata.normalize("NFC", str(cell)).translate(_INVISIBLE).strip()
    value = re.sub("[\u00a0\u202f]", " ", value)
    value = re.sub(r'^="([^"]*)"$', r"\1", value)  # How exports keep leading zeros in Excel.
    if len(value) > MAX_TEXT:
        raise ValueError(f"is longer than {MAX_TEXT} characters")
    if any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in value):
        raise ValueError(f"{quoted(value)} holds a line break or a control character")
    return value


def container(cell: object) -> str:
    """A name as its sender spells it, but for the capitals of an ISO 6346 number."""
    name = text(cell)
    return name.upper() if ISO_6346.fullmatch(name) else name


def _readings(cell: object) -> dict[str, float]:
    """The number that a cell spells with each decimal mark."""
    digits = re.sub(r"^'| ?s(ecs?)?$", "", plain(cell))  # Without Excel's apostrophe, or a unit.
    readings = {}
    for mark, other_mark in ((".", ","), (",", ".")):
        thousands = f"[{other_mark} '\u2019]"
        whole_part = rf"[0-9]*|[1-9][0-9]{{0,2}}({thousands}[0-9]{{3}})+"
        pattern = rf"[+-]?(?=[{mark}]?[0-9])({whole_part})([{mark}][0-9]*)?([eE][+-]?[0-9]+)?"
        if re.fullmatch(pattern, digits):
            readings[mark] = float(re.sub(thousands, "", digits).replace(mark, "."))
    return readings


def decimal_mark(cells: Iterable[object], separator: str) -> str | None:
    """The mark that a file's numbers show, if they show one."""
    spelt = {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()}
    shown: set[str] = set()
    for readings in map(_readings, spelt):
        if len(readings) == 1:
            shown.update(readings)
    if not shown and separator == "," and not any("," in cell for cell in spelt):
        return "."
    return shown.pop() if len(shown) == 1 else None


def number(cell: object, mark: str | None) -> float:
    """`mark` is the file's decimal mark, if that is known."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise ValueError(f"{quoted(cell)} is not a number")
    is_plain = not isinstance(cell, str) or (cell.isascii() and cell.isdigit())
    value = float(str(cell)) if is_plain else _spelt_number(cell, mark)
    if not abs(value) < 1e15:
        raise ValueError(f"{quoted(cell)} is not a usable number")
    return value


def _spelt_number(cell: object, mark: str | None) -> float:
    readings = _readings(cell)
    if not readings:
        raise ValueError(f"{quoted(cell)} is not a number")
    if mark in readings:
        return readings[mark]
    if len(set(readings.values())) > 1:
        raise ValueError(
            f"{quoted(cell)} is ambiguous: {readings['.']:g} or {readings[',']:g}; "
            'set files.decimal to "." or "," in the site file'
        )
    return next(iter(readings.values()))


def whole(cell: object) -> int:
    """No bay, row or tier runs into thousands, so a point or a comma is a decimal mark."""
    value = number(cell, "," if "," in str(cell) else ".")
    if not value.is_integer():
        raise ValueError(f"{quoted(cell)} is not a whole number")
    return int(value)


def length_ft(cell: object) -> int:
    match = re.fullmatch(r"([24]0)([.,]0+)? ?(ft|'|\u2019)?", plain(cell), re.IGNORECASE)
    if not match:
        raise ValueError(f"{quoted(cell)} should be 20 or 40")
    return int(match[1])


def wrong_check_digit(container: str) -> int | None:
    """The right check digit, for a name that looks like ISO 6346 and ends in another."""
    name = box_name(container)
    if not ISO_6346.fullmatch(name):
        return None
    weighted = (_WORTH[int(sign, 36)] * 2**place for place, sign in enumerate(name[:10]))
    digit = sum(weighted) % 11 % 10
    return None if digit == int(name[10]) else digit
