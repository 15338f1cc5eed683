"""What the broker remembers of a twin, held against the journal. Either may have lost something."""

from pydantic import ValidationError

from adapters.journal.outbox import Outbox
from adapters.mqtt.event_pages import Bookmark
from adapters.mqtt.messages import YARD
from adapters.runtime.loop import Runtime
from adapters.runtime.service.lines import Line

UNSAVED_S = 60.0
"""Without a bookmark, events from this long before the last confirmed one are sent again."""
NOTED_BRAKES = 20

ROLLED_BACK = "The journal is an earlier copy: its events end at {}, but {} was published"
REPLACED = "This block last worked from another journal, in which {}"
FORGOTTEN = "The broker has dropped the twin's session, and any stop that was sent meanwhile"


class BrokerMemory:
    def __init__(self, runtime: Runtime, outbox: Outbox) -> None:
        self._runtime, self._outbox = runtime, outbox
        self.has_published = False
        """Whether an event of this run has gone out, so that a bookmark may be its own."""
        self.has_lost_session = False
        """Since the last review, the broker has not known the twin when it connected."""

    def bookmark(self, series: str, number: int) -> Bookmark:
        setup, gauges = self._runtime.twin.setup, self._runtime.twin.gauges
        brakes = [] if setup.shadow else gauges.brakes()[:NOTED_BRAKES]
        return Bookmark(series=series, number=number, bays=setup.block.bays, brakes=brakes)

    async def review(self, retained: bytes, line: Line) -> None:
        """A broker confirms a message before it saves it, so only its own memory can be trusted."""
        outbox, setup = self._outbox, self._runtime.twin.setup
        try:
            bookmark = Bookmark.model_validate_json(retained)
        except ValidationError:
            bookmark = Bookmark(series="", number=0)
        has_lost_session, self.has_lost_session = self.has_lost_session, False
        if bookmark.series != outbox.series:
            outbox.published = outbox.before(outbox.published, UNSAVED_S * setup.speed)
            if bookmark.brakes and not (self.has_published or setup.shadow):
                self._distrust(REPLACED.format(", and ".join(bookmark.brakes)))
        elif bookmark.number > outbox.numbered_at_start and not self.has_published:
            self._distrust(ROLLED_BACK.format(outbox.numbered_at_start, bookmark.number))
            outbox.begin_series()
        else:
            outbox.published = min(bookmark.number, outbox.numbered)
            if has_lost_session:
                self._distrust(FORGOTTEN)
        for removed_bay in range(setup.block.bays + 1, bookmark.bays + 1):
            await line.publish_retained(f"{YARD}{removed_bay}", b"", qos=1)

    def _distrust(self, doubt: str) -> None:
        self._runtime.twin.distrust(doubt)
        self._runtime.step()
