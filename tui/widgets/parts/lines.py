"""The base of every widget. It repaints only the lines that changed, which keeps a screen cheap."""

from functools import cached_property
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from adapters.text.phrases import printable
from tui.drawing import Line

ROLES = (
    *("dim", "faint", "strong", "live", "buffer", "area", "chosen", "cursor"),
    *("high", "medium", "low", "warn", "chosen-warn"),
)


class Lines(Widget):
    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {f"role--{role}" for role in ROLES}

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self._lines: list[Line] = []

    def draw(self) -> list[Line]:
        raise NotImplementedError

    def redraw(self) -> None:
        if not self.size.width:
            return
        before, self._lines = self._lines, self.draw()
        if len(before) != len(self._lines):
            self.refresh(layout=self.styles.is_auto_height)
            return
        for y, (old, new) in enumerate(zip(before, self._lines, strict=True)):
            if old != new:
                self.refresh(Region(0, y, self.size.width, 1))

    def on_resize(self) -> None:
        self.redraw()

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return max(len(self._lines), 1)

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self.__dict__.pop("_looks", None)

    @cached_property
    def _looks(self) -> dict[str, Style]:
        looks = {role: self.get_component_rich_style(f"role--{role}") for role in ROLES}
        return looks | {"": self.rich_style}

    def render_line(self, y: int) -> Strip:
        line = self._lines[y] if y < len(self._lines) else []
        strip = Strip(Segment(printable(text), self._looks[role]) for text, role in line)
        return strip.adjust_cell_length(self.size.width, self._looks[""])
