"""A PLC with the program of release 9c03718, which reads `cmd_seq` last.

It can take a command's number with the action before it. The twin may then have to ask the
operator what came of that command. All else must still hold, and a stop must have its deadline.
"""

from tests.exhaustive.explore import Moves, breach
from twin.contract import Result, Verb


class ReleasedMoves(Moves):
    early_tags = (("cmd_action",), ("cmd_action", "cmd_gantry_m"))

    def sound(self, state):
        if self.may_end_at(state):
            return
        yield from super().sound(state)
        if self._is_done_in_vain(state):
            yield "the twin waits for `loaded` to change", self._wait(state)

    def may_end_at(self, state):
        return self._outlook(state).doubt is not None

    def breach(self, state):
        if self._drives_on(state) and self._outlook(self._wait(state)).is_beating:
            return "the crane drives on after a stop, with its watchdog fed"
        return breach(state.plc, self._outlook(state)._replace(doubt=None))

    def _is_done_in_vain(self, state):
        """The PLC reports a pick or drop as done that it has taken for something else."""
        plc, outlook = state.plc, self._outlook(state)
        is_reported = plc.done_seq == plc.cmd_seq and plc.result is Result.OK
        is_unmade = plc.cmd_action in (Verb.PICK, Verb.DROP) and len(plc.made) == outlook.booked
        return is_reported and is_unmade and outlook.has_intent and state.link.can_read

    def _drives_on(self, state):
        plc = state.plc
        has_taken_stop = plc.ack_seq == self._outlook(state).stop_seq
        return has_taken_stop and plc.heading and plc.target is not None and state.link.can_read

    def _wait(self, state):
        """Until any deadline has passed, and what the twin writes then has landed."""
        state = self._tell(state, "wait", state.plc.status())
        while state.link.calls:
            state = self._land(state)
        return state

    def _outlook(self, state):
        return self.twins.outlooks[state.twin]
