"""Run the preprocessor on each unit, and pair each source line with its expansion."""

from __future__ import annotations

import os
import re
import subprocess
from collections import deque
from collections.abc import Container, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ... import limits
from ...errors import InputError
from ...text.display import excerpt
from ...text.languages import STRING, C, without_comments
from ..files.index import Progress
from .commands import Command, environment

_MARKER = re.compile(rb'\n# (\d+) "(.*)"(.*)')
_DEFINE = re.compile(r"#define (\w+)(\([^)]*\))? ?(.*)")
#: Where a compiler keeps its own headers, though a build may name the folder too.
_OF_A_TOOLCHAIN = re.compile(r"/lib(?:64)?/(?:gcc|clang)/|/(?:newlib|picolibc)/include/")
#: The C libraries spell this in different ways.
_NULL = re.compile(r"\(\s*\(\s*void\s*\*\s*\)\s*0\s*\)|__null\b")
#: A line that is this long may be a call for logging, which Zephyr expands to 90 KB.
_LONG_LINE = 1_000
_LOGGING = re.compile(r"\s*\w*(?:LOG|DBG|DEBUG|INFO|WARN|ERR(?!OR_CHECK)|TRACE|ASSERT)\w*\s*\(")


class Expanded:
    """What the units made of one file."""

    def __init__(self) -> None:
        #: By line: each different text that it came to.
        self.lines: dict[int, set[str]] = {}
        #: The macros that it defined, by name: the line, the parameters and the value.
        self.macros: dict[str, tuple[int, str, str]] = {}

    def text_of(self, number: int) -> str:
        """A line that came to several statements has them all. Of several fragments, the first."""
        texts = sorted(self.lines.get(number, ()))
        are_whole = all(
            text.endswith((";", "}")) and text.count("{") == text.count("}") for text in texts
        )
        text = " ".join(texts if are_whole else texts[:1])
        text = _NULL.sub("NULL", text) if "void" in text or "__null" in text else text
        return re.sub(r"\b_Bool\b", "bool", text) if "_Bool" in text else text


def preprocess(commands: Sequence[Command], progress: Progress | None) -> dict[Path, Expanded]:
    """Every file that the units read, but for the toolchain's own. Raises `InputError`."""
    files: dict[Path, Expanded] = {}
    #: Most headers come out alike in most units, and are then taken in only once.
    seen: set[int] = set()
    for done, (command, output) in enumerate(zip(commands, _outputs(commands), strict=True)):
        for path, pieces in _pieces(command, output).items():
            if (key := hash((path, *pieces))) not in seen:
                seen.add(key)
                _take(pieces, files.setdefault(Path(path), Expanded()), Path(path))
        if progress:
            progress(done, 2 * len(commands))
    return files


def _outputs(commands: Sequence[Command]) -> Iterator[bytes]:
    """Run them on every core, and only a few ahead of the reader, as each output is large."""
    with ThreadPoolExecutor(workers := os.cpu_count() or 1) as pool:
        running = deque(pool.submit(_run, command) for command in commands[: 2 * workers])
        for command in commands[2 * workers :]:
            running.append(pool.submit(_run, command))
            yield running.popleft().result()
        yield from (future.result() for future in running)


def _run(command: Command) -> bytes:
    try:
        done = subprocess.run(
            command.arguments,
            cwd=command.folder,
            env=environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=limits.UNIT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        cause = f"takes more than the limit of {limits.UNIT_SECONDS} s to preprocess"
        raise InputError(f"{command.source.name} {cause}. Check what it includes") from None
    except OSError as error:
        raise InputError(
            f"{command.arguments[0]} cannot be run: {error.strerror}. Mend that"
        ) from None
    if not done.returncode:
        return done.stdout
    said = done.stderr.decode("utf-8", "replace")
    fix = "Build the firmware again"
    if re.search("No such file|file not found", said):
        fix += (
            ". If the build makes that header and then deletes it, keep it until the check has run"
        )
    cause = next((line for line in said.split("\n") if "error" in line), said)
    raise InputError(f"{command.source.name} does not preprocess: {excerpt(cause, 300)}. {fix}")


def _pieces(command: Command, output: bytes) -> dict[str, list[tuple[int, bytes]]]:
    """By file: each stretch of a unit's output, with the line that it starts on."""
    parts = _MARKER.split(b"\n" + output)
    of_the_build = tuple(
        os.path.join(command.folder, name) for name in command.values_of("-isystem")
    )
    of_the_build = tuple(map(os.path.normpath, of_the_build))
    paths: dict[bytes, str] = {}
    found: dict[str, list[tuple[int, bytes]]] = {}
    for line, name, flags, text in zip(*(parts[start::4] for start in range(1, 5)), strict=True):
        if name not in paths:  # later, the flag only says that a system's macro is expanded here
            path = os.path.normpath(os.path.join(command.folder, _unescaped(name)))
            is_the_builds = b"3" not in flags or path.startswith(of_the_build)
            is_kept = (
                is_the_builds and not name.startswith(b"<") and not _OF_A_TOOLCHAIN.search(path)
            )
            paths[name] = path if is_kept else ""
        if text and paths[name]:
            found.setdefault(paths[name], []).append((int(line), text))
    return found


def _unescaped(name: bytes) -> str:
    def plain(found: re.Match[bytes]) -> bytes:
        return bytes([int(found[1], 8)]) if found[1] else found[2]

    return os.fsdecode(re.sub(rb"\\(?:([0-3][0-7]{2})|(.))", plain, name))


def _take(pieces: list[tuple[int, bytes]], file: Expanded, path: Path) -> None:
    lines: dict[int, list[str]] = {}
    for first, piece in pieces:
        for number, text in enumerate(piece.decode("utf-8", "replace").split("\n")[1:], first):
            if macro := _DEFINE.match(text):
                file.macros[macro[1]] = number, macro[2] or "", macro[3].strip()
            elif (text := text.strip()) and not text.startswith("#"):
                lines.setdefault(number, []).append(text)
    joined = {number: " ".join(texts) for number, texts in lines.items()}
    if long := [number for number, text in joined.items() if len(text) > _LONG_LINE]:
        source = (
            without_comments(path.read_text("utf-8", "replace"), C).split("\n")
            if path.is_file()
            else []
        )
        joined |= {number: call for number in long if (call := _logging_at(number, source, joined))}
    for number, text in joined.items():
        file.lines.setdefault(number, set()).add(text)


def _logging_at(number: int, source: list[str], expanded: Container[int]) -> str | None:
    """A call for logging that starts on a line, as it is written."""
    if not _LOGGING.match("".join(source[number - 1 : number])):
        return None
    for last in range(number, min(number + 20, len(source)) + 1):
        text = " ".join(source[number - 1 : last]).strip()
        if text.endswith(");") and re.sub(STRING, "", text).count(";") == 1:
            # A compiler puts what follows the call's last bracket on that line.
            return text.removesuffix(";") if last > number and last in expanded else text
    return None
