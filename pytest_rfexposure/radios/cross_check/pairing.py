"""Which declared radio stands for a radio that the firmware has."""

from __future__ import annotations

from collections.abc import Sequence

from ...catalogue.chips import Chip, chip_called
from ...catalogue.links import Links
from ...catalogue.protocols import protocols
from ...catalogue.tables import Band, bands_in, overlaps
from ...model import Channel
from ..found import FoundRadio


def declares_by_name(channel: Channel, link: str, links: Links) -> bool:
    return channel.transmitter.protocol in (link, links.about(link).carries)


def channels_for(
    radio: FoundRadio, channels: Sequence[Channel], beside: Sequence[FoundRadio], links: Links
) -> list[Channel]:
    """The declared channels of a radio: those of its protocol, or else those that overlap its
    bands.
    """
    if not radio.link:
        return list(channels)
    if by_protocol := [one for one in channels if declares_by_name(one, radio.link, links)]:
        return by_protocol
    bands = _bands(radio, links)
    overlapping = [
        channel
        for channel in channels
        if not channel.transmitter.protocol
        and any(overlaps(band, (channel.low_mhz, channel.high_mhz)) for band in bands)
        and not _is_another_chips(channel, radio, beside, links)
    ]
    named_so = [channel for channel in overlapping if radio.link in _by_name(channel, links)]
    unnamed = [channel for channel in overlapping if not _by_name(channel, links)]
    return named_so or unnamed or overlapping


def _bands(radio: FoundRadio, links: Links) -> Sequence[Band]:
    link, protocol = links.about(radio.link), protocols(links.facts.edition).get(radio.link)
    of_protocol = [band.mhz for band in protocol.bands] if protocol else []
    outputs = (output for chip in radio.chips for output in chip.outputs_for(radio.link))
    tuned = [band for output in outputs for band in output.bands]
    return (
        of_protocol if protocol and not link.by_chip else tuned or bands_in(link.mhz) or of_protocol
    )


def _by_name(channel: Channel, links: Links) -> tuple[str, ...]:
    return links.named_in(channel.mode or "", channel.radio)


def declared_chips(channel: Channel, edition: int) -> list[Chip]:
    return [chip_called(name, edition) for name in channel.transmitter.basis.chips]


def _is_another_chips(
    channel: Channel, radio: FoundRadio, beside: Sequence[FoundRadio], links: Links
) -> bool:
    """Whether it is, as LoRa at 915 MHz is though a modem's band overlaps it."""
    if named := declared_chips(channel, links.facts.edition):
        return not any(radio.link in chip.sends for chip in named)
    meant = _by_name(channel, links)
    return radio.link not in meant and any(
        other.link in meant
        and other.chips
        and radio.chips
        and other.chips.keys().isdisjoint(radio.chips)
        for other in beside
    )
