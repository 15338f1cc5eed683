import pytest

from adapters.site.settings import load_site
from adapters.site.setup import setup_of
from scheduler.model.areas import Area
from tests.adapters.files.samples import problems, save

AREA = '[[areas]]\nname = "racks"\ntakes = ["reefer"]\nbays = [7, 14]\n'


def read(folder, content):
    return load_site(save(folder, content, "site.toml"))


def test_areas_and_housekeeping_reach_the_twin(tmp_path):
    more = "[[Areas]]\nName = 'DG'\nTakes = 'IMDG'\nBays = [1, 2]\nrows = [1, 3]\nonly = true\n"
    setup = setup_of(read(tmp_path, f"{AREA}tiers = 4\n{more}[yard]\nhousekeeping = true"))
    assert setup.housekeeping
    assert setup.block.areas == (
        Area("racks", (7, 14), frozenset({"reefer"}), tiers=4),
        Area("DG", (1, 2), frozenset({"imdg"}), rows=(1, 3), only=True),
    )


def test_a_site_that_does_not_ask_for_housekeeping_gets_none():
    assert not setup_of(load_site(None)).housekeeping


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AREA + AREA, "areas[2].name: 'racks' is used twice"),
        (AREA.replace("14", "51"), "areas[1].bays: give a first and a last bay, in that order"),
        (AREA.replace("[7, 14]", "7"), "areas[1].bays: give the first and the last as a list"),
        (AREA + "rows = [3, 1]", "areas[1].rows: give a first and a last row"),
        (AREA + "tiers = 7", "areas[1].tiers: 7 is outside this block (1-6)"),
        (AREA + "teirs = 4", "areas[1].teirs: unknown key; did you mean tiers?"),
        (AREA + "housekeeping = true", "it belongs under [yard]"),
        (AREA.replace("[[areas]]", "[areas]"), "in double brackets"),
    ],
)
def test_a_mistake_in_an_area_is_named(tmp_path, text, message):
    (problem,) = problems(read, tmp_path, text)
    assert message in problem


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (AREA.replace("reefer", "reefers"), "did you mean reefer?"),
        (AREA.replace("7, 14", "24, 25"), "within the buffer"),
    ],
)
def test_an_area_that_is_unlikely_to_work_gets_a_warning(tmp_path, caplog, text, warning):
    read(tmp_path, text)
    assert warning in caplog.text
