"""TOML as it comes from a Windows editor, a word processor or a web page."""

import re
import tomllib
from pathlib import Path
from typing import Any

from adapters.text.values import plain
from scheduler.model.errors import InputError

_STRAIGHT = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')
_CURES = {
    "Invalid value": 'put text in quotes, as in mode = "hybrid"',
    "Cannot": "give each key and each table once",
    "Expected newline": "write one value, with a decimal point and no unit, or a list in [ ]",
    "Illegal character": "close the quotes",
}


def parse_toml(path: Path, text: str) -> dict[str, Any]:
    """Keys come in lower case. Only a line that TOML refuses is mended, and only once."""
    lines, mended = text.split("\n"), set()
    while True:
        try:
            return _tidy(path, tomllib.loads("\n".join(lines)), "")
        except tomllib.TOMLDecodeError as error:
            cause, _, place = str(error).rpartition(" (at ")
        except InputError:
            raise
        except (ValueError, RecursionError):
            raise InputError(f"{path}: is nested too deeply, or a number is too long") from None
        found = re.match(r"line (\d+)", place)
        number = int(found[1]) if found else len(lines)
        if number in mended:
            raise InputError(
                f"{path}, line {number}: is not valid TOML ({cause.lower()}); {_cure(cause)}"
            )
        mended.add(number)
        lines[number - 1] = _mend(lines[number - 1])


def _cure(cause: str) -> str:
    cures = (cure for start, cure in _CURES.items() if cause.startswith(start))
    return next(cures, "a line is a [table], a key = value, or a # comment")


def _mend(line: str) -> str:
    """Odd spaces, curly quotes, a code fence, a decimal comma, and a path's backslashes."""
    line = re.sub("^```.*", "", plain(line).translate(_STRAIGHT))
    line = re.sub(r"^([\w. ]+= ?-?\d+),(\d\d?|\d{4,})(?= ?(#|$))", r"\1.\2", line)
    line = re.sub(r"^([\w. ]+= ?-?0),(?=\d)", r"\1.", line)
    line = re.sub(r"= ?(True|False|TRUE|FALSE)\b", lambda found: found[0].lower(), line)
    return re.sub(r'^([\w. ]+= ?)"([^"\']*\\[^"\']*)"', r"\1'\2'", line)


def _tidy(path: Path, table: dict[str, Any], within: str) -> dict[str, Any]:
    tidy: dict[str, Any] = {}
    for spelt, value in table.items():
        name = spelt.lower()
        if name == "areas" and isinstance(value, list) and isinstance(tidy.get(name), list):
            value = tidy.pop(name) + value  # As [[areas]] and then [[Areas]] give.
        if name in tidy:
            raise InputError(f"{path}, {within}{name}: is given twice; keep one")
        if isinstance(value, str) and re.search("[\b\t\n\f\r]", value):
            raise InputError(
                f"{path}, {within}{name}: holds a tab or a line break, as \\t or \\n in a path "
                "makes; write the path with / or between single quotes"
            )
        tidy[name] = _tidy_value(path, value, f"{within}{name}.")
    return tidy


def _tidy_value(path: Path, value: Any, within: str) -> Any:
    if isinstance(value, list):
        return [_tidy_value(path, item, within) for item in value]
    return _tidy(path, value, within) if isinstance(value, dict) else value
