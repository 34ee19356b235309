"""The firmware's transmitters as `rfexposure scan` shows them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..radios.found import FoundRadio
from ..radios.transmitters import Firmware, evidence_of
from ..text.display import counted, listed, plain, printable
from ..text.groups import grouped

_BASES = {
    "firmware": "as the firmware sets it",
    "sdk-default": "the SDK's default",
    "chip-maximum": "the most that it can send",
}


def transmitter_fields(firmware: Firmware) -> list[dict[str, Any]]:
    """One entry for each radio, with the builds that have it alike; then what is not identified."""
    each = ((radio, build) for build, radios in firmware.radios.items() for radio in radios)
    alike = [
        (pairs[0][0], [build.name for _, build in pairs if build.name])
        for pairs in grouped(each, lambda pair: _likeness(pair[0])).values()
    ]
    found = [
        {
            "protocol": radio.link,
            "chips": [chip.name for chip in radio.chips if chip not in radio.amplifiers],
            "amplifiers": [chip.name for chip in radio.amplifiers],
            "sdk": radio.sdk and radio.sdk.name,
            "power_dbm": radio.dbm,
            "basis": radio.basis,
            "builds": list(map(printable, builds)),
            "lines": [*dict.fromkeys(evidence.where for evidence in evidence_of(radio))],
            "doubt": None,
        }
        for radio, builds in alike
    ]
    unknown = dict.fromkeys(("protocol", "sdk", "power_dbm", "basis"))
    return sorted(found, key=lambda fields: str(fields["protocol"])) + [
        unknown
        | {"chips": [], "amplifiers": [], "builds": [], "lines": [evidence.where]}
        | {"doubt": printable(f"{evidence.text}: {why}")}
        for evidence, why in firmware.doubts
    ]


def _likeness(radio: FoundRadio) -> tuple[object, ...]:
    return radio.link, frozenset(radio.chips), radio.basis, radio.dbm


def transmitter_lines(firmware: Firmware) -> Iterator[str]:
    found = transmitter_fields(firmware)
    yield "Transmitters:" if found else "No transmitter was found."
    for fields in found:
        if fields["doubt"]:
            yield f"  not identified: {fields['doubt']}"
        else:
            chips = " + ".join(
                filter(None, map(" or ".join, (fields["chips"], fields["amplifiers"])))
            )
            level = "an unknown power"
            if fields["basis"]:
                level = f"{plain(fields['power_dbm'])} dBm, {_BASES[fields['basis']]}"
            builds = f", in {counted(len(fields['builds']), 'build')}" if fields["builds"] else ""
            yield f"  {fields['protocol']} on {chips or 'an unknown chip'}: {level}{builds}"
        yield f"    shown by {listed(fields['lines'], 3)}"
    yield ""
