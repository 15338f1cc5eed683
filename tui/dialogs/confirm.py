"""The question before a risky action. Only `y` says yes, so a stray Enter does nothing."""

from typing import ClassVar

from textual.binding import BindingType

from tui.dialogs.dialog import Dialog


class Confirm(Dialog[bool]):
    BINDINGS: ClassVar[list[BindingType]] = [("y,Y", "dismiss(True)"), ("n,N", "dismiss")]
    HINT = "y yes · n no"
