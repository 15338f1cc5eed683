"""From a file's bytes to its text, in whatever encoding it was saved."""

import codecs
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from adapters.text.code_pages import CODE_PAGES, likeliest
from scheduler.model.errors import InputError

log = logging.getLogger(__name__)
T = TypeVar("T")

MAX_BYTES = 200_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: is larger than {MAX_BYTES // 10**6} MB; split it")
    return data


def parse_text(
    path: Path, data: bytes, parse: Callable[[str], T], encoding: str | None = None, cure: str = ""
) -> T:
    """Parse text in Unicode, or else in `encoding`, or else in the one code page that fits."""
    cure = f"save the file as UTF-8{cure}"
    marked = _marked(data)
    for name in [marked] if marked else ["utf-8", encoding or "utf-8"]:
        text = _decode(data, name)
        if text is not None:
            return parse(text)
    if marked or encoding:
        raise InputError(f"{path}, {_damage(data, marked or encoding)}; {cure}")
    return _parse_in_code_page(path, data, parse, cure)


def _parse_in_code_page(path: Path, data: bytes, parse: Callable[[str], T], cure: str) -> T:
    """A code page leaves no mark. So the text is parsed in each likely one, and the results must
    agree: a note that nobody reads may be in any code page, but an id may not be in doubt.
    """
    decoded = {name: _decode(data, name) for name in CODE_PAGES}
    texts = {name: text for name, text in decoded.items() if text is not None}
    if not texts:
        raise InputError(f"{path}, {_damage(data)}; {cure}")
    results = _parse_each(texts, parse)
    if len(texts) > 1 and _agree(list(results.values())):
        return next(iter(results.values()))
    likely = likeliest({name: texts[name] for name in results})
    if not likely:
        raise InputError(f"{path}, {_damage(data)}, and no code page is sure to fit; {cure}")
    if not _agree([results[name] for name in likely]):
        raise InputError(f"{path}, {_doubt({name: texts[name] for name in likely})}; {cure}")
    log.warning("%s: is not UTF-8 and was read as %s; if that is wrong, %s", path, likely[0], cure)
    return results[likely[0]]


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the many zero bytes of UTF-16."""
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if even + odd > len(data[:2000]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(data: bytes, encoding: str) -> str | None:
    with suppress(UnicodeError):
        text = data.decode(encoding).replace("\ufeff", "").rstrip("\x1a\0")
        return None if "\0" in text else re.sub(r"\r*\n|\r", "\n", text)
    return None


def _parse_each(texts: dict[str, str], parse: Callable[[str], T]) -> dict[str, T]:
    results, errors = {}, {}
    for name, text in texts.items():
        try:
            results[name] = parse(text)
        except InputError as error:
            errors[name] = error
    if not results:
        raise errors[next(iter(likeliest(texts) or texts))]
    return results


def _agree(results: list[T]) -> bool:
    return all(result == results[0] for result in results)


def _damage(data: bytes, encoding: str | None = None) -> str:
    """The first place that is not text."""
    encoding = encoding or "utf-8"
    before = re.split("[\0\ufffd]", data.decode(encoding, "replace"), maxsplit=1)[0]
    number = before.count("\n") + 1
    return f"line {number}: holds a byte that is not text in the encoding {encoding}"


def _doubt(texts: dict[str, str]) -> str:
    """The first place where the readings differ."""
    lines = zip(*(text.split("\n") for text in texts.values()), strict=True)
    number, forms = next((n, forms) for n, forms in enumerate(lines, 1) if len(set(forms)) > 1)
    words = (re.findall(r"\w{0,9}[^\0-\x7f]{1,9}\w{0,9}", form)[0] for form in forms)
    readings = ", ".join(f"{word!r} in {name}" for word, name in zip(words, texts, strict=True))
    return f"line {number}: the encoding is not UTF-8 and cannot be told for sure ({readings})"
