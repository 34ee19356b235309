"""Which declared radio stands for a radio that the firmware has."""

from __future__ import annotations

from collections.abc import Sequence

from ...catalogue.chips import Chip, chips
from ...catalogue.protocols import protocols
from ...catalogue.tables import Band, overlaps
from ...model import Channel
from ...transmitters.radios import FoundRadio
from ...transmitters.requests import links_named_in

#: Where the links that are no protocol send, if no chip says so.
_BANDS: dict[str, Band] = {
    "lora": (137, 1020),
    "fsk": (137, 1020),
    "2.4-ghz": (2400, 2483.5),
    "gsm": (824, 1910),
}
#: A chip that is only seen to be fitted may be there for this protocol.
_CARRIES = {"lora": "lorawan"}


def declares_by_name(channel: Channel, link: str) -> bool:
    protocol = channel.transmitter.protocol
    return protocol is not None and protocol in (link, _CARRIES.get(link))


def channels_for(
    radio: FoundRadio, channels: Sequence[Channel], beside: Sequence[FoundRadio]
) -> list[Channel]:
    """The declared channels of a radio: those of its protocol, or else those that overlap its
    bands.
    """
    if not radio.link:
        return list(channels)
    if by_protocol := [channel for channel in channels if declares_by_name(channel, radio.link)]:
        return by_protocol
    overlapping = [
        channel
        for channel in channels
        if not channel.transmitter.protocol
        and any(overlaps(band, (channel.low_mhz, channel.high_mhz)) for band in _bands(radio))
        and not _is_another_chips(channel, radio, beside)
    ]
    named_so = [channel for channel in overlapping if radio.link in _links_by_name(channel)]
    unnamed = [channel for channel in overlapping if not _links_by_name(channel)]
    return named_so or unnamed or overlapping


def _bands(radio: FoundRadio) -> list[Band]:
    outputs = (output for chip in radio.chips for output in chip.outputs_for(radio.link))
    tuned = [band for output in outputs for band in output.bands]
    if radio.link in protocols() and radio.link not in ("lorawan", "lte-m"):
        return [band.mhz for band in protocols()[radio.link].bands]
    if tuned:
        return tuned
    if radio.link == "lte-m":
        return [band.mhz for band in protocols()[radio.link].bands]
    return [_BANDS.get(radio.link, _BANDS["lora"])]


def _links_by_name(channel: Channel) -> tuple[str, ...]:
    return links_named_in(channel.mode or "", channel.radio)


def declared_chips(channel: Channel) -> list[Chip]:
    return [chips()[name] for name in channel.transmitter.basis.chips]


def _is_another_chips(channel: Channel, radio: FoundRadio, beside: Sequence[FoundRadio]) -> bool:
    """Whether the channel is another chip's, as LoRa at 915 MHz is though a modem's band
    overlaps it.
    """
    if named := declared_chips(channel):
        return not any(radio.link in chip.sends for chip in named)
    links = _links_by_name(channel)
    return radio.link not in links and any(
        other.link in links
        and other.chips
        and radio.chips
        and other.chips.keys().isdisjoint(radio.chips)
        for other in beside
    )
