"""The cross-check of a whole declaration, with its message."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

from ..declaration.document import Document
from ..errors import Location
from ..firmware.builds import Build
from ..firmware.evidence import Evidence
from ..firmware.files.listing import spec_of, with_slashes
from ..model import Channel, Device, Watch
from ..radios.cross_check.build import BuildCheck
from ..radios.cross_check.finding import Finding
from ..radios.cross_check.fixes import Fix, amplifier_included, new_power, new_radio, new_tuning
from ..radios.cross_check.pairing import channels_for, declares_by_name
from ..radios.cross_check.powers import Compared
from ..radios.found import FoundRadio
from ..radios.transmitters import Firmware
from ..text.display import counted, listed, log_safe, printable
from ..text.groups import grouped
from ..text.toml_writing import assignment, inline
from ..verdict.outcomes import CrossCheckOutcome
from . import wording
from .common_fields import location_in, named

_MOST_SHOWN = 8


class CrossCheck:
    """Holds every device of a declaration to the builds that it stands for."""

    def __init__(
        self,
        document: Document,
        watch: Watch,
        devices: Sequence[Device],
        firmware: Firmware,
        variants: Collection[str | None],
    ) -> None:
        """`variants` are all of the family's, whether or not they could be read."""
        self._variants = variants
        self._document, self._watch = document, watch
        self._devices, self._firmware = devices, firmware
        radios = firmware.shipped_radios(
            cache(spec_of(with_slashes(watch.unshipped)).match_file), watch.unused
        )
        lowering = firmware.lowering(watch.relies_on)
        checks = [
            BuildCheck(
                Compared(
                    device,
                    build,
                    self._paired(device, radios[build]),
                    firmware,
                    lowering,
                    self._locate,
                )
            )
            for device in devices
            for build in self._builds_of(device, list(radios))
        ]
        self._findings = [finding for check in checks for finding in check.findings(watch.unused)]
        if "calls-only-raise" in firmware.rules:
            self._findings += self._undeclared_builds(radios)
        self._notes = tuple(dict.fromkeys(note for check in checks for note in check.notes))

    def _paired(self, device: Device, radios: list[FoundRadio]) -> dict[FoundRadio, list[Channel]]:
        channels, links = list(device.channels()), self._firmware.links
        return {radio: channels_for(radio, channels, radios, links) for radio in radios}

    def _undeclared_builds(self, shipped: Mapping[Build, list[FoundRadio]]) -> Iterator[Finding]:
        """Find each build with a radio that no device is held to."""
        held = {
            build for device in self._devices for build in self._builds_of(device, list(shipped))
        }
        for build, radios in shipped.items():
            is_a_variant = build in held or build.name in self._variants
            for radio in [] if is_a_variant else [one for one in radios if one.starts][:1]:
                text = f"starts {radio.link} in a build that is neither a variant nor `unshipped`"
                yield Finding("build", radio.starts[0], text, radio, build)

    def _builds_of(self, device: Device, shipped: list[Build]) -> list[Build]:
        """A variant is held to the build of its name. Any other device is held to every build."""
        if device.variant and device.variant in self._build_names:
            return [build for build in shipped if build.name == device.variant]
        return shipped

    @cached_property
    def _build_names(self) -> set[str | None]:
        return {build.name for build in self._firmware.family.builds}

    def _locate(self, evidence: Evidence) -> Location:
        file = self._firmware.inventory.name_to_show(evidence.file, self._firmware.folder)
        return location_in(self._devices[0], file, evidence.line)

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

    def warnings(self, advice: str, known: Collection[str] = ()) -> list[str]:
        """The findings that are not `known`, as warnings that end in some advice."""
        if not (sentences := [text for text in self.sentences() if text not in known]):
            return []
        rest = [f"And {len(sentences) - _MOST_SHOWN:,} more."] if sentences[_MOST_SHOWN:] else []
        return [*(f"Warning: {sentence}" for sentence in sentences[:_MOST_SHOWN]), *rest, advice]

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
        fixes = [*list(self._fixes())[:_MOST_SHOWN], *self._vouching(), *self._way_out()]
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
            first, kinds = findings[0], {finding.kind for finding in findings}
            if first.wanted:
                yield new_tuning(findings, self._devices)
            elif first.kind == "build":
                names = list(
                    dict.fromkeys(
                        filter(None, (*self._variants, *(one.build.name for one in findings)))
                    )
                )
                yield Fix(
                    "Make each build a variant. Under [device], write:",
                    list(assignment("variants", names)),
                )
            elif channel := first.channel:
                yield new_power(findings, channel)
                rests_on_a_chip = channel.transmitter.basis.kind not in ("typed", "firmware")
                if kinds == {"amplifier"} and not rests_on_a_chip:
                    yield amplifier_included(channel)
            else:
                yield new_radio(findings, self._devices, self._document, self._firmware)

    def _is_cleared_by(self, **keys: Any) -> bool:
        """Whether nothing would be found, with these keys in [watch]."""
        watch = self._watch._replace(**keys)
        return not CrossCheck(
            self._document, watch, self._devices, self._firmware, self._variants
        ).sentences()

    def _vouching(self) -> Iterator[Fix]:
        """The functions that the user may vouch for, where the text cannot show what they do."""
        functions = [name for finding in self._findings for name in finding.functions]
        names = list(dict.fromkeys((*self._watch.relies_on, *functions)))
        if functions and self._is_cleared_by(relies_on=tuple(names)):
            instruction = (
                "Or, if you know that this code keeps the radio to its declared power after every "
                "start, vouch for it. The watch then holds it whole. Write in [watch]:"
            )
            yield Fix(instruction, list(assignment("relies_on", names)))

    def _is_declared_by_name(self, finding: Finding) -> bool:
        channel, links = finding.channel, self._firmware.links
        return channel is not None and declares_by_name(channel, finding.radio.link, links)

    def _way_out(self) -> Iterator[Fix]:
        """What to write if none of it ships; unless that would leave something else to mend."""
        unused, unshipped = dict.fromkeys(self._watch.unused), dict.fromkeys(self._watch.unshipped)
        for finding in self._findings:
            file, build = finding.evidence.file, finding.build
            if finding.kind in ("undeclared", "default") and not self._is_declared_by_name(finding):
                unused[finding.radio.link] = None
            elif finding.kind in ("chip", "amplifier"):
                fitted = finding.radio.chips.items()
                unused |= {chip.name: None for chip, line in fitted if line == finding.evidence}
            elif build.name and (build.defines or finding.kind in ("default", "build")):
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
        if self._is_cleared_by(unused=tuple(unused), unshipped=tuple(unshipped)):
            yield Fix("Or, if the product does not ship that, write in [watch]:", lines)


def _what_to_mend(finding: Finding) -> object:
    """The declaration's line that has the power; a radio's tuning; or what it lacks."""
    if not finding.channel:
        return finding.radio.link if finding.kind == "undeclared" else finding.kind
    if finding.wanted:
        return finding.kind, finding.channel.radio
    return finding.channel.transmitter.settings["power"].quotes[-1].location


def _literal(name: str) -> str:
    """A pattern of .gitignore that matches only this name."""
    return re.sub(r"[?\[]|^[!#]", r"\\\g<0>", name)
