"""The lines that name a chip: board files, targets, devicetree, defines, features and drivers."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from ..catalogue.chips import Chip
from ..catalogue.tables import table
from ..firmware.builds import Build
from ..firmware.evidence import Evidence
from ..firmware.files.index import File, Index
from ..firmware.libraries import Libraries
from ..firmware.parse.lines import numbered
from ..firmware.parse.mentions import Mention
from ..firmware.parse.settings_files import SettingsFile
from ..text.languages import without_comments
from ..text.words import words
from .marks import marks_of

_OPTION = re.compile(
    r"""(?:\s-b|--board|set-target|--fqbn|--chip|--device)[ =]+["']?([\w:/@.-]+)"""
)
_INCLUDE = re.compile(r'#include\s*[<"]([\w/.-]+\.dtsi)')
_NAMED_FOR_A_BOARD = re.compile(
    r"(?:^|/)(?:boards/([^/]+)\.(?:conf|overlay)|sdkconfig\.defaults\.(\w+))$"
)


class Doubt(NamedTuple):
    """A line that may show a transmitter, and is not understood."""

    evidence: Evidence
    why: str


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


class Signs:
    """Finds every line that names a chip, and those that name a transmitter that is not known."""

    def __init__(self, index: Index, libraries: Libraries) -> None:
        self._rules, self._marks = index.rules, marks_of(index.rules.edition)
        self._facts = self._marks.facts
        self.found: list[Sign] = []
        self.doubts: list[Doubt] = []
        for file in index.files:
            may_name_one = file.noted or not file.is_program or file.name.endswith(".syscfg")
            if may_name_one and libraries.is_built(file):
                is_library = libraries.is_in_one(file)
                find = partial(self._of_file, file, is_library)
                found = file.findings(f"signs, library: {is_library}", find)
                self.found += dict.fromkeys(one for one in found if isinstance(one, Sign))
                self.doubts += (one for one in found if isinstance(one, Doubt))
        self.found += self._of_file_names(index.paths)
        if any(
            sign.chip and sign.chip.kind == "mcu" and sign.evidence.file in index.given
            for sign in self.found
        ):
            # A build has named its processor, so a board in a workflow or a script is another's.
            self.found = [sign for sign in self.found if sign.evidence.file in index.given]
        #: The chip that each `boards/NAME.json` of the project names.
        self._own_boards = {
            posixpath.basename(sign.evidence.file).removesuffix(".json"): sign.chip
            for sign in self.found
            if re.search(r"(?:^|/)boards/[^/]+\.json$", sign.evidence.file) and sign.chip
        }
        self.found = list(map(self._by_own_board, self.found))

    def of_build(self, build: Build) -> Iterator[Sign]:
        """Those in a build's own options. The processor's come with the most telling first."""
        chips_in = self._marks.chips_in
        for option in ("board_build.mcu", "board", "env"):
            for line in build.options.get(option, ()):
                own = self._own_boards.get(line.text) if "own-board-file" in self._rules else None
                named = chips_in(line.text, True)[0][:: 1 if option == "env" else -1]
                yield from (Sign(chip, line) for chip in (own, *named) if chip)
        for name, (value, line) in build.defines.items():
            yield from (Sign(chip, line) for chip in self._marks.of_define(name, value))
        for line in build.options.get("platform", ()):
            yield from (Sign(chip, line) for chip in self._marks.of_platform(line.text))

    def _by_own_board(self, sign: Sign) -> Sign:
        """Take `board = tag` for the chip in the project's own `boards/tag.json`."""
        is_a_boards = not sign.chip or sign.chip.kind == "mcu"
        own = self._own_boards.get(sign.evidence.text) if is_a_boards else None
        return sign._replace(chip=own) if own else sign

    def _of_file(self, file: File, is_library: bool) -> Iterator[Sign | Doubt]:
        """A library's own settings say what it can do, and not what the product has."""
        if file.is_program and not file.name.endswith(".syscfg"):
            yield from self._of_code(file, is_library)
        elif is_library or file.kind in ("kconfig", "table", "text", "patch", "other"):
            return
        elif file.name.endswith("Cargo.toml"):
            yield from self._of_cargo(file)
        elif file.noted or self._facts.pattern("may_select").search(file.words.decode()):
            yield from self._of_settings(file)

    def _of_code(self, file: File, is_library: bool) -> Iterator[Sign | Doubt]:
        """The chips that a file of code defines a switch for, or makes a driver for."""
        fitted, starting = self._facts.words("fitted"), self._facts.words("starting")
        kinds = ("modem",) if is_library else ("modem", "amplifier")
        for name in file.noted:
            found, others = self._marks.chips_in(name)
            is_unknown = not found and self._marks.shows_an_unknown_chip(name)
            may_be_used = (fitted | starting).issuperset(others) or bool(starting & {*words(name)})
            may_be_a_switch = name.isupper() and (not found or found[0].kind in kinds)
            if not (found or is_unknown) or not (may_be_used or may_be_a_switch):
                continue
            for mention in self._uses(file, name):
                evidence = Evidence.of(file.name, mention, name)
                if mention.kind == "define":
                    yield from (
                        Sign(chip, evidence, False) for chip in self._on(mention, file, is_library)
                    )
                elif is_unknown and not is_library:
                    yield Doubt(evidence, "the catalogue has no figure for it")
                elif may_be_used:
                    yield from (Sign(chip, evidence, False) for chip in found)

    def _on(self, define: Mention, file: File, is_library: bool) -> list[Chip]:
        """The chips that a macro in code switches on."""
        is_its_own = define.is_under("directive") or file.is_given
        if is_library and is_its_own and "library-lists-chips" in self._rules:
            return []
        kinds = ("modem",) if is_library else ("modem", "amplifier", "transceiver")
        found = self._marks.of_define(define.name, [] if define.is_enumerator else define.value)
        return [chip for chip in found if chip.kind in kinds]

    def _uses(self, file: File, name: str) -> Iterator[Mention]:
        """Where the name is defined, is called, or is the type of an object that is made."""
        if not any(file.uses(name)):
            return
        for mention in file.parsed.mentioning(name):
            is_object = mention.kind == "assign" and mention.type_words[-1:] == (name,)
            starts_it = name in mention.path and mention.name.lower() in self._facts.words(
                "starting"
            )
            is_made = mention.kind == "call" and (mention.name == name or starts_it)
            is_defined = (mention.kind, mention.name) == ("define", name)
            if is_object or is_defined or (is_made and not mention.is_macro_name):
                yield mention
        if not isinstance(file.parsed, SettingsFile):
            yield from file.parsed.objects_of(name)

    def _of_settings(self, file: File) -> Iterator[Sign]:
        parsed = file.parsed
        mentions = (
            parsed.mentions if isinstance(parsed, SettingsFile) else parsed.mentioning("compatible")
        )
        for mention in mentions:
            yield from self._of_setting(file, mention)
        # SysConfig keeps its device in a comment.
        text = file.text if file.kind == "script" else without_comments(file.text, file.language)
        pattern = _INCLUDE if file.kind == "devicetree" else _OPTION
        for number, line in numbered(text) if pattern.search(text) else ():
            for name in pattern.findall(line):
                yield from self._named(name, Evidence(file.name, number, name))

    def _of_setting(self, file: File, mention: Mention) -> Iterator[Sign]:
        marks, text = self._marks, "".join(mention.value).strip("\"'")
        selects = marks.selects(mention.name)
        if mention.kind == "define":
            evidence = Evidence.of(file.name, mention, text if selects else mention.name)
            if not mention.is_under("unflags") and mention.operator == "=":
                yield from (
                    Sign(one, evidence) for one in marks.of_define(mention.name, mention.value)
                )
            return
        is_soc = mention.name == "name" and "socs" in mention.path
        if selects or is_soc or self._facts.pattern("part_keys").match(f"{mention.name}={text}"):
            evidence = Evidence.of(file.name, mention, text)
            yield from (
                signs := [sign for name in text.split(",") for sign in self._named(name, evidence)]
            )
            is_a_board = mention.name == "board" and file.name.endswith(".ini") and "$" not in text
            if is_a_board and self._may_hide_a_radio(text, signs, _platform_of(mention, file)):
                yield Sign(None, evidence)

    def _may_hide_a_radio(self, board: str, signs: list[Sign], platform: str = "") -> bool:
        is_known = any(sign.chip and sign.chip.kind == "mcu" for sign in signs)
        return not is_known and not self._marks.has_no_radio(board, platform)

    def _named(self, name: str, evidence: Evidence) -> list[Sign]:
        """The chips in a board's name. In `nrf52840dk/nrf52811`, the later processor counts."""
        found = self._marks.chips_in(name, True)[0]
        processors = [chip for chip in found if chip.kind == "mcu"]
        chosen = [chip for chip in processors if not chip.parts][-1:] or processors[-1:]
        return [Sign(chip, evidence) for chip in found if chip.kind != "mcu" or chip in chosen]

    def _of_cargo(self, file: File) -> Iterator[Sign]:
        """The features that it asks of its dependencies. Those that it offers choose nothing."""
        is_offered = False
        for number, line in numbered(without_comments(file.text, file.language)):
            if line.lstrip().startswith("["):
                is_offered = bool(re.match(r"\s*\[(?:features|package|.*dev-dep|.*metadata)", line))
            if not is_offered or re.match(r"default\s*=", line):
                asked = re.sub(r'(?:path|git|branch)\s*=\s*"[^"]*"', "", line)
                for feature in re.findall(r'"([\w/-]+)"', asked):
                    yield from self._named(feature, Evidence(file.name, number, feature))

    def _of_file_names(self, names: Iterable[str]) -> Iterator[Sign]:
        projects = table("projects", self._rules.edition)
        for found in filter(None, map(_NAMED_FOR_A_BOARD.search, names)):
            board = Evidence(found.string, 1, found[1] or found[2])
            signs, its_words = self._named(board.text, board), set(words(board.text))
            if "unknown-board" not in self._rules:
                yield from signs
            elif not its_words & projects.words("simulated"):
                yield from signs
                is_a_board = found[1] and not its_words & projects.words("not_shipped")
                if is_a_board and self._may_hide_a_radio(board.text, signs):
                    yield Sign(None, board)


def _platform_of(board: Mention, file: File) -> str:
    """The `platform` in the section of a PlatformIO board, if that has one."""
    keys = (key for key in file.parsed.mentioning("platform") if key.name == "platform")
    return next(("".join(key.value) for key in keys if key.conditions == board.conditions), "")
