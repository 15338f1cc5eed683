"""What `armg probe` finds, and how it is shown."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Finding:
    """What was seen of one tag, or of the link. A fault comes with its cure."""

    name: str
    node: str | int | None = None
    kind: str = ""
    access: str = ""
    value: str = ""
    fault: str | None = None
    warning: str | None = None
    """The twin works, but somebody should look at this."""


@dataclass
class Report:
    findings: dict[str, Finding] = field(default_factory=dict)
    samples: list[tuple[float, dict[str, Any]]] = field(default_factory=list)
    """Each read's time, and its values in the twin's units."""

    def blame(self, name: str, fault: str) -> None:
        finding = self.findings.setdefault(name, Finding(name))
        finding.fault = finding.fault or fault


def lines(findings: list[Finding]) -> Iterator[str]:
    """The findings as a table. What a PLC sent cannot steer the terminal."""
    for found in findings:
        remark = found.fault or found.warning
        verdict = "FAULT" if found.fault else "WARN" if remark else "ok"
        yield f"  {verdict:6}{found.name:15}{found.kind:9}{found.access:4}{found.value}".rstrip()
        if remark:
            text = remark if found.node is None else f"{found.node}: {remark}"
            yield " " * 8 + "".join(letter if letter.isprintable() else "?" for letter in text)
