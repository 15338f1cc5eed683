import math

import pytest

from adapters.files.tasks import load_tasks, parse_task, read_task
from adapters.site.settings import Site
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.lanes import OnVehicle

SITE = Site.model_validate(
    {"lanes": {"sea": {"rows": [2, 4]}}, "files": {"columns": {"vehicle": "Truck Visit"}}}
)
AT_SEA = {"id": "A", "container": "X", "to_bay": 0, "to_row": 2}
ON_LAND = AT_SEA | {"to_bay": 51}


def load(tmp_path, text, site=SITE):
    (tmp_path / "tasks.csv").write_text(text)
    return load_tasks(tmp_path / "tasks.csv", site)


def test_a_file_gives_visits_and_leaves_the_lane_open(tmp_path):
    first, second = load(
        tmp_path,
        "id;container;to_bay;Truck Visit;on_vehicle;queue;sequence;ready;arrives;announced_s\n"
        "A;X;0;V 1;Fore;QC1;1 200;2025-03-14 10:00;2025-03-14 10:05;12,5\n"
        "B;Y;0;;center;;;;Never;\n",
    )
    assert (first.destination, first.vehicle) == (Slot(0, 0, 0), "V 1")
    assert (first.on_vehicle, first.queue, first.sequence) == (OnVehicle.FORE, "QC1", 1200)
    assert (first.arrives_s, first.announced_s, second.arrives_s) == (300, 12.5, math.inf)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"to_bay": 51, "to_row": None}, "a destination needs both to_bay and to_row"),
        ({"to_bay": 7, "to_row": None}, "a destination needs both to_bay and to_row"),
        ({"to_row": 0}, "to_row: there is no lane 0"),
    ],
)
def test_only_an_end_with_lanes_can_do_without_a_row(fields, cause):
    with pytest.raises(InputError, match=cause):
        parse_task(AT_SEA | fields, SITE)


@pytest.mark.parametrize(
    "fields",
    [
        {"vehicle": ["V"]},
        {"on_vehicle": "top"},
        {"sequence": "A7"},
        {"sequence": -1},
        {"sequence": 1.5},
        {"arrives_s": -5},
        {"arrives": "soon"},
        {"announced_s": "never"},
    ],
)
def test_an_unreadable_value_is_refused_only_at_an_end_with_lanes(fields):
    (name,) = fields
    with pytest.raises(InputError, match=f"{name}: "):
        parse_task(AT_SEA | fields, SITE)
    record, (warning,) = read_task(ON_LAND | fields, SITE)
    assert warning.startswith(name)
    assert record.fingerprint() == parse_task(ON_LAND, SITE).fingerprint()


@pytest.mark.parametrize("value", ["A7", -1])
def test_a_sender_without_the_sites_lanes_leaves_the_judgement_to_the_twin(value):
    sent = parse_task(AT_SEA | {"sequence": value}, Site()).message()
    with pytest.raises(InputError, match="sequence: "):
        parse_task(sent, SITE)


def test_the_columns_change_nothing_in_a_file_for_a_site_without_lanes(tmp_path):
    (task,) = load(
        tmp_path,
        "id,container,to_bay,to_row,ready,due_s,arrives,arrives_s,announced_s\n"
        'A,X,0,3,2025-03-14 10:00,1.200,2025-03-14 08:00,,"1,5"\n',
        Site(),
    )
    assert (task.ready_s, task.due_s) == (0, 1.2)


def test_only_a_site_with_lanes_is_told_of_a_heading_that_is_nearly_theirs(tmp_path, caplog):
    for site in (Site(), SITE):
        load(tmp_path, "id,container,to_bay,to_row,Sequence No\nA,X,0,2,7\n", site)
        assert ("did you mean sequence?" in caplog.text) == (site is SITE)


def test_the_emulators_columns_are_no_part_of_a_task():
    plain, emulated = (parse_task(AT_SEA | more, SITE) for more in ({}, {"arrives_s": "never"}))
    assert plain.visit_fingerprint() == emulated.visit_fingerprint()
