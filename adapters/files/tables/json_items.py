"""The objects in a JSON or JSON Lines file, each with its place."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from scheduler.model.errors import InputError

_COMMENT = re.compile(r"^[ \t]*(//|#|```).*", re.MULTILINE)


class Pairs(tuple[tuple[str, object], ...]):
    """A JSON object that remembers a key given twice."""

    def __repr__(self) -> str:
        return "{...}"


class _BadJson(Exception):
    def __init__(self, cause: str, line: int = 1) -> None:
        super().__init__(f"is not valid JSON: {cause}")
        self.line = line


def is_json(path: Path, text: str) -> bool:
    """A title above a CSV header may start with a bracket too."""
    named = path.suffix.lower() in (".json", ".jsonl", ".ndjson")
    opening = r"\s*[\[{]" if named else r'\s*(\{\s*["}]|\[\s*[\[{\]])'
    return bool(re.match(opening, _COMMENT.sub("", text)))


def json_items(
    path: Path, text: str, is_record: Callable[[list[str]], object]
) -> Iterator[tuple[str, object]]:
    """One document, or one on each line. A line that cannot be read comes as its error."""
    text = _COMMENT.sub("", text)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    document = _loads(text)
    if isinstance(document, _BadJson):
        if len(lines) == 1 or not all(line.lstrip().startswith("{") for _, line in lines[:2]):
            raise InputError(f"{path}, line {document.line}: {document}")
        yield from ((f"{path}, line {number}", _loads(line)) for number, line in lines)
        return
    if isinstance(document, Pairs) and not is_record([name for name, _ in document]):
        lists = [value for _, value in document if isinstance(value, list)]
        lists = [items for items in lists if items and isinstance(items[0], Pairs)] or lists
        document = lists[0] if len(lists) == 1 else document  # as in {"tasks": [...]}
    items = document if isinstance(document, list) else [document]
    yield from ((f"{path}, item {number}", item) for number, item in enumerate(items, 1))


def _loads(text: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=Pairs)
    except json.JSONDecodeError as error:
        cause = f"{error.msg.lower().removesuffix(' at')} at column {error.colno}"
        # Only from Python 3.13 does the error name that comma.
        if "trailing comma" in cause or re.search(r",\s*[\]}]$", text[: error.pos + 1]):
            cause = "a comma stands before the closing bracket; remove it"
        return _BadJson(cause, error.lineno)
    except (ValueError, RecursionError):
        return _BadJson("it is nested too deeply, or a number is too long")
