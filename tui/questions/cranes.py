"""Letting the cranes move, keeping one still, and saying what it carries."""

from adapters.text.phrases import bays, place, read_place, read_span
from scheduler.model.block import Side, Slot
from tui.dialogs.form import Field
from tui.questions import reading
from tui.questions.asker import Asker, Caution, Fields
from twin.controls.catalogue import (
    HoldCrane,
    Inject,
    InService,
    OutOfService,
    ReleaseCrane,
    Resume,
    Settle,
)
from twin.view import Run

FAULTS = {
    "link": "its link is cut",
    "fault": "its drive faults",
    "manual": "someone takes it over by hand",
    "cannot_lift": "it cannot lift its next box",
}
IT_WILL_MOVE = "It will move. Make sure that nobody is working on it."


async def resume(asker: Asker) -> None:
    if asker.state.run not in (Run.STOPPED, Run.HALTED):
        asker.send(action=Resume)
        return
    text = "The cranes will move. You confirm that they stand where the screen shows them."
    await asker.send_if_sure(Caution("Resume work?", text), action=Resume)


async def hold_or_release(asker: Asker) -> None:
    options = {
        side: f"{side} crane: {'release it' if crane.held else 'hold it'}"
        for side, crane in asker.state.cranes.items()
    }
    text = "A held crane finishes its command and then stays, even in the other's way."
    side = await asker.choose("Which crane?", options, text)
    if side is None:
        return
    if asker.state.cranes[side].held:
        caution = Caution(f"Release the {side} crane?", IT_WILL_MOVE)
        await asker.send_if_sure(caution, action=ReleaseCrane, crane=side)
    else:
        asker.send(action=HoldCrane, crane=side)


async def change_service(asker: Asker) -> None:
    changes = {True: "take it out of service", False: "put it back in service"}
    cranes = asker.state.cranes
    options = {side: f"{side} crane: {changes[cranes[side].in_service]}" for side in cranes}
    side = await asker.choose("Which crane?", options)
    if side is None:
        return
    if cranes[side].in_service:
        _take_out_of_service(asker, side)
    else:
        caution = Caution(f"Put the {side} crane back in service?", IT_WILL_MOVE)
        await asker.send_if_sure(caution, action=InService, crane=side)


def _take_out_of_service(asker: Asker, side: Side) -> None:
    def read(text: str) -> Fields:
        if text:
            read_span(text)  # A mistake shows before the question does.
        return {"action": OutOfService, "crane": side, **reading.given(span=text)}

    def caution(control: Fields) -> Caution:
        span = f"bays {control['span']}" if "span" in control else "its reservation"
        text = f"You confirm that it stays within {span}. The other crane works right up to there."
        return Caution(f"Take the {side} crane out of service?", text)

    reservation = asker.state.cranes[side].reservation
    reserved = f"now {bays(reservation)}" if reservation else "unknown"
    field = Field("Bays", f"as in 0-4; empty: its reservation, {reserved}")
    asker.fill_in(f"Where does the {side} crane stay?", [field], read, caution=caution)


async def settle(asker: Asker) -> None:
    side = next((side for side, crane in asker.state.cranes.items() if crane.unsettled), None)
    if side is None:
        asker.desk.tell("The twin has no question about what the cranes carry.")
        return
    crane = asker.state.cranes[side]
    options = {"slot": "The box that it carried or was picking stands in a slot"}
    if crane.loaded:
        options["container"] = "It carries a container that I can name"
        options["task"] = "It carries the box of a task"
        options["none"] = "It carries an unknown box: set that aside"
    else:
        options["none"] = "That box has left the block"
    heading = f"The {side} crane is {'loaded' if crane.loaded else 'empty'}. What is true?"
    choice = await asker.choose(heading, options, crane.activity)
    if choice == "none":
        caution = Caution(f"{options[choice]}?", "This cannot be undone.")
        await asker.send_if_sure(caution, action=Settle, crane=side)
    elif choice:
        _settle_by(choice, asker, side, options[choice])


def _settle_by(name: str, asker: Asker, side: Side, heading: str) -> None:
    """`name` is that of the one field to ask for: slot, container or task."""
    block, crane = asker.state.block, asker.state.cranes[side]

    def read(text: str) -> Fields:
        control: Fields = {"action": Settle, "crane": side}
        if name == "slot":
            return control | read_place(text, block.bays)
        return control | {name: reading.required(name, text)}

    def caution(control: Fields) -> Caution:
        if name == "slot":
            slot = Slot(control["bay"], control["row"], control["tier"])
            question = f"The box stands at {place(slot, block)}?"
        else:
            question = f"The {side} crane carries {name} {control[name]}?"
        return Caution(question, "The twin will work on from what you say.")

    fields = {
        "slot": Field("Slot", "bay-row-tier"),
        "container": Field("Container", value=crane.container or ""),
        "task": Field("Task", value=crane.task or ""),
    }
    asker.fill_in(heading, [fields[name]], read, caution=caution)


async def inject(asker: Asker) -> None:
    fault = await asker.choose("Give an emulated crane a fault", FAULTS)
    if fault is None:
        return
    if side := await asker.choose("Which crane?", {side: f"{side} crane" for side in Side}):
        asker.send(action=Inject, crane=side, fault=fault)
