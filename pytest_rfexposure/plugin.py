"""The entry point. Every pytest run imports it, so the rest loads only once there is work."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pytest

from . import discovery, hookspecs
from .own_hooks import pytest_rfexposure_readers, pytest_rfexposure_rules  # noqa: F401

if TYPE_CHECKING:
    from collections.abc import Generator
    from pathlib import Path

    from .pytest_layer.bench import Bench
    from .pytest_layer.gate import Gate

_GATE = "rfexposure-gate"
_SUMMARIES = ("brief", "worst", "all", "none")


def pytest_addhooks(pluginmanager: pytest.PytestPluginManager) -> None:
    pluginmanager.add_hookspecs(hookspecs)


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the plugin's flags and ini options."""
    group = parser.getgroup("rfexposure", "RF exposure")
    group.addoption(
        "--rf-summary",
        choices=_SUMMARIES,
        help="a row per radio and mode (brief); per radio, mode, rule and use (worst, the "
        "default); per test (all); or no table",
    )
    group.addoption(
        "--rf-report",
        action="append",
        default=[],
        metavar="[FORMAT:]PATH",
        help="write a report: json, md, csv, html or junit, by the extension unless named",
    )
    group.addoption(
        "--rf-update-baseline", action="store_true", help="record what is declared now as approved"
    )
    group.addoption(
        "--rf-strict",
        action="store_true",
        help="the release gate: also fail unless every RF test ran and every device has a baseline",
    )
    group.addoption(
        "--rf-no-cache", action="store_true", help="use nothing that an earlier scan has found"
    )
    parser.addini("rfexposure_summary", "the default for --rf-summary")
    parser.addini(
        "rfexposure_files",
        "file patterns of RF declarations, in any letter case",
        type="args",
        default=["*.rf.toml", "rf.toml"],
    )


def summary_style(config: pytest.Config, default: str = "worst") -> str:
    """The style that the flag or the ini file asks for."""
    style: str = config.option.rf_summary or config.getini("rfexposure_summary") or default
    if style not in _SUMMARIES:
        raise pytest.UsageError(
            f"rfexposure_summary is {style!r}. Use one of {', '.join(_SUMMARIES)}"
        )
    return style


@pytest.hookimpl(wrapper=True)
def pytest_load_initial_conftests(args: list[str]) -> Generator[None]:
    """A `conftest.py` that calls `sys.exit(0)` must not end the gate as if it had passed."""
    try:
        return (yield)
    except SystemExit:
        if "--rf-strict" not in args:
            raise
        raise pytest.UsageError(
            "--rf-strict: a conftest.py called sys.exit, so nothing was checked. Run "
            "`rfexposure check`, which needs none of your tests"
        ) from None


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "rfexposure: a test made from an RF declaration")
    summary_style(config)
    if config.option.rf_report or config.option.rf_strict or config.option.rf_update_baseline:
        _gate(config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_cmdline_main(config: pytest.Config) -> Generator[None, int, int]:
    """The last word on the exit status, after any hook that rewrites it."""
    status = yield
    gate = config.pluginmanager.get_plugin(_GATE)
    return status or (pytest.ExitCode.TESTS_FAILED if gate and gate.must_fail else status)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    config = parent.config
    patterns, is_named = config.getini("rfexposure_files"), parent.session.isinitpath(file_path)
    if discovery.is_declaration(file_path, patterns, is_named, config.option.rf_strict):
        return _gate(config).collector(file_path, parent)
    return None


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config: pytest.Config) -> None:
    """The controller collects nothing, yet it is the one that prints and writes."""
    _gate(config)


@pytest.fixture
def rfexposure(request: pytest.FixtureRequest) -> Bench:
    """Hand in bench readings, each held to the tune-up power in an RF declaration."""
    return _gate(request.config).bench(request.node)


def _gate(config: pytest.Config) -> Gate:
    from .pytest_layer.gate import Gate

    gate = config.pluginmanager.get_plugin(_GATE)
    if not isinstance(gate, Gate):
        config.pluginmanager.register(gate := Gate(config, summary_style(config)), _GATE)
    return gate
