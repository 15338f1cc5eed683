"""What `armg ctl` sends for the words after it."""

import shlex

import pytest

from adapters.mqtt.messages import Reply
from armg.clients import Client
from tests.armg.inline import run_inline  # noqa: F401


@pytest.fixture
def sent(run, monkeypatch):
    messages = []

    def send(_, message):
        messages.append(
            message.model_dump(mode="json", exclude_defaults=True, exclude={"id", "by"})
        )
        return Reply(kind="control", id="c", accepted=True)

    monkeypatch.setattr(Client, "control", send)
    monkeypatch.setattr(Client, "add", send)

    def sent(line):
        status, _, errors = run("ctl", *shlex.split(line))
        return errors if status else {k: v for k, v in messages.pop().items() if k != "action"}

    return sent


@pytest.mark.parametrize(
    ("line", "fields"),
    [
        ("close_area N 10-12 --people", {"name": "N", "bays": [10, 12], "people": True}),
        ("close-area N 7 1-3", {"name": "N", "bays": [7, 7], "rows": [1, 3]}),
        ("amend T land-3", {"task": "T", "to_bay": 51, "to_row": 3, "to_tier": 1}),
        ("amend T --to-area A --due-s 60", {"task": "T", "to_area": "A", "due_s": 60}),
        ("set_leaves C 600", {"container": "C", "leaves_s": 600}),
        (
            "set_leaves --group G '1 Mar 2026 14:30'",
            {"group": "G", "leaves": "2026-03-01T14:30:00Z"},
        ),
        ("vehicle_in_lane V land 4", {"vehicle": "V", "end": "land", "lane": 4}),
        ("shift_queue Q --by-s -300", {"queue": "Q", "by_s": -300}),
        (
            "add T --from land-2 --vehicle V --queue Q --sequence 2",
            {"from_bay": 51, "from_row": 2, "from_tier": 1}
            | {"vehicle": "V", "queue": "Q", "sequence": 2},
        ),
        ("hold_crane sea", {"crane": "sea"}),
        (
            "set_box C 3-2-1 --imdg no --kinds none",
            {"container": "C", "bay": 3, "row": 2, "tier": 1, "imdg": "no", "kinds": []},
        ),
        (
            "add T --from sea-2 --to-area A --reefer y",
            {"from_bay": 0, "from_row": 2, "from_tier": 1, "to_area": "A", "reefer": True},
        ),
    ],
)
def test_words_become_the_fields_of_a_message(sent, line, fields):
    assert sent(line) == fields


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("close_area N ten", "bays: give the first and the last"),
        ("open_area N --people", "open_area takes no --people"),
        ("add T --from sea-2 --reefer perhaps", "reefer: 'perhaps' should be yes or no"),
        ("amend T --to 3-2 --to-area A", "in one way only"),
    ],
)
def test_words_that_make_no_message_are_refused(sent, line, cause):
    assert cause in sent(line)
