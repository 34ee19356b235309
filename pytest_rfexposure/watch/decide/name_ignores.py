"""The rules by which a name's own words say that it is no place. The catalogue has examples."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

from .name_rules import RADIO_LISTS, Name


def not_a_level(name: Name) -> bool:
    is_a_count = any(pair in (("num", "of"), ("number", "of")) for pair in pairwise(name.words))
    after_power = (word for _, after in name.around_power() for word in after)
    is_of_a_service = any(name.is_in(word, "service") for word in after_power)
    is_the_highest = name.has("bound") and name.words[-1] == "supported"
    ends_as_no_level = name.ends_in("not_a_level") and not is_the_highest
    return (
        ends_as_no_level
        or is_a_count
        or is_of_a_service
        or "invalid" in name.words
        or _is_of_the_build(name)
    )


def _is_of_the_build(name: Name) -> bool:
    """Whether it is a level of logging, or Zephyr's note of what a chip or a devicetree has."""
    is_noted = name.text.startswith(("CONFIG_DT_HAS_", "CONFIG_HAS_HW_", "DT_N_"))
    return is_noted or ("log", "level") in pairwise(name.words)


def advertised_level(name: Name) -> bool:
    """Whether it is a field such as NimBLE's `tx_pwr_lvl`, or ESP-IDF's `include_txpower`."""
    before_tx = {first for first, second in pairwise(name.words) if second == "tx"}
    asking = {"include", "inc"} if name.text.isupper() else {"include", "have", "has"}
    is_told = not before_tx.isdisjoint({*asking, "advertised", "reported"})
    is_present = name.has("power") and not name.is_amplifier and name.words[-1] == "present"
    is_a_field = name.text.startswith(("tx_pwr_lvl", "p_tx_power_level")) or "adtype" in name.words
    return is_told or is_present or is_a_field


def power_supply(name: Name) -> bool:
    """Whether it is about a supply, as `RF_POWER_OFF` is. `RF_POWER_ON_BATTERY` is a level."""
    if not name.has("power") or "dbm" in name.words or name.is_amplifier:
        return False
    if _has_another_sense(name):
        return True
    if name.has("sending"):  # as in `POWER_UP_TX`
        sides = ((before, after) for before, after in name.around_power() if after)
        return any(
            name.is_in(after[0], "switching")
            and not any(name.is_in(word, "sending") for word in before)
            for before, after in sides
        )
    if name.is_in(name.words[0], "pin") and name.ends_in("power"):  # as in `PIN_RADIO_PWR`
        return True
    if name.has_next_to_power("transmit"):
        is_advanced_saving = "adv" in name.words and name.words[-1] in ("save", "saving")
        return name.ends_in("switching") or is_advanced_saving
    if name.has_next_to_power("radio", "everyday_radio"):
        return any(
            before[:1] == ["low"]
            or any(name.is_in(word, "supply") for word in after[:1] + after[-1:])
            for before, after in name.around_power()
        )
    return name.has("supply") or "low" in name.words


def _has_another_sense(name: Name) -> bool:
    """Whether its power is a verb, Zigbee's Green Power, a modem's supply or a processor's."""
    pairs = set(pairwise(name.words))
    if name.has("sending") and name.ends_in("power", "limit"):
        return False
    is_a_verb = ("should", "power") in pairs or (name.words[:2] == ["power", "to"])
    is_a_modems = "modem" in name.words and not name.has("limit", "transmit", "radio")
    is_a_processors = ("pwr", "clk") in pairs or (
        name.has("signalling") and not pairs.isdisjoint({("pwr", "radio"), ("pwr", "set")})
    )
    return is_a_verb or ("green", "power") in pairs or is_a_modems or is_a_processors


def receiver(name: Name) -> bool:
    """A product may be called a receiver, so beside a power the word must be next to it."""
    if name.has("sending") or "pa" in name.words:
        return False
    is_radios_power = name.has_next_to_power("transmit", "radio", "everyday_radio")
    return name.has("receiving") and not (is_radios_power and name.words[0] in ("rx", "receiver"))


def ant_protocol(name: Name) -> bool:
    """Whether `ant` is Garmin's protocol, as in `ant_channel_id_set`, and no antenna."""
    if "ant" not in name.words[:-1] or name.has("power", "of_an_antenna"):
        return False
    following = name.words[name.words.index("ant") + 1]
    is_of_an_antenna = name.is_in(following, "choosing", "setting", "transmit", "pin")
    return len(name.words) > 3 and len(following) > 1 and not is_of_an_antenna


def package_name(name: Name) -> bool:
    return "/" in name.text and not name.ends_in("power", "limit")


def other_appliance(name: Name) -> bool:
    is_of_usb = name.text == "bMaxPower"
    return is_of_usb or name.has("appliance", "audio")


def other_region(name: Name) -> bool:
    return name.has("region") and name.has("not_a_region") and not _names_its_radio_last(name)


def _names_its_radio_last(name: Name) -> bool:
    """Whether a radio's word stands just before the region's, as in `KEYBOARD_LORA_REGION`."""
    return any(
        name.is_in(first, *RADIO_LISTS) and name.is_in(second, "region")
        for first, second in pairwise(name.words)
    )


def is_other_command(name: Name) -> bool:
    """Whether a modem's command is for a supply, a pin or a satellite receiver."""
    may_choose_a_level = name.words[-1:] in (["mode"], ["ctrl"], ["control"])
    is_for_a_supply = power_supply(name) and not may_choose_a_level
    return not_a_level(name) or is_for_a_supply or name.spells("satellites")


IGNORES: dict[str, Callable[[Name], bool]] = {
    "not-a-level": not_a_level,
    "advertised-level": advertised_level,
    "power-supply": power_supply,
    "receiver": receiver,
    "ant-protocol": ant_protocol,
    "package-name": package_name,
    "other-hardware": lambda name: name.has("hardware"),
    "other-appliance": other_appliance,
    "other-region": other_region,
    "picture": lambda name: name.has("picture"),
}
