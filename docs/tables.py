"""Write the manual's tables that come from the code: `python docs/tables.py`.

Each stands between `<!-- NAME -->` and `<!-- end -->` in docs/mqtt.md. A test keeps them current.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from adapters.mqtt.control_messages import names_of
from twin.books.events import OCCURRENCES, EventType
from twin.controls.catalogue import CONTROLS
from twin.controls.declaring import Field

PAGE = Path(__file__).with_name("mqtt.md")


def controls() -> Iterator[str]:
    yield "| `action` | Fields | Effect | What it does |\n|---|---|---|---|"
    for action, kind in CONTROLS.items():
        declared = kind.declared
        fields = ", ".join(map(_field, declared.fields))
        on_ground = f"; on the ground, {declared.on_ground}" if declared.depends_on_lane else ""
        yield f"| `{action}` | {fields} | {declared.effect}{on_ground} | {declared.meaning} |"


def _field(field: Field) -> str:
    joint = " or " if field.means.from_now else ", "
    names = joint.join(f"`{name}`" for name in names_of(field))
    words = "its facts" if field.name == "facts" else names
    return words if field.is_required else f"({words})"


def events() -> Iterator[str]:
    yield "| `type` | Fields |\n|---|---|"
    for type, occurrence in OCCURRENCES.items():
        fields = ", ".join(f"`{name}`" for name in occurrence.field_types())
        if type is EventType.CONTROL:
            fields = "The request's own fields, `accepted`, `reason`"
        yield f"| `{type}` | {fields} |"


def with_tables(page: str) -> str:
    for table in (controls, events):
        mark = f"<!-- {table.__name__} -->"
        start, end = re.search(f"{mark}(.*?)<!-- end -->", page, re.DOTALL).span(1)
        page = "\n\n".join([page[:start], "\n".join(table()), page[end:]])
    return page


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text("utf-8")), "utf-8")
