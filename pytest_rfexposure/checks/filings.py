"""The filings of one declaration: which devices each holds, and the tests of their own figures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from ..declaration.document import Document
from ..declaration.filing import Filing, read_filing
from ..declaration.markets import jurisdictions
from ..errors import DeclarationError, Fault
from ..model import Channel, Device, id_name
from ..text.display import for_count, listed
from ..verdict.outcomes import Outcome
from .device import DeviceChecks
from .tested.filed import FiledCheck


class Filings:
    """Read together, so that the faults of all are reported at once."""

    def __init__(self, document: Document, paths: Sequence[Path], family: Sequence[str]) -> None:
        """`family` has the declaration's variants. Raises `DeclarationError`."""
        self._registry = document.registry
        self.all: list[Filing] = []
        self._used: set[Path] = set()
        faults: list[Fault] = []
        for path in paths:
            try:
                self.all.append(read_filing(document, path, family))
            except DeclarationError as error:
                faults += error.faults
        if faults:
            raise DeclarationError(faults)
        self._unfiled = [name for name in family if not any(name in one.filed for one in self.all)]

    def holding(self, device: Device) -> tuple[Device, FiledCheck | None]:
        """The device with a note on what no filing holds, and the check of what one does."""
        if not self.all:
            return device, None
        if not any(device.variant in filing.filed for filing in self.all):
            note = (
                f"No filing is for the {for_count(self._unfiled, 'variant', 'variants')} "
                f"{listed(self._unfiled)}, so only the rules limit the power there."
            )
            notes = {radio: (note, *others) for radio, others in device.notes.items()}
            return device._replace(notes=notes), None
        check = FiledCheck(device, self.all, self._registry)
        self._used |= check.used
        return check.device, check

    def refuse_the_idle(self, devices: Sequence[Device]) -> None:
        """A filing that holds no channel would look like a ceiling, and be none."""
        faults = [
            Fault(
                *filing.quote.location,
                f"this filing holds no channel. It is for {self._homes(tested)}, and the product "
                f"for {self._homes(devices)}. Give it the `markets` or `rules` of the report",
            )
            for filing in self.all
            if filing.path not in self._used
            for tested in [[filed.device for filed in filing.distinct()]]
        ]
        if faults:
            raise DeclarationError(faults)

    def _homes(self, devices: Sequence[Device]) -> str:
        channels = (channel for device in devices for channel in device.channels())
        homes = (home for channel in channels for home in jurisdictions(channel, self._registry))
        return listed([*dict.fromkeys(map(str, homes))])

    def of_printed_figures(self, devices: Sequence[Device]) -> Iterator[Outcome]:
        """A test for each `printed` in a filing. Raises `DeclarationError`."""
        own = Counter(
            (device.variant, channel.parents, channel.label)
            for device in devices
            for channel in device.channels()
            if channel.printed
        )

        def name(label: str, variant: str | None, channel: Channel) -> str:
            """Several reports may print a figure for one channel, so a name tells them apart."""
            label = label or ("filing" if own[variant, channel.parents, channel.label] else "")
            return f"{id_name(label)}-printed" if label else "printed"

        for filing in self.all:
            for tested, document in filing.distinct():
                named_as = devices[0]._replace(variant=tested.variant)
                yield from DeviceChecks(document, tested).of_printed_figures(
                    named_as, partial(name, filing.label, tested.variant)
                )
                document.faults.raise_any()


def typed_under_a_filing(devices: Sequence[Device]) -> Iterator[str]:
    """A warning for a declaration with no cross-check, where a filing holds only a typed figure."""
    typed = (
        channel.radio
        for device in devices
        for channel in device.channels()
        if channel.radio in device.filed_radios and not channel.transmitter.settings["power"].raw
    )
    if radios := list(dict.fromkeys(typed)):
        yield (
            f"The power of {listed(radios)} is typed in {devices[0].file}, so a rise in the "
            "firmware would pass the filing unseen. Point tune_up at the firmware's line, or set "
            "cross_check = true in [watch]."
        )
