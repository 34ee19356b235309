"""Read the catalogue's tables, as one edition has them.

One rule holds for every file. A table, at any depth, may have `since` and `until`: the first and
the last edition that has it. A word or a text in a list may end in `@3`, which is its `since`.
"""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import Any

import tomli

FOLDER = Path(__file__).parent
Band = tuple[float, float]
_SINCE = re.compile(r"(.*)@(\d+)", re.DOTALL)


@cache
def _parsed(name: str) -> dict[str, Any]:
    return tomli.loads((FOLDER / f"{name}.toml").read_text("utf-8"))


def newest_edition() -> int:
    number: int = _parsed("editions")["edition"][-1]["number"]
    return number


def radios_edition(edition: int) -> int:
    """The edition whose chips, protocols and cross-check hold under a lock file of this one."""
    rows = _parsed("editions")["edition"]
    as_in: dict[int, int] = {row["number"]: row.get("radios_as_in") for row in rows}
    return as_in.get(edition) or edition


def _is_in(value: object, edition: int) -> bool:
    if isinstance(value, dict):
        return bool(value.get("since", 1) <= edition <= value.get("until", edition))
    return not (
        isinstance(value, str) and (tag := _SINCE.fullmatch(value)) and int(tag[2]) > edition
    )


def _as_of(value: Any, edition: int) -> Any:
    if isinstance(value, list):
        kept = (_as_of(item, edition) for item in value if _is_in(item, edition))
        return [_SINCE.sub(r"\1", item) if _is_tagged(item) else item for item in kept]
    if isinstance(value, dict):
        return {
            key: _as_of(item, edition)
            for key, item in value.items()
            if key not in ("since", "until") and (isinstance(item, str) or _is_in(item, edition))
        }
    return value


def _is_tagged(item: object) -> bool:
    return isinstance(item, str) and bool(_SINCE.fullmatch(item))


def words_of(text: str, edition: int) -> frozenset[str]:
    """The words of a list that an edition has."""
    return frozenset(_as_of(text.split(), edition))


class Table(dict[str, Any]):
    """One file of the catalogue, as one edition has it."""

    def __init__(self, name: str, edition: int | None = None) -> None:
        """With no edition, it is the newest."""
        self.edition = edition or newest_edition()
        super().__init__(_as_of(_parsed(name), self.edition))
        self.words = cache(self._words)
        self.pattern = cache(self._pattern)

    def _words(self, key: str) -> frozenset[str]:
        return words_of(self[key], self.edition)

    def _pattern(self, key: str) -> re.Pattern[str]:
        """What matches if any pattern of a list does."""
        return re.compile("|".join(f"(?:{pattern})" for pattern in self[key]) or "(?!)")


table = cache(Table)


def has_rule(rule_id: str, edition: int) -> bool:
    """Whether an edition has a rule of watch/model.toml. This spares loading the watch's others."""
    return any(row["id"] == rule_id for row in table("watch/model", edition)["model"])


def bands_in(text: str) -> tuple[Band, ...]:
    """Read bands in MHz from a text such as `863-870 902-928`."""
    edges = (band.split("-") for band in text.split())
    return tuple((float(low), float(high)) for low, high in edges)


def overlaps(band: Band, other: Band) -> bool:
    return band[0] <= other[1] and other[0] <= band[1]


def holds(outer: Band, inner: Band) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]
