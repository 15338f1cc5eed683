from dataclasses import replace
from datetime import UTC, datetime

import pytest

from adapters.mqtt.controls import parse_control
from adapters.site.settings import Site
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.facts import Facts
from twin.operating.controls import Control, Request

NOW = datetime(2026, 3, 1, 12, tzinfo=UTC)
BOX = {"container": "A", "bay": 3, "row": 2, "tier": 1}
BARE_BOX = Control("c", Request.SET_BOX, container="A", slot=Slot(3, 2, 1))


def control(action, site=None, **fields):
    return parse_control({"id": "c", "action": action} | fields, site or Site()).control(NOW)


def test_a_length_or_a_fact_that_is_not_given_reaches_the_twin_as_none():
    assert control("set_box", **BOX, reefer=None, group="") == BARE_BOX
    assert BARE_BOX.length_ft is BARE_BOX.facts is None


def test_set_box_brings_facts_and_takes_them_back():
    found = control(
        "set_box", **BOX, size_type="45r1", imdg="", kinds=[], leaves="2026-03-01 13:00"
    )
    facts = Facts(imdg="", kinds=(), size_type="45R1", leaves_s=3600)
    assert found == replace(BARE_BOX, length_ft=40, facts=facts)


def test_an_unreadable_fact_only_refuses_a_correction_where_an_area_depends_on_it(caplog):
    assert control("set_box", **BOX, reefer="perhaps") == BARE_BOX
    assert "reefer: 'perhaps'" in caplog.text
    site = Site.model_validate({"areas": [{"name": "R", "takes": ["reefer"], "bays": [1, 9]}]})
    with pytest.raises(InputError, match="should be yes or no"):
        control("set_box", site, **BOX, reefer="perhaps")


def test_a_field_of_another_action_is_ignored_whatever_it_holds():
    assert control("stop", name={}, rows="all", due="?", group=[1]) == Control("c", Request.STOP)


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
        ("set_leaves", {"group": 7, "leaves_s": 0}, {"group": "7", "leaves_s": 0}),
    ],
)
def test_a_control_reaches_the_twin_with_its_own_fields(action, sent, received):
    assert control(action, **sent) == Control("c", action, **received)


@pytest.mark.parametrize(
    ("action", "sent", "cause"),
    [
        ("close_area", {"name": "N"}, "close_area needs bays"),
        ("close_area", {"name": "N", "bays": [1, 2], "People": True}, "did you mean people?"),
        ("close_area", {"name": "N", "bays": [1, 2], "people": "two"}, "people: "),
        ("amend", {"task": "T"}, "amend needs to_bay or"),
        ("amend", {"task": "T", "due": "2026-03-01", "due_s": 1}, "not both"),
        ("set_leaves", {"leaves_s": 5}, "needs container or group"),
        ("set_leaves", {"group": "G", "leaves": "soon"}, "leaves: 'soon' is not a date"),
        ("hold_crane", {}, "hold_crane needs crane"),
    ],
)
def test_an_incomplete_control_is_refused_with_the_cause(action, sent, cause):
    with pytest.raises(InputError) as refusal:
        control(action, **sent)
    assert cause in str(refusal.value)
