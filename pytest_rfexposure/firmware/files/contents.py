"""What a file is, by what it holds; and the words in it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from ... import limits
from ...catalogue.watch_rules import WatchRule, WatchRules
from ...errors import InputError
from ...text.files import is_binary, read_text
from ...text.languages import BUILD, PYTHON, UNKNOWN, C, Language

PROGRAMS = ("c", "rust", "script", "python")
CODE = (*PROGRAMS, "devicetree")
#: The kinds of file that set nothing.
NOT_SETTINGS = ("prose", "data")

_START_BYTES = 4096
_SPACED = bytes(
    byte if byte < 128 and (chr(byte).isalnum() or chr(byte) == "_") else 32 for byte in range(256)
)
#: The reports that this plugin writes.
_OUR_OUTPUT = re.compile(
    rb'\{\s*"format": 1,\s*"(?:verdict|partial|summary)"|\{\s*"hits"|'
    rb'(?:\xef\xbb\xbf)?id,file,device,|\[\s*\{\s*"check_name": "rfexposure |'
    rb"<\?xml[^>]*>\s*<testsuite"
)
_OUR_SCHEMA = re.compile(rb'[^{]{0,3}\{\s*"\$schema": "[^"]*",\s*"title": "pytest-rfexposure ')
_DEFINE_LINE = re.compile(rb"(?m)^[ \t]*#define[ \t]+\w")
_SETTING_LINE = re.compile(rb"(?m)^[ \t]*(?:[\w.-]+[ \t]*[:?+]?=|\w+\()")
_CONTROL_CHARACTER = re.compile("[\0-\x08\x0e-\x19]")


def settings_text(path: Path, name: str, language: Language, rules: WatchRules) -> bytes | None:
    """A file's bytes; None if it is binary, or one of our reports.

    Raises `InputError` or `OSError`.
    """
    # A video may end in .ts, and a font in .txt.
    is_unknown = language.kind == "other" or name.endswith((".ts", ".txt", ".def", ".inc"))
    with open(path, "rb") as stream:
        data = stream.read(_START_BYTES)
        if (is_unknown and is_binary(data)) or _OUR_OUTPUT.match(data):
            return None
        if "our-schema" in rules and _OUR_SCHEMA.match(data):
            return None
        if len(data) == _START_BYTES:
            data += stream.read() if path.stat().st_size <= limits.FIRMWARE_MB << 20 else b"\0"
    if b"\0" not in data[: _START_BYTES + 1]:
        return data
    try:
        text = read_text(path, name, limits.FIRMWARE_MB)
    except InputError:
        if is_unknown and b"\0" in data[:_START_BYTES]:  # an archive that looked like UTF-16
            return None
        raise
    is_bitmap = is_unknown and _CONTROL_CHARACTER.search(text[:_START_BYTES])
    return None if is_bitmap else text.encode("utf-8", "replace")


def language_by_content(data: bytes, name: str, by_name: Language, rules: WatchRules) -> Language:
    if by_name.kind == "other" and data.startswith(b"#!"):
        return PYTHON if b"python" in data[:60] else BUILD
    if by_name.kind == "project" and b"<" not in data and "project-without-markup" in rules:
        return UNKNOWN
    is_in_doubt = by_name.kind in ("other", "ini", "text") or name.endswith((".conf", ".config"))
    if is_in_doubt and "c-by-content" in rules and _DEFINE_LINE.search(data):
        return by_name if _SETTING_LINE.search(data) else C
    return by_name


def words_of(data: bytes, language: Language, rules: WatchRules) -> set[bytes]:
    """A file's words, with `NAME` for `-DNAME`, and with `CONFIG_` before each of Kconfig's
    symbols.
    """
    found = set(data.translate(_SPACED).split())
    has_flags = language.kind not in CODE or (
        language.kind != "c" and "setting-in-a-string" in rules
    )
    if has_flags:
        found.update(re.findall(rb"-[DU](\w+)", data))
    if language.kind == "kconfig":
        found |= {b"CONFIG_" + word for word in found if word.isupper()}
    return found


def vocabularies(data: bytes) -> Iterator[bytes]:
    """The words of a large file, a megabyte at a time, with a space before and after each."""
    start = 0
    while start < len(data):
        piece = data[start : start + (1 << 20)].translate(_SPACED)
        is_last = start + len(piece) == len(data)
        piece = piece if is_last else piece.rpartition(b" ")[0] or piece
        start += len(piece)
        words = (word for word in set(piece.split()) if len(word) < 100 and not word[:1].isdigit())
        yield b" %s " % b" ".join(words)


def is_declaration(name: str, words: Collection[bytes]) -> bool:
    """Whether it is one of ours, or a file that one extends."""
    is_named_so = re.search(r"(?i)(?:(?:^|[./])rf|\.filed)\.toml$", name)
    has_our_keys = b"radio" in words and (b"tune_up" in words or b"power_rules" in words)
    return bool(is_named_so) or (name.endswith(".toml") and has_our_keys)


class CommandSearch:
    """Finds the rules for commands that match a file, asking first for each one's first word."""

    def __init__(self, rules: Sequence[WatchRule]) -> None:
        self._searches = [
            (_first_word(rule.pattern), re.compile(rule.pattern.encode())) for rule in rules
        ]

    def matching(self, data: bytes, words: bytes) -> list[int]:
        """Their positions among the rules."""
        return [
            position
            for position, (first, pattern) in enumerate(self._searches)
            if first in words and pattern.search(data)
        ]


def _first_word(pattern: str) -> bytes:
    """What every match starts with; nothing where the pattern has alternatives."""
    has_alternatives = "|" in re.sub(r"\([^()]*\)", "", pattern)
    first = re.match(r"\w+(?![?*{])", pattern)
    return first[0].encode() if first and not has_alternatives else b""
