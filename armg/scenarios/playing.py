"""Carries out a scenario's steps on a bench."""

import math
from dataclasses import dataclass

from adapters.reports.summary import Summary
from armg.bench.arguments import LONGEST_S
from armg.bench.bench import Bench, Refusal
from armg.bench.patterns import Pattern
from armg.scenarios.form import ScenarioStep
from armg.scenarios.reading import Scenario
from armg.scenarios.spelling import pattern_of
from armg.scenarios.verdict import Failure
from scheduler.model.errors import InputError

LINGER_S = 60.0
"""With all work done and all faults mended, an event that is still awaited has this long."""


@dataclass
class _Cue:
    """A step that has yet to be carried out."""

    line: int
    step: ScenarioStep
    trigger: Pattern | None
    due_s: float
    """Infinite until its trigger has come."""


class Player:
    def __init__(self, scenario: Scenario, bench: Bench) -> None:
        self._bench, self._until_s = bench, scenario.file.until_s
        self.failures: list[Failure] = []
        self._cues = [
            _Cue(
                scenario.places.line(["step", number]),
                step,
                trigger=None if step.when is None else pattern_of(step.when),
                due_s=math.inf if step.at_s is None else step.at_s,
            )
            for number, step in enumerate(scenario.file.step)
        ]
        self._awaited = [
            (pattern_of(expected.event), expected.from_s)
            for expected in scenario.file.expect
            if expected.event is not None and not expected.never
        ]
        self._seen = 0
        self._quiet_from_s = 0.0
        """When the last step was carried out, or its fault is mended."""

    def play(self) -> Summary:
        summary = self._play_to_the_end() if self._until_s is None else self._play_to(self._until_s)
        for cue in self._cues:
            self._fail(cue, f"this step never came due: {self._excuse(cue)}")
        return summary

    def _play_to(self, end_s: float) -> Summary:
        self._act()
        while self._bench.now_s < end_s - 1e-3:
            self._run_until(min(self._next_s(), end_s))
        return self._bench.summary()

    def _play_to_the_end(self) -> Summary:
        bench = self._bench
        while True:
            self._act()
            if self._has_timed_step():
                self._run_until(self._next_s())
                continue
            summary = bench.finish(unless=self._has_timed_step)
            if self._has_timed_step():
                continue
            if self._is_satisfied():
                return summary
            end_s = max(bench.now_s, self._quiet_from_s) + LINGER_S
            bench.run_until(end_s, unless=lambda: self._has_timed_step() or self._is_satisfied())
            if not self._has_timed_step():
                return bench.finish()

    def _run_until(self, time_s: float) -> None:
        """Or until the next step has another time, as when a trigger comes."""
        before_s = self._next_s()
        self._bench.run_until(min(time_s, LONGEST_S), unless=lambda: self._next_s() != before_s)
        self._act()

    def _has_timed_step(self) -> bool:
        self._listen()
        return any(cue.due_s < math.inf for cue in self._cues)

    def _is_satisfied(self) -> bool:
        """No step and no expectation waits for an event any more."""
        self._listen()
        return not (self._cues or self._awaited)

    def _next_s(self) -> float:
        return min((cue.due_s for cue in self._possible()), default=math.inf)

    def _possible(self) -> list[_Cue]:
        """A message waits for a twin that is down. A fault does not."""
        self._listen()
        return [cue for cue in self._cues if cue.step.inject or self._bench.is_twin_up]

    def _listen(self) -> None:
        news = self._bench.events(skip=self._seen)
        self._seen += len(news)
        for event in news:
            for cue in self._cues:
                if cue.trigger and cue.due_s == math.inf and cue.trigger.matches(event):
                    cue.due_s = event["time_s"] + cue.step.after_s
            self._awaited = [
                (pattern, from_s)
                for pattern, from_s in self._awaited
                if not (pattern.matches(event) and event["time_s"] >= from_s)
            ]

    def _act(self) -> None:
        """Steps that are due together go in the file's order."""
        while self._next_s() <= self._bench.now_s + 1e-3:
            cue = min(self._possible(), key=lambda cue: cue.due_s)
            self._cues.remove(cue)
            self._carry_out(cue)
            mended_s = self._bench.now_s + (cue.step.for_s or 0.0)
            self._quiet_from_s = max(self._quiet_from_s, mended_s)

    def _carry_out(self, cue: _Cue) -> None:
        step, bench = cue.step, self._bench
        try:
            if step.inject:
                bench.inject(step.inject, step.crane, step.for_s)
            elif step.task is not None:
                bench.submit(step.task)
            elif step.control is not None:
                bench.control(**step.control)
        except (InputError, Refusal) as refusal:
            if not step.refused:
                self._fail(cue, f"at {bench.now_s:.1f} s, {refusal}")
        else:
            if step.refused:
                self._fail(cue, f"expected a refusal, but it was accepted at {bench.now_s:.1f} s")

    def _excuse(self, cue: _Cue) -> str:
        ending = f"the run ended at {self._bench.now_s:.1f} s"
        if cue.due_s == math.inf:
            return f"there was no {cue.trigger}, and {ending}"
        if cue.due_s <= self._bench.now_s:
            return f"the twin was still down when {ending}"
        return f"its time was {cue.due_s:.1f} s, but {ending}"

    def _fail(self, cue: _Cue, text: str) -> None:
        self.failures.append(Failure(text, self._bench.now_s, cue.line))
