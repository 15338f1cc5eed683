import json
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from adapters.mqtt.controls import read_control
from adapters.site.settings import Site
from scheduler.model.block import Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.facts import Facts
from twin.controls.catalogue import CONTROLS, CloseArea, HoldCrane, OutOfService, SetBox

NOW = datetime(2026, 3, 1, 12, tzinfo=UTC)
BOX = {"container": "A", "bay": 3, "row": 2, "tier": 1}
BARE_BOX = SetBox("A", Slot(3, 2, 1))


def read(action, site=None, strict=False, **fields):
    return read_control({"id": "c", "action": action} | fields, site or Site(), strict)


def control(action, site=None, **fields):
    return read(action, site, **fields).message.request(NOW).control


def test_a_length_or_a_fact_that_is_not_given_reaches_the_twin_as_none():
    assert control("set_box", **BOX, reefer=None, group="") == BARE_BOX
    assert BARE_BOX.length_ft is BARE_BOX.facts is None


def test_set_box_brings_facts_and_takes_them_back():
    found = control(
        "set_box", **BOX, size_type="45r1", imdg="", kinds=[], leaves="2026-03-01 13:00"
    )
    facts = Facts(imdg="", kinds=(), size_type="45R1", leaves_s=3600)
    assert found == replace(BARE_BOX, length_ft=40, facts=facts)


def test_an_unreadable_fact_only_refuses_a_correction_where_an_area_depends_on_it():
    assert control("set_box", **BOX, reefer="perhaps") == BARE_BOX
    assert "reefer: 'perhaps'" in read("set_box", **BOX, reefer="perhaps").warnings[0]
    site = Site.model_validate({"areas": [{"name": "R", "takes": ["reefer"], "bays": [1, 9]}]})
    with pytest.raises(InputError, match="should be yes or no"):
        control("set_box", site, **BOX, reefer="perhaps")


def test_a_field_of_another_action_is_ignored_with_a_warning_or_refused_if_strict():
    sent = {"crane": "sea", "for_s": 60, "spann": {}, "task": None}
    assert control("out_of_service", **sent) == OutOfService(Side.SEA)
    assert read("out_of_service", **sent).warnings == [
        "for_s: out_of_service has no such field, so it is ignored",
        "spann: out_of_service has no such field, so it is ignored; did you mean span?",
    ]
    with pytest.raises(InputError, match=r"for_s: there is no field .* did you mean span"):
        read("out_of_service", strict=True, **sent)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(
    "junk",
    [
        {"priority": "high"},
        {"id": []},
        {"by": ""},
        {"expires": "?"},
        {"expires": "2001-01-01T00:00Z"},
    ],
)
def test_a_brake_acts_whatever_else_its_message_holds(junk, strict):
    reading = read("hold_crane", strict=strict, crane="sea", **junk)
    request = reading.request()
    assert request.control == HoldCrane(Side.SEA) and request.refusal is None
    assert reading.warnings[0].startswith(next(iter(junk)))


@pytest.mark.parametrize(
    "doubt",
    [{"People": True}, {"peple": False}, {"people": "two"}, {"people": False, "has_persons": 1}],
)
def test_doubt_about_people_goes_the_safe_way(doubt):
    reading = read("close_area", name="N", bays=[1, 2], rows="all", **doubt)
    assert reading.request().control == CloseArea("N", (1, 2), people=True)
    assert any(warning.endswith("it counts as true") for warning in reading.warnings)


@pytest.mark.parametrize("stray", ["work_order", "order", "contact_person", "note"])
def test_another_stray_field_is_not_taken_for_people(stray):
    assert control("close_area", name="N", bays=[1, 2], **{stray: "x"}) == CloseArea("N", (1, 2))


def test_of_a_vehicles_time_given_twice_the_date_counts():
    sent = {"task": "T", "ready_s": 5, "ready": "2026-03-01T13:00Z"}
    assert control("set_ready", **sent).ready_s == 3600
    assert read("set_ready", **sent).warnings == ["ready_s: it is ignored, as ready is given"]


def test_only_the_same_fields_with_the_same_values_make_a_repeat():
    def key(**fields):
        return read("amend", task="T", **fields).request().key

    different = [{"to_bay": 3}, {"to_row": 3}, {"due_s": 3}, {"due_s": 4}, {"due": "2030-01-01"}]
    assert len({key(**fields) for fields in different}) == len(different)
    assert key(due="2030-01-01") == key(due="2030-01-01", by="another")


@pytest.mark.parametrize(
    ("action", "sent", "stored"),
    [
        ("resume", {"crane": "sea", "priority": 2}, [2.0, "sea"]),
        ("set_ready", {"task": "T", "ready_s": 5}, ["T"]),
        ("set_box", BOX | {"reefer": True, "group": "G"}, ["A", [3, 2, 1], 20, True, "G"]),
        ("out_of_service", {"crane": "land", "span": [51, 48]}, ["land", [48.0, 51.0]]),
    ],
)
def test_a_control_knows_the_key_that_an_earlier_release_stored(action, sent, stored):
    assert read(action, **sent).request().former_key == json.dumps(["c", action, *stored])


@pytest.mark.parametrize(
    ("action", "sent", "received"),
    [
        (
            "close_area",
            {"name": "N", "bays": [12, 10], "people": True},
            {"name": "N", "bays": (10, 12), "people": True},
        ),
        ("amend", {"task": "T", "due": "2026-03-01T11:00Z"}, {"task": "T", "due_s": -3600}),
        ("amend", {"task": "T", "to_bay": 0}, {"task": "T", "to_bay": 0}),
        (
            "set_leaves",
            {"group": 7, "leaves_s": 0},
            {"container": None, "group": "7", "leaves_s": 0},
        ),
    ],
)
def test_a_control_reaches_the_twin_with_its_own_fields(action, sent, received):
    assert control(action, **sent) == CONTROLS[action](**received)


@pytest.mark.parametrize(
    ("action", "sent", "cause"),
    [
        ("close_area", {"name": "N"}, "close_area needs bays"),
        ("amend", {"task": "T"}, "amend needs to_bay or"),
        ("amend", {"task": "T", "due": "2026-03-01", "due_s": 1}, "not both"),
        ("set_leaves", {"leaves_s": 5}, "needs container or group"),
        ("set_leaves", {"group": "G", "leaves": "soon"}, "leaves: 'soon' is not a date"),
        ("cancel", {"tsk": "T"}, "did you mean task?"),
        ("hold_crane", {}, "hold_crane needs crane"),
    ],
)
def test_an_incomplete_control_is_refused_with_the_cause(action, sent, cause):
    with pytest.raises(InputError) as refusal:
        control(action, **sent)
    assert cause in str(refusal.value)
