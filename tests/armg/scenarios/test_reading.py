"""No expectation may pass by a misspelling, so each is an error with its line."""

from pathlib import Path

import pytest

from armg.scenarios.reading import read_scenarios
from scheduler.model.errors import InputError
from tests.armg.inline import HEADER, run_inline, write  # noqa: F401

NEVER = "[[expect]]\nnever = true\nevent = "
AT = "[[step]]\nat_s = 0\n"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("untill_s = 5", "line 2, untill_s: there is no key 'untill_s'; did you mean until_s?"),
        ("format = 2", "line 2, format: this armg reads 1, not 2"),
        ("yard = 'lost.csv'", "line 2, yard: there is no file lost.csv"),
        ("mode = 'fast'", "line 2, mode: should be 'relay', 'hybrid' or 'free'"),
        ("[step]\nat_s = 1", "line 2, step: write it in double brackets"),
        (f"{AT}inject = 'disk_full'\nseed = 1", "line 5, seed: this belongs at the top"),
        (f"{AT}inject = 'disk_full'\n{AT}inject = 'falt'", "line 7, inject: there is no fault"),
        (f"{AT}inject = 'fault'", "line 2, crane: fault needs a crane"),
        (f"{AT}inject = 'disk_full'\ncrane = 'sea'", "line 5, crane: disk_full is a fault of the"),
        (f"{AT}inject = 'disk_full'\nfor_s = nan", "line 5, for_s: should be a finite number"),
        (f"{AT}inject = 'disk_full'\nafter_s = 1", "line 5, after_s: this goes only with when"),
        ("[[step]]\ninject = 'disk_full'", "line 2, step: give exactly one of at_s, when"),
        (f"{AT}control = {{ action = 'paus' }}\nrefused = true", "line 4, action: there is no"),
        (f"{AT}control = {{ action = 'cancel' }}", "line 4, control: cancel needs task"),
        (f"{AT}[step.control]\naction = 'resume'\ncrain = 'sea'", "line 6, crain: there is no"),
        (
            f"{AT}task = {{ id = 'B', from_bay = 0, from_row = 1, dew_s = 5 }}",
            "line 4, dew_s: there",
        ),
        (NEVER + "{ type = 'task_dun' }", "line 4, type: there is no event 'task_dun'; did you"),
        (NEVER + "{ task = 'T1' }", "line 4, type: this is required"),
        (NEVER + "{ type = 'task_done', crane = 'sea' }", "line 4, crane: there is no field of"),
        (NEVER + "{ type = 'picked', crane = 'see' }", "line 4, crane: there is no crane 'see'"),
        (NEVER + "{ type = 'picked', rehandle = 'yes' }", "line 4, rehandle: should be true or"),
        (NEVER + "{ type = 'picked', slot = '1-2-3' }", "line 4, slot: should be a bay, a row"),
        (NEVER + "{ type = 'picked', task = 'T01' }", "there is no task 'T01'; use one of T1"),
        (NEVER + "{ type = 'picked', container = 'X' }", "there is no container 'X'"),
        (NEVER + "{ type = 'alarm_raised', alarm = 'sea/falt' }", "did you mean sea/fault?"),
        (NEVER + "{ type = 'alarm_raised', alarm = 'task/T2' }", "there is no task 'T2'"),
        (NEVER + "{ type = 'alarm_raised', priority = 'hi' }", "there is no priority 'hi'"),
        (NEVER + "{ type = 'area_closed', name = 'x' }", "there is no area 'x'"),
        ("[[expect]]\nfigure = 'lates'\nat_most = 0", "line 3, figure: there is no figure"),
        ("[[expect]]\nfigure = 'late'", "line 3, figure: give at_least or at_most"),
        ("[[expect]]\nfigure = 'late'\nat_most = 0\nby_s = 1", "line 5, by_s: this goes only with"),
        ("[[expect]]\n# by = 1\nevent.type = 'picked'\nby = 1", "line 5, by: there is no key"),
    ],
)
def test_a_mistake_is_named_with_its_line(run, text, error):
    write("tasks.csv", HEADER, "T1,0,1,1,5,1,1")
    with pytest.raises(InputError) as raised:
        read_scenarios([Path(write("s.toml", "tasks = 'tasks.csv'", text))])
    assert error in str(raised.value)
    assert str(raised.value).startswith("s.toml, line")


def test_one_bad_file_ends_the_command_before_any_runs(run):
    write("good.toml", "format = 1")
    write("bad.toml", "seed = 'x'")
    assert run("test", ".")[:2] == (2, "")


def test_a_folder_without_scenarios_is_no_success(run):
    write("site.toml", "[block]", "bays = 40")
    status, _, errors = run("test", ".")
    assert (status, "holds no scenario" in errors) == (2, True)
