"""Pieces of JSON Schema."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

Schema = dict[str, Any]

FLAG: Schema = {"type": "boolean"}
COUNT: Schema = {"type": "integer", "minimum": 1}
CELL: Schema = {"type": ["string", "number"]}


def text(*examples: str) -> Schema:
    return {"type": "string", "examples": list(examples)} if examples else {"type": "string"}


def word(names: Iterable[str]) -> Schema:
    """Completes the names. Other texts are left to the reader, which takes any letter case."""
    return either({"enum": list(names)}, text())


def ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def either(*schemas: Schema) -> Schema:
    return {"anyOf": list(schemas)}


def list_of(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def one_or_more(item: Schema) -> Schema:
    return either(item, list_of(item))


def named(item: Schema) -> Schema:
    """A table whose keys are the user's."""
    return {"type": "object", "additionalProperties": item}


def table(keys: Mapping[str, Schema], *required: str) -> Schema:
    schema = {"type": "object", "additionalProperties": False, "properties": dict(keys)}
    return schema | {"required": list(required)} if required else schema


def described(description: str, schema: Schema) -> Schema:
    """Add the text that an editor shows on hover."""
    return {"description": description, **schema}
