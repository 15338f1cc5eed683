"""However a list was saved, it reads as the clean one, or the message names the cause."""

import csv
import io
import json
from contextlib import suppress
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters.files.tasks import load_tasks
from adapters.site.settings import Site
from scheduler.model.errors import InputError
from tests.adapters.files.samples import CLEAN, HEADER, TASKS, problems, read

TOP, FIRST, SECOND = CLEAN.splitlines()
NAMES = TOP.split(",")
ROWS = [["T1", 0, 2, 1, 8, 3, 1, 0], ["T2", 14, 8, 4, 51, 1, 1, 1200.5]]
OBJECTS = [dict(zip(NAMES, row, strict=True)) for row in ROWS]
SAVED = {
    "clean": CLEAN,
    "windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "semicolons and decimal comma": CLEAN.replace(",", ";").replace("1200.5", "1.200,5"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "wide commas": CLEAN.replace(",", "\uff0c"),
    "sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "title": f"[Export] id, block A01\nPrinted today\n\n{CLEAN}",
    "headings for people": CLEAN.replace(TOP, TOP.replace("_", " ").title()),
    "stray spaces": CLEAN.replace(",", " ,\u00a0"),
    "all quoted": "".join('"' + line.replace(",", '" , "') + '"\n' for line in CLEAN.split()),
    "empty rows": f"{TOP}\n\n{FIRST}\n,,,,,,,\n{SECOND}\n \n",
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.split()),
    "page break and note": f"{TOP}\n{FIRST}\n# page 2\n{TOP}\n-----\n{SECOND}",
    "units and total": f"{TOP}\n,,,,,,,(s)\n{FIRST}\n{SECOND}\nTotal,,,,,,,1200.5",
    "numbers from a data frame": CLEAN.replace("14,8", "14.0,08").replace("1200.5", "1.2005e3"),
    "json": json.dumps(OBJECTS),
    "json in a wrapper": json.dumps({"count": 2, "errors": [], "tasks": OBJECTS}, indent=2),
    "json lines": "\n\n".join(map(json.dumps, OBJECTS)),
    "json of strings": json.dumps(list(csv.DictReader(io.StringIO(CLEAN)))),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
}


def workbook(*rows, change=lambda book: None):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(data)
    return data.getvalue()


def named(*ids):
    return HEADER + "".join(f"\n{id},0,1,1,8,{row},1" for row, id in enumerate(ids, 1))


@pytest.mark.parametrize("way", SAVED)
def test_a_saved_file_reads_as_the_clean_one(tmp_path, way):
    assert read(tmp_path, SAVED[way]) == TASKS


@pytest.mark.parametrize(
    ("encoding", "ids"),
    [
        ("gbk", ["任务一", "卸船二"]),
        ("gbk", ["任务一", "Müller"]),
        ("big5", ["任務一", "貨櫃二"]),
        ("cp932", ["コンテナ1", "搬入2"]),
        ("cp949", ["작업1", "부산2"]),
        ("cp1252", ["Dépôt", "Müller"]),
        ("cp1251", ["Задача", "Выгрузка"]),
    ],
)
def test_a_code_page_is_recognised_with_a_warning(tmp_path, caplog, encoding, ids):
    assert [task.id for task in read(tmp_path, named(*ids).encode(encoding))] == ids
    assert "is not UTF-8" in caplog.text


def test_a_code_page_in_doubt_is_refused_until_the_site_names_it(tmp_path):
    data = named("São").encode("cp1252")
    (problem,) = problems(read, tmp_path, data)
    assert all(part in problem for part in ("line 2", "'São' in cp1252", "files.encoding"))
    for content in (data, named("São")):
        assert read(tmp_path, content, files={"encoding": "cp1252"})[0].id == "São"


def test_one_foreign_letter_does_not_turn_gbk_into_big5(tmp_path):
    ids = ["核功贾谰", "Müller"]
    with suppress(InputError):
        assert [task.id for task in read(tmp_path, named(*ids).encode("gbk"))] == ids


def test_the_code_page_of_a_column_that_is_not_read_does_not_matter(tmp_path):
    assert read(tmp_path, f"{TOP},note\n{FIRST},São\n{SECOND},".encode("cp1252")) == TASKS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "tasks.csv: is empty"),
        (f"{FIRST}\n{SECOND}", "no header was found"),
        (CLEAN.replace("to_row", "lane"), "the header has no column to_row"),
        (CLEAN.replace("1200.5", "1200,5"), "line 3: 9 cells under 8 headings"),
        (CLEAN.replace("T2", '"T2'), "line 3: a quote is not closed"),
        (f"{TOP}\n{FIRST.replace(',', ';')}", "line 2: holds only"),
        (f"{TOP},ID\n{FIRST},T9", "line 2, id: is given twice"),
        (CLEAN.replace("T2", "T\0"), "line 3: holds a byte that is not text"),
        (CLEAN.encode("utf-16")[:-1], "is not text in the encoding utf-16"),
        (json.dumps(OBJECTS)[:-1] + ",]", "a comma stands before the closing bracket"),
        (json.dumps([OBJECTS[0], 7]), "item 2: should be a JSON object"),
        (f"{json.dumps(OBJECTS[0])}\n{{oops", "line 2: is not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        (b"\xd0\xcf\x11\xe0", "save it as plain xlsx or CSV"),
        (b"PK\x03\x04 cut short", "cannot be read as a workbook"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_broken_file_is_refused_with_place_and_cause(tmp_path, content, message):
    assert message in problems(read, tmp_path, content)[0]


def test_a_missing_file_is_named(tmp_path):
    (problem,) = problems(lambda folder: load_tasks(folder / "none.csv", Site()), tmp_path)
    assert problem == "none.csv: cannot be read: No such file or directory"


@pytest.mark.parametrize(
    ("heading", "meant"), [("relase_s", "release_s"), ("Due Date", "due"), ("Size", "length_ft")]
)
def test_a_column_that_may_be_one_of_ours_gets_a_warning(tmp_path, caplog, heading, meant):
    read(tmp_path, CLEAN.replace("release_s", heading))
    assert f"'{heading}' is ignored; did you mean {meant}?" in caplog.text


def test_a_last_task_is_not_taken_for_a_total(tmp_path):
    assert len(read(tmp_path, named("SUM 1", "SUM 2"))) == 2


def test_a_workbook_is_read_below_its_title_whatever_its_name(tmp_path):
    data = workbook(["Work queue"], [], NAMES, *ROWS, change=lambda b: b.create_sheet("Notes", 0))
    assert read(tmp_path, data) == TASKS


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    def format_cells(book):
        book.active["A2"].number_format = "0000"
        book.active.merge_cells("H2:H3")

    data = workbook(NAMES, [7, *ROWS[0][1:7], 60], ROWS[1][:7], change=format_cells)
    assert [(t.id, t.release_s) for t in read(tmp_path, data)] == [("0007", 60), ("T2", 60)]


def test_of_two_sheets_with_tasks_the_site_must_name_one(tmp_path):
    data = workbook(NAMES, *ROWS, change=lambda book: book.copy_worksheet(book.active))
    assert "name it as files.sheet" in problems(read, tmp_path, data)[0]
    assert "has no sheet 'Other'" in problems(read, tmp_path, data, files={"sheet": "Other"})[0]
    assert read(tmp_path, data, files={"sheet": "Sheet"}) == TASKS


def test_cells_that_a_spreadsheet_has_spoilt_are_named(tmp_path):
    spoilt = [datetime.fromisoformat("2025-03-01"), 0, 2, 1, "=4+4", 3, 1, "#REF!"]
    found = problems(read, tmp_path, workbook(NAMES, spoilt))
    causes = ["id: the spreadsheet has made a date", "to_bay: a formula", "the error #REF!"]
    assert all(cause in problem for cause, problem in zip(causes, found, strict=True))
    assert found[0].startswith("tasks.csv, sheet 'Sheet', row 2")


@pytest.mark.slow
@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    way=st.sampled_from(list(SAVED)),
    at=st.integers(0, 200),
    cut=st.integers(0, 5),
    junk=st.binary(max_size=4) | st.text('",;\n.-e9[]{}: é', max_size=6).map(str.encode),
)
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path_factory, way, at, cut, junk):
    data = SAVED[way] if isinstance(SAVED[way], bytes) else SAVED[way].encode()
    try:
        read(tmp_path_factory.getbasetemp(), data[:at] + junk + data[at + cut :])
    except InputError as error:
        assert all("tasks.csv" in problem for problem in error.problems)
