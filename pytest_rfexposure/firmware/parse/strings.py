"""The settings that a script hands to the build in strings."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from ...text import c_tokens
from ...text.languages import SLASHES
from .expressions import Tokenized
from .lines import flags_in
from .mentions import Mention, is_string

_SETTING = re.compile(r"""["'\s](?:-D\s?\w|CONFIG_\w+=)""")
_MACRO = re.compile(r"""["'][A-Z][A-Z\d]*_[A-Z\d_]+["']""")
_BREAK = re.compile(r'"[ \t]*\\?\n\s*"')
_RUN = rf"{c_tokens.STRING}(?:[ \t]*\\?\n\s*{c_tokens.STRING})*"
_SPLIT = re.compile(rf"{SLASHES}|{c_tokens.CHARACTER}|(?P<run>{_RUN})", re.DOTALL)


def with_strings_joined(text: str) -> str:
    """C in which a string that is split over lines is one. What follows it stays where it is."""

    def joined(found: re.Match[str]) -> str:
        run = found["run"] or ""
        gaps = "".join(gap.replace('"', " ") for gap in _BREAK.findall(run[1:-1]))
        return f'"{_BREAK.sub("", run[1:-1])}"{gaps}' if gaps else found[0]

    return _SPLIT.sub(joined, text) if _BREAK.search(text) else text


def settings_in_strings(tokenized: Tokenized) -> Iterator[Mention]:
    """Find `"CONFIG_NAME=1"`, `"-DNAME=1"`, and SCons's `("NAME", 1)`."""
    if len(tokenized.tokens) == 1:  # a docstring
        return
    for index, (token, position) in enumerate(
        zip(tokenized.tokens, tokenized.offsets, strict=True)
    ):
        is_pair = tokenized.at(index - 1) == "(" and tokenized.at(index + 1) == ","
        if is_pair and tokenized.at(index - 2) in ("[", ",", "(", "=") and _MACRO.fullmatch(token):
            value = tokenized.tokens[index + 2 : tokenized.ends[index - 1]]
            yield Mention.in_code("define", token[1:-1], [value], position)
        elif is_string(token) and _SETTING.search(token):
            for line in re.finditer(r".+", token[1:-1]):
                flags = flags_in(line[0].replace("\\n", " "), 0)
                yield from (replace(flag, position=position + 1 + line.start()) for flag in flags)
