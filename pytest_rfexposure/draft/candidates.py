"""From a place that the catalogue knows to the sources that might read its power."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ..catalogue.watch_rules import WatchRule as Entry
from ..text.c_tokens import is_name
from ..text.display import plain
from ..watch.parse.sites import Tokens
from ..watch.places import Place
from .layout import Layout, Table

_CAST = re.compile(r"\( (?:\w+ )*(?:\w+_t|int|char|short|long|float|byte) \) ")
#: Constants of an SDK, whose names say what they are worth.
_LEVEL = re.compile(r"(?:WIFI_POWER_(MINUS_)?(\d+)(?:_(5))?dBm|ESP_PWR_LVL_(?:(N)|P)(\d+))")
_DEEPEST = 8


class Candidates:
    def __init__(self, places: Sequence[Place], layout: Layout) -> None:
        self._layout = layout
        self._defining: dict[str, list[Place]] = {}
        for place in places:
            if place.site.kind in ("define", "assign", "key"):
                self._defining.setdefault(place.name, []).append(place)

    def ways(self, place: Place, entry: Entry) -> Iterator[list[Table]]:
        """The best first. Each way is the sources that together stand for the place."""
        if place.site.kind != "call":
            key = entry.pattern if entry.choice else place.name
            if entry.default:
                source = self._layout.source_in(place.file)
                yield [source | {"key": key, "unit": entry.unit, "default": entry.default}]
            elif entry.unit:
                yield from self._of_value(place, key, entry.unit, _DEEPEST)
            return
        parts = place.site.parts
        position = (entry.args or (1,))[0]
        position = position - 1 if position > 0 else len(parts) + position
        if not 0 <= position < len(parts):
            return
        words = _bare(parts[position])
        pattern = _call_pattern(place.name, position)
        in_call = {"file": place.file, "format": "regex", "key": pattern}
        if level := _LEVEL.fullmatch("".join(words)):
            sign, figure = "-" if level[1] or level[4] else "", level[2] or level[5]
            yield [in_call | {"map": {level[0]: f"{sign}{figure}{'.5' if level[3] else ''} dBm"}}]
        elif entry.unit and not any(map(is_name, words)):
            yield [in_call | {"unit": entry.unit}]
            # Another call passes a variable, and stays unread.
            literal = pattern.removesuffix("([^,)]*)") + r"\s*(-?\d+)\s*[,)]"
            yield [in_call | {"key": literal, "unit": entry.unit}]
        elif entry.unit:
            yield from self._of_name(place, words, entry.unit, _DEEPEST)

    def _of_value(self, place: Place, key: str, unit: str, depth: int) -> Iterator[list[Table]]:
        source = self._layout.source_in(place.file)
        if self._layout.is_one_builds(place.file):
            return
        if any(
            "section" in self._layout.source_in(one.file) for one in self._defining.get(key, ())
        ):
            yield from self._of_name(place, [key], unit, 0)
        elif not place.site.function:
            is_tree = place.file.endswith((".dts", ".dtsi", ".overlay"))
            node = place.site.path[-1].lstrip("&") if is_tree and place.site.path else ""
            yield [source | {"key": f"{node}/{key}" if node else key, "unit": unit}]
        if depth:
            yield from self._of_name(place, _bare(place.site.value), unit, depth - 1)

    def _of_name(self, user: Place, words: Tokens, unit: str, depth: int) -> Iterator[list[Table]]:
        """For `NAME`, or `NAME * 4`."""
        names, rest = (
            [one for one in words if is_name(one)],
            [one for one in words if not is_name(one)],
        )
        factors = [one for one in rest if one.isdecimal()]
        if len(names) != 1 or sorted(rest) != ["*"] * len(factors) + factors or factors[1:]:
            return
        if factors:
            count, _, word = unit.rpartition(" ")
            unit = f"{plain(float(count or 1) * int(factors[0]), 4)} {word}".removeprefix("1 ")
        (name,) = names
        known = self._defining.get(name, []) or self._defining.get(name.removeprefix("CONFIG_"), [])
        local = [
            one for one in known if one.site.function and one.site.function is user.site.function
        ]
        known = local or [one for one in known if not one.site.function]
        own = [self._layout.source_in(one.file) | {"key": name, "unit": unit} for one in known]
        flags = [
            one
            for one in own
            if "section" in one
            or (name.startswith("CONFIG_") and "Kconfig" not in str(one["file"]))
        ]
        others = [one for one in own if one not in flags]
        if flags:
            # What the code or a Kconfig file defines is for the builds that do not set it.
            default = {"default": others[0] if len(others) == 1 else {"highest": others}}
            yield from ([one | default for one in flags],) if others else ()
            yield flags
        elif own and not local:
            yield own
        if len(known) == 1 and depth:
            yield from self._of_name(known[0], _bare(known[0].site.value), unit, depth - 1)


def _bare(tokens: Tokens) -> list[str]:
    """Without casts and brackets."""
    return [one for one in _CAST.sub("", " ".join(tokens) + " ").split() if one not in "()"]


def _call_pattern(name: str, position: int) -> str:
    earlier = rf"(?:(?:[^,();]|\([^()]*\))*,){{{position}}}" if position else ""
    return rf"\b{name}\s*\({earlier}([^,)]*)"
