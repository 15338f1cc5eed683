import io
import json

import openpyxl
import pytest

from adapters.files.yards import load_yard
from adapters.site.settings import Site
from tests.adapters.files.samples import HEADER, problems, read, save


def rows(count):
    return [[f"T{number}", 0, 1, 1, number, 1, 1] for number in range(1, count + 1)]


def as_csv(count):
    return "\n".join([HEADER, *(",".join(map(str, row)) for row in rows(count)), "Total: all"])


def as_objects(count):
    return [json.dumps(dict(zip(HEADER.split(","), row, strict=True))) for row in rows(count)]


def as_workbook(count):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [HEADER.split(","), *rows(count)]:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "saved",
    [
        as_csv,
        as_workbook,
        lambda count: f"[{','.join(as_objects(count))}]",
        lambda count: "\n".join(as_objects(count)),
    ],
)
def test_a_file_may_hold_its_limit_of_rows_and_no_more(tmp_path, saved):
    assert len(read(tmp_path, saved(3), limits={"file_rows": 3})) == 3
    for count in (4, 300):
        assert problems(read, tmp_path, saved(count), limits={"file_rows": 3}) == [
            "tasks.csv: holds more than the limit of 3 tasks; "
            "take fewer, or raise limits.file_rows in the site file"
        ]


def test_a_long_file_is_not_read_to_its_end(tmp_path):
    (problem,) = problems(read, tmp_path, as_csv(9) + '\n"never closed', limits={"file_rows": 3})
    assert "limit of 3 tasks" in problem


def test_far_more_boxes_than_slots_are_one_problem(tmp_path):
    path = save(tmp_path, "container,bay,row,tier\n" + "A,1,1,1\n" * 9, "yard.csv")
    site = Site.model_validate({"block": {"bays": 4, "rows": 1, "tiers": 1}})
    (problem,) = problems(lambda _: load_yard(path, site), tmp_path)
    assert "holds 9 boxes, but block A01 has 4 slots" in problem
