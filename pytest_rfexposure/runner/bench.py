"""The `rfexposure` fixture: bench readings, held to the declared tune-up power."""

from __future__ import annotations

import os
import sys
from collections.abc import Generator, Sequence
from pathlib import Path

import pytest

from ..checks.conducted import MeasuredCheck
from ..errors import DeclarationError, InputError, Location, nearest
from ..model import Channel, Device, Mode, Quote, Radio, Setting
from ..results import Result
from ..text.display import for_terminal, listed
from ..text.files import relative_name
from ..text.powers import exact_dbm
from ..text.quantities import frequency_mhz
from .collection import Collection
from .record import EXCUSED, READINGS


class Readings:
    """A pytest plugin, registered once the fixture is used, that puts readings on test reports."""

    def __init__(self) -> None:
        self._taken: dict[pytest.Item, list[Result]] = {}

    def of(self, item: pytest.Item) -> list[Result]:
        return self._taken.setdefault(item, [])

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if readings := self._taken.get(item):
            setattr(report, READINGS, [tuple(result) for result in readings])
            if not report.failed and not all(result.passed for result in readings):
                setattr(report, EXCUSED, "xfailed")
            readings.clear()
        return report


class Bench:
    """What the `rfexposure` fixture gives a test."""

    def __init__(self, collection: Collection, item: pytest.Item, readings: list[Result]) -> None:
        self._collection = collection
        self._item = item
        self._readings = readings

    def measured(
        self,
        declaration: str | os.PathLike[str],
        *,
        radio: str,
        mode: str | None = None,
        frequency: str,
        power: str,
    ) -> Result:
        """Fail the test if `power`, conducted and of one chain, is above the tune-up maximum.

        `declaration` is a path from the test's folder or from the root directory.
        """
        caller = sys._getframe(1)
        name = relative_name(Path(caller.f_code.co_filename), self._item.config.rootpath)
        quote = Quote(Location(name, caller.f_lineno), f"measured {power} at {frequency}")
        try:
            result = self._judge(declaration, radio, mode, frequency, power, quote)
        except DeclarationError as error:
            message = str(error)
        except InputError as error:
            message = f"{quote.location}: rfexposure.measured: {error}"
        else:
            self._readings.append(result)
            if result.passed:
                return result
            message = result.message or ""
        pytest.fail(for_terminal(message), pytrace=False)

    def _judge(
        self,
        declaration: str | os.PathLike[str],
        radio: str,
        mode: str | None,
        frequency: str,
        power: str,
        quote: Quote,
    ) -> Result:
        try:
            mhz, dbm = frequency_mhz(frequency), exact_dbm(power)
        except InputError as error:
            raise InputError(f"{power!r} at {frequency!r}: {error}") from None
        path = self._find(declaration)
        device = self._collection.plan(path).device
        self._collection.benched[path] = None
        check = MeasuredCheck(
            device, _channel(device, radio, mode, mhz), Setting(dbm, (quote,)), "bench"
        )
        return check.result()._replace(id=self._item.nodeid, frequency_mhz=mhz)

    def _find(self, declaration: str | os.PathLike[str]) -> Path:
        folders = (self._item.path.parent, self._item.config.rootpath)
        paths = {Path(os.path.abspath(folder / declaration)) for folder in folders}
        found = [path for path in paths if path.exists()]
        if len(found) != 1:
            where = "both beside the test and" if found else "neither beside the test nor"
            raise InputError(f"{declaration} is {where} in the root directory. Give its full path")
        return found[0]


def _channel(device: Device, radio: str, mode: str | None, mhz: float) -> Channel:
    modes = device.radios[_place("radio", radio, device.radios)].modes
    channels = modes[_place("mode", mode, modes)].channels
    holding = [channel for channel in channels if channel.low_mhz <= mhz <= channel.high_mhz]
    if not holding:
        labels = listed([channel.mhz_text for channel in channels])
        raise InputError(
            f"{mhz:g} MHz is not declared for this mode, which has {labels} MHz. Add it"
        )
    return min(holding, key=lambda channel: channel.transmitter.chain_dbm)


def _place(noun: str, name: str | None, among: Sequence[Radio | Mode]) -> int:
    names = [one.name for one in among]
    if name in names:
        return names.index(name)
    known = [one for one in names if one]
    if not known:
        raise InputError("the radio has no modes. Leave `mode` out")
    hint = nearest(str(name), known)
    raise InputError(
        f"no {noun} {name!r} is declared.{hint} Give `{noun}` as one of {listed(known)}"
    )
