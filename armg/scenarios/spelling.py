"""Checks each name in a scenario against what exists, so that nothing passes by a misspelling."""

import logging
from collections.abc import Callable, Iterator
from functools import partial

from adapters.files.tasks import read_task
from adapters.mqtt.controls import read_control
from adapters.text.problems import UnknownName, no_such
from armg.arguments import Inputs
from armg.bench import arguments
from armg.bench.patterns import Pattern
from armg.scenarios.figures import FIGURES
from armg.scenarios.form import Expectation, ScenarioFile, ScenarioStep, Table
from armg.scenarios.places import Location
from scheduler.model.errors import InputError
from scheduler.model.names import box_name
from twin.alarm_kinds import kind_of

log = logging.getLogger(__name__)


def pattern_of(table: Table) -> Pattern:
    if "type" not in table:
        raise InputError('type: this is required, as in { type = "task_done" }')
    return Pattern.of(table["type"], {key: table[key] for key in table if key != "type"})


class Spelling:
    def __init__(self, file: ScenarioFile, inputs: Inputs) -> None:
        self._file, self._site = file, inputs.site
        self._block = block = inputs.site.to_block()
        self._known = {
            "task": {task.id for task in inputs.tasks},
            "container": {task.box for task in inputs.tasks},
            "name": {area.name for area in block.areas},
            "bay": {str(bay) for bay in range(1, block.bays + 1)},
            "row": {str(row) for row in range(1, block.rows + 1)},
        }
        """The words that an event of this scenario can hold, by field."""
        self._known["container"] |= {box.name for box in inputs.yard or ()}

    def mistakes(self) -> Iterator[tuple[Location, str]]:
        """The steps come first, as they bring in further tasks and boxes."""
        checks: list[tuple[Location, Callable[[], object]]] = []
        for number, step in enumerate(self._file.step):
            key = ["task"] if step.task is not None else []
            key += ["control"] if step.control is not None else []
            checks.append((["step", number, *key], partial(self._check_action, step)))
        for number, step in enumerate(self._file.step):
            if step.when is not None:
                checks.append((["step", number, "when"], partial(self._check_event, step.when)))
        for number, expectation in enumerate(self._file.expect):
            location: Location = ["expect", number]
            checks.append((location, partial(self._check_expectation, expectation)))
            if expectation.event is not None:
                checks.append(([*location, "event"], partial(self._check_event, expectation.event)))
        for location, check in checks:
            try:
                check()
            except InputError as error:
                yield from ((location, why.removeprefix("task, ")) for why in error.problems)

    def _check_action(self, step: ScenarioStep) -> None:
        if step.inject is not None:
            arguments.injection(step.inject, step.crane, step.for_s)
            return
        try:
            self._read_message(step)
        except InputError as error:
            # A step may test that a malformed message is refused, but not pass by a misspelling.
            if isinstance(error, UnknownName) or not step.refused:
                raise

    def _read_message(self, step: ScenarioStep) -> None:
        if step.task is not None:
            self._learn(task=step.task.get("id"), container=step.task.get("container"))
            record, _ = read_task(step.task, self._site, strict=True)
            self._learn(task=record.id, container=record.container)
        if step.control is not None:
            control = step.control
            self._learn(container=control.get("container"), name=control.get("name"))
            if step.refused:
                self._learn(task=control.get("task"))
            reading = read_control({"id": "step", **control}, self._site, strict=True)
            for warning in reading.warnings:
                log.warning("%s, %s", reading.message.action, warning)

    def _learn(self, **words: object) -> None:
        for field, word in words.items():
            if word is not None:
                self._known[field].add(box_name(str(word)) if field == "container" else str(word))

    def _check_event(self, table: Table) -> None:
        fields = pattern_of(table).fields
        for field in ("task", "container", "name"):
            if fields.get(field):  # Housekeeping has the task "".
                self._require_known(field, field, fields[field])
        if kind := kind_of(fields.get("alarm") or ""):
            for field, word in (kind.subject(fields["alarm"]) or {}).items():
                if field in self._known:
                    self._require_known("alarm", field, word)

    def _check_expectation(self, expectation: Expectation) -> None:
        until_s = self._file.until_s
        if expectation.figure is not None and expectation.figure not in FIGURES:
            raise InputError(f"figure: {no_such('figure', expectation.figure, FIGURES)}")
        if expectation.container is not None:
            self._require_known("container", "container", expectation.container)
        if until_s is not None and expectation.from_s > until_s:
            raise InputError(f"from_s: the run ends before that, at until_s = {until_s:g}")

    def _require_known(self, key: str, field: str, word: str) -> None:
        known = self._known[field]
        if (box_name(word) if field == "container" else word) not in known:
            what = "area" if field == "name" else field
            raise InputError(f"{key}: in this scenario {no_such(what, word, sorted(known))}")
