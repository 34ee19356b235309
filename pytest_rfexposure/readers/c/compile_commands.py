"""A build's `compile_commands.json`: the flags with which it compiles a file. Nothing is run."""

from __future__ import annotations

import json
import os
import posixpath
import re
import shlex
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ...errors import InputError, Location
from ..interface import FirmwareFile
from .build import Build, Forced
from .macros import State, Undefined, compilers_own, parse_definition

_FLAG = re.compile(
    r"(-isystem|-iquote|-idirafter|--?imacros|--?include(?![-_]\w)|--preinclude|--include_path|--define|-[DUIx])=?(.*)",
    re.DOTALL,
)
_ALIASES = {
    "--define": "-D",
    "--include_path": "-I",
    "--preinclude": "-include",
    "--include": "-include",
    "--imacros": "-imacros",
}
_WINDOWS_WORD = re.compile(r'(?:\\"|"(?:\\"|[^"])*"|[^\s"])+')
_CPP = (".cpp", ".cc", ".cxx", ".c++", ".C")
_DEEPEST = 20
_GCC_OR_CLANG = re.compile(r"(?:^|[-/\\])(?:gcc|g\+\+|clang(?:\+\+)?)(?:-\d+)?(?:\.exe)?$")
#: What CMSIS's and Zephyr's headers tell an assembler, a linker or another maker's compiler by.
_OF_OTHER_TOOLS = (
    "_ASMLANGUAGE", "_LINKER", "__ASSEMBLER__", "__ASSEMBLY__", "__DOXYGEN__", "__XCC__",
    "__CCAC__", "__CC_ARM", "__ARMCC_VERSION", "__ICCARM__", "__IAR_SYSTEMS_ICC__", "__TI_ARM__",
    "__TASKING__", "__CSMC__",
)  # fmt: skip
Mapping = Callable[[str], Path]


def builds(file: FirmwareFile, unit: FirmwareFile) -> list[Build]:
    """Each way in which the translation unit is compiled."""
    entries = file.kept("entries", lambda: _entries(file)).get(unit.path.name.lower(), ())
    matches = [
        (match, entry) for entry in entries if (match := _match(entry, unit.path, file.path))
    ]
    if not matches:
        raise InputError(
            f"{file.name} has no entry for {unit.name}. Build the firmware again, or name a source "
            "file that it compiles: a header has no entry"
        )
    best = max(sureness for (sureness, _), _ in matches)
    found = (
        _Command(file, entry, local).build()
        for (sureness, local), entry in matches
        if sureness == best
    )
    return list(dict.fromkeys(found))


def commands_in(file: FirmwareFile) -> Iterator[tuple[Path, Path, list[str]]]:
    """Each entry's folder, its source, and its command's words with the response files read."""
    for entry in (entry for alike in _entries(file).values() for entry in alike):
        directory = _whole(entry["directory"], _whole(str(file.path.parent), "/"))
        local = partial(_local, directory=directory)
        yield (
            local("."),
            local(entry["file"]),
            [word for word, _ in _Command(file, entry, local).words()],
        )


def _local(path: str, directory: str) -> Path:
    return _here(_whole(path, directory))


def _entries(file: FirmwareFile) -> dict[str, list[dict[str, Any]]]:
    """The database's entries, by the name of the file that each compiles."""
    try:
        data = json.loads(file.text, strict=False)
    except (ValueError, RecursionError) as error:
        cause = (
            f"this is damaged or cut short: {getattr(error, 'msg', 'it is not JSON')}. Build the "
            "firmware again"
        )
        raise InputError(cause, file.at(getattr(error, "lineno", 1))) from None
    by_name: dict[str, list[dict[str, Any]]] = {}
    for entry in data if isinstance(data, list) else [None]:
        fields = entry if isinstance(entry, dict) else {}
        words = fields.get("arguments", [fields.get("command")])
        if not isinstance(words, list) or not all(
            isinstance(text, str) for text in (fields.get("file"), fields.get("directory"), *words)
        ):
            cause = (
                "each entry needs `directory`, `file`, and `command` or `arguments`. Name the "
                "build's own file"
            )
            raise InputError(cause, file.at(1))
        by_name.setdefault(re.split(r"[\\/]", fields["file"])[-1].lower(), []).append(fields)
    return by_name


def _whole(path: str, directory: str) -> str:
    """An absolute path with forward slashes, whichever machine it is from."""
    path = re.sub(r"^[A-Za-z]:", lambda drive: f"/{drive[0].lower()}", path.replace("\\", "/"))
    return posixpath.normpath(posixpath.join(directory, path))


def _here(path: str) -> Path:
    return Path(re.sub(r"^/(?=[a-z]:)", "", path) if os.name == "nt" else path)


def _match(entry: dict[str, Any], unit: Path, database: Path) -> tuple[float, Mapping] | None:
    """How surely the entry is the unit's, and where each path of the entry is on this machine."""
    folder = _whole(str(database.parent), "/")
    directory = _whole(entry["directory"], folder)
    theirs, ours = _whole(entry["file"], directory), _whole(str(unit), "/")
    if os.path.realpath(_here(theirs)) == os.path.realpath(unit):
        return float("inf"), partial(_local, directory=directory)
    # Built elsewhere: the two trees start where the paths stop differing, above the build's folder.
    fold = str.lower if re.match("/[a-z]:", theirs) else str
    found, depth = None, 0
    while theirs != "/" and fold(posixpath.basename(theirs)) == fold(posixpath.basename(ours)):
        theirs, ours, depth = posixpath.dirname(theirs), posixpath.dirname(ours), depth + 1
        if _is_under(fold(directory), fold(theirs)) and _is_under(folder, ours):
            found = depth, theirs, ours
    if not found:
        return None
    depth, there, here = found

    def local(path: str) -> Path:
        whole = _whole(path, directory)
        is_moved = _is_under(fold(whole), fold(there))
        return _here(posixpath.join(here, whole[len(there) :].lstrip("/")) if is_moved else whole)

    return depth, local


def _is_under(path: str, folder: str) -> bool:
    return f"{path}/".startswith(f"{folder.rstrip('/')}/")


class _Command:
    """One entry's command line."""

    def __init__(self, file: FirmwareFile, entry: dict[str, Any], local: Mapping) -> None:
        self._file = file
        self._entry = entry
        self._local = local
        self._is_windows = bool(re.match(r"[A-Za-z]:|\\\\", entry["directory"]))

    def _split(self, text: str, file: FirmwareFile) -> list[str]:
        if self._is_windows:  # a backslash escapes nothing but a quotation mark
            return [re.sub(r'\\(")|"', r"\1", word) for word in _WINDOWS_WORD.findall(text)]
        try:
            return shlex.split(text) if re.search(r"[\\\"']", text) else text.split()
        except ValueError:
            raise InputError(
                "a quotation mark in a command is never closed. Build the firmware again",
                file.at(1),
            ) from None

    def _words(
        self, words: list[str], file: FirmwareFile, depth: int
    ) -> Iterator[tuple[str, FirmwareFile]]:
        for word in words:
            if word.startswith("@"):
                if depth > _DEEPEST:
                    raise InputError(
                        "this response file names itself. Build the firmware again", file.at(1)
                    )
                inner = file.beside(str(self._local(word[1:])))
                yield from self._words(self._split(inner.text, inner), inner, depth + 1)
            elif word.startswith("-Wp,"):
                yield from ((part, file) for part in word.split(",")[1:])
            elif word not in ("-Xclang", "-Xpreprocessor"):
                yield word, file

    def words(self) -> Iterator[tuple[str, FirmwareFile]]:
        entry = self._entry
        arguments = (
            entry["arguments"]
            if "arguments" in entry
            else self._split(entry["command"], self._file)
        )
        return self._words(arguments, self._file, 0)

    def _flags(self) -> Iterator[tuple[str, str, FirmwareFile]]:
        words = self.words()
        for word, file in words:
            if word in ("-o", "-MF", "-MT", "-MQ"):
                next(words, None)
            elif found := _FLAG.fullmatch(word):
                yield _ALIASES.get(found[1], found[1]), found[2] or next(words, ("", file))[0], file

    def build(self) -> Build:
        """The macros, folders and forced headers that its flags give."""
        macros: list[tuple[str, State]] = []
        values: dict[str, list[str]] = {}
        for flag, value, file in self._flags():
            values.setdefault(flag, []).append(value)
            name, equals, text = value.partition("=")
            if flag == "-U":
                macros.append((value, Undefined()))
            elif flag == "-D" and (
                parsed := parse_definition(f"{name} {text if equals else 1}", _line_of(value, file))
            ):
                macros.append(parsed)
        compiler = (
            "".join(self._entry.get("arguments", [])[:1])
            or self._entry.get("command", "").partition(" ")[0]
        )
        is_cpp = (
            self._entry["file"].endswith(_CPP) or "++" in compiler or "c++" in values.get("-x", ())
        )
        if _GCC_OR_CLANG.search(compiler) and not self._entry["file"].endswith(".S"):
            macros[:0] = ((name, Undefined()) for name in _OF_OTHER_TOOLS)
            macros.insert(0, ("__GNUC__", compilers_own("__GNUC__")))
        if not is_cpp:
            macros.insert(0, ("__cplusplus", Undefined()))

        def folders(*flags: str) -> tuple[Path, ...]:
            return tuple(self._local(value) for flag in flags for value in values.get(flag, ()))

        def forced(flag: str) -> Iterator[Forced]:
            for name in values.get(flag, ()):
                is_whole = re.match(r"[\\/]|[A-Za-z]:", name) or self._local(name).exists()
                yield Forced(
                    str(self._local(name)) if is_whole else name,
                    flag == "-include",
                    self._local("."),
                )

        system = folders("-isystem", "-idirafter")
        return Build(
            tuple(macros),
            folders=(*(path for path in folders("-I") if path not in system), *system),
            quote_folders=folders("-iquote"),
            forced=(*forced("-imacros"), *forced("-include")),
            is_whole=True,
            is_cpp=is_cpp,
        )


def _line_of(definition: str, file: FirmwareFile) -> Location:
    def find() -> Location:
        return file.at(file.text.count("\n", 0, max(0, file.text.find(definition))) + 1)

    return file.kept(("line", definition), find)
