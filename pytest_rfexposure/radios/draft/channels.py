"""Where a radio sends: its protocol, or the bands that the firmware and the markets point to."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ...catalogue.chips import Chip
from ...catalogue.protocols import protocols
from ...catalogue.tables import Band, bands_in, holds, overlaps
from ...catalogue.watch_rules import Subject
from ...declaration.channels import mhz_text
from ...declaration.document import GAP
from ...firmware.builds import Build
from ...firmware.evidence import Evidence
from ...text.display import listed
from ...text.groups import grouped
from ..found import FoundRadio
from ..transmitters import Firmware
from .powers import chip_source

Table = dict[str, Any]


class FreeBand(NamedTuple):
    """A row of [[free_band]] in links.toml, which explains the fields."""

    mhz: Band
    markets: list[str]
    source: str
    is_usual: bool = False
    on_a_channel: Mapping[str, Any] = {}
    on_the_whole: Mapping[str, Any] = {}


#: More frequencies than this are a table of regions, and not the product's channels.
_MOST_CHANNELS = 4


class Channels(NamedTuple):
    settings: Table
    #: The chips that can send on them.
    chips: list[Chip]
    remark: str = ""


def channels_of(
    radio: FoundRadio, build: Build, markets: Sequence[str], firmware: Firmware
) -> Channels:
    found = _channels(radio, build, markets, firmware)
    for tuned in firmware.bands.tuned(build):
        if tuned.subject == Subject.DUTY and not tuned.value and radio.link in tuned.links:
            remark = f"{found.remark} {tuned.evidence.where} turns off the limit on airtime."
            return Channels(_at_full_duty(found.settings), found.chips, remark.strip())
    return found


def _at_full_duty(settings: Table) -> Table:
    """The settings with no claim that the firmware keeps to a duty."""
    if "channels" not in settings:
        return settings | {"duty": "100 %"}
    channels = [
        {key: one[key] for key in one if key != "provisions"} if isinstance(one, dict) else one
        for one in settings["channels"]
    ]
    return settings | {"channels": channels, "duty": "100 %"}


def _channels(
    radio: FoundRadio, build: Build, markets: Sequence[str], firmware: Firmware
) -> Channels:
    bands, facts = firmware.bands, firmware.links.facts
    if radio.link == "lorawan":
        return _lorawan(radio, markets, bands.regions(build))
    if radio.link in protocols():
        return _of_protocol(radio, markets, _tuned_to(radio, build, firmware))
    if radio.link == "2.4-ghz":
        rule_in = {band.market: band.rule for band in protocols()["ble"].bands}  # the same band
        rules = list(dict.fromkeys(rule_in[market] for market in markets))
        beyond = [mhz for mhz in _tuned_to(radio, build, firmware) if not 2402 <= mhz <= 2480]
        channels = ["2402-2480 MHz", *(f"{mhz_text((mhz, mhz))} MHz" for mhz in beyond)]
        settings = {"channels": channels, "power_rules": rules, "bandwidth": "1 MHz"}
        return Channels(
            settings, list(radio.chips), "The whole band, and a width of 1 MHz, are assumed."
        )
    if radio.link == "gsm":
        used = (
            row["gsm"]
            for name in markets
            for row in facts["region"]
            if name in row.get("markets", "").split()
        )
        anywhere = [row["gsm"] for row in facts["region"] if "gsm" in row]  # as when it roams
        texts = dict.fromkeys(used) or anywhere
        listing = [f"{band} MHz" for text in texts for band in text.split()]
        remark = "The modem falls back to 2G, in which it sends in at most four slots of eight."
        return Channels({"channels": listing, "duty": "50 %"}, list(radio.chips), remark)
    free = [
        FreeBand(**row | {"mhz": bands_in(row["mhz"])[0], "markets": row["markets"].split()})
        for row in facts["free_band"]
    ]
    return _below_1_ghz(radio, markets, bands.frequencies(build), free)


def _tuning(radio: FoundRadio, bands: Sequence[Band]) -> list[Chip]:
    return [
        chip for chip in radio.chips if all(chip.outputs_for(radio.link, band) for band in bands)
    ]


def _tuned_to(radio: FoundRadio, build: Build, firmware: Firmware) -> dict[float, Evidence]:
    """The frequencies at 2.4 GHz that a build tunes the radio to."""
    tuned = (one for one in firmware.bands.tuned(build) if radio.link in one.links)
    return {
        one.value: one.evidence
        for one in tuned
        if one.subject == Subject.FREQUENCY and one.value > 2000
    }


def _of_protocol(
    radio: FoundRadio, markets: Sequence[str], tuned: Mapping[float, Evidence]
) -> Channels:
    """The protocol alone; unless the firmware tunes beyond its bands in the markets."""
    bands = sorted({one.mhz for one in protocols()[radio.link].bands if one.market in markets})
    beyond = [mhz for mhz in tuned if not any(holds(band, (mhz, mhz)) for band in bands)]
    if not beyond or radio.link == "wifi-5":
        return Channels({"protocol": radio.link}, list(radio.chips))
    channels = [f"{mhz_text(band)} MHz" for band in (*bands, *((mhz, mhz) for mhz in beyond))]
    remark = f"{tuned[beyond[0]].where} tunes beyond the protocol's usual channels."
    return Channels({"protocol": radio.link, "channels": channels}, list(radio.chips), remark)


def _lorawan(
    radio: FoundRadio, markets: Sequence[str], rows: Sequence[tuple[Mapping[str, str], Evidence]]
) -> Channels:
    regions = {name: line for row, line in rows for name in row.get("markets", "").split()}
    regions |= {row["serves"]: line for row, line in rows if row.get("serves") in markets}
    if rows and not regions:
        (row, line), band = rows[0], bands_in(rows[0][0]["mhz"])
        remark = f"{line.where} chooses a region that is none of these markets'."
        return Channels(
            {"protocol": "lorawan", "channels": [f"{row['mhz']} MHz"]}, _tuning(radio, band), remark
        )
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
    radio: FoundRadio,
    markets: Sequence[str],
    stated: Mapping[float, Evidence],
    free: list[FreeBand],
) -> Channels:
    """The channels of a sub-GHz radio with no protocol, from the frequencies that the firmware
    has.
    """
    senders = [chip for chip in radio.chips if chip.kind != "amplifier"]

    def is_tuned(band: Band) -> bool:
        return not senders or any(chip.outputs_for(radio.link, band) for chip in senders)

    frequencies = sorted(mhz for mhz in stated if is_tuned((mhz, mhz)))
    tuned = [band for band in free if is_tuned(band.mhz)]
    listing = dict(_listing(frequencies, markets, tuned))
    main_bands = _of_the_strongest(radio, list(listing))
    for band in listing.keys() - main_bands:
        names = [chip.name for chip in _tuning(radio, [band])]
        listing[band] = listing[band] | {"tune_up": chip_source(names) if names else GAP}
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
    return Channels({"channels": channels or [GAP]}, _tuning(radio, main_bands), remark)


def _of_the_strongest(radio: FoundRadio, bands: Sequence[Band]) -> list[Band]:
    """The bands of the strongest chip or amplifier. Each other band needs its own `tune_up`."""
    reach = {
        chip: [band for band in bands if chip.outputs_for(radio.link, band)] for chip in radio.chips
    }
    able = (chip for chip in reach if reach[chip])
    best = max(
        able, key=lambda chip: (chip.highest_dbm(radio.link), len(reach[chip])), default=None
    )
    return reach[best] if best else list(bands)


def _listing(
    frequencies: Sequence[float], markets: Sequence[str], tuned: Sequence[FreeBand]
) -> Iterator[tuple[Band, Table]]:
    """Each stated frequency; and for a market with none, its usual band."""
    is_served, elsewhere = False, list(frequencies)
    sold = [band for band in tuned if not set(markets).isdisjoint(band.markets)]
    foreign = [mhz for mhz in frequencies if not any(holds(band.mhz, (mhz, mhz)) for band in sold)]
    for band in tuned:
        is_sold = band in sold
        unlisted = frequencies if is_sold else set(foreign) & set(elsewhere)
        inside = sorted(mhz for mhz in unlisted if holds(band.mhz, (mhz, mhz)))
        elsewhere = [mhz for mhz in elsewhere if mhz not in inside]
        is_assumed = is_sold and band.is_usual and (not frequencies or frequencies[-1] > 800)
        if inside or is_assumed or not (frequencies or is_served or _has_a_home_in(band, sold)):
            yield from _in_band(band, inside, markets)
        is_served |= is_assumed
    if len(elsewhere) > _MOST_CHANNELS:
        spans = grouped(elsewhere, lambda mhz: mhz // 100).values()
        yield from (((span[0], span[-1]), {}) for span in spans)
    else:
        yield from (((mhz, mhz), {}) for mhz in elsewhere)


def _has_a_home_in(band: FreeBand, sold: Sequence[FreeBand]) -> bool:
    """Whether it is another market's band, where one of the product's own lies."""
    return band not in sold and any(overlaps(band.mhz, own.mhz) for own in sold)


def _in_band(
    band: FreeBand, frequencies: Sequence[float], markets: Sequence[str]
) -> list[tuple[Band, Table]]:
    """Its few stated channels, where the limit depends on the channel; or else the whole band."""
    its_markets = [market for market in markets if market in band.markets]
    if not its_markets:
        return [(band.mhz, {})]
    scope = {"markets": its_markets} if its_markets != list(markets) else {}
    if band.on_a_channel and 0 < len(frequencies) <= _MOST_CHANNELS:
        return [((mhz, mhz), {**scope, **band.on_a_channel}) for mhz in frequencies]
    whole = {**scope, **band.on_the_whole}
    covered = bands_in(whole.pop("mhz"))[0] if "mhz" in whole else band.mhz
    beyond = (mhz for mhz in frequencies if not holds(covered, (mhz, mhz)))
    return [(covered, whole), *(((mhz, mhz), whole) for mhz in beyond)]
