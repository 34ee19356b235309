"""What every kind of file is reduced to: names that are given values, and calls."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ...text.c_tokens import CLOSING, closers, is_name
from ...text.languages import STRING

Tokens = Sequence[str]
#: A "line" is of a file of no known kind, or a command. A "step" is a statement of a setter.
Kind = Literal["define", "assign", "key", "call", "return", "signature", "type", "line", "step"]
#: What a mention may stand under. "directive" is an `#if`, and "default" a macro's own `#ifndef`.
#: "branch" is an `if` in code, and "script" one in a build script or in Kconfig. "unflags" is
#: PlatformIO's list of flags to drop. "keys" are those above it, a devicetree's nodes or a row.
Under = Literal[
    "directive",
    "default",
    "branch",
    "script",
    "section",
    "unflags",
    "target",
    "keys",
    "initializer",
]
#: Operators, as a lock file has them, that give a name no value of its own.
DEFAULTS_TO, HAS_THE_RANGE, IS_UNDEFINED = "defaults to", "has the range", "is undefined"
COUNTS_AS = "counts as"
_VALUE_TOKEN = re.compile(rf"{STRING}|[\w.]+|&&|\|\||[=!<>]=|\S")
_CONSTANT = re.compile(r"_*[A-Z][A-Z\d_]*|k[A-Z]\w*|[Tt]rue")
_BOOLEANS = frozenset(["true", "false", "on", "off", "high", "low", "null", "nullptr", "none"])


class Test(NamedTuple):
    """An expression that the preprocessor evaluates."""

    tokens: tuple[str, ...]
    #: False for the `#else` of it, and for `#ifndef`.
    must_hold: bool


class Condition(NamedTuple):
    """What a mention stands under."""

    kind: Under
    #: As a lock file has it.
    text: str
    #: Of a directive: all that must be so for its branch to be taken.
    tests: tuple[Test, ...] = ()


ONLY_IF_UNSET = Condition("default", "if not yet defined")


def under(kind: Under, *texts: str) -> tuple[Condition, ...]:
    """A condition for each text that is not empty."""
    return tuple(Condition(kind, text) for text in texts if text)


class Flag(NamedTuple):
    """A name that a condition tests."""

    name: str
    #: The condition is around a long block, such as a whole driver.
    is_far: bool = False
    #: The condition only asks whether it is defined.
    is_only_asked_for: bool = False


class Reference(NamedTuple):
    """A line that names a file."""

    line: int
    path: str
    conditions: tuple[Condition, ...]


class Parameter(NamedTuple):
    name: str
    #: It is a number, and not a buffer, a text or an object.
    is_scalar: bool


@dataclass(eq=False)
class Function:
    name: str
    parameters: list[Parameter]


@dataclass(eq=False)
class Mention:
    """A name that is given a value, called or declared, on one line of any kind of file."""

    #: "define" is a macro, a flag or a constant; "key" is an entry of a file of settings.
    kind: Kind
    name: str
    #: Of a call, each argument; otherwise one value.
    parts: Sequence[Tokens]
    line: int
    conditions: tuple[Condition, ...] = ()
    #: The names in those conditions that the build may set.
    flags: tuple[Flag, ...] = ()
    #: The names before it: `a` and `b` of `a.b.name`, a receiver, parent keys.
    path: tuple[str, ...] = ()
    operator: str = "="
    function: Function | None = None
    #: The words before the name, if it is declared here.
    type_words: tuple[str, ...] = ()
    #: The `if` that it stands directly under.
    guard: Tokens = ()
    #: Of a table: the line of each row.
    row_lines: Sequence[int] = field(default=())
    #: What its parameters are called, if it is a macro or a signature; a type's fields.
    parameters: Sequence[Parameter] = ()

    is_enumerator: bool = False
    #: It only looks like a call, as `#define NAME (1)` does.
    is_macro_name: bool = False
    #: In code: where it and each of its rows start in the text. `Code` works out the lines.
    position: int = 0
    row_positions: Sequence[int] = ()

    @classmethod
    def in_code(
        cls, kind: Kind, name: str, parts: Sequence[Tokens], position: int, **more: Any
    ) -> Mention:
        """One whose line is not known yet."""
        return cls(kind, name, parts, 0, position=position, **more)

    def is_under(self, kind: Under) -> bool:
        return any(condition.kind == kind for condition in self.conditions)

    @property
    def value(self) -> Tokens:
        return self.parts[0] if self.parts else ()


def is_string(token: str) -> bool:
    return len(token) > 1 and token[0] in "\"'"


def tokens_of(value: str) -> list[str]:
    """The tokens of a value in a file that is no code."""
    return _VALUE_TOKEN.findall(value)


def is_boolean(value: Tokens) -> bool:
    return len(value) == 1 and value[0].lower() in _BOOLEANS


def is_off(value: Tokens) -> bool:
    """Whether a flag with this value is switched off."""
    return "".join(value).strip("()\"'").lower() in ("0", "n", "no", "false", "off")


def has_number(value: Tokens) -> bool:
    return any(token.strip("\"'-+")[:1].isdigit() for token in value)


def states_a_figure(value: Tokens) -> bool:
    """Whether it has a number or a constant of its own. An index in brackets is none."""
    ends, after_index, padded = closers(value), 0, ("", "", *value)
    for position, token in enumerate(value):
        if token == "[" and position and is_name(value[position - 1]):
            after_index = max(after_index, ends.get(position, position))
        before, owner = padded[position + 1], padded[position]
        is_a_field = before in (".", "->") and not owner[:1].isupper()
        is_an_owner = value[position + 1 : position + 2] == ["."]
        is_named_so = _CONSTANT.fullmatch(token) or (before == "::" and token[:1].isupper())
        is_a_constant = is_named_so and not is_a_field and not is_an_owner
        if position >= after_index and (has_number([token]) or is_a_constant):
            return True
    return False


def hands_on(mention: Mention, function: str) -> bool:
    """Whether it gives a function to a pointer, a macro or another function, to be called there."""
    is_given = mention.kind in ("assign", "define", "call")
    return is_given and any(list(part) in ([function], ["&", function]) for part in mention.parts)


def is_cap(mention: Mention) -> bool:
    """Whether it stands under an `if` that compares."""
    return mention.guard[:1] == ["if"] and not {"<", ">", "<=", ">="}.isdisjoint(mention.guard)


def occurrences(word: str, text: str) -> Iterator[tuple[int, int]]:
    """Where the word stands whole. A pattern for each word would take longer to compile."""
    end = 0
    while word and (start := text.find(word, end)) >= 0:
        end = start + len(word)
        before, after = text[start - 1] if start else "", text[end : end + 1]
        if not (before.isalnum() or before == "_" or after.isalnum() or after == "_"):
            yield start, end


def whole_command(text: str) -> str:
    """The command that the text starts with. What may be a password or a key in it is `*`."""
    command = re.split(r"\\[rn]|[\n;]", text, maxsplit=1)[0].replace('\\"', "'").replace('"', "'")
    command = re.sub(r"^(\w+)'(?=:)", r"\1", command)  # the end of a key of JSON
    # A short text is a country or a mode, and a first one with a figure after it is an option.
    command = re.sub(r"='[\w/]*',(?=[\d%])|'[^']{0,3}'|('[^']*'?)", _without_the_text, command)
    return re.sub(r"[\dA-Fa-f]{32,}", "*", command)


def _without_the_text(found: re.Match[str]) -> str:
    return "'*'" if found[1] else found[0]


def references_in(line: str, file_name: str) -> list[str]:
    """Each path on the line that ends in the file's name."""
    if file_name not in line:
        return []
    paths = (
        path.strip(".") if path.endswith(".") else path for path in re.findall(r"[\w./+-]+", line)
    )
    return [path.lstrip("./") for path in paths if path.rpartition("/")[2] == file_name]


def spans(tokens: Tokens, start: int, stop: int, ends: dict[int, int]) -> Iterator[tuple[int, int]]:
    """The items between commas."""
    place = start
    while place < stop:
        if tokens[place] == ",":
            yield start, place
            start = place + 1
        place = ends.get(place, place) + 1
    if start < stop:
        yield start, stop


def items(tokens: Tokens) -> list[Tokens]:
    """What stands between the commas of a list in brackets."""
    return [tokens[a:b] for a, b in spans(tokens, 1, len(tokens) - 1, closers(tokens))]


def spelled(tokens: Tokens) -> str:
    """One spelling for all ways of spacing the tokens, and of quoting and bracketing them."""
    ends, outer = closers(tokens), 0
    while tokens[outer : outer + 1] == ["("] and ends[outer] == len(tokens) - 1 - outer:
        outer += 1
    tokens = tokens[outer : len(tokens) - outer]
    text: list[str] = []
    glued = True
    for place, token in enumerate(tokens):
        before = tokens[place - 1] if place else "("
        if token == "," and tokens[place + 1 : place + 2] in (["}"], ["]"], [")"]):
            continue
        is_tight = token in (",", ")", "]", "}", ".", "...", "->", "::", "++", "--") or (
            token in ("(", "[") and (is_name(before) or before in CLOSING)
        )
        text.append("" if glued or is_tight else " ")
        text.append(f'"{token[1:-1]}"' if is_string(token) else token)
        is_sign = token in "-+&*" and not (before[-1].isalnum() or before[-1] in "_)]\"'")
        glued = is_sign or token in ("(", "[", "{", ".", "...", "->", "::", "!", "~", "$")
    return "".join(text)
