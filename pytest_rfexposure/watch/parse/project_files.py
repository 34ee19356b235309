"""The defines in the XML that Keil, IAR, Eclipse and Segger's IDE keep a project in."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

from ...text.tree import LineCounter
from .lines import flags_in
from .mentions import Mention

_CONFIGURATION = (
    r"<TargetName>(?P<keil>[^<]*)|<configuration>\s*<name>(?P<iar>[^<]*)"
    r'|<configuration\b(?=[^>]*?\b[nN]ame="(?P<named>[^"]*))'
)
#: An element's text, or an attribute's value.
_PART = re.compile(rf'{_CONFIGURATION}|>(?P<text>[^<]+)|="(?P<value>[^"]*)"')
_BARE_MACRO = re.compile(r"(?:^|(?<=[\s,;]))[A-Z_][A-Z\d]*[_\d][A-Z\d_x]*(?=[\s,;]|$)")


def mentions(text: str) -> Iterator[Mention]:
    lines, configuration = LineCounter(text), ""
    for part in _PART.finditer(text):
        content = html.unescape(part[part.lastgroup or 0])
        if part.lastgroup in ("keil", "iar", "named"):
            configuration = content.strip()
        elif content.strip():
            line = lines.at(part.start())
            bare = (Mention("define", name, [[]], line) for name in _BARE_MACRO.findall(content))
            for mention in (*flags_in(content, line), *bare):
                mention.conditions = (f"target {configuration}",) if configuration else ()
                yield mention
