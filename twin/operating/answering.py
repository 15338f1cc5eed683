"""Giving each control its answer, and keeping the answer for when it is sent again."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from scheduler.model.errors import InputError
from twin.books import dates
from twin.books.events import ControlAnswered
from twin.books.ledger import Ledger
from twin.books.namesakes import Namesakes
from twin.books.records import Answer, JournalError, Kind
from twin.controls.requests import Request
from twin.operating.operator import Operator


class Answering:
    def __init__(self, ledger: Ledger, operator: Operator, namesakes: Namesakes) -> None:
        self._ledger, self._operator, self._namesakes = ledger, operator, namesakes

    def has_answered(self, request: Request) -> bool:
        with suppress(JournalError):
            return self._earlier_answer(request) is not None
        return False

    def answer(self, request: Request) -> Answer:
        """A brake always acts. Anything else acts once, and only if that can be stored."""
        if request.brakes:
            return self._brake(request)
        try:
            return self._earlier_answer(request) or self._store_and_obey(request)
        except JournalError as error:
            return Answer(False, f"the journal cannot be written: {error}")

    def _earlier_answer(self, request: Request) -> Answer | None:
        keys = filter(None, (request.key, request.former_key))
        return next(filter(None, (self._ledger.recall(Kind.ANSWER, key) for key in keys)), None)

    def _brake(self, request: Request) -> Answer:
        is_repeat = "vehicle" in request.values and self.has_answered(request)
        try:
            answer = self._obey(request, is_repeat)
        except InputError as error:
            refusal = self._note(request, Answer(False, str(error)))
            with suppress(JournalError):  # It waits in memory.
                self._ledger.commit()
            return refusal
        if not self._ledger.commit_brake():
            return Answer(True, "it cannot be stored, and would not outlast a restart")
        return answer

    def _store_and_obey(self, request: Request) -> Answer:
        """Whatever a refused control has begun to change is undone with its transaction."""
        ledger, refusal = self._ledger, request.refusal
        ledger.commit()
        if refusal is None:
            try:
                with ledger.transaction():
                    return self._obey(request)
            except InputError as error:
                refusal = str(error)
        with ledger.transaction():
            return self._note(request, Answer(False, refusal))

    def _obey(self, request: Request, is_repeat: bool = False) -> Answer:
        """Raises InputError, which spells a container as the sender did."""
        ledger, values = self._ledger, request.values
        control: Any = request.control
        spelling = values.get("container", "")
        name = self._namesakes.name_for(spelling)
        carry_out = self._operator.repeat if is_repeat else self._operator.apply
        control = replace(control, container=name) if name else control
        try:
            warning = carry_out(control, request.by, request.sent_s)
        except InputError as error:
            raise InputError(str(error).replace(name, spelling)) from None
        for field, posix_s in request.dates.items():
            dates.note(ledger, values.get("task", ""), field, ledger.now_s + values[field], posix_s)
        return self._note(request, Answer(True, warnings=(warning,) if warning else ()))

    def _note(self, request: Request, answer: Answer) -> Answer:
        self._ledger.put(Kind.ANSWER, request.key, answer)
        self._ledger.tell(ControlAnswered(request, answer.accepted, answer.reason))
        return answer
