"""`armg conform`: prove a PLC before the twin drives it."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from armg.cli.options import JsonOption, SiteOption, SpeedOption
from scheduler.model.block import Side, Slot
from scheduler.model.errors import InputError, JobError

if TYPE_CHECKING:
    from adapters.conformance.examination import Findings
    from adapters.conformance.permit import Permit
    from adapters.site.settings import Site

app = typer.Typer()


@app.command()
def conform(
    crane: Annotated[Side, typer.Option(case_sensitive=False, help="The crane to drive.")],
    span: Annotated[str, typer.Option(help="The bays that it may use, as in 2-10.")],
    site: SiteOption = None,
    box: Annotated[
        str | None,
        typer.Option(metavar="SLOT", help="Also pick this box and put it back: bay-row-tier."),
    ] = None,
    length_ft: Annotated[int, typer.Option(help="That box's length: 20 or 40.")] = 20,
    bench: Annotated[
        bool,
        typer.Option("--bench", help="No machine is behind the PLC: also try what could do harm."),
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    speed: SpeedOption = 1.0,
    junit: Annotated[Path | None, typer.Option(help="Write the verdicts as JUnit XML.")] = None,
    page: Annotated[
        Path | None,
        typer.Option(help="The page to sign off.", show_default="conform-CRANE.html"),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Drive one crane, and judge its PLC by each rule of the handshake. The crane MOVES."""
    from adapters.conformance import report
    from adapters.conformance.permit import Permit
    from adapters.files.output import require_writable, write_file
    from adapters.site.settings import load_site
    from adapters.text.phrases import read_span
    from armg.progress import say

    settings = load_site(site)
    block = settings.to_block()
    slot = None if box is None else _read_slot(box, block.bays)
    permit = Permit(
        block, crane, settings.cranes[crane], read_span(span), slot, length_ft, bench, speed
    )
    page = page or Path(f"conform-{crane}.html")
    require_writable(page, [site])
    if junit:
        require_writable(junit, [site, page])

    findings = _ask_and_examine(settings, permit, yes)
    print(json.dumps(report.as_json(findings)) if as_json else "\n".join(report.lines(findings)))
    if junit:
        write_file(junit, report.as_junit(findings).encode())
    report.write_page(page, findings)
    say(f"Wrote {page}, the page to sign off.")
    raise typer.Exit(0 if findings.is_sound else 1)


def _read_slot(text: str, last_bay: int) -> Slot:
    from adapters.text.phrases import read_place

    try:
        place = read_place(text, last_bay)
    except InputError:
        raise InputError("--box: write bay-row-tier, as in 6-3-1, or a lane, as in sea-4") from None
    return Slot(place["bay"] or 0, place["row"] or 0, place["tier"] or 0)


def _ask_and_examine(site: "Site", permit: "Permit", is_agreed: bool) -> "Findings":
    """No link is open while the question waits, so the test looks around once more after it."""
    import asyncio

    from adapters.conformance.examination import Hookup, examine, survey
    from adapters.links.open import open_link
    from adapters.system import loops
    from adapters.system.waiting import stop_on_signals
    from armg.progress import say

    def hookup(ended: asyncio.Event, may_write: bool) -> Hookup:
        side, other = permit.side, permit.side.other
        own_link = open_link(site, side, permit.speed, shadow=not may_write)
        other_link = open_link(site, other, permit.speed, shadow=True)
        return Hookup(permit, own_link, other_link, site.cranes[other].stale_s, ended)

    async def examine_until_stopped(start_m: float) -> "Findings":
        return await examine(hookup(stop_on_signals(), may_write=True), start_m, say)

    start_m = loops.run(survey(hookup(asyncio.Event(), may_write=False)))
    say("\n".join(permit.intentions(start_m)))
    if not (is_agreed or _user_agrees()):
        raise JobError("Nothing was sent. To go ahead, answer y, or give --yes.")
    return loops.run(examine_until_stopped(start_m))


def _user_agrees() -> bool:
    try:
        return typer.confirm("Go ahead?", err=True)
    except typer.Abort:
        return False
