"""The `[files]` table of a site file: how this terminal spells its task and yard files."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, field_validator

from adapters.text.labels import Labels
from adapters.text.values import plain

AnyCase = BeforeValidator(lambda word: plain(word).lower() if isinstance(word, str) else word)
Headings = Annotated[
    tuple[str, ...], BeforeValidator(lambda names: [names] if isinstance(names, str) else names)
]
USUAL_HEADINGS = {
    "size_type": (
        *("iso code", "iso", "iso type", "type iso", "iso size type", "iso type code", "iso size"),
        *("iso 6346", "size type code", "sztp", "equipment type", "eq type", "container type"),
        *("cntr type", "箱型"),
    )
}
"""Headings that are understood without a mapping. Of several in one file, the first here counts."""


@lru_cache(maxsize=1024)
def key(heading: str) -> str:
    """A heading, whatever its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", heading).casefold())


class Columns(BaseModel):
    """The terminal's heading, or headings, for each of our columns."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    id: Headings = ()
    container: Headings = ()
    length_ft: Headings = ()
    from_position: Headings = ()
    from_bay: Headings = ()
    from_row: Headings = ()
    from_tier: Headings = ()
    to_position: Headings = ()
    to_bay: Headings = ()
    to_row: Headings = ()
    to_tier: Headings = ()
    release_s: Headings = ()
    due_s: Headings = ()
    ready_s: Headings = ()
    release: Headings = ()
    due: Headings = ()
    ready: Headings = ()
    priority: Headings = ()
    by: Headings = ()
    position: Headings = ()
    bay: Headings = ()
    row: Headings = ()
    tier: Headings = ()
    to_area: Headings = ()
    known_s: Headings = ()
    known: Headings = ()
    reefer: Headings = ()
    imdg: Headings = ()
    kinds: Headings = ()
    size_type: Headings = ()
    leaves_by: Headings = ()
    leaves_s: Headings = ()
    leaves: Headings = ()
    group: Headings = ()
    vehicle: Headings = ()
    to_vehicle: Headings = ()
    on_vehicle: Headings = ()
    queue: Headings = ()
    sequence: Headings = ()
    arrives_s: Headings = ()
    arrives: Headings = ()
    announced_s: Headings = ()

    def find(self, headings: Sequence[object], wanted: Collection[str]) -> dict[str, list[int]]:
        """Where each wanted column stands among the headings. The terminal's names come first."""
        places: dict[str, list[int]] = {}
        for index, heading in enumerate(headings):
            places.setdefault(key(str(heading)), []).append(index)
        found = {}
        for name in wanted:
            theirs = {i for heading in getattr(self, name) for i in places.get(key(heading), ())}
            if theirs:
                found[name] = sorted(theirs)
        taken = {index for indices in found.values() for index in indices}
        for name in wanted:
            for heading in (name, *USUAL_HEADINGS.get(name, ())):
                free = [index for index in places.get(key(heading), ()) if index not in taken]
                if free and name not in found:
                    found[name] = free
        return found


class Layout(BaseModel):
    """What is absent here is worked out from each file, as far as the file shows it."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, AnyCase] = None
    sheet: str | None = None
    columns: Columns = Columns()
    labels: Labels = Labels()

    @field_validator("encoding")
    @classmethod
    def _known(cls, encoding: str) -> str:
        try:
            "a".encode(encoding)
        except (LookupError, ValueError):
            raise ValueError('unknown encoding; try "gbk", "big5" or "cp1252"') from None
        return encoding
