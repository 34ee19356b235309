"""What is declared for each `radio` of the catalogue."""

from __future__ import annotations

from typing import NamedTuple

_SUB_GHZ = ("433.05-434.79 MHz", "863-870 MHz", "902-928 MHz")
_KEEP = "The setting does not tell the band. Keep those that the product uses."


class Kind(NamedTuple):
    name: str
    bands: tuple[str, ...]
    power_rules: tuple[str, ...]
    #: What those rules need beside their names.
    needs: str = "bandwidth"
    remark: str = ""


_AT_2G4 = ("fcc-15.247", "rss-247", "en-300-328")
_AT_SUB_GHZ = ("fcc-15.247", "rss-247", "en-300-220")
_PER_BAND = "bandwidth, and a mode for each market's band"
KINDS = {
    "ble": Kind("ble", ("2402-2480 MHz",), _AT_2G4),
    "wifi": Kind("wifi", ("2412-2472 MHz",), _AT_2G4),
    "wifi5": Kind(
        "wifi-5g",
        ("5180-5320 MHz", "5500-5720 MHz", "5745-5825 MHz"),
        ("fcc-15.407", "rss-247", "en-301-893"),
        "bandwidth and role",
    ),
    "ieee802154": Kind("ieee802154", ("2405-2480 MHz",), _AT_2G4),
    "nrf": Kind("esb", ("2400-2483 MHz",), ("fcc-15.249", "fcc-15.247", "en-300-440")),
    "lora": Kind("lora", _SUB_GHZ, _AT_SUB_GHZ, _PER_BAND, _KEEP),
    "subghz": Kind("subghz", _SUB_GHZ, (*_AT_SUB_GHZ, "fcc-15.249"), _PER_BAND, _KEEP),
    "rail": Kind("rail", (*_SUB_GHZ[1:], "2402-2480 MHz"), _AT_2G4, _PER_BAND, _KEEP),
}
UNKNOWN = Kind("main", (), ())
