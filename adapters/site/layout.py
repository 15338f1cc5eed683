"""The `[files]` table of a site file: how this terminal spells its task and yard files."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, field_validator

from adapters.text.labels import Labels
from adapters.text.values import plain

AnyCase = BeforeValidator(lambda word: plain(word).lower() if isinstance(word, str) else word)
Headings = Annotated[
    tuple[str, ...], BeforeValidator(lambda names: [names] if isinstance(names, str) else names)
]


def key(heading: object) -> str:
    """A heading, whatever its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(heading)).casefold())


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

    def find(self, headings: Sequence[object], wanted: Collection[str]) -> dict[str, list[int]]:
        """Where each wanted column stands among the headings. The terminal's names come first."""
        places: dict[str, list[int]] = {}
        for index, heading in enumerate(headings):
            places.setdefault(key(heading), []).append(index)
        found = {
            name: sorted({i for theirs in getattr(self, name) for i in places.get(key(theirs), ())})
            for name in wanted
        }
        taken = {index for indices in found.values() for index in indices}
        for name in wanted:
            found[name] = found[name] or [i for i in places.get(key(name), ()) if i not in taken]
        return {name: indices for name, indices in found.items() if indices}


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
