"""Where a build tunes its radios otherwise than the declaration says."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ...catalogue.tables import bands_in, overlaps
from ...catalogue.watch_rules import Subject
from ...declaration import settings
from ...declaration.channels import mhz_text
from ...firmware.builds import Build
from ...model import Channel
from ...text.display import listed, plain
from ..bands import Bands, Tuned
from ..found import FoundRadio
from .finding import Finding

#: A frequency this near to a declared one is the same, rounded.
_NEAR_MHZ = 0.05
_BELOW_1_GHZ = ("lora", "fsk")


def tuning_findings(
    channels_of: Mapping[FoundRadio, Sequence[Channel]], build: Build, bands: Bands
) -> Iterator[Finding]:
    for tuned in bands.tuned(build):
        radios = [
            radio for radio in channels_of if radio.link in tuned.links and _takes(radio, tuned)
        ]
        channels = [channel for radio in radios for channel in channels_of[radio]]
        if channels and (found := _HELD_TO[tuned.subject](tuned, channels)):
            yield _finding(tuned, found, radios[0], build)
    yield from _of_regions(channels_of, build, bands)
    if not any(tuned.subject == Subject.FREQUENCY for tuned in bands.tuned(build)):
        yield from _of_named(channels_of, build, bands)


def _takes(radio: FoundRadio, tuned: Tuned) -> bool:
    """A chip refuses what it cannot tune to, and a LoRaWAN stack goes by its region."""
    if tuned.subject == Subject.FREQUENCY and radio.link == "lorawan":
        return False
    band = (tuned.value, tuned.value) if tuned.subject == Subject.FREQUENCY else None
    return not radio.senders or any(chip.outputs_for(radio.link, band) for chip in radio.senders)


def _of_named(
    channels_of: Mapping[FoundRadio, Sequence[Channel]], build: Build, bands: Bands
) -> Iterator[Finding]:
    """Where no setter is in sight, one of the frequencies that a build names must be declared."""
    radios = [radio for radio in channels_of if radio.link in _BELOW_1_GHZ]
    channels = [channel for radio in radios for channel in channels_of[radio]]
    named = [Tuned(Subject.FREQUENCY, mhz, (), line) for mhz, line in bands.named(build).items()]
    named = [one for one in named if any(_takes(radio, one) for radio in radios)]
    wrongs = [_frequency(one, channels) for one in named if channels]
    if wrongs and all(wrongs) and (wrong := wrongs[0]):
        yield _finding(named[0], wrong, radios[0], build)


def _finding(
    tuned: Tuned, wrong: tuple[str, Channel, str], radio: FoundRadio, build: Build
) -> Finding:
    text, channel, wanted = wrong
    kind = tuned.subject.name.lower()
    return Finding(kind, tuned.evidence, text, radio, build, channel=channel, wanted=wanted)


def _of_regions(
    channels_of: Mapping[FoundRadio, Sequence[Channel]], build: Build, bands: Bands
) -> Iterator[Finding]:
    regions = [(bands_in(row["mhz"])[0], line) for row, line in bands.regions(build)]
    for radio, channels in channels_of.items() if regions else ():
        declared = [(channel.low_mhz, channel.high_mhz) for channel in channels]
        # A firmware that has several regions may choose among them.
        is_among = any(overlaps(band, other) for band, _ in regions for other in declared)
        if radio.link == "lorawan" and channels and not is_among:
            (band, line), channel = regions[0], channels[0]
            text = f"chooses a region at {mhz_text(band)} MHz, and {_declared(channels)}"
            yield Finding(
                "frequency",
                line,
                text,
                radio,
                build,
                channel=channel,
                wanted=f"{mhz_text(band)} MHz",
            )


#: What is wrong, the channel that says otherwise, and the value that would agree.
_Wrong = tuple[str, Channel, str] | None


def _declared(channels: Sequence[Channel]) -> str:
    bands = list(dict.fromkeys(channel.mhz_text for channel in channels))
    return f'"{channels[0].radio}" is declared on {listed(bands, 3)} MHz'


def _frequency(tuned: Tuned, channels: Sequence[Channel]) -> _Wrong:
    near = (tuned.value - _NEAR_MHZ, tuned.value + _NEAR_MHZ)
    if any(overlaps(near, (channel.low_mhz, channel.high_mhz)) for channel in channels):
        return None
    mhz = f"{mhz_text((tuned.value, tuned.value))} MHz"
    return f"tunes to {mhz}, and {_declared(channels)}", channels[0], mhz


def _bandwidth(tuned: Tuned, channels: Sequence[Channel]) -> _Wrong:
    """Only a narrower emission can have a lower limit."""
    typed = [settings.BANDWIDTH.get(channel.transmitter.settings) or 0 for channel in channels]
    if not channels[0].transmitter.power_rules or tuned.value >= min(typed) * 0.999:
        return None
    khz = f"{plain(1000 * tuned.value)} kHz"
    declared = f'"{channels[0].radio}" is declared {plain(1000 * min(typed))} kHz wide'
    return f"sets a bandwidth of {khz}, and {declared}", channels[0], khz


def _duty(tuned: Tuned, channels: Sequence[Channel]) -> _Wrong:
    for channel in () if tuned.value else channels:
        sender = channel.transmitter
        assumed = settings.ASSUMED.get(sender.settings)
        is_assumed = assumed and any("duty" in told for told in assumed.by_rule.values())
        is_claimed = any("duty" in name for name in settings.PROVISIONS.get(sender.settings) or ())
        if is_assumed or is_claimed:
            text = (
                f'turns off the limit on airtime, on which the verdict on "{channel.radio}" rests'
            )
            return text, channel, "100 %"
    return None


_HELD_TO = {Subject.FREQUENCY: _frequency, Subject.BANDWIDTH: _bandwidth, Subject.DUTY: _duty}
