"""Find where code gives a name its value: as a variable, a constant or an enumerator."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError
from ...text.c_tokens import closing, is_name
from .code import Code

_CHANGES = frozenset([
    "=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "++", "--",
])  # fmt: skip
_NOT_TYPES = frozenset([
    "return", "else", "do", "case", "goto", "throw", "new", "delete", "sizeof", "using",
    "namespace", "struct", "class", "union", "enum",
])  # fmt: skip
_ATTRIBUTES = ("__attribute__", "alignas", "_Alignas", "__aligned", "__declspec")
_LONGEST_TYPE = 40

Range = tuple[int, int]


class Variable(NamedTuple):
    token_index: int
    type_words: list[str]
    dimensions: list[Range]
    initializer: Range

    @property
    def is_constant(self) -> bool:
        return "const" in self.type_words or "constexpr" in self.type_words


class Enumerator(NamedTuple):
    token_index: int


def declarations(code: Code, name: str) -> list[Variable | Enumerator]:
    """Each declaration of a name.

    Raises `InputError` for a variable that the code also assigns to.
    """
    found: list[Variable | Enumerator] = []
    changed_at = None
    as_member: list[int] = []
    constructed: list[int] = []
    for token_index in code.indexes_of.get(name, ()):
        before, scope = code.at(token_index - 1), code.scopes[token_index]
        if before in (".", "->"):
            as_member += (
                [token_index] if _is_changed(code, _suffixes(code, token_index + 1)[1]) else []
            )
            continue
        if code.at(token_index + 1) in ("(", "{") and _is_in_constructor(code, token_index):
            constructed.append(token_index)
            continue
        if scope.kind == "enum":
            if before in ("{", ","):
                found.append(Enumerator(token_index))
            continue
        dimensions, after = _suffixes(code, token_index + 1)
        words = _type_words(code, token_index) if code.at(after) in ("=", "{") else []
        if words and scope.kind != "(":
            start = after + (code.at(after) == "=")
            found.append(
                Variable(token_index, words, dimensions, (start, end_of_item(code, start)))
            )
        elif not words and (_is_changed(code, after) or before in ("++", "--")):
            changed_at = token_index
    for variable in (declared for declared in found if isinstance(declared, Variable)):
        for at in _changes_of_a_member(code, variable, constructed, as_member):
            raise _changed(name, code, at)
    if changed_at is not None and not all(
        isinstance(declared, Enumerator) or declared.is_constant for declared in found
    ):
        raise _changed(name, code, changed_at)
    return found


def _changes_of_a_member(
    code: Code, variable: Variable, constructed: list[int], assigned: list[int]
) -> list[int]:
    """Where a member of a struct or a class gets another value than its own initializer's."""
    if code.scopes[variable.token_index].kind not in ("struct", "class"):
        return []
    own = code.tokens[slice(*variable.initializer)]
    others = [at for at in constructed if code.tokens[at + 2 : closing(code.tokens, at + 1)] != own]
    return others if variable.is_constant else others + assigned


def _changed(name: str, code: Code, token_index: int) -> InputError:
    cause = f"{name} is changed here, so its first value is not its highest. Gate on a constant"
    return InputError(cause, code.location(token_index))


def _is_in_constructor(code: Code, token_index: int) -> bool:
    """Whether it is in the list of `Radio() : channel(11), power(22)`."""
    while code.at(token_index - 1) == "," and code.at(token_index - 2) in (")", "}"):
        token_index = code.scopes[token_index - 2].opening - 1
    return code.at(token_index - 1) == ":" and code.at(token_index - 2) in (")", "noexcept")


def is_weak(code: Code, declaration: Variable | Enumerator) -> bool:
    if not isinstance(declaration, Variable):
        return False
    start, stop = declaration.token_index, declaration.initializer[0]
    while code.at(start - 1) not in ("", ";", "{", "}") and stop - start < 2 * _LONGEST_TYPE:
        start -= 1
    words = [
        part
        for word in code.tokens[start:stop]
        for part in (word, *getattr(code.unit.macros.now.get(word), "body", ()))
    ]
    is_marked = any(
        word.lower().strip("_").rpartition("_")[2] == "weak"
        for word in words
        if word != code.at(declaration.token_index)
    )
    return is_marked or f"#weak {code.at(declaration.token_index)}" in code.unit.macros.now


def _is_changed(code: Code, after: int) -> bool:
    while code.at(after) in (".", "->"):
        after = _suffixes(code, after + 2)[1]
    return code.at(after) in _CHANGES


def _suffixes(code: Code, token_index: int) -> tuple[list[Range], int]:
    """The dimensions after a name, and the index after them and any attributes."""
    dimensions = []
    while code.at(token_index) == "[":
        end = closing(code.tokens, token_index)
        dimensions.append((token_index + 1, end))
        token_index = end + 1
    while (
        (word := code.at(token_index)) in _ATTRIBUTES
        or word.startswith("__")
        or (word.isupper() and is_name(word))
    ):
        token_index = (
            closing(code.tokens, token_index + 1) + 1
            if code.at(token_index + 1) == "("
            else token_index + 1
        )
    return dimensions, token_index


def _type_words(code: Code, token_index: int) -> list[str]:
    """The type before a name that is being declared; nothing before one that is being used."""
    while code.at(token_index - 1) == "::":
        token_index -= 2
    before = code.at(token_index - 1)
    if before == ",":  # a later name of `int a = 1, b = 2;`
        first = next(
            (n for n in _statement(code, token_index) if code.at(n + 1) in ("=", ",", "[")),
            token_index,
        )
        return (
            _type_words(code, first)
            if first < token_index - 1 and code.at(first - 1) != ","
            else []
        )
    if before == "}":
        kind = code.scopes[token_index - 1].kind
        return [kind] if kind in ("struct", "union", "enum") else []
    words: list[str] = []
    while len(words) < _LONGEST_TYPE:
        token = code.at(token_index - 1)
        if token == ")" and code.at(code.scopes[token_index - 1].opening - 1) in _ATTRIBUTES:
            token_index = code.scopes[token_index - 1].opening - 1
            continue
        in_template = words.count(">") > words.count("<")
        if not (
            is_name(token)
            or token in ("*", "&", "::", ">")
            or (in_template and token not in (";", ""))
        ):
            break
        words.insert(0, token)
        token_index -= 1
    return words if any(map(is_name, words)) and words[-1] not in _NOT_TYPES else []


def _statement(code: Code, token_index: int) -> Iterator[int]:
    """The indexes of its own scope from the start of the statement up to `token_index`."""
    scope, start = code.scopes[token_index], token_index
    while start - 1 > scope.opening and code.at(start - 1) != ";" and token_index - start < 10_000:
        start -= 1
    return (other for other in range(start, token_index) if code.scopes[other] is scope)


def end_of_item(code: Code, token_index: int) -> int:
    """The index of the comma, semicolon or closing bracket that ends what starts here."""
    while (token := code.at(token_index)) not in ("", ",", ";", ")", "]", "}"):
        token_index = (
            closing(code.tokens, token_index) + 1 if token in ("(", "[", "{") else token_index + 1
        )
    return min(token_index, len(code.tokens))


def aliased(code: Code, name: str) -> list[str] | None:
    """The type that `typedef` or `using` gives a name, or an enum's underlying type."""
    for token_index in code.indexes_of.get(name, ()):
        before, after = code.at(token_index - 1), code.at(token_index + 1)
        words = None
        if before == "using" and after == "=":
            words = code.tokens[token_index + 2 : end_of_item(code, token_index + 2)]
        elif after == ";" and (declared := _type_words(code, token_index))[:1] == ["typedef"]:
            words = declared[1:]
        elif after == ";" and before == "}" and code.scopes[token_index - 1].kind == "enum":
            words = ["int"]
        elif "enum" in (before, code.at(token_index - 2)) and after in ("{", ":"):
            rest = code.tokens[token_index + 2 : token_index + 8] if after == ":" else []
            words = rest[: rest.index("{")] if "{" in rest else ["int"]
        if words:
            if doubt := code.chunk(token_index).doubt:
                raise doubt
            return words
    return None
