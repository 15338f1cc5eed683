"""Reading what was typed into a form. Each raises ValueError, and names the field."""

import re

from adapters.text.phrases import read_place
from scheduler.model.block import Side
from tui.questions.asker import Fields
from twin.view import BlockView


def number(name: str, text: str) -> float:
    if not re.fullmatch(r"\d{1,6}([.,]\d*)?", text):
        raise ValueError(f"{name}: give a number, as in 5")
    return float(text.replace(",", "."))


def required(name: str, text: str) -> str:
    if not text:
        raise ValueError(f"{name}: this is required")
    return text


def given(**texts: str) -> Fields:
    """Those that were filled in."""
    return {name: text for name, text in texts.items() if text}


def destination(text: str, block: BlockView) -> Fields:
    """A slot, a stack, a lane or an area. Nothing leaves the choice to the twin."""
    if not text:
        return {}
    for area in block.areas:
        if area.name.casefold() == text.casefold():
            return {"to_area": area.name}
    try:
        return dict(read_place(text, block.bays, "to_"))
    except ValueError as error:
        names = ", ".join(area.name for area in block.areas)
        raise ValueError(f"{error}; or an area: {names}" if names else str(error)) from None


def lane(text: str, end: Side) -> Fields:
    """Its row alone means that end."""
    match = re.fullmatch(r"(?:(sea|land)\W*)?(\d{1,6})", text.lower())
    if not match:
        raise ValueError(f"lane: write its end and its row, as in {end} 4")
    return {"end": Side(match[1] or end), "lane": int(match[2])}


def size(text: str) -> Fields:
    """A length in feet, or an ISO 6346 code."""
    if not text:
        return {}
    if re.fullmatch(r"[24]0( ?ft|')?", text.lower()):
        return {"length_ft": int(text[:2])}
    if len(text) != 4:
        raise ValueError("size: write 20, 40, or an ISO 6346 code such as 45R1")
    return {"size_type": text}
