"""What ESP-IDF and the nRF Connect SDK do with a configuration beyond what its lines say."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ...errors import InputError
from ..interface import FirmwareFile, RawValue

#: One symbol under its present name and its old one: components/esp_phy/sdkconfig.rename.
ESP_WIFI_POWER = ("CONFIG_ESP_PHY_MAX_WIFI_TX_POWER", "CONFIG_ESP32_PHY_MAX_WIFI_TX_POWER")
#: Its range in components/esp_phy/Kconfig. The top is its default.
_ESP_RANGE = range(10, 21)
#: A choice other than `_0` wins over the symbol: subsys/bluetooth/controller/radio_nrf5_txp.h.
NCS_CHOICE, NCS_ANTENNA = "CONFIG_BT_CTLR_TX_PWR_", "CONFIG_BT_CTLR_TX_PWR_ANTENNA"

_ESP_TARGET = re.compile(r"\.(esp32\w*|esp8266|linux)$")


def as_esp_takes_it(written: str, raw: RawValue) -> RawValue:
    if re.fullmatch("[0-9]{1,9}", written) and int(written) in _ESP_RANGE:
        return raw._replace(number=int(written))
    note = (
        f"ESP-IDF drops {written} in {raw.location.file}, which is quoted, not decimal "
        "or out of its range of 10 to 20, and takes its default of 20."
    )
    return raw._replace(
        text=written if raw.number != 20 else raw.text,
        number=_ESP_RANGE[-1],
        notes=(*raw.notes, note),
    )


def files_for_targets(
    file: FirmwareFile, listed: Sequence[FirmwareFile]
) -> Iterator[tuple[str, FirmwareFile]]:
    """ESP-IDF loads NAME.TARGET after each file of defaults: tools/cmake/kconfig.cmake."""
    name = file.path.name
    is_chosen = any(
        _ESP_TARGET.search(other.path.name) and other.name.startswith(file.name) for other in listed
    )
    if name.startswith("sdkconfig.") and not is_chosen:
        for path in sorted(file.path.parent.glob("sdkconfig.*")):
            if (target := _ESP_TARGET.search(path.name)) and path.name == name + target[0]:
                yield target[1], file.beside(path.name)


def depends_on_target(key: str, others: Sequence[RawValue]) -> InputError:
    return InputError(
        f"ESP-IDF loads this file too when it builds for that chip, and it sets {key} higher. Add "
        "your chip's file to `file`, or read the built sdkconfig",
        others[0].location,
    )
