"""The entry point. Every pytest run imports it, so the rest loads only once there is work."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pytest

from . import hookspecs
from .built_in import pytest_rfexposure_readers, pytest_rfexposure_rules  # noqa: F401
from .runner import discovery

if TYPE_CHECKING:
    from pathlib import Path

    from .runner.bench import Bench
    from .runner.gate import Gate

_GATE = "rfexposure-gate"


def pytest_addhooks(pluginmanager: pytest.PytestPluginManager) -> None:
    pluginmanager.add_hookspecs(hookspecs)


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("rfexposure", "RF exposure")
    group.addoption(
        "--rf-summary",
        choices=discovery.SUMMARIES,
        help="a row per radio, mode, rule and use (worst, the default), per test, or no table",
    )
    group.addoption(
        "--rf-report",
        action="append",
        default=[],
        metavar="[FORMAT:]PATH",
        help="write a report: json, md, csv or html, by the extension unless named; repeatable",
    )
    group.addoption(
        "--rf-update-baseline", action="store_true", help="record what is declared now as approved"
    )
    group.addoption(
        "--rf-strict",
        action="store_true",
        help="the release gate: also fail unless every RF test ran and every device has a baseline",
    )
    parser.addini("rfexposure_summary", "the default for --rf-summary", default="worst")
    parser.addini(
        "rfexposure_files",
        "file patterns of RF declarations, in any letter case",
        type="args",
        default=["*.rf.toml", "rf.toml"],
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "rfexposure: a test made from an RF declaration")
    discovery.summary_style(config)
    if config.option.rf_report or config.option.rf_strict or config.option.rf_update_baseline:
        _gate(config)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if not discovery.is_declaration(file_path, parent.session):
        return None
    return _gate(parent.config).collector(file_path, parent)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config: pytest.Config) -> None:
    """The controller collects nothing, yet it is the one that prints and writes."""
    _gate(config)


@pytest.fixture
def rfexposure(request: pytest.FixtureRequest) -> Bench:
    """Hand in bench readings, each held to the tune-up power in an RF declaration."""
    return _gate(request.config).bench(request.node)


def _gate(config: pytest.Config) -> Gate:
    from .runner.gate import Gate

    gate = config.pluginmanager.get_plugin(_GATE)
    if not isinstance(gate, Gate):
        config.pluginmanager.register(gate := Gate(config), _GATE)
    return gate
