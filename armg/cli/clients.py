"""Clients of a running twin: `submit`, `ctl` and `tui`."""

import sys
from collections.abc import Callable
from inspect import Parameter, signature
from typing import Annotated, Any

import typer
from rich.markup import escape

from armg.actions import ACTIONS, FACTS, OPTIONS, action_values, overview
from armg.cli.options import JsonOption, SiteOption, TasksArgument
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


def _with_values(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command an option for each value of an action, in the place of its `**named`."""
    plain = signature(command)
    parameters = list(plain.parameters.values())[:-1]
    for name, value in OPTIONS.items():
        is_fact = name in FACTS
        panel = "A box's facts, for add, set_box and settle" if is_fact else "An action's values"
        flag = f"--{name.replace('_', '-')}"
        option = typer.Option(flag, help=f"{value.meaning}.", rich_help_panel=panel)
        hint: Any = Annotated[value.type | None, option]
        parameters.append(
            Parameter(f"{name}_", Parameter.KEYWORD_ONLY, default=None, annotation=hint)
        )
    command.__signature__ = plain.replace(parameters=parameters)  # type: ignore[attr-defined]
    return command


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


@app.command(epilog="\b\n" + escape(overview()))
@_with_values
def ctl(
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
    **options: Any,
) -> None:
    """Ask one thing of a running twin, and print its answer."""
    from adapters.clients.typed import control_of, task_of
    from adapters.mqtt.messages import STATE
    from adapters.text.phrases import printable
    from armg.clients import Client, describe, describe_found, target

    named = {name.removesuffix("_"): value for name, value in options.items()}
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
    if ACTIONS[action].asks_first and not yes and sys.stdin.isatty() and sys.stderr.isatty():
        what = " ".join([action.replace("_", " ").capitalize(), *map(str, values.values())])
        typer.confirm(f"{what}, in block {client.block}?", abort=True, err=True)
    if action == "add":
        reply = client.add(task_of(values, client.site))
    else:
        reply = client.control(control_of(action, values, client.site, client.by))
    verdict = "accepted" if reply.accepted else "refused"
    answer = printable(": ".join(filter(None, [f"{action} {verdict}", reply.reason])))
    for warning in () if as_json else reply.warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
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
