import pytest

from adapters.runtime.service.sizes import Outgoing, Sizes


def send(sizes, size, limit):
    """Whether it cost a connection."""
    if size <= sizes.taken or not sizes.is_worth_trying(size):
        return False
    sizes.on_trial = Outgoing("state", size)
    return sizes.dropped() if size > limit else bool(sizes.confirmed(size))


def test_a_connection_that_ends_at_a_large_message_by_chance_holds_nothing_back():
    sizes = Sizes()
    for size in (60_000, 70_000):
        send(sizes, size, limit=0)
        send(sizes, size, limit=10**6)
    assert (sizes.taken, sizes.refused) == (70_000, None)


@pytest.mark.parametrize("limit", [16_384, 40_000, 131_072])
def test_ever_smaller_messages_find_the_limit_in_few_connections(limit):
    sizes = Sizes()
    assert sum(send(sizes, size, limit) for size in range(500_000, 1000, -100)) <= 8
    assert sizes.taken <= limit < sizes.refused.size
