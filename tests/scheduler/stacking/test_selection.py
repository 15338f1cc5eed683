"""When each task can start, and which are taken up."""

from scheduler.stacking.selection import LEAD_S, Queue
from tests.scheduler.stacking.drafts import HOUR_S, SEA_LANE, arrival, live, shift, yard_of


def test_a_task_starts_no_sooner_than_any_that_it_has_to_follow():
    chain = [
        arrival("N", (1, 1, 0), ready_s=5 * HOUR_S),
        shift("N", (2, 1, 0), "on", release_s=HOUR_S),
        shift("N", (3, 1, 0), "further"),
        shift("N", SEA_LANE, "out", ready_s=9 * HOUR_S),
    ]
    queue = Queue(live(yard_of(), *chain, arrival("now")))
    assert [queue.start_s(task) / HOUR_S for task in chain] == [5, 5, 5, 9]
    assert [task.id for task in queue.pressing] == ["now"]
    assert queue.later == {task.id for task in chain}


def test_a_later_task_is_taken_up_by_the_time_of_the_review():
    task = shift("A", SEA_LANE, ready_s=5 * HOUR_S)
    review_s = Queue(live(yard_of(b1="A"), task)).review_s
    assert 5 * HOUR_S - LEAD_S < review_s < 5 * HOUR_S
    assert Queue(live(yard_of(b1="A"), task, now_s=review_s)).pressing == [task]


def test_a_buried_box_is_taken_up_sooner():
    task = shift("A", SEA_LANE, ready_s=5 * HOUR_S)
    free, buried = (Queue(live(yard_of(b1=pile), task)).review_s for pile in ("A", "A B C"))
    assert buried < free


def test_a_plan_of_everything_leaves_nothing_to_later():
    queue = Queue(live(yard_of(), arrival("N", ready_s=9 * HOUR_S), horizon=None))
    assert (len(queue.pressing), queue.later) == (1, set())
