"""The readers that come with the plugin. Each one's module is imported when it is first used."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from importlib import import_module
from typing import Any

from .interface import FirmwareFile, Query, RawValue, Reader

# The format, where its class is, the file names that plainly have it, and its options.
_FORMATS = (
    (
        "kconfig",
        "kconfig.reader.KconfigReader",
        "*.conf .config sdkconfig* *defconfig kconfig*",
        "",
    ),
    (
        "c",
        "c.reader.CReader",
        "*.h *.c *.hpp *.cpp *.hh *.cc *.hxx *.cxx",
        "defines include compile_commands",
    ),
    ("json", "json.JsonReader", "*.json *.jsonc *.json5", ""),
    ("toml", "trees.TomlReader", "*.toml", ""),
    ("yaml", "yaml.YamlReader", "*.yaml *.yml", ""),
    ("csv", "csv.CsvReader", "*.csv *.tsv", "where"),
    ("platformio", "platformio.PlatformioReader", "platformio.ini", "section"),
    ("keyvalue", "keyvalue.KeyValueReader", "*.ini *.cfg *.env", "section"),
    ("devicetree", "devicetree.DevicetreeReader", "*.dts *.dtsi *.overlay", "defines include"),
    ("elf", "elf.ElfReader", "*.elf *.axf *.out", ""),
    ("regex", "regex.RegexReader", "", ""),
)


class _Lazy(Reader):
    """Stands for a built-in reader, and imports it when it is first used."""

    def __init__(self, name: str, home: str, patterns: str, options: str) -> None:
        self.name = name
        self.patterns = patterns.split()
        self.options = options.split()
        self.is_binary = name == "elf"
        self._home = home

    @cached_property
    def _reader(self) -> Reader:
        module, _, class_name = self._home.rpartition(".")
        reader: Reader = getattr(import_module(f"{__package__}.{module}"), class_name)()
        return reader

    def parse(self, file: FirmwareFile) -> Any:
        return self._reader.parse(file)

    def select_last(self, fragments: Sequence[Any], query: Query) -> Sequence[RawValue]:
        return self._reader.select_last(fragments, query)

    def label(self, query: Query) -> str:
        return self._reader.label(query)

    def modes(self, parsed: Any, query: Query) -> Iterable[RawValue]:
        return self._reader.modes(parsed, query)

    def fills(self, parsed: Any, query: Query) -> Iterable[Mapping[str, str]] | None:
        return self._reader.fills(parsed, query)


READERS: tuple[Reader, ...] = tuple(_Lazy(*row) for row in _FORMATS)
