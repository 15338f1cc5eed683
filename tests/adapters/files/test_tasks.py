from datetime import UTC, datetime

import pytest

from adapters.files.tasks import load_tasks, parse_task, read_records
from adapters.files.yards import load_yard
from adapters.site.settings import Site, load_site
from scheduler.admission.gate import admit_all
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from tests.adapters.files.samples import CLEAN, HEADER, problems, read, save
from tests.support import ROOT

EXAMPLES = ROOT / "examples"
MOVE = {"id": "T1", "from_bay": 0, "from_row": 1, "to_bay": 8, "to_row": 1, "to_tier": 1}
AMSTERDAM = {"block": {"time_zone": "Europe/Amsterdam"}}


def column(name, *cells):
    rows = (f"T{row},0,1,1,8,{row},1,{cell}" for row, cell in enumerate(cells, 1))
    return "\n".join([f"{HEADER},{name}", *rows])


def dates(folder, *cells, **site):
    path = save(folder, column("due", *(f'"{cell}"' for cell in cells)))
    return [record.due for record, _ in read_records(path, Site.model_validate(site))]


def labelled(folder, label, **labels):
    text = f"id,From Position,to_bay,to_row\nT1,{label},51,1"
    return read(folder, text, files={"labels": labels})[0]


@pytest.mark.parametrize(
    ("tasks", "site", "yard"),
    [
        ("tasks.csv", None, None),
        ("arrivals.csv", "real-drives.toml", None),
        ("terminal-export.csv", "terminal.toml", None),
        ("yard-tasks.csv", None, "yard.csv"),
        ("areas-tasks.csv", "areas.toml", "areas-yard.csv"),
    ],
)
def test_each_example_is_admitted_without_a_warning(caplog, tasks, site, yard):
    site = load_site(site and EXAMPLES / site)
    yard = load_yard(yard and EXAMPLES / yard, site)
    assert admit_all(site.to_block(), yard, load_tasks(EXAMPLES / tasks, site))
    assert not caplog.text


def test_a_terminal_s_export_is_read_through_its_site_file():
    task = load_tasks(EXAMPLES / "terminal-export.csv", load_site(EXAMPLES / "terminal.toml"))[3]
    assert (task.id, task.container, task.length_ft) == ("40120", "ZZTU9470555", 40)
    assert (task.origin, task.destination) == (Slot(41, 5, 2), Slot(0, 4, 0))
    assert (task.release_s, task.due_s) == (300, 2100)


def test_headings_in_a_code_page_are_mapped(tmp_path):
    data = CLEAN.replace("id,", "作业号,").encode("gbk")
    assert read(tmp_path, data, files={"columns": {"id": "作业号"}})[1].id == "T2"


def test_every_fault_is_reported_at_once_in_the_order_of_the_lines(tmp_path):
    rows = ["A,0,1,1,58,1,1", "B,0,x,1,8,11,1", "A,0,1,1,8,1,1", ",0,1,1,8,2,0", "C,0,1,1,8.5,1,1"]
    assert problems(read, tmp_path, "\n".join([HEADER, *rows])) == [
        "tasks.csv, line 2, to_bay: 58 is outside this block (0-51)",
        "tasks.csv, line 3, from_row: 'x' is not a number",
        "tasks.csv, line 3, to_row: 11 is outside this block (1-10)",
        "tasks.csv, line 4, id: A is used twice, first at tasks.csv, line 2",
        "tasks.csv, line 5, to_tier: 0 is outside this block (1-6)",
        "tasks.csv, line 5, id: this is required",
        "tasks.csv, line 6, to_bay: '8.5' is not a whole number",
    ]


def test_a_file_with_faults_also_hears_what_the_yard_would_refuse(tmp_path):
    path = save(tmp_path, f"{HEADER}\nA,0,1,1,8,1,1\nB,0,2,1,8,1,1\nC,0,1,1,x,1,1")
    found = problems(lambda _: load_tasks(path, Site(), yard=load_yard(None, Site())), tmp_path)
    assert "line 3, to_bay: task A has a box" in found[0]
    assert "line 4, to_bay" in found[1]


@pytest.mark.parametrize(
    ("name", "cell", "cause"),
    [
        ("release_s", "-1", "greater than or equal to 0"),
        ("release_s", "inf", "not a number"),
        ("release_s", "1e400", "not a usable number"),
        ("priority", "0", "greater than 0"),
        ("length_ft", "45", "should be 20 or 40"),
        ("container", "a\tb", "control character"),
        ("container", "x" * 201, "longer than 200"),
    ],
)
def test_a_senseless_value_is_refused(tmp_path, name, cell, cause):
    (problem,) = problems(read, tmp_path, column(name, cell))
    assert problem.startswith(f"tasks.csv, line 2, {name}: ")
    assert cause in problem


def test_a_number_that_could_be_two_needs_a_neighbour_or_the_site(tmp_path):
    def releases(folder, *cells, **files):
        text = column("release_s", *cells).replace(",", ";").replace("~", ",")
        return [task.release_s for task in read(folder, text, files=files)]

    assert "ambiguous: 1.2 or 1200; set files.decimal" in problems(releases, tmp_path, "1.200")[0]
    assert releases(tmp_path, "1.200", "7~5") == [1200, 7.5]
    assert releases(tmp_path, "1.200", "7.5") == [1.2, 7.5]
    assert releases(tmp_path, "1.200", "1 500", decimal=",") == [1200, 1500]


@pytest.mark.parametrize(
    "spelling",
    [
        "2025-03-14 13:30",
        "2025-03-14T12:30:00.000Z",
        "2025-03-14 20:30:00 +08:00",
        "2025-03-14 13:30 CET",
        "2025/3/14 13:30",
        "14.03.2025 13:30",
        "14/03/2025 13:30",
        "3/14/2025 1:30 PM",
        "14-Mar-25 13:30",
        "14-MAR-25 01.30.00.000000 PM",
        "14.3.2025 13.30",
        "14/03/2025 13h30",
        "2025-03-14 1330",
        "Friday, March 14th, 2025 at 1:30 p.m.",
        "2025年3月14日 下午1:30",
        "20250314133000",
        "45730.5625",
        "1741955400",
    ],
)
def test_a_date_is_the_same_moment_however_it_is_spelt(tmp_path, spelling):
    assert dates(tmp_path, spelling, **AMSTERDAM) == [datetime(2025, 3, 14, 12, 30, tzinfo=UTC)]


def test_a_day_that_could_be_two_needs_a_neighbour_or_the_site(tmp_path):
    assert "2025-03-04 or 2025-04-03" in problems(dates, tmp_path, "03/04/2025")[0]
    assert dates(tmp_path, "03/04/2025", "13/04/2025")[0].month == 4
    assert dates(tmp_path, "03/04/2025", files={"date_order": "MDY"})[0].month == 3


def test_a_year_before_a_month_s_name_follows_the_site(tmp_path):
    assert "2014-03-25 or 2025-03-14" in problems(dates, tmp_path, "25-Mar-14 0930")[0]
    found = dates(tmp_path, "25-Mar-14 0930", "25-Mar-14 09:30", files={"date_order": "ymd"})
    assert set(found) == {datetime(2025, 3, 14, 9, 30, tzinfo=UTC)}


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("2025-10-26 02:30", "as the clocks change"),
        ("2025-03-30 02:30", "as the clocks change"),
        ("2025-03-14 09:30 CST", "give an offset"),
        ("2025-02-30", "is not a date"),
        ("2025-03-14 25:00", "no such time"),
        ("09:30", "is not a date"),
        ("36000", "seconds go in the column that ends in _s"),
    ],
)
def test_a_date_that_names_no_single_moment_is_refused(tmp_path, cell, cause):
    assert cause in problems(dates, tmp_path, cell, **AMSTERDAM)[0]


def test_only_a_due_time_can_lie_before_the_start():
    record = parse_task(MOVE | {"release": "2025-03-14 09:00", "due": "2025-03-14 09:30"}, Site())
    task = record.task(datetime(2025, 3, 14, 10, tzinfo=UTC))
    assert (task.release_s, task.due_s) == (0, -1800)


@pytest.mark.parametrize(
    ("pattern", "label"),
    [
        ("{block}-{bay}-{row}-{tier}", "A01-12-03-2"),
        ("{block}-{row}-{bay}-{tier}", "a01 - 03 - 12 - 2"),
        ("{block}{bay:2}{row:2}{tier:1}", "A0112032"),
        ("Y-{bay:3}{row:1}.{tier}", "Y-012C.2"),
    ],
)
def test_a_label_is_read_by_the_site_s_pattern(tmp_path, pattern, label):
    assert labelled(tmp_path, label, pattern=pattern).origin == Slot(12, 3, 2)


@pytest.mark.parametrize(
    ("number", "bay", "length_ft"), [(1, 1, 20), (2, 1, 40), (3, 2, 20), (6, 3, 40), (99, 50, 20)]
)
def test_odd_and_even_numbers_give_bay_and_length(tmp_path, number, bay, length_ft):
    task = labelled(tmp_path, f"{number}-1-1", pattern="{bay}-{row}-{tier}", odd_even=True)
    assert (task.origin.bay, task.length_ft) == (bay, length_ft)


@pytest.mark.parametrize(
    ("label", "labels", "cause"),
    [
        ("A01-12-03-2", {}, "differs by site"),
        ("B07-12-03-2", {"pattern": "{block}-{bay}-{row}-{tier}"}, "is not in block A01"),
        ("12/03/2", {"pattern": "{bay}-{row}-{tier}"}, "does not fit files.labels.pattern"),
    ],
)
def test_a_label_is_never_guessed(tmp_path, label, labels, cause):
    (problem,) = problems(labelled, tmp_path, label, **labels)
    assert cause in problem


def test_text_stays_text(tmp_path):
    cells = ["007", '"=""0042"""', "'=1+1", "box\u00a01", "zztu6531596", "n/a"]
    names = [task.container for task in read(tmp_path, column("container", *cells))]
    assert names == ["007", "0042", "=1+1", "box 1", "ZZTU6531596", None]


def test_a_wrong_check_digit_only_gets_a_warning(tmp_path, caplog):
    assert len(read(tmp_path, column("container", "CSQU3054383", "CSQU3054384"))) == 2
    (warning,) = caplog.messages
    assert warning.endswith("line 3, container: the check digit of CSQU3054384 should be 3")


def test_a_fingerprint_follows_the_content_alone():
    def fingerprint(**more):
        return parse_task(MOVE | more, Site()).fingerprint()

    assert fingerprint() == fingerprint(to_bay="8.0", priority=1, by="night shift")
    assert fingerprint() != fingerprint(to_bay=9)


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ([MOVE], "should be a JSON object"),
        (MOVE | {"to_bay": True}, "to_bay: 'True' is not a number"),
        (MOVE | {"id": {"a": 1}}, "id: should be text"),
        (MOVE | {"to_bay": 10**400}, "not a usable number"),
        (MOVE | {"from_row": None}, "needs both from_bay and from_row"),
        (MOVE | {"due": "2025-03-14", "due_s": 5}, "either due or due_s"),
    ],
)
def test_a_bad_message_is_refused(message, cause):
    with pytest.raises(InputError, match=cause):
        parse_task(message, Site())
