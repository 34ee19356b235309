"""Where a radio sends: its protocol, or the bands that the firmware and the markets point to."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..catalogue.chips import Chip
from ..catalogue.protocols import protocols
from ..catalogue.tables import Band, holds
from ..declaration.channels import mhz_text
from ..declaration.gaps import GAP
from ..text.display import listed
from ..transmitters.bands import Bands
from ..transmitters.builds import Build
from ..transmitters.evidence import Evidence
from ..transmitters.radios import FoundRadio

Table = dict[str, Any]


class FreeBand(NamedTuple):
    """A band that needs no licence."""

    mhz: Band
    markets: tuple[str, ...]
    #: What holds on a frequency in it, and what holds on the band as a whole.
    on_a_channel: Mapping[str, Any]
    on_the_whole: Mapping[str, Any]


_EUROPEAN = {"power_rules": ["en-300-220"], "provisions": ["duty-kept"]}
# No way of using this band allows more than 1 W: 47 CFR 15.247(b), and RSS-247.
_ONE_WATT = {"power_limit": "30 dBm"}
_FREE_BANDS = (
    FreeBand((902, 928), ("us", "ca"), _ONE_WATT, _ONE_WATT),
    FreeBand((863, 870), ("eu", "uk"), _EUROPEAN, {}),
    FreeBand((433.05, 434.79), ("eu", "uk", "us", "ca"), {}, {}),
)
_GSM = {"us": ((824, 849), (1850, 1910)), "eu": ((880, 915), (1710, 1785))}
#: More frequencies than this are a table of regions, and not the product's channels.
_MOST_CHANNELS = 4


class Channels(NamedTuple):
    settings: Table
    #: The chips that can send on them.
    chips: list[Chip]
    remark: str = ""


def channels_of(radio: FoundRadio, build: Build, markets: Sequence[str], bands: Bands) -> Channels:
    if radio.link == "lorawan":
        return _lorawan(radio, markets, bands.markets(build))
    if radio.link in protocols():
        return Channels({"protocol": radio.link}, list(radio.chips))
    if radio.link == "2.4-ghz":
        rule_in = {band.market: band.rule for band in protocols()["ble"].bands}  # the same band
        rules = list(dict.fromkeys(rule_in[market] for market in markets))
        settings = {"channels": ["2402-2480 MHz"], "power_rules": rules, "bandwidth": "1 MHz"}
        return Channels(
            settings, list(radio.chips), "The whole band, and a width of 1 MHz, are assumed."
        )
    if radio.link == "gsm":
        sides = dict.fromkeys("us" if market in ("us", "ca") else "eu" for market in markets)
        listing = [f"{mhz_text(band)} MHz" for side in sides for band in _GSM[side]]
        remark = "The modem falls back to 2G, in which it sends in at most four slots of eight."
        return Channels({"channels": listing, "duty": "50 %"}, list(radio.chips), remark)
    return _below_1_ghz(radio, markets, bands.frequencies(build))


def _tuning(radio: FoundRadio, bands: Sequence[Band]) -> list[Chip]:
    return [
        chip for chip in radio.chips if all(chip.outputs_for(radio.link, band) for band in bands)
    ]


def _lorawan(
    radio: FoundRadio, markets: Sequence[str], regions: Mapping[str, Evidence]
) -> Channels:
    chosen_markets = [market for market in markets if market in regions]
    settings: Table = {"protocol": "lorawan"}
    remark = ""
    if regions and chosen_markets != list(markets):
        first, evidence = next(iter(regions.items()))
        settings["markets"] = chosen_markets or [*markets, first]
        remark = f"{evidence.where} chooses the region of {first}."
    chosen = settings.get("markets", markets)
    bands = [band.mhz for band in protocols()["lorawan"].bands if band.market in chosen]
    return Channels(settings, _tuning(radio, bands), remark)


def _below_1_ghz(
    radio: FoundRadio, markets: Sequence[str], stated: Mapping[float, Evidence]
) -> Channels:
    """The channels of a sub-GHz radio with no protocol, from the frequencies that the firmware
    has.
    """
    senders = [chip for chip in radio.chips if chip.kind != "amplifier"]

    def is_tuned(band: Band) -> bool:
        return not senders or any(chip.outputs_for(radio.link, band) for chip in senders)

    frequencies = sorted(mhz for mhz in stated if is_tuned((mhz, mhz)))
    tuned = [band for band in _FREE_BANDS if is_tuned(band.mhz)]
    listing = dict(_listing(frequencies, markets, tuned))
    chips = _tuning(radio, list(listing))
    strongest = max(senders, key=lambda chip: chip.highest_dbm(radio.link), default=None)
    if strongest and not set(chips) & set(senders):  # each band has a chip of its own
        listing = {
            band: more for band, more in listing.items() if strongest.outputs_for(radio.link, band)
        }
        chips = _tuning(radio, list(listing))
    channels = [
        {"frequency": f"{mhz_text(band)} MHz", **more} if more else f"{mhz_text(band)} MHz"
        for band, more in listing.items()
    ]
    where = listed([*dict.fromkeys(stated[mhz].where for mhz in frequencies)], 2)
    remark = (
        f"The frequency is from {where}." if frequencies else "The firmware states no frequency."
    )
    remark += " A whole band is assumed where none is stated for a market."
    if any("provisions" in more for more in listing.values()):
        remark += " duty-kept claims that the firmware keeps Europe's limit on airtime."
    return Channels({"channels": channels or [GAP]}, chips, remark)


def _listing(
    frequencies: Sequence[float], markets: Sequence[str], tuned: Sequence[FreeBand]
) -> Iterator[tuple[Band, Table]]:
    """Each stated frequency; and for a market with none, its usual band."""
    served, elsewhere = set[str](), list(frequencies)
    for band in tuned:
        inside = [mhz for mhz in frequencies if holds(band.mhz, (mhz, mhz))]
        elsewhere = [mhz for mhz in elsewhere if mhz not in inside]
        its_markets = [market for market in markets if market in band.markets]
        scope = {"markets": its_markets} if its_markets and its_markets != list(markets) else {}
        is_usual = band.mhz[0] > 500 and (not frequencies or frequencies[-1] > 800)
        if (
            its_markets
            and inside
            and band.on_a_channel is _EUROPEAN
            and len(inside) <= _MOST_CHANNELS
        ):
            yield from (((mhz, mhz), {**scope, **band.on_a_channel}) for mhz in inside)
        elif inside or (its_markets and is_usual) or (not frequencies and not served):
            yield band.mhz, {**scope, **band.on_the_whole} if its_markets else {}
        served.update(its_markets if inside or is_usual else ())
    if len(elsewhere) > _MOST_CHANNELS:
        elsewhere = [elsewhere[0], elsewhere[-1]]
    yield from (((mhz, mhz), {}) for mhz in elsewhere)
