"""Run every check of one device."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from .. import limits
from ..declaration.document import Document, too_many_tests
from ..model import Channel, Device, Use
from ..rules.rule import GainNeeded, SettingNeeded
from ..verdict.declared import DeviceSheet
from ..verdict.outcomes import Outcome
from .conducted import check_power_limit, check_reading
from .exposure import ExposureCheck
from .printed import PrintedCheck
from .sum_terms import Member
from .sums import SumCheck
from .tested.filed import FiledCheck
from .tested.grant import check_grant, is_under_the_fcc

if TYPE_CHECKING:
    from .power import PowerCheck

_ROLES = "client, access-point, outdoor-access-point, point-to-point or very-low-power"
#: A usual bandwidth, by the highest frequency in MHz at which it is one.
_USUAL_BANDWIDTHS = {1000: "125 kHz", 2500: "1 MHz", math.inf: "16.5 MHz"}


class DeviceChecks:
    """Makes every test of one device: its channels' first, and then its sums."""

    def __init__(self, document: Document, device: Device, filed: FiledCheck | None = None) -> None:
        self._document = document
        self._filed = filed
        self._device = device
        #: By radio, rule and use, where a sum or the exhibit needs them.
        self._kept: dict[tuple[str, str, str | None], list[ExposureCheck]] = {}
        self._powers: list[PowerCheck] = []

    def run(self, for_exhibit: bool) -> tuple[list[Outcome], DeviceSheet]:
        """The outcomes, and what the reports need of the device. Raises `DeclarationError`."""
        document, device = self._document, self._device
        if (
            sum(len(use.rules) for channel in device.channels() for use in channel.uses)
            > limits.TESTS_PER_DEVICE
        ):
            document.fault(document.at(1), too_many_tests())
            document.faults.raise_any()
        keep = for_exhibit or bool(device.sums)
        outcomes = [
            outcome for channel in device.channels() for outcome in self._of_channel(channel, keep)
        ]
        document.faults.raise_any()
        identity, groups = dict(device.identity), device.simultaneous.value
        sheet = DeviceSheet(device.name, identity, groups, device.variant)
        sheet.antennas = {radio.name: radio.antenna for radio in device.radios if radio.antenna}
        try:
            outcomes += self._sums()
            if for_exhibit:
                from . import exhibit_data

                exposures = [check for checks in self._kept.values() for check in checks]
                exhibit_data.add_to(sheet, exposures, self._powers)
        except Exception as error:  # an added rule can raise anything
            document.fault(document.at(1), _rule_fault("a rule could not judge the device", error))
            document.faults.raise_any()
        return outcomes, sheet

    def of_printed_figures(self, named_as: Device, name: Callable[[Channel], str]) -> list[Outcome]:
        """The only tests of a filing's own. They are named as a product's are."""
        return [
            outcome
            for channel in self._device.channels()
            if channel.printed
            for outcome in self._printed(channel, named_as, name(channel))
        ]

    def _printed(self, channel: Channel, named_as: Device, name: str) -> list[Outcome]:
        def judge() -> Outcome:
            assert channel.printed
            checks = [
                ExposureCheck(self._device, channel, use, self._document.registry.rule(rule))
                for use in channel.uses
                for rule in use.rules
            ]
            return PrintedCheck(channel, channel.printed, checks).outcome(named_as, name)

        rules = dict.fromkeys(rule for use in channel.uses for rule in use.rules)
        return self._judged(channel, " or ".join(rules), judge)

    def _of_channel(self, channel: Channel, keep: bool) -> Iterator[Outcome]:
        for use in channel.uses:
            for name in use.rules:
                yield from self._judged(
                    channel, name, partial(self._exposure, channel, use, name, keep)
                )
        for name in channel.transmitter.power_rules:
            yield from self._judged(channel, name, partial(self._power, channel, name, keep))
        if channel.measured:
            yield check_reading(self._device, channel, channel.measured)
        if channel.printed:
            yield from self._printed(channel, self._device, "printed")
        if limit := channel.transmitter.power_limit:
            yield check_power_limit(self._device, channel, limit)
        grant, registry = channel.transmitter.grant, self._document.registry
        if grant and is_under_the_fcc(channel, registry):
            yield check_grant(self._device, channel, grant, registry)
        if self._filed:
            yield from self._filed.outcomes(channel)

    def _exposure(self, channel: Channel, use: Use, rule: str, keep: bool) -> Outcome:
        check = ExposureCheck(self._device, channel, use, self._document.registry.rule(rule))
        if keep:
            self._kept.setdefault((channel.radio, rule, use.name), []).append(check)
        return check.outcome()

    def _power(self, channel: Channel, rule: str, keep: bool) -> Outcome:
        from .power import PowerCheck

        check = PowerCheck(self._device, channel, self._document.registry.power_rule(rule))
        if keep:
            self._powers.append(check)
        return check.outcome()

    def _judged(self, channel: Channel, rule: str, judge: Callable[[], Outcome]) -> list[Outcome]:
        """The outcome, or nothing if the rule has a fault to report."""
        try:
            return [judge()]
        except GainNeeded:
            cause = (
                f'the rule {rule} needs the radiated power of "{channel.radio}", which has '
                "no gain. "
                'Add the antenna\'s peak gain, as in gain = "2 dBi"'
            )
        except SettingNeeded as needed:
            (key,) = needed.args
            cause = (
                f'the rule {rule} needs the {key} of "{channel.radio}". Add {_needed(key, channel)}'
            )
        except Exception as error:  # an added rule can raise anything
            cause = _rule_fault(f'the rule {rule} could not judge "{channel.radio}"', error)
        self._document.fault(channel.transmitter.settings["power"].quotes[-1].location, cause)
        return []

    def _sums(self) -> Iterator[Outcome]:
        sums = self._device.sums
        wanted = {
            (radio, planned.rule, planned.use) for planned in sums for radio in planned.radios
        }
        members = {key: Member(self._kept[key]) for key in wanted}
        for planned in sums:
            its_members = [members[radio, planned.rule, planned.use] for radio in planned.radios]
            yield SumCheck(
                self._device, planned, self._document.registry.rule(planned.rule), its_members
            ).outcome()


def _needed(key: str, channel: Channel) -> str:
    """What to add for a setting that a power rule needs."""
    if key == "role":
        return f"it: {_ROLES}"
    usual = next(text for mhz, text in _USUAL_BANDWIDTHS.items() if channel.high_mhz <= mhz)
    return f'the width of the emission from the lab\'s report, as in bandwidth = "{usual}"'


def _rule_fault(what: str, error: Exception) -> str:
    return (
        f"{what}: {type(error).__name__}: {error}. Mend the rule, whose `evaluate` returns "
        "`compare(...)` or `not_covered(...)`"
    )
