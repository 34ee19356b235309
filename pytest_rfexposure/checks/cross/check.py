"""The cross-check of a whole declaration, with its message."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property

from ...declaration.document import Document
from ...draft.toml import inline
from ...errors import Location
from ...model import Device, Watch
from ...text.display import counted, listed, log_safe, printable
from ...text.groups import grouped
from ...transmitters.builds import Build
from ...transmitters.evidence import Evidence
from ...transmitters.firmware import Firmware
from ...verdict.outcomes import CrossCheckOutcome
from ...watch.files.listing import spec_of, with_slashes
from .. import wording
from ..common_fields import location_in, named
from .findings import BuildCheck, Finding
from .fixes import Fix, new_power, new_radio
from .pairing import declares_by_name

_MOST_SHOWN = 8


class CrossCheck:
    """Holds every device of a declaration to the builds that it stands for."""

    def __init__(
        self, document: Document, watch: Watch, devices: Sequence[Device], firmware: Firmware
    ) -> None:
        self._document, self._watch = document, watch
        self._devices, self._firmware = devices, firmware
        radios = firmware.shipped_radios(
            cache(spec_of(with_slashes(watch.unshipped)).match_file), watch.unused
        )
        checks = [
            BuildCheck(device, build, radios[build], firmware, self._locate)
            for device in devices
            for build in self._builds_of(device, list(radios))
        ]
        self._findings = [finding for check in checks for finding in check.findings(watch.unused)]
        self._notes = tuple(dict.fromkeys(note for check in checks for note in check.notes))

    def _builds_of(self, device: Device, shipped: list[Build]) -> list[Build]:
        """A variant is held to the build of its name. Any other device is held to every build."""
        if device.variant and device.variant in self._build_names:
            return [build for build in shipped if build.name == device.variant]
        return shipped

    @cached_property
    def _build_names(self) -> set[str | None]:
        return {build.name for build in self._firmware.family.builds}

    def _locate(self, evidence: Evidence) -> Location:
        return location_in(self._devices[0], evidence.file, evidence.line)

    def sentences(self) -> list[str]:
        """Each finding once, with the builds that have it."""
        builds: dict[str, dict[str, None]] = {}
        for finding in self._findings:
            names = builds.setdefault(f"{self._locate(finding.evidence)} {finding.text}", {})
            names.update({finding.build.name: None} if finding.build.name else {})
        return [
            printable(f"{text}{f' (in {listed([*names], 3)})' if names else ''}.")
            for text, names in builds.items()
        ]

    def warnings(self) -> list[str]:
        """The findings as warnings, for a declaration that has not asked for the check."""
        if not (sentences := self.sentences()):
            return []
        rest = [f"And {len(sentences) - _MOST_SHOWN:,} more."] if sentences[_MOST_SHOWN:] else []
        return [
            *(f"Warning: {sentence}" for sentence in sentences[:_MOST_SHOWN]),
            *rest,
            f"Add cross_check = true to the [watch] of {self._document.name} to have such findings "
            "fail, with the text that mends each.",
        ]

    def outcome(self) -> CrossCheckOutcome:
        sentences = self.sentences()
        return CrossCheckOutcome(
            **named(self._devices[0]._replace(variant=None), "cross-check"),
            check="cross-check",
            method="cross-check",
            passed=not sentences,
            notes=self._notes,
            source=self._locate(self._findings[0].evidence) if sentences else self._watch.location,
            clause="the firmware",
            message=self._message(sentences) if sentences else None,
            findings=sentences,
        )

    def _message(self, sentences: list[str]) -> str:
        details = [
            line for sentence in sentences[:_MOST_SHOWN] for line in wording.detail(sentence)
        ]
        details += [f"and {len(rest):,} more"] if (rest := sentences[_MOST_SHOWN:]) else []
        opening = wording.message(
            f"The firmware contradicts the declaration: {counted(len(sentences), 'finding')}",
            "",
            details,
            "To pass: undo the change in the firmware, or declare what it does. Approval cannot "
            "clear this.",
        )
        fixes = [*list(self._fixes())[:_MOST_SHOWN], *self._way_out()]
        blocks = (
            wording.paragraph(fix.instruction)
            + "\n\n"
            + "\n".join(f"    {line}" for line in fix.lines)
            for fix in fixes
        )
        return log_safe("\n\n".join((opening, *blocks)))

    def _fixes(self) -> Iterator[Fix]:
        """One for each radio that is missing, and one for each power that is too low."""
        for findings in grouped(self._findings, _what_to_mend).values():
            if channel := findings[0].channel:
                yield new_power(findings, channel)
            else:
                yield new_radio(findings, self._devices, self._document, self._firmware)

    def _way_out(self) -> Iterator[Fix]:
        """What to write if none of it ships; unless that would leave something else to mend."""
        unused, unshipped = dict.fromkeys(self._watch.unused), dict.fromkeys(self._watch.unshipped)
        for finding in self._findings:
            file, build = finding.evidence.file, finding.build
            if finding.kind in ("undeclared", "default") and not _is_declared_by_name(finding):
                unused[finding.radio.link] = None
            elif finding.kind in ("chip", "amplifier"):
                fitted = finding.radio.chips.items()
                unused |= {chip.name: None for chip, line in fitted if line == finding.evidence}
            elif build.name and (build.defines or finding.kind == "default"):
                unshipped[_literal(build.name)] = None
            elif finding.kind == "default":
                unshipped |= {f"/{_literal(start.file)}": None for start in finding.radio.starts}
            else:
                unshipped[f"/{_literal(file)}"] = None
        lines = [
            f"{key} = {inline(list(now))}"
            for key, now in (("unused", unused), ("unshipped", unshipped))
            if tuple(now) != getattr(self._watch, key)
        ]
        watch = self._watch._replace(unused=tuple(unused), unshipped=tuple(unshipped))
        if not CrossCheck(self._document, watch, self._devices, self._firmware).sentences():
            yield Fix("Or, if the product does not ship that, write in [watch]:", lines)


def _what_to_mend(finding: Finding) -> Location | str:
    """The declaration's line that has the power; or the link of a radio that it lacks."""
    if not finding.channel:
        return finding.radio.link
    return finding.channel.transmitter.settings["power"].quotes[-1].location


def _is_declared_by_name(finding: Finding) -> bool:
    return finding.channel is not None and declares_by_name(finding.channel, finding.radio.link)


def _literal(name: str) -> str:
    """A pattern of .gitignore that matches only this name."""
    return re.sub(r"[?\[]|^[!#]", r"\\\g<0>", name)
