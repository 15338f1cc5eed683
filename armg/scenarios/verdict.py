"""Whether a run met a scenario's expectations, and if not, what happened instead."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from adapters.reports.summary import Summary
from adapters.text.phrases import printable
from armg.bench.bench import RECENT_EVENTS, Bench
from armg.bench.patterns import Told, describe
from armg.scenarios.figures import values_of
from armg.scenarios.form import Expectation
from armg.scenarios.reading import Scenario
from armg.scenarios.spelling import pattern_of


class Failure(NamedTuple):
    text: str
    time_s: float
    """When it was plain."""
    line: int | None = None
    """Of the step or the expectation. Some failures need neither."""


def judge(scenario: Scenario, bench: Bench, summary: Summary) -> Iterator[Failure]:
    for problem in summary.problems:
        yield Failure(problem, bench.now_s)
    for number, expected in enumerate(scenario.file.expect):
        if expected.event is not None:
            failures = _judge_event(expected, bench)
        elif expected.figure is not None:
            failures = _judge_figure(expected, summary, bench.now_s)
        else:
            failures = _judge_container(expected, bench)
        line = scenario.places.line(["expect", number])
        yield from (failure._replace(line=line) for failure in failures)


def explain(failures: Sequence[Failure], events: Sequence[Told]) -> str:
    """Each failure, earliest first, with the events that led up to it."""
    lines: list[str] = []
    for time_s, together in groupby(sorted(failures, key=_time_s), _time_s):
        for failure in together:
            place = f"line {failure.line}: " if failure.line else ""
            lines.append(place + printable(failure.text))
        before = [event for event in events if event["time_s"] <= time_s]
        lines.append(f"  The last events up to {time_s:.1f} s:")
        lines += [f"  {describe(event)}" for event in before[-RECENT_EVENTS:]]
    return "\n".join(lines)


def _time_s(failure: Failure) -> float:
    return failure.time_s


def _judge_event(expected: Expectation, bench: Bench) -> Iterator[Failure]:
    pattern, end_s = pattern_of(expected.event or {}), bench.now_s
    by_s = math.inf if expected.by_s is None else expected.by_s
    times_s = [event["time_s"] for event in bench.events() if pattern.matches(event)]
    in_time_s = [time_s for time_s in times_s if expected.from_s <= time_s <= by_s]
    period = f" from {expected.from_s:g} s" if expected.from_s else ""
    period += f" by {by_s:g} s" if by_s < math.inf else ""
    if expected.never:
        wish = f"expected no {pattern}{period}"
        if in_time_s:
            yield Failure(f"{wish}, but one came at {in_time_s[0]:.1f} s", in_time_s[0])
        elif expected.from_s > end_s:
            yield Failure(f"{wish}, but the run ended at {end_s:.1f} s; give until_s", end_s)
    elif not in_time_s:
        wish = f"expected {pattern}{period}"
        late_s = [time_s for time_s in times_s if time_s > by_s]
        if late_s:
            yield Failure(f"{wish}, but it came only at {late_s[0]:.1f} s", by_s)
        elif times_s:
            yield Failure(f"{wish}, but it came already at {times_s[-1]:.1f} s", times_s[-1])
        else:
            ending = f"none had come when the run ended at {end_s:.1f} s"
            yield Failure(f"{wish}, but {ending}", min(by_s, end_s))


def _judge_figure(expected: Expectation, summary: Summary, end_s: float) -> Iterator[Failure]:
    values = values_of(summary, expected.figure or "")
    if not values:
        yield Failure(f"expected a value of {expected.figure}, but this run has none", end_s)
    for name, value in values.items():
        outcome = f"but it was {value:g} when the run ended at {end_s:.1f} s"
        if expected.at_least is not None and value < expected.at_least:
            yield Failure(f"expected {name} to be at least {expected.at_least:g}, {outcome}", end_s)
        if expected.at_most is not None and value > expected.at_most:
            yield Failure(f"expected {name} to be at most {expected.at_most:g}, {outcome}", end_s)


def _judge_container(expected: Expectation, bench: Bench) -> Iterator[Failure]:
    wanted, found = tuple(expected.at or ()), bench.where(expected.container or "")
    if found != wanted:
        truth = f"it was at {_slot(found)}" if found else "it stood in no slot"
        wish = f"expected {expected.container} at {_slot(wanted)}"
        yield Failure(f"{wish}, but {truth} when the run ended at {bench.now_s:.1f} s", bench.now_s)


def _slot(slot: Sequence[int]) -> str:
    return "-".join(map(str, slot))
