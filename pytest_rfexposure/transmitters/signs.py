"""The lines that name a chip: board files, targets, devicetree, defines, features and drivers."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from ..catalogue.chips import Chip, chips, has_no_radio
from ..text.languages import without_comments
from ..text.words import words
from ..watch.files.index import File, Index
from ..watch.parse.lines import numbered
from ..watch.parse.mentions import Mention, Tokens, is_off
from ..watch.parse.settings_files import SettingsFile
from .evidence import Doubt, Evidence
from .libraries import Libraries
from .marks import chips_in, unknown_mark_in

#: A key or a variable whose last word is one of these says what is built for.
SELECTING = frozenset(
    "board boards bsp target targets chip mcu soc device fqbn shield cpn".split()  # noqa: SIM905
)
#: A define that is a processor's name, or has it after one of these.
_PROCESSOR = re.compile(
    r"(?:CONFIG_(?:SOC|IDF_TARGET|BOARD)_|BOARD_|MCU_|CHIP_TYPE_|DeviceFamily_)(?!.*SUPPORT)"
    r"|NRF5\d+(?:_XX\w\w)?$|STM32W[BL]\w+$|EFR32[A-Z]G\w+$"
)
#: Beside a chip's name, these leave a define the switch that says the chip is fitted.
_FITTED = frozenset(
    """use using has have with cfg config radio class custom wrapper module lora type modem tiny
    gsm chip is elechouse driver ebyte enable enabled installed wifi rf board""".split()  # noqa: SIM905
)
_NOT_FITTED = frozenset(["exclude", "disable", "disabled", "no", "without", "excluded"])
_STARTING = frozenset(["init", "begin", "start", "setup", "initialize", "initialise", "new"])
_OPTION = re.compile(
    r"""(?:\s-b|--board|set-target|--fqbn|--chip|--device)[ =]+["']?([\w:/@.-]+)"""
)
_INCLUDE = re.compile(r'#include\s*[<"]([\w/.-]+\.dtsi)')
_NAMED_FOR_A_BOARD = re.compile(
    r"(?:^|/)(?:boards/([^/]+)\.(?:conf|overlay)|sdkconfig\.defaults\.(\w+))$"
)
#: A file of settings that has none of these names no processor.
_MAY_SELECT = re.compile(
    rb"(?i)board|target|chip|mcu|soc|device|fqbn|shield|nrf5|stm32w|efr32|esp32"
)
_PLATFORMS = {"espressif32": "ESP32-series", "nordicnrf52": "nRF52", "nordicnrf51": "nRF51822"}


class Sign(NamedTuple):
    #: None for a board that the catalogue does not know.
    chip: Chip | None
    evidence: Evidence
    #: It stands in a build's settings, and not in code that several builds may share.
    is_setting: bool = True

    @property
    def is_a_macro(self) -> bool:
        """Whether it is a switch such as `HAS_SX1262`, and not a driver's class."""
        return self.evidence.text.isupper() and "_" in self.evidence.text


def chips_of_define(name: str, value: Tokens) -> list[Chip]:
    """The chips that a define, a variable of the build or a Kconfig symbol says are fitted."""
    return [] if is_off(value) else _chips_of_define(name, "".join(value).strip("\"'"))


@lru_cache(maxsize=5_000)
def _chips_of_define(name: str, text: str) -> list[Chip]:
    if not _NOT_FITTED.isdisjoint(words(name)):
        return []
    found, others = chips_in(name, name.startswith(("BOARD_", "CONFIG_BOARD_")))
    is_a_switch = _FITTED.issuperset(others) and text in ("", "1", "y", "true", "ON")
    in_name = [chip for chip in found if _is_chosen_by(name, chip, is_a_switch)]
    if words(name)[-1:] and words(name)[-1] in SELECTING:
        return [*in_name, *chips_in(text, True)[0]]
    is_a_choice = _FITTED.issuperset(words(name))
    return [*in_name, *(chips_in(text)[0] if is_a_choice else ())]


def _is_chosen_by(define: str, chip: Chip, is_a_switch: bool) -> bool:
    """Whether a define that has the chip in its name says that the chip is fitted."""
    if chip.kind == "mcu":
        return bool(_PROCESSOR.match(define))
    return is_a_switch or chip.kind != "transceiver"


def chip_of_platform(platform: str) -> Chip | None:
    """The family that a PlatformIO platform is for."""
    family = next((name for mark, name in _PLATFORMS.items() if mark in platform), None)
    return chips()[family] if family else next(iter(chips_in(platform)[0]), None)


class Signs:
    """Finds every line that names a chip, and those that name a transmitter that is not known."""

    def __init__(self, index: Index, libraries: Libraries) -> None:
        self.found: list[Sign] = []
        self.doubts: list[Doubt] = []
        for file in index.files:
            may_name_one = file.noted or not file.is_program or file.name.endswith(".syscfg")
            if may_name_one and libraries.is_built(file):
                self.found += dict.fromkeys(self._of_file(file, libraries.is_in_one(file)))
        self.found += _of_file_names(index.paths)
        self._resolve_own_boards()

    def _of_file(self, file: File, is_library: bool) -> Iterator[Sign]:
        """A library's own settings say what it can do, and not what the product has."""
        if file.is_program and not file.name.endswith(".syscfg"):
            yield from self._of_code(file, is_library)
        elif is_library or file.kind in ("kconfig", "table", "text", "patch", "other"):
            return
        elif file.name.endswith("Cargo.toml"):
            yield from _of_cargo(file)
        elif file.noted or _MAY_SELECT.search(file.words):
            yield from _of_settings(file)

    def _of_code(self, file: File, is_library: bool) -> Iterator[Sign]:
        """The chips that a file of code defines a switch for, or makes a driver for."""
        for name in file.noted:
            found, others = chips_in(name)
            mark = None if found else unknown_mark_in(name)
            may_be_used = (_FITTED | _STARTING).issuperset(others) or not _STARTING.isdisjoint(
                words(name)
            )
            if not (mark or found) or (not may_be_used and not name.isupper()):
                continue
            kinds = ("modem",) if is_library else ("modem", "amplifier")
            if found and not may_be_used and found[0].kind not in kinds:
                continue
            for mention in _uses(file, name):
                evidence = Evidence.of(file.name, mention, name)
                if mention.kind == "define":
                    value = [] if mention.is_enumerator else mention.value
                    counting = kinds if is_library else (*kinds, "transceiver")
                    fitted = (
                        chip for chip in chips_of_define(name, value) if chip.kind in counting
                    )
                    yield from (Sign(chip, evidence, False) for chip in fitted)
                elif mark and not is_library:
                    self.doubts.append(Doubt(evidence, "the catalogue has no figure for it"))
                elif may_be_used:
                    yield from (Sign(chip, evidence, False) for chip in found)

    def _resolve_own_boards(self) -> None:
        """Take `board = tag` for the chip in the project's own `boards/tag.json`."""
        chip_of_board = {
            posixpath.basename(sign.evidence.file).removesuffix(".json"): sign.chip
            for sign in self.found
            if re.search(r"(?:^|/)boards/[^/]+\.json$", sign.evidence.file) and sign.chip
        }
        self.found = [
            sign._replace(chip=chip_of_board[sign.evidence.text])
            if sign.evidence.text in chip_of_board and (not sign.chip or sign.chip.kind == "mcu")
            else sign
            for sign in self.found
        ]


def _uses(file: File, name: str) -> Iterator[Mention]:
    """Where the name is defined, is called, or is the type of an object that is made."""
    if not any(file.uses(name)):
        return
    for mention in file.parsed.mentioning(name):
        is_object = mention.kind == "assign" and mention.type_words[-1:] == (name,)
        is_made = mention.kind == "call" and (
            mention.name == name or (name in mention.path and mention.name.lower() in _STARTING)
        )
        if (
            is_object
            or (is_made and not mention.is_macro_name)
            or (mention.kind, mention.name) == ("define", name)
        ):
            yield mention
    if not isinstance(file.parsed, SettingsFile):
        yield from file.parsed.objects_of(name)


def _of_settings(file: File) -> Iterator[Sign]:
    parsed = file.parsed
    mentions = (
        parsed.mentions if isinstance(parsed, SettingsFile) else parsed.mentioning("compatible")
    )
    for mention in mentions:
        yield from _of_setting(file, mention)
    # SysConfig keeps its device in a comment.
    text = file.text if file.kind == "script" else without_comments(file.text, file.language)
    pattern = _INCLUDE if file.kind == "devicetree" else _OPTION
    for number, line in numbered(text) if pattern.search(text) else ():
        for name in pattern.findall(line):
            yield from _named(name, Evidence(file.name, number, name))


def _of_setting(file: File, mention: Mention) -> Iterator[Sign]:
    text = "".join(mention.value).strip("\"'")
    last_word = words(mention.name)[-1:]
    if mention.kind == "define":
        is_chosen = bool(last_word) and last_word[0] in SELECTING
        evidence = Evidence.of(file.name, mention, text if is_chosen else mention.name)
        if "build_unflags" not in mention.conditions and mention.operator == "=":
            yield from (
                Sign(chip, evidence) for chip in chips_of_define(mention.name, mention.value)
            )
        return
    is_soc = mention.name == "name" and "socs" in mention.path
    is_part = mention.name in ("compatible", "UserName") or (
        mention.name == "id" and text.startswith("EFR32")
    )
    if is_soc or is_part or (last_word and last_word[0] in SELECTING):
        evidence = Evidence.of(file.name, mention, text)
        signs = [sign for name in text.split(",") for sign in _named(name, evidence)]
        is_a_board = mention.name == "board" and file.name.endswith(".ini") and "$" not in text
        yield from signs
        is_known = any(sign.chip and sign.chip.kind == "mcu" for sign in signs)
        if is_a_board and not is_known and not has_no_radio(text, _platform_of(mention, file)):
            yield Sign(None, evidence)


def _platform_of(board: Mention, file: File) -> str:
    """The `platform` in the section of a PlatformIO board, if that has one."""
    keys = (key for key in file.parsed.mentioning("platform") if key.name == "platform")
    return next(("".join(key.value) for key in keys if key.conditions == board.conditions), "")


def _named(name: str, evidence: Evidence) -> list[Sign]:
    """The chips in a board's name.

    Of two processors, as in `nrf52840dk/nrf52811`, the later counts.
    """
    found = chips_in(name, True)[0]
    processors = [chip for chip in found if chip.kind == "mcu"]
    chosen = [chip for chip in processors if not chip.parts][-1:] or processors[-1:]
    return [Sign(chip, evidence) for chip in found if chip.kind != "mcu" or chip in chosen]


def _of_cargo(file: File) -> Iterator[Sign]:
    """The features that it asks of its dependencies. Those that it only offers choose nothing."""
    is_offered = False
    for number, line in numbered(without_comments(file.text, file.language)):
        if line.lstrip().startswith("["):
            is_offered = bool(re.match(r"\s*\[(?:features|package|.*dev-dep|.*metadata)", line))
        if is_offered and not re.match(r"default\s*=", line):
            continue
        for feature in re.findall(
            r'"([\w/-]+)"', re.sub(r'(?:path|git|branch)\s*=\s*"[^"]*"', "", line)
        ):
            yield from _named(feature, Evidence(file.name, number, feature))


def _of_file_names(names: Iterable[str]) -> Iterator[Sign]:
    for name in names:
        if found := _NAMED_FOR_A_BOARD.search(name):
            board = found[1] or found[2]
            yield from _named(board, Evidence(name, 1, board))
