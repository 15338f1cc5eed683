"""When two spellings name the same box."""

import re
import unicodedata

ISO_6346 = re.compile("[A-Z]{3}[UJZ][0-9]{7}", re.IGNORECASE | re.ASCII)
_PUNCTUATION = re.compile(r"[\s./()\[\]\u2010-\u2015\u2212-]")


def box_name(spelling: str) -> str:
    """An ISO 6346 number in capitals, without the spaces and the hyphen that it is painted with.

    Any other name stays as it is.
    """
    bare = _PUNCTUATION.sub("", unicodedata.normalize("NFKC", spelling))
    return bare.upper() if ISO_6346.fullmatch(bare) else spelling


def unusual(spelling: str | None) -> str:
    """A spelling that differs from its box's name, and so is worth keeping. Else nothing."""
    return spelling if spelling and spelling != box_name(spelling) else ""
