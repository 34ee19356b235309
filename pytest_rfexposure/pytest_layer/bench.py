"""The `rfexposure` fixture: bench readings, held to the declared tune-up power."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import pytest

from ..checks.conducted import check_reading
from ..checks.plan import Planner
from ..errors import DeclarationError, InputError, Location, nearest
from ..model import Channel, Device, Mode, Quote, Radio, Setting
from ..text.display import for_terminal, listed
from ..text.files import relative_name
from ..text.powers import exact_dbm
from ..text.quantities import frequency_mhz
from ..verdict.declared import Declaration
from ..verdict.outcomes import ReadingOutcome
from ..verdict.results import Result, result_of


class Bench:
    """What the `rfexposure` fixture gives a test."""

    def __init__(
        self,
        planner: Planner,
        item: pytest.Item,
        hand_in: Callable[[Declaration, ReadingOutcome], None],
    ) -> None:
        self._planner = planner
        self._item = item
        self._hand_in = hand_in

    def measured(
        self,
        declaration: str | os.PathLike[str],
        *,
        radio: str,
        mode: str | None = None,
        frequency: str,
        power: str,
        variant: str | None = None,
    ) -> Result:
        """Fail the test if `power`, conducted and of one chain, is above the tune-up maximum.

        `declaration` is a path from the test's folder or from the root directory.
        """
        caller = sys._getframe(1)
        name = relative_name(Path(caller.f_code.co_filename), self._item.config.rootpath)
        quote = Quote(Location(name, caller.f_lineno), f"measured {power} at {frequency}")
        try:
            try:
                mhz, dbm = frequency_mhz(frequency), exact_dbm(power)
            except InputError as error:
                raise InputError(f"{power!r} at {frequency!r}: {error}") from None
            plan = self._planner.plan(self._find(declaration))
            device = plan.device(variant)
            channel = _channel(device, radio, mode, mhz)
        except DeclarationError as error:
            message = str(error)
        except InputError as error:
            message = f"{quote.location}: rfexposure.measured: {error}"
        else:
            reading = check_reading(device, channel, Setting(dbm, (quote,)), "bench")
            reading.id, reading.frequency_mhz = self._item.nodeid, mhz
            self._hand_in(plan.declaration, reading)
            if reading.passed:
                return result_of(reading)
            message = reading.message or ""
        pytest.fail(for_terminal(message), pytrace=False)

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
    names = [mode.name for mode in among]
    if name in names:
        return names.index(name)
    known = [declared for declared in names if declared]
    if not known:
        raise InputError("the radio has no modes. Leave `mode` out")
    hint = nearest(str(name), known)
    raise InputError(
        f"no {noun} {name!r} is declared.{hint} Give `{noun}` as one of {listed(known)}"
    )
