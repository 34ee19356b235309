"""Signs that tell the scan whether a name or a site is worth following."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..decide.names import Names, words
from ..files.index import File
from ..parse.sites import Site, is_name, is_string
from .feeds import Feed, feeds


def is_counter(site: Site) -> bool:
    """A loop's index; or an enumerator far down a list, whose number only tells it apart."""
    if site.operator == "counts as":
        return site.value[-1].isdigit() and int(site.value[-1]) > 12
    return len(site.name) == 1 and (site.operator in ("++", "--") or site.value == ["0"])


def is_object(site: Site, names: Names) -> bool:
    """A text or an object, which is no level."""
    value = site.value
    is_text = len(value) == 1 and is_string(value[0]) and not re.search(r"\d", value[0])
    return (is_text and not names.looks_like_region(value)) or value[:1] in (
        ["new"],
        ["nullptr"],
        ["NULL"],
        ["None"],
    )


def objects(site: Site, names: Names) -> Iterator[Feed]:
    """What a pointer is aimed at: `regions` of `r = &regions[0]`."""
    first = next(iter(feeds([one for one in site.value if one != "&"][:2], names, True)), None)
    if first and is_name(first.name) and first.how != "result":
        yield first._replace(how="whole")


def is_distinct(name: str) -> bool:
    """Unlike `level` or `init`, it is unlikely to mean two things in one firmware."""
    return len(words(name)) > 1 or (name.isupper() and len(name) > 2)


def is_near(file: File, home: File | None) -> bool:
    """The same file, or its header."""
    return (
        home is not None
        and file.name.rpartition("/")[2].partition(".")[0]
        == home.name.rpartition("/")[2].partition(".")[0]
    )
