"""The findings, for a terminal, for a build server, and as a page to sign."""

from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from textwrap import fill
from typing import Any

from adapters.conformance.examination import Findings
from adapters.conformance.rules import BY_HAND, Outcome, Verdict
from adapters.reports import html
from adapters.reports.junit import Case, junit_xml
from adapters.text.phrases import bays, printable

UNITS = {"s": "s", "m": "m", "mps": "m/s", "mps2": "m/s²"}


def lines(findings: Findings) -> Iterator[str]:
    for verdict in findings.verdicts:
        yield f"{verdict.outcome:9}{verdict.rule.label}: {verdict.rule.demand}"
        yield _indented(verdict.seen)
        if verdict.outcome is Outcome.FAILED:
            yield _indented(f"To mend it: {verdict.rule.cure}")
    if findings.measures.figures:
        yield "\nMeasured:"
        yield from (f"  {name:28}{value:g}" for name, value in findings.measures.figures.items())
    if findings.measures.motion_table:
        yield f"\n{findings.measures.motion_table}"
    yield ""
    yield from map(printable, _conclusion(findings))


def _indented(text: str) -> str:
    return fill(text, 100, initial_indent=" " * 9, subsequent_indent=" " * 9)


def _conclusion(findings: Findings) -> list[str]:
    counts = ", ".join(f"{findings.count(outcome)} {outcome.lower()}" for outcome in Outcome)
    if findings.count(Outcome.FAILED):
        judgement = "The PLC breaks the handshake. Do not let the twin drive it."
    elif findings.is_sound:
        judgement = "The PLC kept every rule that was tried."
    else:
        judgement = "The test is incomplete."
    early = [f"It ended early, because {findings.interruption}."] if findings.interruption else []
    return [f"Rules: {counts}. {judgement}", *early, *findings.warnings]


def as_json(findings: Findings) -> dict[str, Any]:
    rules = {
        verdict.rule.label: {"verdict": verdict.outcome.lower(), "seen": verdict.seen}
        for verdict in findings.verdicts
    }
    return {
        "passed": findings.is_sound,
        "rules": rules,
        "measured": findings.measures.figures,
        "motion": findings.measures.motion_table,
        "interruption": findings.interruption,
        "warnings": findings.warnings,
    }


def as_junit(findings: Findings) -> str:
    cases = [_case(verdict) for verdict in findings.verdicts]
    if findings.interruption or findings.warnings:
        cases.append(Case("complete", error=" ".join(_conclusion(findings)[1:])))
    return junit_xml(f"conform.{findings.permit.block.name}.{findings.permit.side}", cases)


def _case(verdict: Verdict) -> Case:
    rule = verdict.rule
    match verdict.outcome:
        case Outcome.PASSED:
            return Case(rule.label, output=f"{rule.demand}. {verdict.seen}")
        case Outcome.FAILED:
            failure = f"{verdict.seen}\nThe rule: {rule.demand}.\nTo mend it: {rule.cure}"
            return Case(rule.label, failure=failure)
        case Outcome.UNTRIED:
            return Case(rule.label, skipped=verdict.seen)


def write_page(path: Path, findings: Findings) -> None:
    permit, measures = findings.permit, findings.measures
    parts = [
        *map(html.paragraph, _conclusion(findings)),
        html.bullets(_circumstances(findings)),
        *_verdict_parts(findings),
    ]
    if measures.figures:
        rows = [_figure_row(name, value) for name, value in measures.figures.items()]
        parts += [html.heading("Measured"), html.table(("Figure", "Value", "Unit"), rows)]
    if measures.motion_table:
        parts += [html.paragraph("For the site file:"), html.code(measures.motion_table)]
    parts += [
        html.heading("To try by hand"),
        html.paragraph("This test cannot show these. Tick each one that you have seen."),
        *(html.paragraph(f"☐ {text}") for text in BY_HAND),
        html.heading("Sign-off"),
        html.paragraph(
            "This page covers the handshake with the twin. It is no safety certificate, and says "
            "nothing of the crane's own anti-collision or emergency stop."
        ),
        html.blanks(
            "PLC program and version",
            "Tested by: name, date and signature",
            "Accepted by: name, date and signature",
        ),
    ]
    html.write_page(path, f"Handshake test: {permit.side} crane, block {permit.block.name}", parts)


def _circumstances(findings: Findings) -> Iterator[str]:
    permit = findings.permit
    link = "an MQTT gateway" if permit.settings.by_gateway else permit.settings.link
    yield f"Begun {findings.began:%Y-%m-%d %H:%M} UTC, with armg-twin {version('armg-twin')}"
    yield f"Through {link}, within bays {bays(permit.span)}"
    if permit.bench:
        yield "On a bench: a PLC with no machine behind it"
    if permit.speed != 1:
        yield f"At {permit.speed:g} times real speed, so with a simulated machine"


def _verdict_parts(findings: Findings) -> Iterator[html.Html]:
    """The failures come first, each with its cure."""
    for verdict in findings.verdicts:
        if verdict.outcome is Outcome.FAILED:
            yield html.heading(f"FAILED: {verdict.rule.demand}")
            yield html.bullets([f"Seen: {verdict.seen}", f"To mend it: {verdict.rule.cure}"])
    for outcome, column in ((Outcome.UNTRIED, "Why not"), (Outcome.PASSED, "What was seen")):
        rows = [(v.rule.demand, v.seen) for v in findings.verdicts if v.outcome is outcome]
        if rows:
            yield html.heading(outcome.capitalize())
            yield html.table(("Rule", column), rows)


def _figure_row(name: str, value: float) -> tuple[str, float, str]:
    words, _, unit = name.rpartition("_")
    return words.replace("_", " ").capitalize(), value, UNITS[unit]
