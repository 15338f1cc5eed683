import json
import re
import tomllib

import pytest
from jsonschema import Draft202012Validator

from adapters.mqtt.messages import Reply
from adapters.runtime.service.schemas import schemas
from adapters.site.settings import Site, load_site
from adapters.site.tags import Tags
from adapters.site.templates import Plc, site_template
from scheduler.model.lanes import Lanes
from tests.armg.inline import run_inline  # noqa: F401
from tests.support import ROOT, armg


def site_from(tmp_path, text):
    (tmp_path / "site.toml").write_text(text)
    return load_site(tmp_path / "site.toml")


def test_init_writes_the_reference_block(run, tmp_path):
    assert run("init")[0] == 0
    assert load_site(tmp_path / "site.toml").model_dump() == Site().model_dump()


def test_init_replaces_a_file_only_when_asked(run, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text("mine")
    status, _, err = run("init", path)
    assert (status, path.read_text()) == (2, "mine")
    assert "--force" in err
    run("init", "--site", path, "--plc", "Siemens", "--force")
    assert path.read_text() == site_template(Plc.SIEMENS)


def test_init_names_a_folder_that_is_missing(run, tmp_path):
    status, _, err = run("init", tmp_path / "no" / "site.toml")
    assert status == 2
    assert "site.toml: cannot be written" in err


@pytest.mark.parametrize("plc", [Plc.SIEMENS, Plc.BECKHOFF, Plc.CODESYS])
def test_a_vendor_s_file_is_sound_as_written_and_with_every_key_switched_on(tmp_path, plc):
    text = site_template(plc)
    assert site_from(tmp_path, text).to_block() == Site().to_block()
    full = site_from(tmp_path, re.sub(r"^# (?=\w+ = |\[)", "", text, flags=re.MULTILINE))
    for crane in full.cranes.values():
        assert crane.secure
        assert crane.tags.used().keys() == Tags.model_fields.keys()


def test_init_turns_lanes_and_strict_messages_on_only_when_asked(run, tmp_path):
    plain, real = (site_from(tmp_path, run("init", "-", *more)[1]) for more in ([], ["--lanes"]))
    assert not (plain.lanes or plain.mqtt.strict)
    assert real.mqtt.strict
    assert real.to_block().land_lanes == Lanes((2, 4, 6, 8, 10), enter_s=40, leave_s=30)


def test_the_published_schemas_are_current(run, tmp_path):
    def contents(folder):
        return {path.name: json.loads(path.read_text()) for path in folder.glob("*.json")}

    run("schemas", "--out", tmp_path)
    cure = "run `armg schemas --out docs/schemas`"
    assert contents(ROOT / "docs" / "schemas") == contents(tmp_path), cure


def test_every_schema_is_valid():
    for schema in schemas().values():
        Draft202012Validator.check_schema(schema)


TASK = {"id": "T1", "container": "box", "to_bay": 0, "to_row": 1}
REPLY = Reply(kind="task", id=None, accepted=False).model_dump(mode="json")


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("tasks", TASK, TASK | {"length_ft": 30}),
        ("tasks", [TASK], [{"id": "T1", "to_bay": "sea"}]),
        ("control", {"id": "1", "action": "pause"}, {"id": "1", "action": "fly"}),
        ("replies", REPLY, {key: REPLY[key] for key in REPLY.keys() - {"timestamp"}}),
    ],
)
def test_a_schema_tells_a_good_message_from_a_bad_one(name, good, bad):
    validator = Draft202012Validator(schemas()[name])
    assert validator.is_valid(good)
    assert not validator.is_valid(bad)


@pytest.mark.system
def test_version_is_that_of_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert armg("--version").stdout == f"armg-twin {project['version']}\n"
