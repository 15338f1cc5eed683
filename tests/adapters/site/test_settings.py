import re

import pytest
from pydantic import BaseModel

from adapters.site.settings import Site, load_site
from adapters.site.templates import Plc, site_template
from scheduler.model.block import Block, Mode, Side
from tests.adapters.files.samples import problems, save
from tests.support import ROOT

CLEAN = """\
[block]
rows = 16  # 堆场
bay_m = 6.1
time_zone = "Asia/Shanghai"
[planning]
mode = "relay"
learn = false
"""
SAVED = {
    "notepad": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "powershell": CLEAN.encode("utf-16"),
    "gbk": CLEAN.encode("gbk"),
    "curly quotes": CLEAN.replace('"relay"', "\u201crelay\u201d"),
    "no-break spaces": CLEAN.replace(" = ", "\u00a0=\u00a0"),
    "capitals": CLEAN.upper(),
    "decimal comma": CLEAN.replace("6.1", "6,1"),
    "code fence": f"```toml\n{CLEAN}```\n",
}


def read(folder, content):
    return load_site(save(folder, content, "site.toml"))


@pytest.mark.parametrize("way", SAVED)
def test_a_saved_file_reads_as_the_clean_one(tmp_path, way):
    site = read(tmp_path, SAVED[way])
    assert site == read(tmp_path, CLEAN)
    assert (site.block.bay_m, site.planning.mode) == (6.1, Mode.RELAY)


def test_an_empty_file_is_the_reference_block_with_a_warning(tmp_path, caplog):
    assert read(tmp_path, "").to_block() == load_site(None).to_block() == Block()
    assert "holds no setting" in caplog.text


@pytest.mark.parametrize("bays", [3, 4, 12, 51, 200, 1000])
def test_buffer_and_reach_follow_the_block_s_length(tmp_path, bays):
    block = read(tmp_path, f"block.bays = {bays}").to_block()
    assert sum(block.buffer) == sum(block.hybrid_reach) == bays + 1


def test_a_later_format_is_refused_before_its_keys(tmp_path):
    assert problems(read, tmp_path, "format = 2\n[novelty]") == [
        "site.toml, format: this armg reads format 1, not 2; upgrade it"
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("block.saftey_m = 13", "block.saftey_m: unknown key; did you mean safety_m?"),
        ("block.handling_s = 9", "it belongs under [motion]"),
        ("cranes.see.link = 'mqtt'", "cranes.see: unknown key; did you mean sea?"),
        ("block.rows = '16'", "block.rows: should be a whole number, without quotes"),
        ("block.safety_m = nan", "block.safety_m: should be"),
        ("block.safety_m = 0", "block.safety_m: should be greater"),
        ("block.safety_m = 200", "no bay in 24-27 can be reached by both"),
        ("block.tolerance_m = 2", "block.tolerance_m: keep it under"),
        ("block.buffer = [27, 24]", "block.buffer: give a first and a last bay"),
        ("block.name = 'A/#'", "block.name: is part of MQTT topics"),
        ("block.time_zone = 'Shanghai'", 'such as "Asia/Shanghai"'),
        ("planning.hybrid_reach = [13, 38]", "each crane must reach the whole buffer"),
        ("motion.hoist_loaded_mps = 1", "needs both"),
        ("lanes.rows = [2]", "lanes.rows: unknown key; it belongs under [lanes.sea] or [lanes.l"),
        ("lanes.sea.rows = []", "lanes.sea.rows: list the row of each lane"),
        ("lanes.sea.rows = [2, 4, 2]", "lanes.sea.rows: 2 is listed twice"),
        ("lanes.land.rows = [11]", "lanes.land.rows: 11 is outside this block (1-10)"),
        ("lanes.land = {rows = [1], offset_m = 3.3}", "offset_m: keep it within half of bay_m"),
        ("files.encoding = 'ansi-7'", "files.encoding: unknown encoding"),
        ("files.labels.pattern = '{bay}{row}'", "parts that touch need a width"),
        ("files.labels.pattern = '{bay'", "files.labels.pattern: "),
        ("\nplanning.mode = relay", "line 2: is not valid TOML (invalid value); put text in"),
        ("block.bay_m = 6,500", "with a decimal point"),
        ("[block]\nrows = 1\nRows = 2", "block.rows: is given twice"),
        ('mqtt.password_file = "keys\\new"', "write the path with /"),
    ],
)
def test_a_mistake_is_named_with_its_cure(tmp_path, text, message):
    (problem,) = problems(read, tmp_path, text)
    assert problem.startswith("site.toml, ")
    assert message in problem


def test_mistakes_in_several_tables_are_reported_at_once(tmp_path):
    assert len(problems(read, tmp_path, "block.rows = 0\nplanning.mode = 'x'\nmqtt.url = 'y'")) == 3


@pytest.mark.parametrize(
    "text",
    [
        "mqtt.url = 'mqtt://twin:tide-9@127.0.0.1'",
        "mqtt.password = 'tide-9'",
        "mqtt.password = tide-9",
        "cranes.sea.link = 'opc.tcp://twin:tide-9@127.0.0.1'",
    ],
)
def test_a_password_in_the_file_is_refused_and_not_repeated(tmp_path, text):
    assert "tide-9" not in "".join(problems(read, tmp_path, text))


def test_paths_count_from_the_file_s_folder_and_may_have_backslashes(tmp_path):
    site = read(tmp_path, '[mqtt]\npassword_file = "keys\\secret"')
    assert site.mqtt.password_file == tmp_path / "keys\\secret"


@pytest.mark.parametrize("link", ["127.0.0.1:4840", "LOCALHOST:4840/", "127.0.0.1"])
def test_two_cranes_cannot_name_the_same_tags_on_one_server(tmp_path, link):
    text = f"cranes.sea.namespace = 'urn:a'\n[cranes.land]\nlink = 'opc.tcp://{link}'\n"
    assert "are the same node" in problems(read, tmp_path, text + "namespace = 'urn:a'")[0]
    assert read(tmp_path, text + "namespace = 'urn:b'").cranes[Side.LAND].namespace == "urn:b"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"GVL_Twin.nFault"', '"ns=4;s=GVL_Twin.nFault"', "tags.fault.node: give only what"),
        ('"GVL_Twin.nFault"', '"GVL_Twin.nAckSeq"', "fault and ack_seq are the same node"),
        ('"GVL_Twin.nFault"', "{ node = 7, scale = 2 }", "tags.fault: this tag is no measurement"),
        ('"GVL_Twin.eMode"', "{ node = 7, values = { manual = 1 } }", "add auto"),
        ('"GVL_Twin.fGantryPos"', "{ node = 7, scale = 0 }", "a scale of 0"),
        ('"GVL_Twin.fGantryPos"', "{ node = 7, ofset = 1 }", "did you mean offset?"),
        ("loaded =", "# loaded =", "cranes.sea.tags.loaded: this is required"),
    ],
)
def test_a_mistake_in_a_tag_map_is_named(tmp_path, old, new, message):
    (problem,) = problems(read, tmp_path, site_template(Plc.BECKHOFF).replace(old, new, 1))
    assert message in problem


def test_the_manual_names_every_setting():
    def keys(model):
        for name, value in model:
            inner = value[Side.SEA] if name == "cranes" else value
            yield from keys(inner) if isinstance(inner, BaseModel) else [name]

    manual = "".join((ROOT / "docs" / page).read_text() for page in ("files.md", "plcs.md"))
    assert set(keys(Site())) - set(re.findall(r"`(\w+)`", manual)) == set()
