"""A box's facts as people spell them. Each function raises ValueError with the cause."""

import re
from collections.abc import Collection

from adapters.text.problems import quoted
from adapters.text.values import plain, text
from scheduler.model.block import Side
from scheduler.model.facts import LENGTHS_FT

_YES = {
    *("yes", "y", "true", "t", "1", "-1", "x", "on", "\u2713", "\u2714", "\u221a"),
    *("ja", "j", "wahr", "waar", "oui", "vrai", "si", "sí", "sim", "verdadero", "да", "是", "有"),
}
_NO = {
    *("no", "n", "false", "f", "0", "off"),
    *("nein", "nee", "falsch", "onwaar", "non", "faux", "não", "falso", "нет", "否", "无", "無"),
}
_ENDS = {
    **dict.fromkeys(("sea", "seaside", "waterside", "vessel", "ship", "barge", "feeder"), Side.SEA),
    **dict.fromkeys(("land", "landside", "truck", "road", "rail", "train"), Side.LAND),
}
_IMDG_CLASS = r"[1-9](\.[1-6][A-HJKLNS]?)?"
_SIZE_TYPE = re.compile(r"[0-9A-P][0-9C-FL-P][ABDGHKNPRSTUVW][0-9A-Z]")
_TRADE_TYPES = {"OT": "U1", "FR": "P1", "FL": "P1"}
"""The trade's names for open tops and flat racks, as in 40OT, with the type that ISO 6346 has."""
_TYPES_OF_1984 = "GVHRHUPTBA"
"""The type's letter for each third digit of the older, numeric codes."""
MAX_KINDS = 20


def _word(cell: object) -> str:
    """A cell in small letters, with 1.0 as 1 and without a full stop."""
    spelt = str(cell) if isinstance(cell, bool) else text(cell)
    return re.sub(r"(?<=\d)[.,]0+$", "", plain(spelt).casefold().rstrip("."))


def yes_or_no(cell: object) -> bool:
    word = _word(cell)
    if word not in _YES and word not in _NO:
        raise ValueError(f"{quoted(cell)} should be yes or no")
    return word in _YES


def reefer(cell: object) -> bool:
    word = _word(cell)
    if word in ("reefer", "rf", "dry"):
        return word != "dry"
    return yes_or_no(cell)


def imdg(cell: object) -> str:
    """A class such as `6.1`, several as `3+8`, `yes` if it is not stated, or nothing for none."""
    word = _word(cell)
    if not word or word in _NO or word == "none":
        return ""
    listed = re.sub("imdg|imo|class", " ", word).upper()
    listed = re.sub(r"^ *([12456]),([1-6]) *$", r"\1.\2", listed)  # A decimal comma.
    classes = re.findall(r"[^\s,;/+&()]+", listed)
    if classes and all(re.fullmatch(_IMDG_CLASS, one) for one in classes):
        return "+".join(classes)
    if word in _YES:
        return "yes"
    raise ValueError(f"{quoted(cell)} should be a class of dangerous goods, such as 3 or 6.1")


def kinds(cell: object, known: Collection[str] = ()) -> tuple[str, ...]:
    """A list, or one text with commas. Spaces also part words, if that gives a `known` kind."""
    found: set[str] = set()
    for item in cell if isinstance(cell, list) or type(cell) is tuple else [cell]:
        for phrase in re.split("[,;|/+\u3001]", plain(text(item)).casefold()):
            words = phrase.split()
            whole = " ".join(words)
            if whole not in known and any(word in known for word in words):
                found.update(words)
            elif whole:
                found.add(whole)
    if len(found) > MAX_KINDS:
        raise ValueError(f"holds more than {MAX_KINDS} kinds")
    return tuple(sorted(found))


def size_type(cell: object) -> str:
    """An ISO 6346 code. Those of 1984 (4310) and the trade's own (40OT) are put in today's form."""
    code = re.sub("[ '\u2019/-]", "", _word(cell).upper())
    if re.fullmatch("[249][0-9]{3}", code):
        code = code[0].replace("9", "L") + code[1] + _TYPES_OF_1984[int(code[2])] + "0"
    elif code in ("45HC", "45HQ"):  # Here 45 is the length; in 45G1 it is a 40 ft high cube.
        code = "L5G1"
    elif code[2:] in _TRADE_TYPES:
        code = code[:2] + _TRADE_TYPES[code[2:]]
    if not _SIZE_TYPE.fullmatch(code):
        raise ValueError(f"{quoted(cell)} should be an ISO 6346 code, such as 22G1 or 45R1")
    if code[0] not in LENGTHS_FT:
        raise ValueError(f"{quoted(cell)} is not a box of 20, 40 or 45 ft")
    return code


def leaves_by(cell: object) -> Side:
    end = _ENDS.get(re.sub("[ _-]", "", _word(cell)))
    if end is None:
        raise ValueError(f"{quoted(cell)} should be sea or land")
    return end
