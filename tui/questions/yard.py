"""Correcting a box, closing and opening an area, and a vessel's delay."""

from itertools import count

from adapters.text.conditions import extent
from adapters.text.phrases import place, read_place
from scheduler.model.areas import Closure
from tui.dialogs.form import Field
from tui.questions import reading
from tui.questions.asker import Asker, Caution, Fields
from twin.controls.catalogue import CloseArea, OpenArea, RemoveBox, SetBox, SetLeaves


async def correct_box(asker: Asker) -> None:
    block = asker.state.block

    def read(container: str, slot: str, size: str, reefer: str, imdg: str, group: str) -> Fields:
        control: Fields = {"container": reading.required("container", container)}
        if not slot:
            return control | {"action": RemoveBox}
        control |= read_place(slot, block.bays) | reading.size(size)
        control |= reading.given(reefer=reefer, imdg=imdg, group=group)
        return control | {"action": SetBox}

    def caution(control: Fields) -> Caution | None:
        if control["action"] is SetBox:
            return None
        return Caution(f"Strike {control['container']} off?", "It is no longer in the block.")

    container, slot = "", ""
    if spot := asker.spot:
        container = spot.box.container if spot.box else ""
        slot = place(spot.box.slot if spot.box else spot.slot, block)
    fields = [
        Field("Container", value=container),
        Field("Slot", "bay-row-tier; empty: it is not in the block", slot),
        Field("Size", "20, 40, or a code such as 45R1"),
        Field("Reefer", "yes or no"),
        Field("IMDG class", "as in 3, or no"),
        Field("Group", "such as its vessel"),
    ]
    text = "Facts that you leave empty stay as they are."
    asker.fill_in("Correct the inventory", fields, read, text, caution)


async def close_or_open(asker: Asker) -> None:
    """Areas under the cursor are offered first."""

    def is_elsewhere(closure: Closure) -> bool:
        return not (asker.spot and closure.covers(asker.spot.slot.bay, asker.spot.slot.row))

    closures = sorted(asker.state.closures, key=is_elsewhere)
    choice: Closure | str | None = "close"
    if closures:
        options: dict[Closure | str, str] = {"close": "Close another area"}
        options |= {closure: f"Open {closure.name} ({extent(closure)})" for closure in closures}
        choice = await asker.choose("Close or open?", options)
    if isinstance(choice, Closure):
        text = f"The cranes will work in {extent(choice)} again. Make sure that nobody is there."
        caution = Caution(f"Open {choice.name}?", text)
        await asker.send_if_sure(caution, action=OpenArea, name=choice.name)
    elif choice:
        _close(asker)


def _close(asker: Asker) -> None:
    def read(bays: str, rows: str, people: str, name: str) -> Fields:
        if people.lower() not in ("yes", "y", "no", "n"):
            raise ValueError("people: write yes or no")
        return {
            "action": CloseArea,
            "bays": bays,
            **reading.given(rows=rows),
            "people": people.lower().startswith("y"),
            "name": reading.required("name", name),
        }

    taken = {closure.name for closure in asker.state.closures}
    unused_name = next(f"area {n}" for n in count(1) if f"area {n}" not in taken)
    bays, rows, spot = "", "", asker.spot
    if spot and asker.state.block.end_with_lanes(spot.slot):
        bays, rows = str(spot.slot.bay), str(spot.slot.row)
    elif spot:
        is_long = spot.box is not None and spot.box.length_ft == 40
        first = spot.box.slot.bay if spot.box else spot.slot.bay
        bays = f"{first}-{first + 1}" if is_long else str(first)
    fields = [
        Field("Bays", "as in 12, or 12-14", bays),
        Field("Rows", "as in 3-5; empty: all", rows),
        Field("People", "yes: the cranes keep away. no: they may pass over", "yes"),
        Field("Name", "to open it by", unused_name),
    ]
    text = "It is CLOSING until work there has ended. Nobody may enter before it shows CLOSED."
    asker.fill_in("Close an area", fields, read, text)


async def set_leaves(asker: Asker) -> None:
    def read(group: str, container: str, leaves: str) -> Fields:
        if bool(group) == bool(container):
            raise ValueError("give a group or a container, but not both")
        subject = {"group": group} if group else {"container": container}
        return {"action": SetLeaves, **subject, **when(leaves)}

    def when(text: str) -> Fields:
        if ":" in text:
            return {"leaves": text}
        return {"leaves_s": reading.number("leaves", text) * 3600}

    group, container = "", ""
    if asker.spot and asker.spot.box:
        group = asker.spot.box.facts.group or ""
        container = "" if group else asker.spot.box.container
    fields = [
        Field("Group", "a vessel's or a train's boxes", group),
        Field("Container", "or just this one", container),
        Field("Leaves", "hours from now, or 2026-03-01 14:30"),
    ]
    asker.fill_in("A vessel or train is delayed", fields, read)
