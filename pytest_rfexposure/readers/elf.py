"""A variable's initial value in a linked image, typed by its DWARF data."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

from elftools.elf.elffile import ELFFile

from .. import limits
from ..errors import InputError, KeyMissing, Location
from ..text.display import listed
from ..text.files import read_bytes
from . import dwarf
from .interface import FirmwareFile, Query, RawValue, Reader
from .selectors import steps_of

_WRITABLE, _OBJECT = 1, 1


class Symbol(NamedTuple):
    address: int
    size: int
    section: int


class Variable(NamedTuple):
    die: Any
    data: bytes
    is_writable: bool


@contextmanager
def _sound(file: FirmwareFile) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # the library raises many kinds on a damaged image
        cause = (
            f"{file.name} is damaged, cut short, or no ELF image "
            f"({str(error)[:80] or type(error).__name__})"
        )
        raise InputError(f"{cause}. Build the firmware again") from None


class Image:
    """A linked image with its symbols and its debug data."""

    def __init__(self, file: FirmwareFile) -> None:
        self.file = file
        data = read_bytes(file.path, file.name, limits.IMAGE_MB)
        self._elf: Any = ELFFile(BytesIO(data))
        self.order = "<" if self._elf.little_endian else ">"
        stored = (
            section for section in self._elf.iter_sections() if section["sh_type"] != "SHT_NOBITS"
        )
        if any(section["sh_offset"] + section["sh_size"] > len(data) for section in stored):
            raise ValueError("a section ends past the end of the file")
        if self._elf["e_type"] == "ET_REL":
            raise InputError(
                f"{file.name} is an object file. Name the linked image, which is what ships"
            )
        self._table: Any = self._elf.get_section_by_name(".symtab")
        if not self._table or not any(
            map(self._elf.get_section_by_name, (".debug_info", ".zdebug_info"))
        ):
            raise InputError(
                f"{file.name} is stripped, or has no DWARF debug data. Build with -g, and name the "
                "image before it is stripped"
            )
        self._variables: dict[str, Variable] = {}

    @cached_property
    def _debug(self) -> dwarf.Debug:
        return dwarf.Debug(
            self._elf.get_dwarf_info(follow_links=False), self.order, self._elf.elfclass // 8
        )

    @cached_property
    def _objects(self) -> dict[str, list[Symbol]]:
        """The data symbols by name. The library takes too long over a large table."""
        names, found = self._table.stringtable.data(), dict[str, list[Symbol]]()
        is_wide = self._elf.elfclass == 64
        for fields in struct.iter_unpack(
            self.order + ("IBBHQQ" if is_wide else "IIIBBH"), self._table.data()
        ):
            if is_wide:
                start, info, _, section, address, size = fields
            else:
                start, address, size, info, _, section = fields
            if info & 15 == _OBJECT and section:
                name = names[start : names.index(b"\0", start)].decode("utf-8", "replace")
                found.setdefault(name, []).append(Symbol(address, size, section))
        return found

    def variable(self, key: str) -> Variable:
        if key not in self._variables:
            self._variables[key] = self._find(key)
        return self._variables[key]

    def _find(self, key: str) -> Variable:
        """The one variable that a key names. Raises `InputError` if there is none, or several."""
        *scopes, name = key.split("::")
        # As it is; a function's static, or one renamed by the optimiser; or mangled for C++.
        spelling = re.compile(
            rf"(.+\.)?{re.escape(name)}(\..*)?|_Z.*{len(name)}{re.escape(name)}.*"
        )
        symbols = {
            symbol: spelled
            for spelled, namesakes in self._objects.items()
            if name in spelled and spelling.fullmatch(spelled)
            for symbol in namesakes
        }
        found = [
            (symbol, die)
            for symbol in sorted(symbols)
            for die in self._debug.variables_at(symbol.address, name)[:1]
            or self._debug.linked_as(symbols[symbol])
            if set(scopes) <= dwarf.scopes_of(die)
        ]
        if len(found) > 1:
            files = [dwarf.unit_name(die) for _, die in found]
            raise InputError(
                f"{self.file.name} has {len(found)} variables called {name}, in {listed(files)}. "
                f"""Name one as in '"{files[0]}::{name}"' or by its function, or rename it"""
            )
        if not found:
            raise self._missing(key, name, has_symbol=bool(symbols) and not scopes)
        ((symbol, die),) = found
        section = self._elf.get_section(symbol.section)
        start = symbol.address - section["sh_addr"]
        data = (
            bytes(symbol.size)
            if section["sh_type"] == "SHT_NOBITS"
            else section.data()[start : start + symbol.size]
        )
        return Variable(die, data, bool(section["sh_flags"] & _WRITABLE))

    def _missing(self, key: str, name: str, has_symbol: bool) -> InputError:
        if has_symbol:
            return InputError(
                f"{name} has no DWARF debug data in {self.file.name}. Compile its file with -g"
            )
        advice = (
            "Keep it with __attribute__((used, retain)) or `volatile`, or read its source with "
            "`compile_commands`"
        )
        if self._debug.mentions(name) and name == key:
            return InputError(
                f"{name} is not in {self.file.name}: it was optimised away, or is no variable. "
                f"{advice}"
            )
        doubt = InputError(
            f"a macro, or a variable that was optimised away, is not in an image. {advice}"
        )
        return KeyMissing(key, self._objects, doubt=doubt)

    def location(self, variable: Variable, project: Path | None) -> Location:
        """Its line in the source, if the project has that file."""
        path, line = dwarf.declared_at(variable.die)
        is_here = path.is_absolute() and path.is_file()
        found = [path] if is_here else self.file.namesakes(path.name, project) if project else []
        try:
            return self.file.beside(str(found[0])).at(line) if len(found) == 1 else self.file.at(1)
        except InputError:
            return self.file.at(1)


class ElfReader(Reader):
    """Reads a variable's initial value from a linked image."""

    def parse(self, file: FirmwareFile) -> Image:
        with _sound(file):
            return Image(file)

    def select(self, parsed: Image, query: Query) -> Sequence[RawValue]:
        name, *steps = steps_of(query) or [""]
        if not isinstance(name, str) or not name:
            raise InputError(f'"{query.key}" is not a variable, or an element as in table[2][*]')
        with _sound(parsed.file):
            variable = parsed.variable(name)
            location = parsed.file.kept(
                (name, query.project), lambda: parsed.location(variable, query.project)
            )
            writable = (
                f"{name} is writable in {parsed.file.name}, so code may change its initial value."
            )
            values = dwarf.Memory(variable.data, parsed.order, query.key).values(
                variable.die, steps
            )
            return [
                RawValue(text, number, location, (writable,) if variable.is_writable else ())
                for text, number in values
            ]
