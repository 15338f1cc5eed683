"""From a file's bytes to its text, in whatever encoding it was saved."""

import codecs
import logging
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from scheduler.errors import InputError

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
# Each double-byte code page keeps its punctuation and its everyday characters in known ranges.
_EVERYDAY = {
    "gbk": ("gb2312", (0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9)),
    "cp950": ("cp950", (0xA140, 0xA2FE), (0xA440, 0xC67E)),
    "cp932": ("cp932", (0x8140, 0x8396), (0x889F, 0x9872)),
    "cp949": ("euc_kr", (0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)),
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", *_EVERYDAY, "gb18030")
_SIGNS = set("€£°§«»\u2013\u2014\u2018\u2019“”„…\u00a0\u00d7²№")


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
    """Parse text in Unicode, or else in `encoding`, or else in the one code page that fits.

    A code page leaves no mark. So the text is parsed in each likely one, and the results must
    agree: a note that nobody reads may be in any code page, but an id may not be in doubt.
    """
    cure = f"save the file as UTF-8{cure}"
    marked = _marked(data)
    for name in [marked] if marked else filter(None, ["utf-8", encoding]):
        if (text := _decode(data, name)) is not None:
            return parse(text)
    if marked or encoding:
        raise InputError(f"{path}: is not text in the encoding {marked or encoding}; {cure}")
    texts = {name: text for name in _CODE_PAGES if (text := _decode(data, name)) is not None}
    if not texts:
        raise InputError(f"{path}: is not text in a known encoding; {cure}")
    results = _parse_each(texts, parse)
    if len(results) > 1 and _agree(list(results.values())):
        return next(iter(results.values()))
    likely = [name for name in results if _is_everyday(texts[name], name)]
    if not likely or not _agree([results[name] for name in likely]):
        raise InputError(f"{path}, {_doubt({n: texts[n] for n in likely or results})}; {cure}")
    log.warning("%s: is not UTF-8 and was read as %s; if that is wrong, %s", path, likely[0], cure)
    return results[likely[0]]


def _marked(data: bytes) -> str | None:
    if name := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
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
    results, errors = {}, []
    for name, text in texts.items():
        try:
            results[name] = parse(text)
        except InputError as error:
            errors.append(error)
    if not results:
        raise errors[0]
    return results


def _agree(results: list[T]) -> bool:
    return all(result == results[0] for result in results)


def _is_everyday(text: str, encoding: str) -> bool:
    """Whether people write such text. The wrong code page gives rare signs and odd words."""
    if encoding in _EVERYDAY:
        core, *ranges = _EVERYDAY[encoding]
        codes = (int.from_bytes(c.encode(core, "replace")) for c in set(text) if not c.isascii())
        return all(any(low <= code <= high for low, high in ranges) for code in codes)
    if not all(c.isascii() or c.isalpha() or c in _SIGNS for c in set(text)):
        return False
    words = {word for word in re.findall(r"[^\W\d_²]+", text) if not word.isascii()}
    return encoding != "gb18030" and all(_is_word(word) for word in words)


def _is_word(word: str) -> bool:
    scripts = {unicodedata.name(letter).split()[0] for letter in word}
    accented = sum(not letter.isascii() for letter in word)
    spelt = scripts == {"CYRILLIC"} or (
        scripts == {"LATIN"} and accented <= (len(word) * 3 + 2) / 4
    )
    return spelt and (word.islower() or word.replace("ß", "").isupper() or word.istitle())


def _doubt(texts: dict[str, str]) -> str:
    """The first place where the readings differ."""
    lines = zip(*(text.split("\n") for text in texts.values()), strict=False)
    number, forms = next(
        (number, forms)
        for number, forms in enumerate(lines, 1)
        if not forms[0].isascii() and (len(set(forms)) > 1 or len(forms) == 1)
    )
    words = (re.findall(r"\w{0,9}[^\0-\x7f]{1,9}\w{0,9}", form)[0] for form in forms)
    readings = ", ".join(f"{word!r} in {name}" for word, name in zip(words, texts, strict=True))
    return f"line {number}: the encoding is not UTF-8 and cannot be told for sure ({readings})"
