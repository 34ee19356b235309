"""Edition 1 of the watch, for lock files that were approved with it. Never change what it finds.

It decided by word lists and vetoes, with no named rules. A lock file of this edition is compared
under exactly these, so that what was green stays green and what was stopped is still stopped.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import PurePosixPath

from ..catalogue.watch_rules import Rank, Subject, WatchRule, WatchRules
from ..firmware.files.contents import PROGRAMS
from ..firmware.files.index import File
from ..firmware.parse.mentions import Mention, has_number, is_boolean, is_cap, is_string, tokens_of
from ..text import languages
from ..text.c_tokens import is_name
from ..text.languages import Language
from ..text.words import words
from .decide import file_rules
from .decide.candidates import has_call_with, mentions_of
from .decide.decisions import Candidate, Decision, Reason
from .decide.judge import Judge
from .decide.matches import is_call_of, is_only_a_level, sets
from .decide.name_rules import FIGURE_WITH_UNIT, REGION_CODE
from .decide.names import Meaning, Names
from .decide.word_search import name_at

#: The lists that later editions have dropped, or have taken words from.
_NO_LEVEL = """pin pins gpio gpios ramp mask msk pos shift bit bits addr address reg register opcode
    op ocf cmd command id uuid tag size len length count num err error invalid unknown evt event
    label str string name text desc description help fmt measured reported peer timeout ms us sec
    delay time interval period save saving h hpp included include ad characteristic char svc
    supported supports vtx tlv field handle usage role oc priority warning rssi consumption menu
    icon logo callback cb"""
_RADIO = """radio ble bt bluetooth nimble wifi wlan lora lorawan loramac zigbee zwave openthread
    subghz subg espnow esb gazell gzll ieee sx llcc rfm rf rfo nrf24 modem transceiver uwb halow"""
_LISTS = {
    "radio": f"{_RADIO} tx fem",
    "radio_beside_power": f"{_RADIO} output lr rail phy beacon",
    "no_level": _NO_LEVEL,
    "never": f"""{_NO_LEVEL} rx receive receiver received lna sensitivity noise snr remote sleep ma
        mv ua voltage volts battery bat batt charge charger charging usb vbus led leds motor audio
        speaker mic adc cpu sensor meter telemetry button btn screen display service fan heater
        laser pv solar spi uart i2c i2s dma clk clock ldo dcdc regulator pmu pmic axp pressure hpa
        pvd vos wakeup tcxo xtal color colour""",
    "unless_transmit": """low down off on up en enable enabled disable state status mode pm mgmt
        management manager supply domain source cycle fail loss type key pd standby ctrl control
        ctl rail hal req request watt watts factor active apparent reactive system core memory mem
        ram flash sd gps eth ethernet vext bus led lcd""",
    "other_amplifier": "audio speaker codec i2s lna rx pressure sync",
    "secret": """key keys password passwd pass pwd passphrase psk secret token credential
        credentials appkey nwkkey""",
    "pin_name": "en enable sel select switch power mode bypass",
}
_STEMS = """pow pwr dbm eirp gain boost txp atten antenna ampl region dom country ccode band mw
    paconfig padac paen patable palevel"""
_SHORT_STEMS = ("pa", "fem", "amp", "ant", "erp")
_TX_POWER = re.compile(r"\b(?:tx|transmit|transmission) (?:output |max )?(?:power|pwr|pow|dbm)\b")
_PIN = re.compile(r"-1|[2-9]|\d\d|\d+\+\d+|\w*(?:GPIO|PIN)\w*.*|P[A-H]_?\d+|D\d+")
_NODE_PROPERTIES = ("status", "compatible", "output-high", "output-low")
_SETTINGS_OF_A_RADIO = re.compile(
    rb"(?i)[ _](?:tx|rf|pa|fem|radio|lora|wifi|wlan|ble|zigbee|country|region|reg|eu\d|us\d|max|"
    rb"min|default|limit|level|values|output|dbm)"
)
_COMMAND_WORDS = re.compile(rb" (?:AT|at|iw|iwconfig|qtxpower|pwr|pwridx) ")
_SECRET = re.compile(
    r"(?i)(?<![a-z])(\w{0,40}(?:key|passw(?:or)?d|pass|pwd|psk|secret|token)\w{0,20}"
    r"""["']?(?: ?[=:] ?| ))("[^"]*"|[^\s,;&]+)"""
)
_PROSE = re.compile(
    r"readme|licen[cs]e|copying|changes|changelog|news|notice|authors|release.?notes|todo"
)
_LATER_SUFFIXES = re.compile(r"\.(?:dart|ioc|rb|lua|xml)")
_HASH = r"\#(?<![^\s]\#)[^\n]*"
_COMMENTS = {
    "ini": rf"{_HASH}|;(?<![^\s];)[^\n]*",
    "other": rf"{_HASH}|//(?<![^\s]//)[^\n]*|/\*\s.*?(?:\*/|\Z)|<!--.*?(?:-->|\Z)",
    "python": languages.PYTHON.comments,
    **dict.fromkeys(("c", "rust", "script", "devicetree", "json"), languages.C.comments),
}
_BY_WORDS = WatchRule("edition-1", "name")
_LISTED = WatchRule("listed-in-names", "match", rank=Rank.LISTED)
_MOCK = WatchRule("scripted-mock", "ignore")


class Edition1Names(Names):
    follows_far_flags = False

    def __init__(self, rules: WatchRules, listed: Sequence[str]) -> None:
        super().__init__(rules, listed)
        self.lists.update((title, frozenset(text.split())) for title, text in _LISTS.items())
        self._ranks: dict[str, Rank] = {}

    def meaning(self, name: str) -> Meaning | None:
        return None

    def is_radio(self, names: Iterable[str]) -> bool:
        return any(self.has(name, "radio") for name in names)

    def _sets_a_radio(self, setter: str, file: File) -> bool:
        return self.rank(setter) == Rank.SURE

    def is_level(self, name: str) -> bool:
        is_figure = FIGURE_WITH_UNIT.search(name) and not self.has(name.replace("Pos", ""), "never")
        return bool(is_figure or self.rules.setters(name, "level"))

    def is_switch(self, text: str) -> bool:
        return self.has(text, "antenna") or self._is_radios_amplifier(text)

    def is_register(self, name: str) -> bool:
        return super().is_register(name) and not self.is_listed(name)

    def is_getter(self, name: str) -> bool:
        own_words = words(name)
        is_reading = not self.lists["reading"].isdisjoint(own_words[:1] + own_words[-1:])
        return (
            is_reading or bool({"get", "read", "log"} & {*own_words})
        ) and "set" not in own_words

    def is_beside_the_point(self, name: str, is_whole_level: bool) -> bool:
        is_other = self.has(name, "never") and not self.rank(name)
        return self.has(name, "secret") or (
            is_other and (not name.isupper() or self.has(name, "wiring"))
        )

    def is_buffer(self, name: str) -> bool:
        return self.has(name, "input") and not name.isupper() and not self.rank(name)

    def is_figure_in_quotes(self, string: str) -> bool:
        return bool(re.search(r"\d", string))

    def is_level_name(self, string: str) -> bool:
        return False

    def is_surely_a_level(self, mention: Mention, positions: object, is_level: bool) -> bool:
        return False

    def holds_a_copy(self, owner: str, wanted_owner: str) -> bool:
        return self.has(owner, "reporting")

    def may_take_a_power(self, function: str) -> bool:
        return not self.is_getter(function) and not self.has(function, "never", "reporting")

    def matchable_among(self, vocabulary: bytes, with_ignored: bool) -> set[str]:
        listed = (*self.plain_parts, *(f"CONFIG_{name}" for name in self.listed))
        stems = {*_STEMS.split(), *(max(re.split(r"\W", part), key=len).lower() for part in listed)}
        lower = vocabulary.lower()
        patterns = [(re.escape(stem) or r"\b", lower) for stem in stems]
        for stem in _SHORT_STEMS:
            patterns += [
                (rf"{stem.upper()}(?<![A-Z]{stem.upper()})(?![A-Z\d])", vocabulary),
                (rf"{stem.title()}(?![a-z\d])", vocabulary),
                (rf"{stem}(?<![A-Za-z]{stem})(?![a-z\d])", vocabulary),
            ]
        hits = (
            hit.start() for pattern, text in patterns for hit in re.finditer(pattern.encode(), text)
        )
        return {
            name
            for name in {name_at(vocabulary, position) for position in hits}
            if self.rank(name) or self.is_switch(name) or self.rules.setters(name) or name == "gain"
        }

    def rank(self, name: str) -> Rank:
        if name not in self._ranks:
            is_known = self.is_listed(name) or self.rules.setters(name, "name")
            self._ranks[name] = Rank.SURE if is_known else self._by_words(name)
        return self._ranks[name]

    def _by_words(self, name: str) -> Rank:
        own_words = set(words(name))
        if self.is_level(name):
            return Rank.SURE if self.has(name, "power", "transmit") else Rank.BARE
        if "domain" in own_words and own_words & {"regulatory", "reg"}:
            return Rank.SURE
        if _TX_POWER.search(" ".join(words(name))) and name.lower() != "txp":
            return Rank.NONE if self.has(name, "no_level") or "type" in own_words else Rank.SURE
        if self.has(name.removesuffix("_US"), "never", "secret"):
            return Rank.NONE
        if self.has(name, "radiated"):
            return Rank.SURE
        if self.has(name, "power"):
            return self._of_power(name)
        if self.has(name, "antenna"):
            if self.has(name, "choosing") and "sw" not in own_words:
                return Rank.SURE
            return {"antenna": Rank.WEAK, "ant": Rank.BARE}.get(words(name)[-1], Rank.NONE)
        if self._is_amplifier(name):
            is_setting = self.has(name, "amplifying") and self._is_radios_amplifier(name)
            return Rank.SURE if is_setting else Rank.NONE
        if own_words & {"tx", "transmit"} and self.has(name, "boost"):
            return Rank.SURE
        return self._of_region(name) if self.has(name, "region") else Rank.NONE

    def _of_power(self, text: str) -> Rank:
        name = self.of(text)
        if text.lower() == "txp":
            return Rank.BARE
        if name.has_near_power(3, "transmit"):
            is_supply = name.words[-1] in ("on", "off", "down", "up", "en", "enable")
            is_other = (is_supply and "rf" in name.words) or "type" in name.words
            return Rank.NONE if is_other else Rank.SURE
        if name.has("unless_transmit"):
            return Rank.NONE
        if name.has_near_power(3, "radio_beside_power"):
            return Rank.SURE
        is_supply = name.words[0] == "pwr" and (len(name.words) > 2 or "offset" in name.words)
        is_limit = name.has_near_power(1, "limit") and name.ends_in("power", "limit", "radio_path")
        return Rank.WEAK if is_limit and not is_supply else Rank.BARE

    def _is_amplifier(self, name: str) -> bool:
        return self.has(name, "amplifier") and self.has(name, "radio_beside_power", "transmit")

    def _is_radios_amplifier(self, name: str) -> bool:
        return self._is_amplifier(name) and not self.has(name, "other_amplifier")

    def _of_region(self, name: str) -> Rank:
        own_words = words(name)
        last = max(index for index, word in enumerate(own_words) if word in self.lists["region"])
        after = [word for word in own_words[last + 1 :] if word not in self.lists["region_filler"]]
        is_code = REGION_CODE.fullmatch("".join(after)) or (len(after) == 1 and len(after[0]) == 2)
        if self.has(name, "not_a_region") or (after and not is_code):
            return Rank.NONE
        if after or self.is_radio([name]) or own_words[last] in ("regdomain", "regdom", "ccode"):
            return Rank.SURE
        return Rank.WEAK if self.has(name, "regulatory") else Rank.BARE


class Edition1Judge(Judge):
    def __init__(
        self, rules: WatchRules, listed: Sequence[str] = (), is_thorough: bool = False
    ) -> None:
        super().__init__(rules, listed, is_thorough)
        self.names = Edition1Names(self.rules, listed)

    def language_of(self, file_name: str) -> Language:
        language = super().language_of(file_name)
        name = PurePosixPath(languages.without_template_suffix(file_name.lower()))
        if _PROSE.match(name.name) and language.kind not in (*PROGRAMS, "devicetree"):
            return languages.PROSE
        if language.kind in ("project", "other") or _LATER_SUFFIXES.fullmatch(name.suffix):
            language = languages.UNKNOWN
        kind = "other" if language.kind == "patch" else language.kind
        return language._replace(comments=_COMMENTS.get(kind, _HASH))

    def ignore_for(self, file: File) -> WatchRule | None:
        is_mock = re.search(r"(?i)mock[^/]*\.(?:js|ts|lua|py)$", file.name)
        return _MOCK if is_mock or file_rules.unit_test(file) else None

    def commands_in(self, file: File) -> Sequence[WatchRule]:
        return file.commands if _COMMAND_WORDS.search(file.words) else ()

    def masked(self, text: str, own_name: str = "") -> str:
        """It also wrote `##` as two tokens."""
        return _SECRET.sub(r"\1***", re.sub(r"(?<= )##(?= )", "# #", text))

    def candidates(self, file: File) -> Iterable[Mention]:
        worth = [name for name in file.matchable if self._is_worth_parsing_for(name, file)]
        if worth and file.kind == "devicetree":
            worth += ("status", "compatible", "output")
        return mentions_of(file, worth)

    def _is_worth_parsing_for(self, name: str, file: File) -> bool:
        names, setters = self.names, self.rules.setters(name)
        is_plain = not setters and names.rank(name) <= Rank.BARE
        if setters and all(setter.needs for setter in setters):
            return file.is_program and has_call_with(file, name, 5)
        if not file.is_program:
            is_radios = names.is_switch(name) or _SETTINGS_OF_A_RADIO.search(file.words)
            return not is_plain or bool(is_radios)
        if not is_plain or names.is_level(name):
            return any(file.uses(name))
        arguments = file.uses(name, r"\s*[,)]") if names.is_switch(name) else ()
        if any("(" in before and "#define" not in before for before, _ in arguments):
            return True
        if len(words(name)) > 2 or not names.rank(name):
            return False
        lines = (tokens_of(before + rest) for before, rest in file.settings_of(name))
        return any(
            names.is_radios(file) or names.is_radio(line) or names.looks_like_region(line)
            for line in lines
        )

    def decide(self, mention: Mention, file: File) -> Decision | None:
        candidate = Candidate(mention, file, self.names)
        if mention.kind == "call":
            reason = _of_call(candidate) or _of_level(candidate)
        elif mention.kind == "return":
            reason = _of_return(candidate)
        elif mention.kind == "line":
            reason = _by_name(candidate) if _is_sure_line(candidate) else None
        else:
            reason = None if mention.kind in ("signature", "type") else _of_value(candidate)
        return Decision(reason) if reason else None


def _reason(why: str) -> Reason:
    return Reason(_BY_WORDS.id, why)


def _by_name(candidate: Candidate) -> Reason:
    mention, _, names = candidate
    return sets(
        mention.name, names, next(iter(names.rules.setters(mention.name, "name")), _BY_WORDS)
    )


def _is_sure_line(candidate: Candidate) -> bool:
    name, names = candidate.mention.name, candidate.names
    is_plain_word = name.isalpha() and name.islower() and len(words(name)) == 1
    is_call = any(
        not rule.needs and not rule.receiver for rule in names.rules.setters(name, "call")
    )
    is_known = names.rank(name) >= Rank.WEAK or is_call
    return is_known and not is_plain_word and not names.has(name, "reading")


def _of_value(candidate: Candidate) -> Reason | None:
    mention, _, names = candidate
    if _is_no_value(candidate) or _is_code(candidate):
        return None
    if names.is_listed(mention.name):
        return Reason(_LISTED.id, "it is listed in `names`")
    if _is_reading(candidate) or _is_copy(candidate):
        return None
    if _counts(candidate):
        return None if _is_idle_local(candidate) else _by_name(candidate)
    return _of_level(candidate) if mention.kind == "assign" else None


def _counts(candidate: Candidate) -> bool:
    mention, file, names = candidate
    rank, owner = names.rank(mention.name), candidate.owner
    if rank == Rank.SURE:
        return not _numbers_a_pin(candidate)
    if rank == Rank.WEAK and not (mention.function and names.has(mention.name, "region")):
        is_share = re.fullmatch(r"\{?(0\.\d+|1\.0+)f?\}?", "".join(mention.value[:4]))
        return not (
            names.has(owner, "never") or ((is_share or file.is_test) and not names.is_radios(file))
        )
    if file.kind == "devicetree" and mention.name in _NODE_PROPERTIES:
        return names.is_switch(owner)
    if rank == Rank.NONE:
        is_keyed = file.kind in ("json", "yaml") and not names.has(mention.name, "never")
        is_under = is_keyed and any(names.rank(parent) == Rank.SURE for parent in mention.path[-2:])
        return (is_under and has_number(mention.value)) or (
            mention.name == "gain" and names.is_switch(owner)
        )
    return _counts_with_a_plain_name(candidate)


def _numbers_a_pin(candidate: Candidate) -> bool:
    mention, _, names = candidate
    is_part = names.is_switch(mention.name) and not names.rules.setters(mention.name)
    is_named_so = is_part and words(mention.name)[-1] in names.lists["pin_name"]
    has_a_pin = _PIN.fullmatch("".join(mention.value).strip("()"))
    return is_named_so and mention.kind == "define" and bool(has_a_pin)


def _counts_with_a_plain_name(candidate: Candidate) -> bool:
    (mention, file, names), owner = candidate, candidate.owner
    if names.has(mention.name, "region"):
        return names.looks_like_region(mention.value) or names.is_radio([owner])
    is_switch = is_boolean(mention.value) or (mention.name == "POWER" and bool(mention.path))
    if is_switch or names.has(owner, "never") or len(words(mention.name)) > 2:
        return False
    is_setting = (mention.kind != "assign" or not mention.function) and len(
        words(mention.name)
    ) == 1
    return names.is_radio([owner]) or (
        is_setting and names.is_radios(file) and has_number(mention.value)
    )


def _is_no_value(candidate: Candidate) -> bool:
    mention, file, names = candidate
    value = mention.value
    is_text = len(value) == 1 and is_string(value[0]) and not has_number(value)
    return (
        (
            is_text
            and bool(names.rank(value[0][1:-1]))
            and names.subject(mention.name) == Subject.POWER
        )
        or (mention.kind == "assign" and "".join(value).strip("{}") in ("nullptr", "NULL", "None"))
        or (value == ["n"] and any(setter.choice for setter in names.rules.setters(mention.name)))
        or (
            mention.kind == "key"
            and any(is_string(token) and " " in token.strip() for token in value)
        )
        or (file.kind == "yaml" and len(value) > 2 and all(map(is_name, value[:3])))
    )


def _is_code(candidate: Candidate) -> bool:
    mention, file, names = candidate
    is_known = names.is_listed(mention.name) or names.rules.setters(mention.name, "name")
    if mention.kind != "define" or file.kind not in ("c", "rust") or is_known:
        return False
    own_words = words(mention.name)
    is_limit = not {"max", "maximum", "default", "limit"}.isdisjoint(own_words)
    if mention.is_enumerator:
        is_power = own_words[-1:] in (("power",), ("dbm",)) and "tx" in own_words
        return mention.operator != "=" or not (is_limit or names.is_level(mention.name) or is_power)
    is_field = re.search(r"(?i)reg|bitfield", file.name.rpartition("/")[2].replace("egion", ""))
    is_coded = any(token[:2] in ("0x", "0b") or token == "<<" for token in mention.value)
    is_request = not mention.parameters and names.has(mention.name, "request")
    return bool(is_coded and is_field and not is_limit) or is_request


def _is_reading(candidate: Candidate) -> bool:
    value, names = candidate.mention.value, candidate.names
    called = (name for name, after in pairwise(value) if after == "(" and is_name(name))
    reads = (names.rank(name) or "rssi" in words(name) for name in called if names.is_getter(name))
    return any(reads) and not any(token in ("+", "?", "max") for token in value)


def _is_copy(candidate: Candidate) -> bool:
    mention, _, names = candidate
    if mention.kind == "key" and mention.function:
        return any(
            is_name(token) and names.rank(token) and not token.isupper() for token in mention.value
        )
    owners = mention.path if mention.kind == "assign" else ()
    return any(names.has(owner, "reporting") or names.is_getter(owner) for owner in owners)


def _is_idle_local(candidate: Candidate) -> bool:
    mention, file, names = candidate
    if mention.path or not mention.function:
        return False
    uses = [use for use in file.parsed.mentioning(mention.name) if use.function is mention.function]
    if file.kind != "python" and not any(
        use.name == mention.name and use.type_words for use in uses
    ):
        return False
    calls = (
        use for use in uses if use.kind == "call" and any(mention.name in p for p in use.parts)
    )
    return all(
        names.is_getter(call.name) or "print" in call.name.lower() or call.name.isupper()
        for call in calls
    )


def _of_level(candidate: Candidate) -> Reason | None:
    mention, _, names = candidate
    if names.is_getter(mention.name) or names.has(mention.name, "never") or mention.name.isupper():
        return None
    positions = tuple(n for n, part in enumerate(mention.parts) if is_only_a_level(part, names))
    return _reason("it chooses a power level")._replace(positions=positions) if positions else None


def _of_return(candidate: Candidate) -> Reason | None:
    mention, _, names = candidate
    compared = (name for name in mention.guard if is_name(name) and names.rank(name) == Rank.SURE)
    if is_cap(mention) and any(not names.has(name, "region") for name in compared):
        return _reason("it refuses a power beyond a limit")
    is_constant = any(token[0].isdigit() or token.isupper() for token in mention.value)
    is_limit = {"max", "limit", "default", "cap"} & {*words(mention.name)}
    gives_limit = (
        is_limit
        and names.rank(mention.name) >= Rank.WEAK
        and not names.has(mention.name, "setting")
    )
    if is_constant and not is_boolean(mention.value) and gives_limit:
        return _reason(f"it gives {names.subject(mention.name).value}")
    return None


def _of_call(candidate: Candidate) -> Reason | None:
    mention, _, names = candidate
    if names.is_listed(mention.name):
        return Reason(_LISTED.id, "it is listed in `names`")
    for setter in names.rules.setters(mention.name, "call"):
        if setter.receiver in ("", candidate.owner) and is_call_of(setter, candidate):
            positions = setter.positions(len(mention.parts))
            return sets(mention.name, names, setter)._replace(positions=positions or None)
    if names.has(mention.name, "writing") and mention.parts:
        for target, part in enumerate(mention.parts[:3]):
            for register in (
                token for token in part[:3] if is_name(token) and names.is_register(token)
            ):
                return _reason(f"it writes {register}")._replace(target=target)
        pins = [token for token in mention.parts[0] if is_name(token) and names.is_switch(token)]
        if pins and {"gpio", "digital", "pin", "io"} & {
            *words(mention.name),
            *words(candidate.owner),
        }:
            if {"dir", "direction", "mode", "config", "attenuation"} & {*words(mention.name)}:
                return None
            return _reason(f"it switches {pins[0]}")._replace(is_level=False, target=0)
    return sets(mention.name, names, _BY_WORDS) if _is_setter(candidate) else None


def _is_setter(candidate: Candidate) -> bool:
    mention, file, names = candidate
    rank, has_verb = names.rank(mention.name), names.has(mention.name, "setting")
    if names.is_getter(mention.name) or names.has(candidate.owner, "never", "reporting"):
        return False
    if rank == Rank.SURE:
        return has_verb or (bool(mention.parts) and bool(mention.path))
    if not has_verb or rank == Rank.NONE or any(map(is_boolean, mention.parts)):
        return False
    is_radios = names.is_radio([candidate.owner])
    if names.has(mention.name, "region") and not names.has(mention.name, "power"):
        return is_radios or any(map(names.looks_like_region, mention.parts))
    return rank == Rank.WEAK or (bool(mention.parts) and (is_radios or names.is_radios(file)))
