"""TOML as a person would write it. The library writes every table under a heading of its own."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

_WIDTH = 100


def inline(value: object) -> str:
    if isinstance(value, dict):
        entries = ", ".join(f"{key_text(key)} = {inline(entry)}" for key, entry in value.items())
        return f"{{ {entries} }}"
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    text = str(value)
    is_literal = "\\" in text and "'" not in text and text.isprintable()
    return f"'{text}'" if is_literal else json.dumps(text, ensure_ascii=False)


def key_text(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else inline(key)


def assignment(key: str, value: object) -> Iterator[str]:
    """Write `key = value`, on several lines where one would be long."""
    if len(line := f"{key} = {inline(value)}") <= _WIDTH or not isinstance(value, (list, dict)):
        yield line
    elif isinstance(value, dict):
        for inner, item in value.items():
            yield from assignment(f"{key}.{key_text(inner)}", item)
    else:
        rows = [" "]
        for item in map(inline, value):
            if rows[-1].strip() and len(rows[-1]) + len(item) + 2 > _WIDTH:
                rows.append(" ")
            rows[-1] += f" {item},"
        yield from (f"{key} = [", *rows, "]")
