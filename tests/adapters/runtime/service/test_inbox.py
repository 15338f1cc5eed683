"""No message, however odd, ends the twin. The broker would deliver it again at each start."""

import json
from contextlib import closing
from random import Random

import pytest

from adapters.files.tasks import TaskRecord
from adapters.journal.store import SqliteJournal
from adapters.mqtt.control_messages import MESSAGES
from adapters.runtime.loop import Runtime
from adapters.runtime.service.control_desk import ControlDesk
from adapters.runtime.service.inbox import Inbox
from adapters.runtime.service.lines import Arrival
from adapters.runtime.state_messages import state_message
from adapters.simulation.memory import MemoryJournal
from adapters.site.settings import Limits, Site
from adapters.site.setup import setup_of
from tests.twin.bench import inventory
from twin.core import Twin

ODD = [
    *(None, True, 0, 1, -1, 40, 2**63, 10**400, 1e308, -1e308, 0.5, float("nan"), float("inf")),
    *("", " ", "A", "T1", "sea", "free", "\ud800", "\x00", "[/]", "x" * 999, "=1+1", "1e999"),
    *("0001-01-01T00:00+23:59", "9999-12-31T23:59-23:59", "2030-01-01T00:00Z"),
    *([], [1, 2], [1e308, -1e308], ["\ud800"], {}, {"\ud800": 1}),
]
TASK = {"from_bay": 0, "from_row": 1, "to_bay": 7, "to_row": 2}
CONTROL = {"task": "T1", "crane": "sea", "mode": "free", "container": "A", "alarm": "clock"}
CONTROL |= {"priority": 2, "ready_s": 5, "bay": 9, "row": 1, "tier": 1, "fault": "link"}


async def test_every_message_gets_a_reply_and_leaves_a_twin_that_can_start_again(tmp_path):
    site, random = Site(limits=Limits(messages_per_s=10**6)), Random(0)
    setup, accepted = setup_of(site), 0

    def spoiled(message, model):
        names = random.sample([*model.model_fields, "\ud800"], random.randint(0, 2))
        return json.dumps(message | {name: random.choice(ODD) for name in names}).encode()

    with closing(SqliteJournal(tmp_path)) as journal:
        journal.database.execute("PRAGMA synchronous = OFF")
        runtime = Runtime(Twin(setup, journal, 0, inventory(setup.block, A=(5, 1, 1))), {})
        inbox, desk = Inbox(runtime, site), ControlDesk(runtime, site)
        for number in range(600):
            task = spoiled(TASK | {"id": f"T{number % 99}"}, TaskRecord)
            action = random.choice(list(MESSAGES))
            control = spoiled(CONTROL | {"id": number, "action": action}, MESSAGES[action])
            replies = [r async for part in inbox.take([Arrival("tasks", task)]) for r in part]
            replies += desk.take_early(Arrival("control", control))
            replies += desk.take_in_turn(Arrival("control", control))
            assert [reply.kind for reply in replies] == ["task", "control"]
            for reply in replies:
                assert reply.accepted or json.loads(reply.model_dump_json())["reason"]
                accepted += reply.accepted
        assert 100 < accepted < 1100 and state_message(runtime)
        assert Twin(setup, journal, 0).ledger.entries == runtime.twin.ledger.entries


@pytest.mark.parametrize("strict", [False, True])
async def test_a_stray_field_gets_a_warning_or_if_strict_a_refusal_but_a_brake_acts(strict):
    site = Site(mqtt={"strict": strict})
    runtime = Runtime(Twin(setup_of(site), MemoryJournal(), 0), {})
    task = TASK | {"id": "T", "to_tier": 1, "readyAt": "2030-01-01", "reefer": "perhaps"}
    arrival = Arrival("tasks", json.dumps(task).encode())
    (reply,) = [r async for part in Inbox(runtime, site).take([arrival]) for r in part]
    assert reply.accepted is not strict
    assert "did you mean ready?" in (reply.reason if strict else reply.warnings[0])
    assert strict or reply.warnings[1].startswith("reefer: 'perhaps'")

    stop = {
        "action": "stop",
        "by": "Jürgen",
        "priority": "high",
        "note": json.loads("[" * 30 + "]" * 30),
    }
    payload = json.dumps(stop, ensure_ascii=False).encode("latin-1").replace(b"high", b"hi\ngh")
    (reply,) = ControlDesk(runtime, site).take_early(Arrival("control", payload))
    assert reply.accepted and len(reply.warnings) == 3 and runtime.twin.run == "stopped"
