"""How a firmware is built: its variants, and which files a build lays over which."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Collection, Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from ..catalogue.watch_rules import WatchRule as Entry
from ..catalogue.watch_rules import WatchRules
from ..errors import InputError
from ..readers.ini import Project, read_project
from ..readers.interface import FirmwareFiles

Table = dict[str, Any]

_PINS = ("west.yml", "idf_component.yml", "dependencies.lock", "Cargo.lock", "*.slcp", "*.ioc")


class Layout:
    """Of the shallowest PlatformIO project or Zephyr application among `files`."""

    def __init__(self, folder: Path, files: Collection[str]) -> None:
        self._folder, self._files = folder, files
        self.variants: Table | None = None
        self._platformio = self._shallowest("platformio.ini")
        self._section = ""
        self.zephyr = self._shallowest("prj.conf")
        self._boards = ""
        if self._platformio:
            self._read_environments(folder)
        if self.zephyr and not self.variants:
            self._find_boards(self.zephyr.removesuffix("prj.conf") + "boards/")

    def _shallowest(self, name: str) -> str:
        found = (file for file in self._files if file.rpartition("/")[2] == name)
        return min(found, key=lambda file: (file.count("/"), file), default="")

    def _read_environments(self, folder: Path) -> None:
        try:
            project = Project(read_project(FirmwareFiles(folder).open(folder / self._platformio)))
            names = [one for one in project.sections if one.startswith("env:")]
            native = [
                name.removeprefix("env:")
                for name in names
                if any("native" in text for text, _ in project.option(name, "platform") or ())
            ]
        except InputError:
            return  # its sources will say why they cannot be read
        if len(names) - len(native) > 1:
            self.variants = {"file": self._platformio, "sections": "env:*"}
            self.variants |= {"exclude": native} if native else {}
            self._section = "env:{variant}"
        else:
            self._section = next((one for one in names if one[4:] not in native), "")

    def _find_boards(self, boards: str) -> None:
        own = [file for file in self._files if re.fullmatch(rf"{re.escape(boards)}[^/]+", file)]
        ends = [end for end in (".conf", ".overlay") if any(file.endswith(end) for file in own)]
        if ends:
            patterns = [f"{boards}*{end}" for end in ends]
            self.variants, self._boards = {"files": patterns if ends[1:] else patterns[0]}, boards

    def source_in(self, file: str) -> Table:
        """The keys of a source that reads `file` as the build does."""
        name, folder = file.rpartition("/")[2], file.rpartition("/")[0]
        if name.endswith(".ini") and self._section:
            return {"file": self._platformio, "section": self._section}
        if (
            self._boards
            and name.endswith(".conf")
            and (file == self.zephyr or f"{folder}/" == self._boards)
        ):
            return {"file": [self.zephyr, {"optional": self._boards + "{variant}.conf"}]}
        if name.startswith("sdkconfig.defaults"):
            base = file.removesuffix(name) + "sdkconfig"
            if base in self._files:
                return {"file": base}
            if name != "sdkconfig.defaults" and f"{base}.defaults" in self._files:
                return {"file": [f"{base}.defaults", file]}
        return {"file": file}

    def is_one_builds(self, file: str) -> bool:
        """Whether it is code in a board's own folder, which says nothing of the other boards."""
        beside = file.rpartition("/")[0] + "/platformio.ini"
        is_boards = beside in self._files and beside != self._platformio
        return bool(self.variants) and is_boards and not file.endswith(".ini")

    def defaults(self) -> Iterator[tuple[Entry, Table]]:
        """For each radio that is switched on: the source of a setting that has an SDK's default."""
        esp = self._shallowest("sdkconfig") or self._shallowest("sdkconfig.defaults")
        main = f"{posixpath.dirname(esp)}/main/".lstrip("/")
        code = [file for file in self._files if file.startswith(main)]
        for file, key, sign, among in (
            (self.zephyr, "CONFIG_BT_CTLR_TX_PWR_*", b"CONFIG_BT=y", [self.zephyr]),
            (esp, "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER", b"esp_wifi_init", code),
        ):
            paths = (self._folder / one for one in among)
            if file and any(one.is_file() and sign in one.read_bytes() for one in paths):
                entry = WatchRules().setters(key)[0]
                own = {"key": key, "unit": entry.unit, "default": entry.default}
                yield entry, self.source_in(file) | own

    def pins(self) -> list[str]:
        """Files that say which SDK is built against."""
        near = (file for file in self._files if file.count("/") < 2)
        return sorted(
            file for file in near if any(fnmatchcase(file.rpartition("/")[2], one) for one in _PINS)
        )
