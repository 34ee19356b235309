"""A property in devicetree sources and overlays."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ..errors import InputError, KeyMissing
from ..text.display import excerpt
from .c.arithmetic import ILP32
from .c.code import Expanded
from .c.constants import Constants, Program
from .c.expansion import Expander
from .c.lexer import Lexed, closing, lex, spelled
from .c.preprocessor import Unit, made_once
from .c.source import Source, source_of
from .dts import Property, Tree
from .interface import FirmwareFile, Query, RawValue, Reader
from .raw_values import raw_value


def _lex(file: FirmwareFile) -> Lexed:
    return lex(file, re.sub(r"(?m)^([ \t]*)/include/", r"\1#include", file.text))


class DevicetreeReader(Reader):
    def parse(self, file: FirmwareFile) -> Source:
        return source_of(file, _lex)

    def select_last(self, fragments: Sequence[Source], query: Query) -> list[RawValue]:
        tree = made_once(fragments, query.defines, Tree)
        wanted_node, _, wanted = query.key.strip().rpartition("/")
        pattern = re.compile(re.escape(wanted.removesuffix("*")) + ".*" * wanted.endswith("*"))
        for text, location in tree.unread:
            if wanted.removesuffix("*") in text:
                cause = f"{wanted} is in a macro's call here, or a ; is missing. Write it plainly"
                raise InputError(cause, location)
        values = [
            value
            for node in tree.nodes()
            if not wanted_node or node.is_called(wanted_node)
            for name, one in node.properties.items()
            if pattern.fullmatch(name)
            for value in _values(name, one, tree.unit)
        ]
        if not values:
            known = (
                f"{node.title}/{name}" if wanted_node else name
                for node in tree.nodes()
                for name in node.properties
            )
            raise KeyMissing(query.key, known)
        return values


def _values(name: str, found: Property, unit: Unit) -> Iterator[RawValue]:
    if found.doubt:
        raise found.doubt
    if not found.tokens:
        raise InputError(f"{name} has no value. Name a property that has one", found.location)
    expander = Expander(lambda token, _: unit.macros.at(token, found.moment))
    tokens, sites = expander.expand(found.tokens)
    macros = [tuple(one for one, own in expander.used.items() if site in own) for site in sites]
    locations = [found.locations[site] for site in sites]
    code = Expanded(tokens, locations, [None] * len(tokens), macros, found.notes)
    constants = Constants(Program(Unit(unit.macros, [])), ILP32)
    place = 0
    while place < len(tokens):
        token, end = tokens[place], place + 1
        if tokens[place : place + 3] == ["/", "bits", "/"]:
            end = place + 4
        elif token == "[":
            end = closing(tokens, place) + 1
            digits = "".join(tokens[place + 1 : end - 1])
            yield from (
                raw_value(f"0x{byte}", locations[place]) for byte in re.findall("..?", digits)
            )
        elif token[0] == '"':
            yield raw_value(token.strip('"'), locations[place])
        elif token not in ("<", ">", ","):
            end = _end_of_cell(tokens, place)
            traced = constants.of_tokens(code, place, end)
            if (error := traced.value.error) and error.location:
                raise error
            text, problem = excerpt(spelled(tokens[place:end])), error.message if error else ""
            yield RawValue(
                text, traced.value.number, locations[place], traced.notes, problem, traced.via
            )
        place = end


def _end_of_cell(tokens: list[str], place: int) -> int:
    if tokens[place] in ("&", "-"):
        place += 1
    if tokens[place : place + 1] == ["("]:
        return closing(tokens, place) + 1
    is_call = tokens[place + 1 : place + 2] == ["("] and not tokens[place][0].isdigit()
    return closing(tokens, place + 1) + 1 if is_call else place + 1
