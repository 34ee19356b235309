"""What the command takes from a pytest project: its root, ini options and added rules."""

from __future__ import annotations

import importlib.util
import os
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import pytest

from ..discovery import is_declaration
from ..errors import InputError, RegistrationError
from ..registry import Registry, implementations
from ..text.files import UNDECODED, relative_name
from ..verdict import survey
from ..verdict.verdict import Found

#: These are for the project's own tests, and may name what is not installed.
_SET_ASIDE = ("addopts", "required_plugins", "filterwarnings", "testpaths")
_INI_FILES = ("pytest.ini", ".pytest.ini", "pytest.toml", "pyproject.toml", "tox.ini", "setup.cfg")


def with_config(paths: Sequence[Path], work: Callable[[pytest.Config], int]) -> int:
    """pytest finds the ini file and loads the installed plugins. `work` replaces its session."""
    statuses: list[int] = []
    has_started = False

    class Instead:
        @pytest.hookimpl(tryfirst=True)
        def pytest_cmdline_main(self, config: pytest.Config) -> int:
            nonlocal has_started
            has_started = True
            try:
                statuses.append(work(config))
            except pytest.UsageError as error:
                raise InputError(str(error)) from None
            return 0

    arguments = ["--noconftest", "--assert=plain", "-s", "-p", "pytest_rfexposure.plugin"]
    arguments += [f"--override-ini={name}=" for name in _SET_ASIDE]
    os.environ.pop("PYTEST_ADDOPTS", None)
    try:
        pytest.main([*arguments, *map(str, paths)], [Instead()])
    except SystemExit:
        raise InputError(
            "a plugin or an added rule called sys.exit, so nothing was checked"
        ) from None
    except (Exception, pytest.fail.Exception) as error:
        if has_started:
            raise
        raise InputError(f"pytest cannot start: {_cause(error, paths)}") from None
    return statuses[0] if statuses else 2  # pytest has said what is wrong with the ini file


def declarations_under(
    paths: Sequence[Path], config: pytest.Config, is_strict: bool, root: Path | None = None
) -> tuple[list[Path], Found]:
    """The declarations that the paths name or hold, and all else there that bears on the gate."""
    patterns = config.getini("rfexposure_files")
    named = [path for path in paths if not path.is_dir()]
    for path in named:
        if not is_declaration(path, patterns, is_named=True, strict=True):
            raise InputError(f"{path.name} is no declaration. Name a *.rf.toml file, or a folder")
    found = survey.search(paths, root or config.rootpath, patterns, config.getini("norecursedirs"))
    searched = (file.path for file in found.files if file.lock_path and not file.is_barred)
    chosen = [path for path in searched if is_declaration(path, patterns, False, is_strict)]
    return list(dict.fromkeys((*named, *chosen))), found


def _cause(error: BaseException, paths: Sequence[Path]) -> str:
    """Python's error for a file that is no UTF-8 does not name the file."""
    if isinstance(error, UnicodeDecodeError):
        folders = (folder for path in paths for folder in (path, *path.parents))
        for file in (folder / name for folder in folders for name in _INI_FILES):
            if os.path.isfile(file) and UNDECODED.search(
                file.read_text("utf-8", "surrogateescape")
            ):
                return f"{relative_name(file, Path.cwd())} is not in UTF-8. Save it as that"
    return f"{str(error).rstrip('.')}. Mend the project's ini file, or the plugin that this names"


class Project:
    """Loads a `conftest.py` only if it may add rules or readers: the rest may need a test rig."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._tried: dict[Path, str | None] = {}

    def registry_for(self, declaration: Path) -> Registry:
        root, plugins = self._config.rootpath, self._config.pluginmanager
        inside = [folder for folder in declaration.parents if folder.is_relative_to(root)]
        paths = [folder / "conftest.py" for folder in reversed(inside or [declaration.parent])]
        for path in paths:
            if path not in self._tried:
                self._tried[path] = self._load(path)
            if cause := self._tried[path]:
                raise RegistrationError(f"{relative_name(path, root)} cannot be imported: {cause}")
        others = {str(path) for path in self._tried if path not in paths}
        offers = [hook for hook in implementations(plugins.hook) if hook.plugin_name not in others]
        return Registry(offers, root)

    def _load(self, path: Path) -> str | None:
        """Why its hooks could not be loaded, if it surely has some."""
        text = path.read_bytes() if path.is_file() else b""
        has_hooks = re.search(rb"pytest_rfexposure_(rules|readers)", text)
        if not has_hooks and not re.search(rb"pytest_plugins|import \*", text):
            return None
        top = next(folder for folder in path.parents if not (folder / "__init__.py").exists())
        name = ".".join(path.relative_to(top).with_suffix("").parts)
        sys.path.insert(0, str(top))  # as pytest does
        try:
            if not (spec := importlib.util.spec_from_file_location(name, path)) or not spec.loader:
                raise ImportError(path.name)
            sys.modules[name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            self._config.pluginmanager.register(module, str(path))
        except (Exception, SystemExit, pytest.skip.Exception, pytest.fail.Exception) as error:
            # With no hooks of its own, a declaration that needed it will miss a rule or a format.
            cause = f"{type(error).__name__}: {error}. Mend it, or move its RF hooks apart"
            return cause if has_hooks else None
        return None
