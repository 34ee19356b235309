"""The JUnit report, for a run with no pytest session to write one."""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement, tostring

from ..text.display import log_safe
from ..verdict.verdict import Verdict


def render(verdict: Verdict) -> str:
    """The report's XML: a test case for each outcome and error, and one for the gate."""
    suite = Element("testsuite", name="rfexposure")

    def add(file: str, name: str, kind: str, text: str | None) -> None:
        case = SubElement(suite, "testcase", classname=_plain(file), name=_plain(name))
        if text:
            SubElement(case, kind, message=_plain(text.partition("\n")[0])).text = _plain(text)

    for outcome in verdict.outcomes:
        kind = "skipped" if outcome.id in verdict.waived else "failure"
        waived = f"waived: {outcome.waived}\n" if outcome.waived else ""
        add(outcome.file, outcome.name, kind, outcome.message and waived + outcome.message)
    for error in verdict.errors:
        add(error.file, f"line {error.line}", "error", str(error))
    if verdict.problems:
        add("rfexposure", "gate", "failure", "\n".join(verdict.problems))
    for total, path in (("tests", "*"), ("failures", "*/failure"), ("errors", "*/error")):
        suite.set(total, str(len(suite.findall(path))))
    suites = Element("testsuites")
    suites.append(suite)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(suites, "unicode")}\n'


def _plain(text: str) -> str:
    """XML has no control characters, and lacks two others."""
    return log_safe(text).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")
