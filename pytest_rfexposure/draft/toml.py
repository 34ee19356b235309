"""TOML values on one line, which the library writes as tables of their own."""

from __future__ import annotations

import json
import re


def inline(value: object) -> str:
    if isinstance(value, dict):
        entries = ", ".join(f"{_key(key)} = {inline(one)}" for key, one in value.items())
        return f"{{ {entries} }}"
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(map(inline, value))}]"
    text = str(value)
    is_literal = "\\" in text and "'" not in text and text.isprintable()
    return f"'{text}'" if is_literal else json.dumps(text, ensure_ascii=False)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else inline(key)
