"""Boxes' facts, tasks without a destination, and `known_s`."""

import json
from datetime import UTC, datetime

import openpyxl
import pytest

from adapters.files.tasks import load_tasks, parse_task
from adapters.files.work import load_work
from adapters.files.yards import load_yard, read_inventory, write_yard
from adapters.site.settings import Site
from scheduler.model.block import Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.facts import Facts
from scheduler.model.tasks import is_batch
from scheduler.model.yard import Box
from tests.adapters.files.samples import problems, read, save

NOW = datetime(2026, 3, 1, 12, tzinfo=UTC)
MOVE = {"id": "T1", "from_bay": 0, "from_row": 1, "to_bay": 8, "to_row": 1, "to_tier": 1}
HEAD = "id,from_bay,from_row,to_bay,to_row,to_tier"
SPELT = {
    "reefer": "Y",
    "imdg": "3",
    "kinds": "Empty; damaged",
    "size_type": "45r1",
    "leaves_by": "Vessel",
    "leaves_s": 3600,
    "group": "V1",
}
FACTS = Facts(True, "3", ("damaged", "empty"), "45R1", Side.SEA, 3600, "V1")


def site_for(*kinds):
    return Site.model_validate({"areas": [{"name": "A", "takes": list(kinds), "bays": [1, 9]}]})


def task_with(site=None, **fields):
    return parse_task(MOVE | fields, site or Site()).task(NOW)


def test_facts_read_the_same_from_each_format_and_from_a_message(tmp_path):
    row = MOVE | SPELT
    book = openpyxl.Workbook()
    book.active.append(list(row))
    book.active.append(list(row.values()))
    book.save(tmp_path / "t.xlsx")
    as_csv = ",".join(row) + "\n" + ",".join(map(str, row.values()))
    paths = [
        tmp_path / "t.xlsx",
        save(tmp_path, as_csv),
        save(tmp_path, json.dumps([row]), "t.json"),
    ]
    tasks = [task_with(**SPELT), *(load_tasks(path, Site())[0] for path in paths)]
    assert {(task.facts, task.length_ft) for task in tasks} == {(FACTS, 40)}


@pytest.mark.parametrize(
    ("name", "cell", "value"),
    [
        *(("reefer", cell, True) for cell in (True, 1, 1.0, "TRUE", "x", "是", "1,0")),
        *(("reefer", cell, False) for cell in (False, 0, "No", "n", "dry")),
        ("reefer", "n/a", None),
        ("imdg", "Class 6,1", "6.1"),
        ("imdg", 3.0, "3"),
        ("imdg", 1, "1"),
        ("imdg", "3 (8)", "3+8"),
        ("imdg", "1.4s", "1.4S"),
        ("imdg", True, "yes"),
        ("imdg", "0", ""),
        ("kinds", ["Out of gauge", "empty"], ("empty", "out of gauge")),
        ("kinds", "empty reefer", ("empty", "reefer")),
        ("size_type", 4351, "43U0"),
        ("size_type", "40'OT", "40U1"),
        ("size_type", "45HC", "L5G1"),
    ],
)
def test_a_fact_is_read_as_people_write_it(caplog, name, cell, value):
    assert getattr(task_with(**{name: cell}).facts, name) == value
    assert not caplog.text


@pytest.mark.parametrize("heading", ["size_type", "ISO Code", "iso", "SzTp", "length_ft"])
def test_an_iso_code_gives_the_length_under_its_usual_headings(heading):
    task = task_with(**{heading: "42U1"})
    assert (task.length_ft, task.profile.bears_load) == (40, False)


@pytest.mark.parametrize("ours", ["size_type", "length_ft"])
def test_an_iso_code_is_read_through_a_mapping(ours):
    site = Site.model_validate({"files": {"columns": {ours: "Maat"}}})
    assert task_with(site, Maat="L5G1").profile.kinds == {"45ft"}


UNREADABLE = [
    ("reefer", "perhaps", "reefer"),
    ("imdg", "UN1203", "imdg"),
    ("kinds", {"a": 1}, "empty"),
    ("size_type", "32G1", "45ft"),
    ("leaves_by", "air", None),
    ("leaves_s", 1.8e9, None),
    ("leaves", "soon", None),
    ("group", [1], None),
    ("known", "yes", None),
    ("to_area", [1], None),
]


@pytest.mark.parametrize(("name", "cell", "kind"), UNREADABLE)
def test_an_unreadable_fact_is_only_refused_where_an_area_depends_on_it(caplog, name, cell, kind):
    assert task_with(**{name: cell}) == task_with()
    assert f"{name}: " in caplog.text
    if kind:
        with pytest.raises(InputError, match=f"{name}: "):
            task_with(site_for(kind), **{name: cell})
    else:
        assert task_with(site_for("reefer", "imdg", "45ft"), **{name: cell}) == task_with()


def test_a_code_that_contradicts_the_length_is_left_out(caplog):
    assert task_with(length_ft=20, size_type="42G1") == task_with()
    assert "42G1 is not a 20 ft box" in caplog.text


def test_many_unreadable_values_get_one_warning(tmp_path, caplog):
    rows = [f"T{row},0,1,8,{row},1,?" for row in range(1, 6)]
    assert len(read(tmp_path, "\n".join([f"{HEAD},reefer", *rows]))) == 5
    (warning,) = caplog.messages
    assert warning.endswith(
        "line 2, reefer: '?' should be yes or no; the value is ignored (and 4 more like it)"
    )


def test_an_estimate_has_no_say_in_how_the_other_dates_are_read(tmp_path):
    rows = ["A,0,1,8,1,1,13/03/2026,03/13/2026", "B,0,1,8,2,1,01/04/2026,"]
    assert read(tmp_path, "\n".join([f"{HEAD},due,leaves", *rows]))[1].due_s == 19 * 86_400


@pytest.mark.parametrize(
    ("fields", "stored"),
    [
        ({}, "5b0651e430b3bf1d9287da2b24dba935"),
        (
            {"container": "zztu 100001-0", "length_ft": 20, "priority": 2},
            "9664ac5a40f2f13ca67133e9849b8d9f",
        ),
        (
            {"container": "zztu1000010", "iso_code": "42G1", "reefer": "yes", "imdg": "?"}
            | {"group": "G", "to_area": "north", "known_s": 5},
            "4aa60c5452d84e3cd8d86e17d46ca959",
        ),
        (
            {"length_ft": 40, "due": "2026-03-01T14:30:00+01:00", "release_s": 0}
            | {"leaves": "2026-03-02", "size_type": "22G1"},
            "26b559db19c1902638b11cd5c5dda501",
        ),
    ],
)
def test_a_task_is_known_by_what_a_journal_of_format_1_stored_for_it(fields, stored):
    record = parse_task(MOVE | fields, Site())
    as_submit_sends_it = parse_task(record.message(), Site())
    assert record.first_fingerprint() == as_submit_sends_it.first_fingerprint() == stored
    assert record.fingerprint() == as_submit_sends_it.fingerprint() != stored


def test_other_facts_make_another_task_but_another_spelling_does_not():
    def fingerprint(**fields):
        return parse_task(MOVE | fields, Site()).fingerprint()

    first = fingerprint(container="ZZTU1000010", reefer=True)
    assert first == fingerprint(container="zztu 100001-0", reefer="yes", length_ft=20)
    assert first != fingerprint(container="ZZTU1000010")


def test_a_destination_may_be_left_out_but_not_half_of_one(tmp_path):
    task = parse_task({"id": "A", "from_bay": 0, "from_row": 1, "to_area": "N"}, Site()).task(NOW)
    assert (task.destination, task.to_area) == (None, "N")
    assert problems(read, tmp_path, f"{HEAD}\nA,0,1,8,,") == [
        "tasks.csv, line 2: a destination needs both to_bay and to_row"
    ]


def test_a_task_with_no_release_is_released_when_it_is_known(tmp_path):
    tasks = read(tmp_path, f"{HEAD},known_s,release_s\nA,0,1,8,1,1,60,\nB,0,1,8,2,1,60,90")
    assert [(task.known_s, task.release_s) for task in tasks] == [(60, 60), (60, 90)]


def test_a_file_with_the_column_known_is_no_batch_even_if_that_is_empty(tmp_path):
    assert not is_batch(read(tmp_path, f"{HEAD},known_s\nA,0,1,8,1,1,"))


def test_an_inventory_s_dates_count_from_the_same_start_as_the_tasks(tmp_path):
    tasks = save(tmp_path, f"{HEAD},known,leaves\nA,0,1,8,1,1,2026-03-01 12:00,2026-03-01 11:00")
    boxes = "container,bay,row,tier,leaves,leaves_s\nX,1,1,1,2026-03-01 13:00,\nY,2,1,1,,50"
    (task,), yard = load_work(tasks, save(tmp_path, boxes, "yard.csv"), Site())
    assert [task.facts.leaves_s, *(box.facts.leaves_s for box in yard)] == [-3600, 3600, 50]


def test_an_exported_inventory_reads_back_with_its_facts(tmp_path, caplog):
    boxes = [
        Box("A", Slot(1, 1, 1), 40, FACTS),
        Box("B", Slot(3, 1, 1), 20, Facts(reefer=False, imdg="", leaves_s=3600.25, group="=1")),
        Box("C", Slot(4, 1, 1)),
    ]
    write_yard(tmp_path / "out.csv", boxes, NOW)
    assert "2026-03-01T13:00:00+00:00" in (tmp_path / "out.csv").read_text()
    assert list(read_inventory(tmp_path / "out.csv", Site()).counted_from(NOW)) == boxes
    assert not caplog.text


def test_a_spaced_number_is_the_same_box(tmp_path):
    path = save(tmp_path, "container,bay,row,tier\nZZTU1000010,1,1,1\nzztu 100001-0,2,1,1")
    assert "is also at" in problems(lambda _: load_yard(path, Site()), tmp_path)[0]


def test_a_client_without_the_site_file_leaves_an_unreadable_fact_for_the_twin_to_judge():
    message = parse_task(MOVE | {"imdg": "UN1203"}, Site()).message()
    with pytest.raises(InputError, match="imdg: 'UN1203'"):
        parse_task(message, site_for("imdg"))


def test_a_box_that_stands_where_it_should_not_is_accepted_with_a_warning(tmp_path, caplog):
    lines = "container,bay,row,tier,reefer,size_type\nA,20,1,1,y,\nB,3,1,1,y,22P1\nC,3,1,2,,"
    assert load_yard(save(tmp_path, lines), site_for("reefer")).count == 3
    assert "line 2: A is outside its area" in caplog.text
    assert "line 4: C is misplaced: nothing may stand on B" in caplog.text
