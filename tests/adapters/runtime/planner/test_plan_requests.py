import pickle
from dataclasses import replace

from adapters.runtime.planner.plan_requests import Packer, Unpacker
from scheduler.model.block import Mode, Slot
from scheduler.model.situation import Situation
from scheduler.model.yard import Box
from tests.twin.bench import ACROSS, BLOCK, INLAND, SEAWARD, inventory
from twin.planning.replanner import PlanRequest, Purpose


def test_each_request_arrives_whole_although_only_its_news_travel():
    packer, unpacker, yard = Packer(), Unpacker(), inventory(A=(1, 1, 1), B=(2, 1, 1))

    def send(tasks, yard, purpose=Purpose.LIVE):
        packed = packer.pack(PlanRequest(Situation.fresh(BLOCK, Mode.FREE, tasks, yard), purpose))
        arrived = unpacker.unpack(pickle.loads(pickle.dumps(packed))).situation
        assert (arrived.tasks, set(arrived.yard)) == (tasks, set(yard))
        return set(packed.new_tasks), set(packed.new_piles)

    send([INLAND, SEAWARD], yard)
    assert send([SEAWARD], yard, Purpose.FORECAST) == (set(), set())
    changed = yard.copy()
    changed.remove("A")
    changed.add(Box("C", Slot(5, 1, 1), 40))
    news = send([INLAND, replace(SEAWARD, priority=2), ACROSS], changed)
    assert news == ({"seaward", "across"}, {(1, 1), (5, 1), (6, 1)})
    send([ACROSS], yard)
    assert send([INLAND], yard) == ({"inland"}, set())
