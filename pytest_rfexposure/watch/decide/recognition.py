"""Whether a site sets the power by its own account. Each reason to stay quiet has its function."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..catalogue import Entry
from ..files.index import File
from ..parse.sites import Site, Tokens, is_name, is_string
from .names import POWER, Names, Rank, words

_BOOLEANS = frozenset(["true", "false", "on", "off", "high", "low", "null", "nullptr", "none"])
_SWITCH_PROPERTIES = ("status", "compatible", "output-high", "output-low")
_NOT_RADIOS = re.compile(r"(?i)serial|spi|wire|eth|wifi|uart|lcd|display|i2|sd$|http|mqtt")


class Reason(NamedTuple):
    """Why a site is a place."""

    why: str
    #: Of a call: which arguments count, from 0. None for all.
    positions: tuple[int, ...] | None = None
    entry: Entry | None = None
    #: It gives a level. Otherwise it makes a choice, as of the region.
    is_level: bool = True
    #: The argument that names the register or the pin.
    target: int | None = None


class Recognizer:
    def __init__(self, names: Names) -> None:
        self._names = names

    def reason(self, site: Site, file: File) -> Reason | None:
        if site.kind == "call":
            return self._of_call(site, file) or self._of_level(site)
        if site.kind == "return":
            return self._of_return(site)
        if site.kind == "line":
            return self._by_name(site) if self._is_sure_name(site.name) else None
        if site.kind in ("signature", "type") or self._is_no_value(site, file):
            return None
        if self._names.is_own(site.name):
            return Reason("it is listed in `names`")
        if self._is_reading(site.value) or self._is_telling(site):
            return None
        if self._counts(site, file):
            return None if self._is_idle_local(site, file) else self._by_name(site)
        return self._of_level(site) if site.kind == "assign" else None

    def _by_name(self, site: Site) -> Reason:
        entry = next(iter(self._names.catalogue.entries(site.name, "name")), None)
        return self._sets(site, None, entry)

    def _sets(self, site: Site, positions: tuple[int, ...] | None, entry: Entry | None) -> Reason:
        subject = self._names.subject(site.name)
        return Reason(
            f"it sets {subject}",
            positions,
            entry,
            subject == POWER
            or (
                self._names.has(site.name, "amplifying")
                and not self._names.has(site.name, "antenna")
                and not {"config", "cfg", "select"} & set(words(site.name))
            ),
        )

    def _is_sure_name(self, name: str) -> bool:
        is_one_word = name.isalpha() and name.islower() and len(words(name)) == 1
        known = self._names.rank(name) >= Rank.LIKELY or self._is_listed_call(name)
        return known and not is_one_word and not self._names.has(name, "reading")

    def _is_listed_call(self, name: str) -> bool:
        return any(
            not one.needs and not one.receiver
            for one in self._names.catalogue.entries(name, "call")
        )

    def _counts(self, site: Site, file: File) -> bool:
        names, rank = self._names, self._names.rank(site.name)
        parent = site.path[-1] if site.path else ""
        if rank == Rank.SURE:
            return not self._is_pin(site)
        if rank == Rank.LIKELY and not (site.function and names.has(site.name, "region")):
            # A lamp's or a motor's `max_power` is a share of 1.
            is_share = re.fullmatch(r"\{?(0\.\d+|1\.0+)f?\}?", "".join(site.value[:4]))
            is_unlikely = (is_share or file.is_test) and not file.is_radio
            return not (names.has(parent, "never") or is_unlikely)
        if file.kind == "devicetree" and site.name in _SWITCH_PROPERTIES:
            return names.is_switch(parent)
        if rank == Rank.NONE:
            is_keyed = file.kind in ("json", "yaml") and not names.has(site.name, "never")
            under = is_keyed and any(names.rank(one) == Rank.SURE for one in site.path[-2:])
            return (under and _has_number(site.value)) or (
                site.name == "gain" and names.is_switch(parent)
            )
        if names.has(site.name, "region"):
            return names.looks_like_region(site.value) or names.is_radio([parent])
        if (
            _is_boolean(site.value)
            or (site.name == "POWER" and site.path)
            or names.has(parent, "never")
            or len(words(site.name)) > 2
        ):
            return False
        in_radio = site.kind != "assign" or not site.function
        return names.is_radio([parent]) or (
            in_radio and file.is_radio and _has_number(site.value) and len(words(site.name)) == 1
        )

    def _is_no_value(self, site: Site, file: File) -> bool:
        """A choice that is not taken, a key that holds prose."""
        is_choice = any(one.choice for one in self._names.catalogue.entries(site.name))
        is_prose = site.kind == "key" and any(
            is_string(one) and " " in one.strip() for one in site.value
        )
        is_words = file.kind == "yaml" and len(site.value) > 2 and all(map(is_name, site.value[:3]))
        is_text = (
            len(site.value) == 1
            and is_string(site.value[0])
            and self._names.rank(site.value[0][1:-1])
            and not _has_number(site.value)
            and self._names.subject(site.name) == POWER
        )
        is_empty = site.kind == "assign" and "".join(site.value).strip("{}") in (
            "nullptr",
            "NULL",
            "None",
        )
        return (
            bool(is_text)
            or is_empty
            or (is_choice and site.value == ["n"])
            or is_prose
            or is_words
            or self._is_code(site, file)
        )

    def _is_code(self, site: Site, file: File) -> bool:
        """An opcode, a register's field, or an enumerator that only names a choice."""
        names, name = self._names, site.name
        if (
            site.kind != "define"
            or file.kind not in ("c", "rust")
            or names.is_own(name)
            or names.catalogue.entries(name, "name")
        ):
            return False
        is_limit = not {"max", "maximum", "default", "limit"}.isdisjoint(words(name))
        if site.is_enumerator:
            return site.operator != "=" or not (
                is_limit
                or names.is_level(name)
                or (words(name)[-1] in ("power", "dbm") and "tx" in words(name))
            )
        is_field = bool(
            re.search(r"(?i)reg|bitfield", file.name.rpartition("/")[2].replace("egion", ""))
        )
        is_coded = any(token[:2] in ("0x", "0b") or token == "<<" for token in site.value)
        return (is_coded and is_field and not is_limit) or (
            not site.parameters and not {"set", "get"}.isdisjoint(words(name))
        )

    def _is_pin(self, site: Site) -> bool:
        """`#define PA_EN 12` says where the amplifier is wired, not what it does."""
        is_switch = words(site.name)[-1] in (
            "en",
            "enable",
            "sel",
            "select",
            "switch",
            "power",
            "mode",
            "bypass",
        )
        text = "".join(site.value).strip("()")
        is_number = bool(
            re.fullmatch(r"-1|[2-9]|\d\d|\d+\+\d+|\w*(?:GPIO|PIN)\w*.*|P[A-H]_?\d+|D\d+", text)
        )
        is_part = self._names.is_switch(site.name) and not self._names.catalogue.entries(site.name)
        return site.kind == "define" and is_switch and is_number and is_part

    def is_getter(self, name: str) -> bool:
        own, reading = words(name), self._names.catalogue.words["reading"]
        is_reading = not reading.isdisjoint(own[:1] + own[-1:]) or not {
            "get",
            "read",
            "log",
        }.isdisjoint(own)
        return is_reading and "set" not in own

    def _is_reading(self, value: Tokens) -> bool:
        """`= WiFi.getTxPower()`: all that it holds is what the radio says."""
        calls = [
            value[n - 1]
            for n, token in enumerate(value)
            if token == "(" and n and is_name(value[n - 1])
        ]
        reads = [
            one
            for one in calls
            if self.is_getter(one) and (self._names.rank(one) or "rssi" in words(one))
        ]
        return bool(reads) and not any(one in ("+", "?", "max") for one in value)

    def _is_telling(self, site: Site) -> bool:
        """A copy in a payload, a report or a log."""
        is_copy = any(
            self._names.rank(one) > Rank.NONE and not one.isupper()
            for one in site.value
            if is_name(one)
        )
        if site.kind == "key" and site.function and is_copy:
            return True
        return site.kind == "assign" and any(
            self._names.has(one, "telling") or self.is_getter(one) for one in site.path
        )

    def _is_idle_local(self, site: Site, file: File) -> bool:
        """A local variable that is only filled in by a getter, logged or returned."""
        if site.path or not site.function:
            return False
        own = [one for one in file.parsed.mentioning(site.name) if one.function is site.function]
        if not (
            file.kind == "python" or any(one.name == site.name and one.type_words for one in own)
        ):
            return False
        calls = (
            one
            for one in own
            if one.kind == "call" and any(site.name in part for part in one.parts)
        )
        return all(
            self.is_getter(one.name) or "print" in one.name.lower() or one.name.isupper()
            for one in calls
        )

    def _of_level(self, site: Site) -> Reason | None:
        """`send(ESP_PWR_LVL_P9)`, `level = WIFI_POWER_19_5dBm`."""
        if self.is_getter(site.name) or self._names.has(site.name, "never") or site.name.isupper():
            return None
        positions = tuple(n for n, part in enumerate(site.parts) if self._is_level(part))
        return Reason("it chooses a power level", positions) if positions else None

    def _is_level(self, value: Tokens) -> bool:
        """It is nothing but such a constant."""
        if not 0 < len(value) <= 7 or not all(is_name(one) or one in (".", "::") for one in value):
            return False
        names = self._names
        return names.is_level(value[-1]) and names.rank("_".join(value[-3:])) == Rank.SURE

    def _of_return(self, site: Site) -> Reason | None:
        names = self._names
        compared = [one for one in site.guard if is_name(one) and names.rank(one) == Rank.SURE]
        if is_cap(site) and any(not names.has(one, "region") for one in compared):
            return Reason("it refuses a power beyond a limit")
        is_constant = any(
            one[0].isdigit() or one.isupper() for one in site.value
        ) and not _is_boolean(site.value)
        gives_limit = (
            names.rank(site.name) >= Rank.LIKELY
            and not {"max", "limit", "default", "cap"}.isdisjoint(words(site.name))
            and not names.has(site.name, "setting")
        )
        return (
            Reason(f"it gives {names.subject(site.name)}") if is_constant and gives_limit else None
        )

    def _of_call(self, site: Site, file: File) -> Reason | None:
        names, receiver = self._names, site.path[-1] if site.path else ""
        if names.is_own(site.name):
            return Reason("it is listed in `names`")
        for entry in names.catalogue.entries(site.name, "call"):
            positions = tuple(n - 1 if n > 0 else len(site.parts) + n for n in entry.args)
            if entry.receiver in ("", receiver) and self._fits(entry, site, receiver, file):
                return self._sets(site, positions or None, entry)
        if self.is_getter(site.name) and not names.has(site.name, "writing"):
            return None
        if names.has(site.name, "writing") and site.parts:
            for target, token in (
                (n, one)
                for n, part in enumerate(site.parts[:3])
                for one in part[:3]
                if is_name(one)
            ):
                if names.catalogue.entries(token, "register") or self._is_register(token):
                    return Reason(f"it writes {token}", target=target)
            pin = next(
                (one for one in site.parts[0] if is_name(one) and names.is_switch(one)), None
            )
            if pin and not {"gpio", "digital", "pin", "io"}.isdisjoint(
                words(site.name) + words(receiver)
            ):
                return (
                    None
                    if {"dir", "direction", "mode", "config", "attenuation"} & set(words(site.name))
                    else Reason(f"it switches {pin}", is_level=False, target=0)
                )
        return self._sets(site, None, None) if self._is_setter(site, receiver, file) else None

    def _is_register(self, token: str) -> bool:
        own = words(token)
        rest = "_".join(
            word for word in own if word not in ("reg", "register", "cmd", "op", "param", "opt")
        )
        return (
            len(rest) < len("_".join(own))
            and "get" not in own
            and self._names.rank(rest) == Rank.SURE
        )

    def _fits(self, entry: Entry, site: Site, receiver: str, file: File) -> bool:
        if not entry.needs:
            return bool(site.parts) or "High" in site.name
        if len(site.parts) < max(entry.args) or _NOT_RADIOS.search(receiver):
            return False
        is_known = (
            receiver in ("", "this")
            or b" RadioLib " in file.words
            or re.search("(?i)radio|lora|rf", receiver)
        )
        return bool(
            re.search(entry.needs, f"{receiver} {file.words.decode() if is_known else ''}".lower())
        )

    def _is_setter(self, site: Site, receiver: str, file: File) -> bool:
        names, rank = self._names, self._names.rank(site.name)
        has_verb = names.has(site.name, "setting")
        if self.is_getter(site.name) or names.has(receiver, "never", "telling"):
            return False
        if rank == Rank.SURE:
            return has_verb or (bool(site.parts) and bool(site.path))
        if not has_verb or rank == Rank.NONE or any(map(_is_boolean, site.parts)):
            return False
        if names.has(site.name, "region") and not names.has(site.name, "power"):
            return any(map(names.looks_like_region, site.parts)) or names.is_radio([receiver])
        return rank == Rank.LIKELY or (
            bool(site.parts) and (names.is_radio([receiver]) or file.is_radio)
        )


def is_cap(site: Site) -> bool:
    """It stands under an `if` that compares."""
    return site.guard[:1] == ["if"] and not {"<", ">", "<=", ">="}.isdisjoint(site.guard)


def _is_boolean(value: Tokens) -> bool:
    return len(value) == 1 and value[0].lower() in _BOOLEANS


def _has_number(value: Tokens) -> bool:
    return any(token.strip("\"'-+")[:1].isdigit() for token in value)
