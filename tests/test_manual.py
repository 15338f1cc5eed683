"""The manual's links lead somewhere, its tables are true, and the README leads to every page."""

import re
from runpy import run_path

from tests.support import ROOT
from twin.alarm_kinds import AlarmKind
from twin.controls.catalogue import CONTROLS

README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").glob("*.md"))


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def is_broken(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return not target.exists() or (anchor and anchor not in anchors(target))


def test_every_link_leads_to_a_file_and_a_heading():
    links = [
        (page, link)
        for page in (README, *PAGES)
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))
    ]
    assert links
    assert [(page.name, link) for page, link in links if is_broken(page, link)] == []


def test_readme_lists_every_page():
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in prose(README)] == []


def test_the_tables_that_come_from_the_code_are_current():
    page = (ROOT / "docs" / "mqtt.md").read_text("utf-8")
    assert run_path(str(ROOT / "docs" / "tables.py"))["with_tables"](page) == page


def test_the_operator_finds_every_control_and_every_alarm():
    page = (ROOT / "docs" / "operating.md").read_text("utf-8")
    alarms = [re.sub(r"<\w+>", r"\\w+", kind) for kind in AlarmKind]
    assert [name for name in (*CONTROLS, *alarms) if not re.search(f"`{name}[ `]", page)] == []
