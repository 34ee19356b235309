"""Turn a build's commands into ones that only preprocess. Nothing else is ever run.

An option is kept only if it is known to bear on macros or on the search for headers, so none that
writes a file or loads code gets through.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from collections.abc import Container, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ...readers.c.compile_commands import commands_in
from ...readers.interface import FirmwareFile
from ...text.display import excerpt

_COMPILER = re.compile(r"(?:[\w.]+-)*(?:gcc|g\+\+|cc|c\+\+|clang|clang\+\+)(?:-[\d.]+)?(?:\.exe)?")
_LAUNCHER = re.compile(r"(?:s?ccache|distcc|icecc)(?:\.exe)?")
#: A build also has units of assembly, which are watched as text.
_SOURCES = (".c", ".cc", ".cp", ".cpp", ".cxx", ".c++", ".ino", ".pde")
#: These take a value, in the same word or the next.
_WITH_A_VALUE = re.compile(
    r"(-[DUIx]|-isystem|-iquote|-idirafter|--?imacros|--?include(?!-)|-isysroot|--sysroot|-iprefix|"
    r"--(?:un)?define-macro|--include-directory(?!-)|-iwithprefixbefore|-iwithprefix|--target|-target)=?(.*)",
    re.DOTALL,
)
_ALONE = re.compile(
    r"-std=[\w+:]+|-O\w*|-ansi|-undef|-pthread|-nostdinc(?:\+\+)?|-m(?!llvm|dynconfig|odule)[\w=.,+-]+|"
    r"-f(?:no-)?(?:(?:un)?signed-char|short-\w+|freestanding|hosted|builtin|exceptions|rtti|"
    r"pi[ce]|PI[CE]|fast-math|gnu89-inline|ms-extensions|stack-protector[\w-]*)"
)
#: What follows one of these is its value, whatever that looks like.
_DROPPED_WITH_A_VALUE = ("-o", "-MF", "-MT", "-MQ", "-mllvm", "-wrapper", "-Xassembler", "-Xlinker")
_SPECS = re.compile(r"--?specs=((?:nano|nosys|picolibc)\.specs)")
#: So that no line number, path or time gets into what is held.
_FIXED = ("__LINE__=0", "__COUNTER__=0", *(
    f'__{name}__=""' for name in ("FILE", "BASE_FILE", "FILE_NAME", "DATE", "TIME", "TIMESTAMP")
))  # fmt: skip
#: These make a compiler write a file, or take more options.
_UNSET = re.compile(r"DEPENDENCIES_OUTPUT|SUNPRO_DEPENDENCIES|CCC_\w+|CC_(?:PRINT|LOG)_\w+")


class Command(NamedTuple):
    """How to preprocess one unit."""

    source: Path
    folder: Path
    arguments: tuple[str, ...]

    def values_of(self, option: str) -> list[str]:
        pairs = zip(self.arguments, self.arguments[1:], strict=False)
        return [value for word, value in pairs if word == option and value not in _FIXED]


def environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not _UNSET.fullmatch(name)}
    return kept | {"LC_ALL": "C"}


def commands_of(database: FirmwareFile, own_files: Container[Path]) -> list[Command]:
    """One for each unit of C or C++. Raises `InputError`."""
    found = []
    for folder, source, words in commands_in(database):
        if source.suffix.lower() not in _SOURCES:
            continue
        if not folder.is_dir() or not source.is_file():
            raise InputError(
                f"{database.name} names {folder if source.is_file() else source}, which is not "
                "there. Build the firmware again, on this machine. If the build makes that file "
                "and then deletes it, keep it until the check has run"
            )
        while words and _LAUNCHER.fullmatch(_base_name(words[0])):
            words = words[1:]
        compiler = _compiler("".join(words[:1]), folder, database.name)
        if Path(compiler) in own_files:
            raise InputError(
                f"{database.name} would run {compiler}, a file of the firmware. "
                "Use an installed compiler"
            )
        fixed = (word for macro in _FIXED for word in ("-D", macro))
        options = (*_kept(iter(words[1:]), compiler), "-E", "-dD", "-w", *fixed)
        found.append(Command(source, folder, (compiler, *options, str(source))))
    if not found:
        raise InputError(
            f"{database.name} has no unit of C or C++. Build the firmware again, from clean"
        )
    return list(dict.fromkeys(found))


def _base_name(program: str) -> str:
    return re.split(r"[\\/]", program)[-1].lower()


@cache
def _compiler(program: str, folder: Path, database: str) -> str:
    if not _COMPILER.fullmatch(_base_name(program)):
        raise InputError(
            f'{database} would run "{excerpt(program, 80)}", which is not named as GCC or Clang. '
            "Only those are run. Build with one, or remove `build`"
        )
    has_a_folder = _base_name(program) != program.lower()
    if not (path := shutil.which(str(folder / program) if has_a_folder else program)):
        raise InputError(
            f"{database} needs the compiler {excerpt(program, 120)}, which is not found. Check "
            "where the firmware is built, with its toolchain on the PATH"
        )
    return os.path.abspath(path)


def _kept(words: Iterator[str], compiler: str) -> Iterator[str]:
    for word in words:
        if word in _DROPPED_WITH_A_VALUE:
            next(words, None)
        elif found := _WITH_A_VALUE.fullmatch(word):
            option, value = found[1], found[2] or next(words, "")
            if value and not value.startswith("@"):
                yield from [f"{option}={value}"] if option.startswith("--") else (option, value)
        elif _ALONE.fullmatch(word) or (
            (found := _SPECS.fullmatch(word)) and _has(compiler, found[1])
        ):
            yield word


@cache
def _has(compiler: str, specs: str) -> bool:
    """Whether the toolchain has that C library's specs. Any others could name a program to run."""
    asked = subprocess.run(
        [compiler, f"-print-file-name={specs}"], capture_output=True, env=environment()
    )
    return os.path.isabs(os.fsdecode(asked.stdout))
