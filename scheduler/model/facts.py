"""What is known of a box, apart from its length and its place."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from scheduler.model.block import Side

REEFER, IMDG, OVERHANGING = "reefer", "imdg", "45ft"
"""The kinds that follow from other facts. A site may add its own."""
LENGTHS_FT = {"2": 20, "4": 40, "L": 40}
"""By the first character of an ISO 6346 code. A 45 ft box (L) takes two bays, as a 40 ft one."""
OPEN_TYPES = "UP"
"""By its third character: open tops and flats, whose load may stand proud of the corner posts."""


class Profile(NamedTuple):
    """All that a stacking rule may know of a box. So boxes with equal profiles are alike."""

    length_ft: int
    kinds: frozenset[str]
    """Those that an area can ask for."""
    bears_load: bool
    """Whether another box may stand on it."""


@dataclass(frozen=True)
class Facts:
    """Each is None where nobody has said."""

    reefer: bool | None = None
    imdg: str | None = None
    """The class of its dangerous goods. An empty text says that it has none."""
    kinds: tuple[str, ...] | None = None
    """Further kinds, in the site's own words, such as `empty`."""
    size_type: str | None = None
    """An ISO 6346 code in capitals, such as `42G1`."""
    leaves_by: Side | None = None
    leaves_s: float | None = None
    """An estimate of when it leaves, on the same axis as a task's `due_s`."""
    group: str | None = None
    """Boxes of one group leave together. Groups leave in the order of their estimates."""

    @property
    def length_ft(self) -> int | None:
        """The length that `size_type` gives, if any."""
        return LENGTHS_FT.get((self.size_type or "")[:1])

    @cached_property
    def profiles(self) -> dict[int, Profile]:
        """Of a box with these facts, by its length."""
        code = self.size_type or ""
        implied = {REEFER: self.reefer, IMDG: self.imdg, OVERHANGING: code.startswith("L")}
        kinds = frozenset(self.kinds or ()).union(kind for kind in implied if implied[kind])
        bears_load = code[2:3] not in tuple(OPEN_TYPES)
        return {length_ft: Profile(length_ft, kinds, bears_load) for length_ft in (20, 40)}

    def given(self) -> dict[str, object]:
        """The facts that somebody has stated, by name."""
        values = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return {name: value for name, value in values.items() if value is not None}

    def updated(self, news: "Facts") -> "Facts":
        """With what `news` states. The other facts stay."""
        given = {} if news is NO_FACTS else news.given()
        return replace(self, **given) if given else self  # type: ignore[arg-type]

    def counted_from(self, start_s: float) -> "Facts":
        """With its estimate, which counted from `start_s`, in block time."""
        return self if self.leaves_s is None else replace(self, leaves_s=start_s + self.leaves_s)


NO_FACTS = Facts()
