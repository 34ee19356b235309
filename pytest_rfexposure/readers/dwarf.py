"""Find a variable in DWARF data, and read its bytes by its type."""

from __future__ import annotations

import math
import os
import struct
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, nearest
from .c.arithmetic import FLOAT, Value, shortest
from .selectors import Span, Step, indexes_in

Die = Any
Number = tuple[str, int | float]

_ALIASES = ("typedef", "const_type", "volatile_type", "restrict_type", "atomic_type")
_SCOPES = ("namespace", "subprogram", "lexical_block")
_FLOAT, _SIGNED = 4, (5, 6)
_ADDRESS, _ADDRESS_INDEX = 0x03, (0xA1, 0xFB)


def _kind(die: Die) -> str:
    return str(die.tag).removeprefix("DW_TAG_")


def _holder(die: Die, name: str) -> Die | None:
    """The entry that has the attribute: this one, or the declaration that it completes."""
    for _ in range(5):
        if f"DW_AT_{name}" in die.attributes:
            return die
        link = next(
            (
                attribute
                for attribute in ("DW_AT_specification", "DW_AT_abstract_origin")
                if attribute in die.attributes
            ),
            None,
        )
        if not link:
            break
        die = die.get_DIE_from_attribute(link)
    return None


def _get(die: Die, name: str) -> Any:
    holder = _holder(die, name)
    value = holder.attributes[f"DW_AT_{name}"].value if holder else None
    return os.fsdecode(value) if isinstance(value, bytes) else value


def _type(die: Die) -> Die:
    """The type of an entry, past its typedefs and qualifiers."""
    for _ in range(100):
        if not (holder := _holder(die, "type")):
            break
        die = holder.get_DIE_from_attribute("DW_AT_type")
        if _kind(die) not in _ALIASES:
            return die
    raise ValueError("a variable has no type")


def unit_name(die: Die) -> str:
    return (
        str(_get((_holder(die, "name") or die).cu.get_top_DIE(), "name"))
        .replace("\\", "/")
        .rpartition("/")[2]
    )


def scopes_of(die: Die) -> set[str]:
    """Its file, and its namespaces, class or function."""
    names, die = {unit_name(die)}, _holder(die, "name")
    while die := die.get_parent():
        names.add(_get(die, "name"))
    return names


def declared_at(die: Die) -> tuple[Path, int]:
    if not (holder := _holder(die, "decl_file")) or not (
        program := holder.dwarfinfo.line_program_for_CU(holder.cu)
    ):
        return Path(), 1
    first = 0 if program["version"] >= 5 else 1
    entry = program["file_entry"][_get(holder, "decl_file") - first]
    folder = (
        program["include_directory"][entry.dir_index - first] if entry.dir_index >= first else b""
    )
    path = os.path.join(
        _get(holder.cu.get_top_DIE(), "comp_dir") or "",
        os.fsdecode(folder),
        os.fsdecode(entry.name),
    )
    return Path(path.replace("\\", "/")), _get(die, "decl_line") or 1


class Debug:
    """Parsing every entry would take minutes, so the unit is found from an address's bytes."""

    def __init__(self, info: Any, order: str, address_size: int) -> None:
        self._info = info
        self._address = struct.Struct(order + {4: "I", 8: "Q"}[address_size])
        self._units = list(info.iter_CUs())

    def _hits(self, section: Any, wanted: bytes) -> Iterator[int]:
        data, position = section.stream.getvalue() if section else b"", -1
        while (position := data.find(wanted, position + 1)) >= 0:
            yield position

    def mentions(self, name: str) -> bool:
        sections = (self._info.debug_str_sec, self._info.debug_info_sec)
        return any(
            True
            for section in sections
            for _ in self._hits(section, f"{name}\0".encode("utf-8", "replace"))
        )

    def variables_at(self, address: int, name: str) -> list[Die]:
        packed, starts = self._address.pack(address), [unit.cu_offset for unit in self._units]
        hits = self._hits(self._info.debug_info_sec, bytes([_ADDRESS]) + packed)
        units = [self._units[bisect_right(starts, at) - 1] for at in hits]
        if indexed := list(self._hits(self._info.debug_addr_sec, packed)):
            bases = {_get(unit.get_top_DIE(), "addr_base"): unit for unit in self._units}
            starts = sorted(base for base in bases if base is not None)
            units += [bases[starts[bisect_right(starts, at) - 1]] for at in indexed if starts]
        for unit in dict.fromkeys(units):
            found = [
                die
                for die in _variables(unit.get_top_DIE())
                if _get(die, "name") == name and self._is_at(die, packed)
            ]
            if found:
                return found
        return []

    def linked_as(self, symbol: str) -> list[Die]:
        """g++ gives no address for a constant whose value it has written down."""
        starts, order = [unit.cu_offset for unit in self._units], self._address.format[0]
        for offset in self._hits(self._info.debug_str_sec, f"{symbol}\0".encode()):
            for at in self._hits(self._info.debug_info_sec, struct.pack(order + "I", offset)):
                for die in _variables(self._units[bisect_right(starts, at) - 1].get_top_DIE()):
                    if _get(die, "linkage_name") == symbol:
                        return [die]
        return []

    def _is_at(self, die: Die, packed: bytes) -> bool:
        expression = _get(die, "location")
        if not isinstance(expression, list) or not expression:
            return False
        if expression[0] in _ADDRESS_INDEX:
            return (
                self._address.pack(self._info.get_addr(die.cu, _unsigned(expression[1:]))) == packed
            )
        return bytes(expression) == bytes([_ADDRESS]) + packed


def _unsigned(leb128: Sequence[int]) -> int:
    return sum((byte & 127) << 7 * place for place, byte in enumerate(leb128))


def _variables(scope: Die) -> Iterator[Die]:
    for die in scope.iter_children():
        if _kind(die) == "variable":
            yield die
        elif _kind(die) in _SCOPES:
            yield from _variables(die)


def _lengths(array: Die) -> list[int]:
    bounds = (child for child in array.iter_children() if _kind(child) == "subrange_type")
    return list(map(_length, bounds))


def _length(bound: Die) -> int:
    """How many elements a dimension has; 0 if it is left open."""
    if count := _get(bound, "count"):
        return int(count)
    return (_get(bound, "upper_bound") or 0) + 1 if _holder(bound, "upper_bound") else 0


def _size(kind: Die) -> int:
    if _kind(kind) == "array_type":
        return math.prod(_lengths(kind)) * _size(_type(kind))
    return int(_get(kind, "byte_size") or kind.cu["address_size"])


def _members(kind: Die, offset: int) -> Iterator[tuple[Die, int]]:
    """A struct's members with their offsets, also those of base classes and nameless inner
    structs.
    """
    for die in kind.iter_children():
        if _kind(die) in ("member", "inheritance") and not _get(die, "declaration"):
            member_offset = _get(die, "data_member_location") or 0
            at = offset + (
                _unsigned(member_offset[1:]) if isinstance(member_offset, list) else member_offset
            )
            if _get(die, "name"):
                yield die, at
            elif not _get(die, "bit_size"):
                yield from _members(_type(die), at)


class Memory:
    """The bytes of one variable, to be read by its type."""

    def __init__(self, data: bytes, order: str, key: str) -> None:
        self._data = data
        self._order = order
        self._key = key

    def values(self, holder: Die, steps: Sequence[Step], offset: int = 0) -> Iterator[Number]:
        """The numbers that the steps select from a variable or a member."""
        if _get(holder, "bit_size") and not steps:
            yield self._bits(holder, offset)
        else:
            yield from self._of(_type(holder), steps, offset, ())

    def _of(
        self, kind: Die, steps: Sequence[Step], offset: int, lengths: Sequence[int]
    ) -> Iterator[Number]:
        """The numbers that the steps select from a type. `lengths` are the dimensions around it."""
        if not lengths and _kind(kind) == "array_type":
            kind, lengths = _type(kind), _lengths(kind)
        if lengths:
            stride = math.prod(lengths[1:]) * _size(kind)
            if not steps or (chosen := indexes_in(steps[0], lengths[0], self._key)) is None:
                raise InputError(f"{self._key} selects an array, not a value. Add [*] or an index")
            for place in chosen:
                yield from self._of(kind, steps[1:], offset + place * stride, lengths[1:])
        elif _kind(kind) in ("structure_type", "class_type", "union_type"):
            yield from self._of_struct(list(_members(kind, offset)), steps)
        elif _kind(kind) not in ("base_type", "enumeration_type"):
            raise InputError(f"{self._key} selects a pointer. Name the variable that it points to")
        elif steps:
            raise InputError(f"{self._key} goes on past a single value. Shorten the key")
        else:
            yield self._number(kind, self._bytes(offset, _size(kind)))

    def _of_struct(self, members: list[tuple[Die, int]], steps: Sequence[Step]) -> Iterator[Number]:
        names = [_get(die, "name") for die, _ in members]
        if names in (["_M_elems"], ["__elems_"]):  # a std::array
            steps = ["0", *steps]
        step = steps[0] if steps else ""
        chosen = [names.index(step)] if step in names else indexes_in(step, len(names), self._key)
        if chosen is None:
            hint = "" if isinstance(step, Span) else nearest(step, names)
            raise InputError(f"{self._key} needs one of the fields {', '.join(names[:20])}.{hint}")
        for die, offset in (members[place] for place in chosen):
            yield from self.values(die, steps[1:], offset)

    def _bytes(self, offset: int, size: int) -> bytes:
        if offset + size > len(self._data):
            raise ValueError("a variable is smaller than its type")
        return self._data[offset : offset + size]

    def _whole(self, data: bytes, signed: bool = False) -> int:
        return int.from_bytes(data, "little" if self._order == "<" else "big", signed=signed)

    def _number(self, kind: Die, data: bytes) -> Number:
        if _get(kind, "encoding") != _FLOAT:
            return _named(kind, self._whole(data, _is_signed(kind)))
        if len(data) not in (4, 8):
            raise InputError(
                f"{self._key} is a float of {len(data)} bytes, which is not read. Use float "
                "or double"
            )
        (number,) = struct.unpack(self._order + {4: "f", 8: "d"}[len(data)], data)
        number = (
            shortest(Value(number, FLOAT)) if len(data) == 4 and math.isfinite(number) else number
        )
        return str(number), number

    def _bits(self, member: Die, offset: int) -> Number:
        kind, width = _type(member), _get(member, "bit_size")
        if (start := _get(member, "data_bit_offset")) is None:  # before DWARF 5: from the top bit
            size = _get(member, "byte_size") or _size(kind)
            start = _get(member, "bit_offset") or 0
            start = 8 * size - start - width if self._order == "<" else start
        data = self._bytes(offset + start // 8, (start % 8 + width + 7) // 8)
        shift = start % 8 if self._order == "<" else 8 * len(data) - start % 8 - width
        number = self._whole(data) >> shift & (1 << width) - 1
        return _named(kind, number - (number >> width - 1 << width if _is_signed(kind) else 0))


def _is_signed(kind: Die) -> bool:
    if _get(kind, "encoding") is None and _holder(kind, "type"):
        return _is_signed(_type(kind))
    if _get(kind, "encoding") is None:
        return any(_get(enumerator, "const_value") < 0 for enumerator in kind.iter_children())
    return _get(kind, "encoding") in _SIGNED


def _named(kind: Die, number: int) -> Number:
    """An enumerator goes by its name too, as in `map`."""
    names = (
        _get(enumerator, "name")
        for enumerator in kind.iter_children()
        if _get(enumerator, "const_value") == number
    )
    return next(names, str(number)), number
