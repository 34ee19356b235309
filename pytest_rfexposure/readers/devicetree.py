"""A property in devicetree sources and overlays."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ..errors import InputError, KeyMissing
from ..text.c_tokens import closing
from ..text.display import excerpt
from .c.arithmetic import DTC, ILP32
from .c.build import build_of
from .c.code import Expanded
from .c.constants import Constants, Program
from .c.expansion import Expander
from .c.lexer import Lexed, lex, spelled
from .c.preprocessor import Unit, made_once
from .c.source import Source, source_of
from .dts import DtNode, Property, Tree
from .interface import FirmwareFile, Query, RawValue, Reader
from .raw_values import raw_value


def _lex(file: FirmwareFile) -> Lexed:
    return lex(file, re.sub(r"(?m)^([ \t]*)/include/", r"\1#include", file.text))


class DevicetreeReader(Reader):
    """Reads a property of a devicetree."""

    def parse(self, file: FirmwareFile) -> Source:
        return source_of(file, _lex)

    def select_last(self, fragments: Sequence[Source], query: Query) -> list[RawValue]:
        """The cells of the property, in each node that the key selects."""
        tree = made_once(fragments, build_of(query), Tree)
        wanted_node, _, wanted = query.key.strip().rpartition("/")
        any_ending = ".*" if wanted.endswith("*") else ""
        pattern = re.compile(re.escape(wanted.removesuffix("*")) + any_ending)
        for text, location in tree.unread:
            if wanted.removesuffix("*") in text:
                cause = f"{wanted} is in a macro's call here, or a ; is missing. Write it plainly"
                raise InputError(cause, location)
        written = [
            (node, name)
            for node in tree.nodes()
            for name in node.properties
            if pattern.fullmatch(name)
        ]
        chosen = [
            (node, name) for node, name in written if not wanted_node or node.is_called(wanted_node)
        ]
        if not chosen:
            raise _missing(query.key, tree, written, bool(wanted_node))
        values = []
        for node, name in chosen:
            prop = node.properties[name]
            for other, its_name in written if wanted_node else ():
                is_another = its_name == name and (other, name) not in chosen
                if is_another and _may_override(other, node, name):
                    raise _elsewhere(other, name)
            disabled = f"The node {node.title} is disabled, so its {name} may not apply."
            note = (disabled,) if node.is_disabled else ()
            values += [
                raw._replace(notes=raw.notes + note) for raw in _values(name, prop, tree.unit)
            ]
        return values


def _may_override(other: DtNode, node: DtNode, name: str) -> bool:
    """Whether `other` may be the same node, and later gives the property another value."""
    first, second = node.properties[name], other.properties[name]
    return node.may_be(other) and second.order > first.order and second.tokens != first.tokens


def _missing(
    key: str, tree: Tree, written: Sequence[tuple[DtNode, str]], names_a_node: bool
) -> KeyMissing:
    """`written` has the property in other nodes, one of which may be the wanted one."""
    known = (
        f"{node.title}/{name}" if names_a_node else name
        for node in tree.nodes()
        for name in node.properties
    )
    doubts = [header.doubt for header in tree.unit.unseen if not header.header.endswith(".h")]
    doubts += (
        _elsewhere(node, name)
        for node, name in written
        if "compatible" not in node.properties and not node.labels
    )
    return KeyMissing(key, known, doubt=next(iter(doubts), None))


def _elsewhere(node: DtNode, name: str) -> InputError:
    return InputError(
        f"this sets {name} on what may be the same node under another name. Add the folder of the "
        "file that defines the node to `include`, or read the built zephyr.dts",
        node.properties[name].location,
    )


def _cell(number: int | float | None, bits: int) -> int | float | None:
    """A cell of 32 bits or more with its top bit set is a negative number."""
    if not isinstance(number, int) or bits < 32:
        return number
    return (number + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def _values(name: str, found: Property, unit: Unit) -> Iterator[RawValue]:
    """Each cell, byte or string of a property."""
    if found.doubt:
        raise found.doubt
    if not found.tokens:
        raise InputError(f"{name} has no value. Name a property that has one", found.location)
    expander = Expander(lambda token, _: unit.macros.at(token, found.moment))
    tokens, sites = expander.expand(found.tokens)
    macros = [
        tuple(macro for macro, its_sites in expander.used.items() if site in its_sites)
        for site in sites
    ]
    locations = [found.locations[site] for site in sites]
    code = Expanded(tokens, locations, [None] * len(tokens), macros, found.notes)
    constants, of_dtc = (
        Constants(Program(Unit(unit.macros, [], [])), model) for model in (ILP32, DTC)
    )
    token_index, bits = 0, 32
    while token_index < len(tokens):
        token, end = tokens[token_index], token_index + 1
        if tokens[token_index : token_index + 3] == ["/", "bits", "/"]:
            end, bits = (
                token_index + 4,
                64 if tokens[token_index + 3 : token_index + 4] == ["64"] else 32,
            )
        elif token == "[":
            end = closing(tokens, token_index) + 1
            digits = "".join(tokens[token_index + 1 : end - 1])
            yield from (
                raw_value(f"0x{byte}", locations[token_index]) for byte in re.findall("..?", digits)
            )
        elif token[0] == '"':
            yield raw_value(token.strip('"'), locations[token_index])
        elif token not in ("<", ">", ","):
            end = _end_of_cell(tokens, token_index)
            traced = constants.of_tokens(code, token_index, end)
            if (error := traced.value.error) and error.location:
                raise error
            text, problem = (
                excerpt(spelled(tokens[token_index:end])),
                error.message if error else "",
            )
            number = _cell(traced.value.number, bits)
            yield (
                raw := RawValue(
                    text, number, locations[token_index], traced.notes, problem, traced.via
                )
            )
            unsigned = _cell(of_dtc.of_tokens(code, token_index, end).value.number, bits)
            if None not in (number, unsigned) and unsigned != number:
                note = (
                    f"dtc reckons {name} with no sign, and gets {unsigned}; with one it is "
                    f"{number}."
                )
                yield raw._replace(number=unsigned, notes=(*raw.notes, note), is_aside=True)
        token_index = end


def _end_of_cell(tokens: list[str], token_index: int) -> int:
    if tokens[token_index] in ("&", "-"):
        token_index += 1
    if tokens[token_index : token_index + 1] == ["("]:
        return closing(tokens, token_index) + 1
    is_call = (
        tokens[token_index + 1 : token_index + 2] == ["("] and not tokens[token_index][0].isdigit()
    )
    return closing(tokens, token_index + 1) + 1 if is_call else token_index + 1
