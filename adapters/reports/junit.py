"""JUnit XML, which build servers read: one suite of cases, each passed, failed or skipped."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Case:
    """It passed, unless `failure`, `error` or `skipped` says why not."""

    name: str
    seconds: float = 0.0
    failure: str = ""  # it ran, and did not do what it should
    error: str = ""  # it could not run
    skipped: str = ""
    output: str = ""


def junit_xml(suite: str, cases: Sequence[Case]) -> str:
    totals = {
        "name": _legal(suite),
        "tests": str(len(cases)),
        "failures": str(sum(bool(case.failure) for case in cases)),
        "errors": str(sum(bool(case.error) for case in cases)),
        "skipped": str(sum(bool(case.skipped) for case in cases)),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }
    root = Element("testsuites")
    SubElement(root, "testsuite", totals).extend(_element(suite, case) for case in cases)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _element(suite: str, case: Case) -> Element:
    element = Element(
        "testcase", classname=_legal(suite), name=_legal(case.name), time=f"{case.seconds:.3f}"
    )
    reasons = {"failure": case.failure, "error": case.error, "skipped": case.skipped}
    for tag, reason in reasons.items():
        if reason:
            text = _legal(reason)
            SubElement(element, tag, message=text.partition("\n")[0]).text = text
    if case.output:
        SubElement(element, "system-out").text = _legal(case.output)
    return element


def _legal(text: str) -> str:
    """XML cannot hold most control characters, even escaped."""
    return _NOT_IN_XML.sub("\ufffd", text)
