"""Open a lock file of format 1, which has one line for each channel."""

from __future__ import annotations

from typing import Any

from .snapshot import ChannelKey, Product

#: Entries that this format does not have, so that they are left out of a comparison with it.
LACKS = ("least_gain",)


class Damaged(Exception):
    """Its arguments are the cause, and a word on the line at fault."""


def product(data: dict[str, Any]) -> Product:
    groups, channels = data.get("simultaneous"), data.get("channels")
    if unknown := sorted(data.keys() - {"format", "simultaneous", "channels"}):
        raise Damaged(f"{unknown[0]} is unknown", unknown[0])
    if not isinstance(groups, list) or not all(isinstance(group, str) for group in groups):
        raise Damaged("`simultaneous` is no list of texts", "simultaneous")
    if not isinstance(channels, dict) or not channels:
        raise Damaged("it has no channels", "")
    records = {}
    for key, record in channels.items():
        radio, *names = key.split("::")
        if not names or not isinstance(record, dict) or set(map(type, record.values())) != {str}:
            raise Damaged(f"{key} is no channel's record", key)
        label = names.pop().removesuffix("MHz")
        records[ChannelKey(radio, "::".join(names) or None, label)] = record
    return Product(sorted(groups), records)
