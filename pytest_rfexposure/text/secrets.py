"""Keep keys and passwords out of the lines of firmware that we quote."""

from __future__ import annotations

import re

from .languages import STRING
from .words import words

_SECRET_WORDS = frozenset(
    """key keys password passwd pass pwd passphrase passkey passcode psk secret secrets token
    credential credentials apikey appkey appskey nwkkey nwkskey""".split()  # noqa: SIM905
)
#: With one of these, `KEY_FOB_LEVEL` is a level.
_LEVEL_WORDS = frozenset(["power", "pwr", "pow", "dbm", "level", "gain"])
_HAS_SECRET = re.compile("(?i)key|pass|pwd|psk|secret|token|credential")
_NAME = re.compile(r"(?:-D)?([A-Za-z_]\w*)")
_VALUE = re.compile(
    rf"""(?:\[\w*\])?(?:\\?["']\]?)?          # the end of an array's name, or of a quoted key
    (?:\s*(?:[:?+]?=(?!=)|:(?!:))\s*|(?P<gap>\s+|\s*[,(]\s*))
    (?P<value>\\"[^\n]*?\\"|{STRING}|\{{[^}}\n]*\}}?|\[[^]\n]*\]?|[^\s,;&)"']+)""",
    re.VERBOSE,
)
_HARMLESS = re.compile(r"(?i)\(?[-+]?(?:\d{1,3}(?:\.\d+)?|0x[\da-f]{1,2})\)?|true|false|y|n")
MASK = "***"


def is_secret(name: str) -> bool:
    """Whether a whole word of the name is a secret's. `KEYBOARD` and `BYPASS` are none."""
    return not _SECRET_WORDS.isdisjoint(words(name))


def masked(text: str, keep: str = "") -> str:
    """Put `***` for the value of each secret, other than the name `keep`."""
    if not _HAS_SECRET.search(text):
        return text
    pieces, done = [], 0
    for name in _NAME.finditer(text):
        if name.start() < done or name[1] == keep or not is_secret(name[1]):
            continue
        given = _VALUE.match(text, name.end())
        if given and _gives_a_secret(name[1], given, text[: name.start()]):
            pieces += [text[done : given.start("value")], MASK]
            done = given.end()
    return "".join(pieces) + text[done:]


def _gives_a_secret(name: str, given: re.Match[str], before: str) -> bool:
    if given["value"][0] in "\"'\\":
        return True
    is_definition = not given["gap"] or bool(re.search(r"(?:define|option|set\s*\()\s*$", before))
    is_level = _HARMLESS.fullmatch(given["value"]) or not _LEVEL_WORDS.isdisjoint(words(name))
    return is_definition and not is_level
