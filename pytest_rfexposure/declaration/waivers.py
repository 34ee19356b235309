"""Write waivers down at the end of a declaration."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from .. import limits
from ..errors import InputError
from ..model import Quote
from ..text import powers, quantities
from ..text.display import plain, printable
from ..text.files import decoded, read_bytes, with_lines_added
from ..text.toml import parse_toml
from ..text.toml_writing import assignment
from ..text.tree import Node
from .document import Document, Reported, all_parts, one_line, text
from .schema_parts import described, one_or_more
from .schema_parts import text as a_text


def with_waivers(path: Path, name: str, waivers: Sequence[Waiver]) -> bytes:
    """A declaration's bytes as they are, and then the waivers. Raises `InputError`."""
    lines = [line for waiver in waivers for line in _lines(waiver)]
    data = with_lines_added(read_bytes(path, name, limits.DECLARATION_MB), lines)
    try:
        parse_toml(decoded(data, name), name)
    except InputError:
        raise InputError(
            "its waivers are an inline list, to which none can be added. Write each as [[waiver]]"
        ) from None
    return data


def _lines(waiver: Waiver) -> Iterator[str]:
    yield from ("", "[[waiver]]")
    yield from assignment("tests", list(waiver.tests) if waiver.tests[1:] else waiver.tests[0])
    yield from assignment("excess", str(waiver.excess))
    yield from assignment("reason", waiver.reason)


SCHEMA = {
    "tests": described(
        "A pattern on a test's id after the file's name.", one_or_more(a_text("wifi::*-en-300-328"))
    ),
    "excess": described(
        "It holds only while the failure is no worse.", a_text("3 dB", "not covered, at 23 dBm")
    ),
    "reason": described("Why the failure is accepted. Every report shows it.", a_text()),
    "until": {"description": "The last day on which it holds, as in 2027-03-31."},
}
REQUIRED = ("tests", "excess", "reason")
_EXAMPLE = 'tests = "wifi::*-en-300-328", excess = "3 dB" and reason = "Capped at the factory"'


class Excess(NamedTuple):
    """How bad a failure is."""

    #: How far it is over its limit in dB; or where it has no limit, what the radio sends in dBm.
    level: float
    has_a_limit: bool = True

    def __str__(self) -> str:
        level = plain(self.level)
        return f"{level} dB" if self.has_a_limit else f"not covered, at {level} dBm"


class Waiver(NamedTuple):
    tests: tuple[str, ...]
    excess: Excess
    reason: str
    until: datetime.date | None
    quote: Quote

    def locked(self) -> dict[str, str]:
        """Its entries in the lock file."""
        tests = printable(", ".join(self.tests))
        until = {"until": self.until.isoformat()} if self.until else {}
        return {"tests": tests, "excess": str(self.excess), "reason": self.reason, **until}


def read_waivers(document: Document) -> list[Waiver]:
    """The sound waivers of a declaration. The faults of the others are recorded."""
    if (node := document.root.value.pop("waiver", None)) is None:
        return []
    if not isinstance(node.value, list):
        document.fault(node, "each waiver is a table with double brackets. Write [[waiver]]")
        return []
    waivers = []
    for table in node.value:
        with suppress(Reported):
            waivers.append(_waiver(document, table))
    return waivers


def _waiver(document: Document, table: Node) -> Waiver:
    fields = document.table("[[waiver]]", table, SCHEMA)
    document.require("a waiver", table, REQUIRED, _EXAMPLE)
    tests, excess, reason, until = all_parts(
        lambda: document.texts("tests", fields["tests"]),
        lambda: document.read("excess", fields["excess"], _excess),
        lambda: document.read("reason", fields["reason"], one_line),
        lambda: document.read("until", fields["until"], _day) if "until" in fields else None,
    )
    return Waiver(tests, excess, reason, until, document.quote(fields["tests"]))


def _excess(value: object) -> Excess:
    if isinstance(value, str) and (found := re.fullmatch(r"(?i)\s*not covered,? at (.*)", value)):
        return Excess(powers.exact_dbm(found[1]), has_a_limit=False)
    return Excess(quantities.positive_db(value))


def _day(value: object) -> datetime.date:
    if type(value) is datetime.date:
        return value
    with suppress(ValueError, InputError):
        return datetime.datetime.strptime(text(value).strip(), "%Y-%m-%d").date()
    raise InputError("this must be a day, with the year first, as in until = 2027-03-31")
