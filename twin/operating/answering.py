"""Giving each control its answer, and keeping the answer for when it is sent again."""

from contextlib import suppress
from dataclasses import asdict, replace

from scheduler.model.errors import InputError
from twin.books import dates
from twin.books.events import EventType
from twin.books.ledger import Ledger
from twin.books.namesakes import Namesakes
from twin.books.records import Answer, Journal, JournalError, Kind
from twin.operating.controls import Control
from twin.operating.operator import Operator


class Answering:
    def __init__(
        self, ledger: Ledger, journal: Journal, operator: Operator, namesakes: Namesakes
    ) -> None:
        self._ledger, self._journal, self._operator = ledger, journal, operator
        self._namesakes = namesakes

    def earlier_answer(self, control: Control) -> Answer | None:
        with suppress(JournalError):
            answer: Answer | None = self._ledger.recall(Kind.ANSWER, control.key)
            return answer
        return None

    def answer(self, control: Control, refusal: str | None) -> Answer:
        """A brake always acts. Anything else acts once, and only if that can be stored."""
        ledger = self._ledger
        if control.brakes and not refusal:
            return self._brake(control)
        try:
            earlier: Answer | None = ledger.recall(Kind.ANSWER, control.key)
            if earlier and not control.brakes:
                return earlier
            if refusal:
                return self._note(control, Answer(False, refusal))
            ledger.commit()
            with ledger.transaction():
                return self._obey(control)
        except JournalError as error:
            return Answer(False, f"the journal cannot be written: {error}")

    def _brake(self, control: Control) -> Answer:
        answer = self._obey(control)
        try:
            self._ledger.commit()
        except JournalError:
            if answer.accepted and not self._journal.flag_unstored_brake():
                return Answer(True, "it cannot be stored, and would not outlast a restart")
        return answer

    def _obey(self, control: Control) -> Answer:
        spelling = control.container or ""
        name = self._namesakes.name_for(spelling)
        try:
            self._operator.apply(replace(control, container=name or None))
        except InputError as error:
            return self._note(control, Answer(False, str(error).replace(name, spelling)))
        ledger = self._ledger
        for field, posix_s in control.dates.items():
            in_s = control.fields.get(field)
            if in_s is not None:
                dates.note(ledger, control.task or "", field, ledger.now_s + in_s, posix_s)
        return self._note(control, Answer(True))

    def _note(self, control: Control, answer: Answer) -> Answer:
        self._ledger.put(Kind.ANSWER, control.key, answer)
        self._ledger.tell(EventType.CONTROL, **control.fields, **asdict(answer))
        return answer
