"""Split a name from a program into its words."""

from __future__ import annotations

import re
from functools import lru_cache

#: Spelt with a change of case, or a digit, that does not start a new word.
_WHOLE = re.compile(
    r"dBm|dBi|(?<=\d)mW|LoRa|WiFi|NimBLE|(?i:us_?9\d\d|nrf24|i2[cs]|(?<![a-z])s3(?!\d))"
)
#: `PA5` is a pin of port A, and no power amplifier.
_PORT_PIN = re.compile(r"(?<![A-Za-z])PA_?\d\d?(?!\d|_?[dD][bB])")
_WORD = re.compile(r"us9\d\d|nrf24|i2[cs]|s3|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
#: Words that are often written with no break before them, as in `txpower` and `PACONFIG`.
GLUED_ENDINGS = "power|pwr|pow|gain|boost|level|config|dac|en|table|eirp|sel"
_GLUED = re.compile(
    r"(max|min|set|get|default)?(tx|rf|pa|output|radio|wifi|ble|lora|ant|max|low|high)"
    rf"({GLUED_ENDINGS}|p)(limit|lmt|level)?"
)


@lru_cache(maxsize=50_000)
def words(name: str) -> tuple[str, ...]:
    """A name's words in lower case. A word ends at `_`, `-`, a digit or a change of case."""
    spaced = _WHOLE.sub(
        lambda whole: f"_{whole[0].lower().replace('_', '')}_", _PORT_PIN.sub("_pin_", name[:200])
    )
    return tuple(part for word in _WORD.findall(spaced) for part in _unglued(word.lower()))


def _unglued(word: str) -> list[str]:
    glued = _GLUED.fullmatch(word)
    if glued and glued[3] != "p":
        return [part for part in glued.groups() if part]
    return ["tx", "pow"] if glued and glued[2] == "tx" else [word]
