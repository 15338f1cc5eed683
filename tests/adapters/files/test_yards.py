import csv

from adapters.files.yards import load_yard, write_yard
from adapters.site.settings import Site
from scheduler.model.block import Slot
from scheduler.model.yard import Box
from tests.adapters.files.samples import problems, save


def read(folder, *lines, header="container,bay,row,tier,length_ft", **site):
    path = save(folder, "\n".join([header, *lines]), "yard.csv")
    return load_yard(path, Site.model_validate(site))


def test_boxes_may_come_in_any_order(tmp_path):
    yard = read(tmp_path, "B,5,2,2,40", "A,5,2,1,40", "C,7,2,1,")
    assert yard.complete
    assert [box.name for box in yard.stack((6, 2))] == ["A", "B"]
    assert yard.find("C") == Box("C", Slot(7, 2, 1), 20)


def test_a_header_alone_is_an_empty_inventory_and_no_file_is_none(tmp_path):
    assert read(tmp_path).complete
    assert not load_yard(None, Site()).complete


def test_a_terminal_s_inventory_is_read_by_its_labels(tmp_path):
    files = {
        "columns": {"container": "Unit Nbr", "position": ["Position", "Slot"]},
        "labels": {"pattern": "{block}-{bay}-{row}-{tier}", "odd_even": True},
    }
    yard = read(tmp_path, "A;A01-10-03-1", header="Unit Nbr;Slot", files=files)
    assert list(yard) == [Box("A", Slot(5, 3, 1), 40)]


def test_every_impossible_box_is_reported(tmp_path):
    lines = ["A,5,2,1,", "B,5,2,1,", "A,6,2,1,", "D,7,2,3,", "E,0,1,1,", "F,9,1,x,", "G,4,2,2,40"]
    causes = ["taken by A", "also at", "would float", "outside", "not a number", "would float"]
    found = problems(read, tmp_path, *lines)
    for line, (cause, problem) in enumerate(zip(causes, found, strict=True), 3):
        assert problem.startswith(f"yard.csv, line {line}")
        assert cause in problem


def test_a_box_above_a_line_that_cannot_be_read_is_not_blamed(tmp_path):
    assert problems(read, tmp_path, "A,five,2,1,", "B,5,2,2,") == [
        "yard.csv, line 2, bay: 'five' is not a number"
    ]


def test_an_export_holds_no_formula_and_reads_back_as_it_was(tmp_path):
    names = ["=1+1", "+31", "@home", "'=x", "-7", '箱, "一"']
    boxes = [Box(name, Slot(bay, 1, 1)) for bay, name in enumerate(names, 1)]
    write_yard(tmp_path / "out.csv", boxes)
    rows = csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert not any(row[0].startswith(tuple("=+-@")) for row in rows)
    assert list(load_yard(tmp_path / "out.csv", Site())) == boxes
