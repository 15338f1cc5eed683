"""Clients of a running twin: `submit`, `ctl` and `tui`."""

import sys
from typing import Annotated, Any

import typer

from armg.cli.options import JsonOption, SiteOption, TasksArgument
from scheduler.model.block import Mode, Side
from scheduler.model.errors import JobError

app = typer.Typer()

BrokerOption = Annotated[
    str | None, typer.Option(help="The broker, as mqtt://HOST:PORT.", show_default="the site's")
]
BlockOption = Annotated[
    str | None, typer.Option(help="The block's name.", show_default="the site's")
]
ByOption = Annotated[
    str | None,
    typer.Option(
        envvar="ARMG_OPERATOR", help="Who asks, for the journal.", show_default="user@host"
    ),
]
TimeoutOption = Annotated[
    float, typer.Option(min=0.1, max=86_400, help="Seconds to wait for the twin's answer.")
]


ACTIONS = """\b
status                      show the cranes, the alarms and the queue
find CONTAINER              from part of its number: where it is, its facts,
                            what is on it, and its tasks
pause                       send no new command
resume                      go on; after a halt, confirm where the cranes are
stop                        brake both cranes
set_mode MODE               relay, hybrid or free
add TASK --from S [--to S]  add one task; without --to, the twin chooses
                            a stack, within --to-area if that is given
amend TASK                  change its --to, --to-area, --due-s or --due
cancel TASK                 drop a task
retry TASK                  try a held task again
set_priority TASK PRIORITY  1 is normal
set_ready TASK READY_S      its vehicle is there in so many seconds
set_leaves CONTAINER WHEN   it leaves in so many seconds, or at that date;
                            --group NAME stands for all of a group's boxes
hold_crane CRANE            it ends its command, and stays where it is
release_crane CRANE         let it go on
close_area NAME BAYS [ROWS] pick and set down nothing there; with --people,
                            keep the cranes away as well
open_area NAME              work there again
out_of_service CRANE [SPAN] sea or land; the bays that it stays in
in_service CRANE            put it back to work
settle CRANE                it carries --container or the box of --task;
                            or its box stands in --slot; with none of them,
                            the box has left, or is to be set aside
acknowledge ALARM           by the id that status shows
set_box CONTAINER SLOT      correct the inventory, and the facts of a box
remove_box CONTAINER        strike a box off the inventory
inject CRANE FAULT [FOR_S]  emulated cranes only: link, fault, manual,
                            cannot_lift, plc_restart and more
"""
NO_VALUES = ("action", "words", "site", "broker", "block", "by", "timeout", "yes", "as_json")
"""The parameters of `ctl` that are no value of an action."""
RISKY = (
    *("cancel", "settle", "remove_box"),
    *("out_of_service", "in_service", "release_crane", "open_area"),
)


def _value(meaning: str, *names: str) -> Any:
    return typer.Option(*names, help=meaning, rich_help_panel="An action's values, by name")


def _fact(meaning: str) -> Any:
    return typer.Option(help=meaning, rich_help_panel="A box's facts, for add, set_box and settle")


@app.command()
def submit(
    tasks: TasksArgument,
    site: SiteOption = None,
    broker: BrokerOption = None,
    block: BlockOption = None,
    by: ByOption = None,
    timeout: TimeoutOption = 15,
) -> None:
    """Send tasks to a running twin. Sending a file again adds nothing."""
    from adapters.files.tasks import read_records
    from armg.clients import Client, target

    settings = target(site, broker, block)
    print(Client(settings, by, timeout).submit(read_records(tasks, settings)))


@app.command(epilog=ACTIONS)
def ctl(
    context: typer.Context,
    action: Annotated[str, typer.Argument(metavar="ACTION", help="One of those below.")],
    words: Annotated[
        list[str] | None, typer.Argument(metavar="VALUE", help="Its values, in order.")
    ] = None,
    site: SiteOption = None,
    broker: BrokerOption = None,
    block: BlockOption = None,
    by: ByOption = None,
    timeout: TimeoutOption = 10,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    as_json: JsonOption = False,
    mode: Annotated[Mode | None, _value("Working mode.")] = None,
    task: Annotated[str | None, _value("A task's id.")] = None,
    priority: Annotated[float | None, _value("A weight above 0.")] = None,
    ready_s: Annotated[float | None, _value("Seconds until the vehicle is there.")] = None,
    due_s: Annotated[float | None, _value("Seconds until the task is due.")] = None,
    crane: Annotated[Side | None, _value("Which crane.")] = None,
    span: Annotated[str | None, _value("First and last bay, as in 0-4.")] = None,
    alarm: Annotated[str | None, _value("An alarm's id.")] = None,
    container: Annotated[str | None, _value("A container's name.")] = None,
    slot: Annotated[str | None, _value("Bay-row-tier, as in 12-3-1.")] = None,
    origin: Annotated[str | None, _value("A slot, or a lane as in sea-4.", "--from")] = None,
    to: Annotated[str | None, _value("A slot, a stack as in 12-3, or a lane.")] = None,
    length_ft: Annotated[int | None, _value("20 or 40.")] = None,
    fault: Annotated[str | None, _value("The fault to inject.")] = None,
    for_s: Annotated[float | None, _value("How many block seconds it lasts.")] = None,
    to_bay: Annotated[int | None, _value("The destination's bay, instead of --to.")] = None,
    to_row: Annotated[int | None, _value("Its row.")] = None,
    to_tier: Annotated[int | None, _value("Its tier.")] = None,
    to_area: Annotated[str | None, _value("An area of the site file.")] = None,
    due: Annotated[str | None, _value("The date and time when the task is due.")] = None,
    name: Annotated[str | None, _value("Your name for an area that you close.")] = None,
    bays: Annotated[str | None, _value("Its first and last bay, as in 10-12.")] = None,
    rows: Annotated[str | None, _value("Its first and last row.")] = None,
    people: Annotated[bool | None, _value("People will enter it.", "--people")] = None,
    reefer: Annotated[str | None, _fact("Yes or no.")] = None,
    imdg: Annotated[str | None, _fact("The class of its dangerous goods, or no.")] = None,
    kinds: Annotated[str | None, _fact("Further kinds, with commas, or none.")] = None,
    size_type: Annotated[str | None, _fact("An ISO 6346 code, as in 42G1.")] = None,
    leaves_by: Annotated[str | None, _fact("Sea or land.")] = None,
    leaves_s: Annotated[float | None, _fact("Seconds until it is expected to leave.")] = None,
    leaves: Annotated[str | None, _fact("The same as a date and time.")] = None,
    group: Annotated[str | None, _fact("The boxes that it leaves with.")] = None,
) -> None:
    """Ask one thing of a running twin, and print its answer."""
    from adapters.clients.typed import control_of, task_of
    from adapters.mqtt.messages import STATE
    from adapters.text.phrases import printable
    from armg.actions import action_values
    from armg.clients import Client, describe, describe_found, target

    named = {name: value for name, value in context.params.items() if name not in NO_VALUES}
    named["from"] = named.pop("origin")
    action = action.lower().replace("-", "_")
    values = action_values(action, words or [], named)
    client = Client(target(site, broker, block), by, timeout)
    if action == "status":
        state = client.status()
        print(STATE.dump_json(state).decode() if as_json else describe(state))
        return
    if action == "find":
        print(describe_found(*client.find(values.get("container", "")), as_json))
        return
    if action in RISKY and not yes and sys.stdin.isatty() and sys.stderr.isatty():
        what = " ".join([action.replace("_", " ").capitalize(), *map(str, values.values())])
        typer.confirm(f"{what}, in block {client.block}?", abort=True, err=True)
    if action == "add":
        reply = client.add(task_of(values, client.site))
    else:
        reply = client.control(control_of(action, values, client.site, client.by))
    verdict = "accepted" if reply.accepted else "refused"
    answer = printable(": ".join(filter(None, [f"{action} {verdict}", reply.reason])))
    if as_json or reply.accepted:
        print(reply.model_dump_json() if as_json else answer)
    if not reply.accepted:
        raise JobError(answer)


@app.command()
def tui(
    site: SiteOption = None,
    broker: BrokerOption = None,
    block: BlockOption = None,
    by: ByOption = None,
    every: Annotated[bool, typer.Option("--all", help="Start with every block.")] = False,
    read_only: Annotated[bool, typer.Option("--read-only", help="Only watch.")] = False,
    light: Annotated[bool, typer.Option("--light", help="Dark text on a light ground.")] = False,
) -> None:
    """Open the operator's screen."""
    from adapters.clients.remote import EVERY_BLOCK, whoami
    from armg.clients import target
    from tui.control_room import ControlRoom

    settings = target(site, broker, block)
    name = EVERY_BLOCK if every else settings.block.name
    ControlRoom(settings, name, by or whoami(), read_only, light).launch()
