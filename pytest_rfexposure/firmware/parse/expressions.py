"""Find the assignments and calls among one statement's tokens, whatever the language."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property

from ...text.c_tokens import CLOSING, OPENING, closers, is_name
from .mentions import (
    COUNTS_AS,
    IS_UNDEFINED,
    Function,
    Kind,
    Mention,
    Parameter,
    is_string,
    spans,
    under,
    whole_command,
)
from .statements import Statement

_ASSIGNMENTS = frozenset(["=", "+=", "-=", "*=", "/=", "|=", "&=", "^=", "<<=", ">>="])
_MEMBER = (".", "->", "::")
KEYWORDS = frozenset([
    "if", "else", "elif", "for", "while", "do", "switch", "case", "default", "match", "return",
    "sizeof", "new", "delete", "await", "yield", "in", "not", "and", "or", "is", "as", "throw",
    "raise", "assert", "catch", "defined", "lambda", "goto", "mut", "ref", "move", "unsafe", "with",
])  # fmt: skip
_NOT_SCALAR = re.compile(r"[*&\[<]|(?i:str|string|char|json\w*|bytes|dict|list|conf|config|cfg)$")
#: No statement of firmware is this long, but for a table.
_MOST_MENTIONS = 5_000


class Tokenized:
    """A statement's tokens, and the mentions among them."""

    def __init__(self, tokens: list[str], offsets: list[int], kind: str) -> None:
        self.tokens = tokens
        self.offsets = offsets
        self.kind = kind
        self.ends = closers(tokens)

    def at(self, place: int) -> str:
        return self.tokens[place] if 0 <= place < len(self.tokens) else ""

    @cached_property
    def _starts(self) -> dict[int, int]:
        return {end: start for start, end in self.ends.items()}

    @cached_property
    def control(self) -> tuple[list[str], int]:
        """The last `if`, `else` or `case` that the statement starts with; where its body starts."""
        test: list[str] = []
        place = 0
        while True:
            word = self.at(place)
            if word == "else":
                test, place = ["else"], place + 1 + (self.at(place + 1) == ":")
            elif (
                word in ("if", "elif", "while", "for")
                and self.kind in ("c", "script")
                and self.at(place + 1) == "("
            ):
                end = self.ends[place + 1] + 1
                test, place = self.tokens[place:end] if word == "if" else test, end
            elif word in ("if", "elif", "case", "default"):
                end = self._until(place, ("{",) if self.kind == "rust" else (":",))
                labels = test if word in ("case", "default") and test[:1] == ["case"] else []
                test, place = (
                    [*labels, "if" if word == "elif" else word, *self.tokens[place + 1 : end]],
                    end + 1,
                )
            elif self.kind == "rust" and self.tokens[-1:] == ["=>"] and not test:
                start = max(
                    (a for a, _ in spans(self.tokens, 0, len(self.tokens), self.ends)), default=0
                )
                return self.tokens[start:], len(self.tokens)
            else:
                return test, place

    @cached_property
    def _initializers(self) -> int:
        """Where a constructor's list of members starts; past the end if there is none."""
        colons = (
            end + 1 for end in self.ends.values() if self.at(end) == ")" and self.at(end + 1) == ":"
        )
        return len(self.tokens) if "?" in self.tokens else min(colons, default=len(self.tokens))

    def _until(self, place: int, stops: tuple[str, ...]) -> int:
        """The place of the first of `stops`, or of the bracket that closes what `place` is in."""
        while place < len(self.tokens) and self.tokens[place] not in (*stops, *CLOSING):
            place = self.ends.get(place, place) + 1
        return min(place, len(self.tokens))

    def arguments(self, opening: int) -> list[list[str]]:
        return [
            self.tokens[a:b]
            for a, b in spans(
                self.tokens, opening + 1, min(self.ends[opening], len(self.tokens)), self.ends
            )
        ]

    def of_macro(self, directive: str, has_parameters: bool) -> Iterator[Mention]:
        if not self.tokens:
            return
        body = self.ends[1] + 1 if has_parameters and 1 in self.ends else 1
        mention = self._valued("define", 0, body, len(self.tokens))
        mention.operator = "=" if directive == "define" else IS_UNDEFINED
        mention.parameters = [
            Parameter(name, True) for name in self.tokens[2:body] if is_name(name)
        ]
        yield mention
        function = Function(mention.name, list(mention.parameters)) if has_parameters else None
        for inner in self._inner(body, in_function=True):
            inner.function = function
            inner.is_macro_name = inner.kind == "call" and inner.position == self.offsets[0]
            yield inner

    def with_calls_named(self, mentions: Iterator[Mention]) -> Iterator[Mention]:
        """Mend the names of a macro's calls: `#define UP start(20)` calls `start`, and makes no
        object.
        """
        for mention in mentions:
            if mention.kind == "call" and mention.name == self.at(0) and not mention.is_macro_name:
                mention.name = self.tokens[self.offsets.index(mention.position)]
            yield mention

    def makes_an_object(self) -> bool:
        """Whether it only looks like a prototype, as `Node node(&radio)` does."""
        return self.kind == "c" and self.tokens[2:4] == ["(", "&"]

    def pointer_to_a_function(self) -> Iterator[Mention]:
        """The assignment in `int (*name)(int) = function`."""
        equals = self._until(0, ("=",))
        if self.at(equals) == "=" and self.at(equals - 1) == ")":
            name = self._starts.get(equals - 1, 0) - 2
            if is_name(self.at(name)) and self.at(name + 1) == ")":
                yield self._valued("assign", name, equals + 1, len(self.tokens))

    def calls_outside_functions(self) -> Iterator[Mention]:
        return self._inner(0, in_function=False)

    def mentions(
        self, statement: Statement, function: Function | None, struct: Mention | None
    ) -> Iterator[Mention]:
        """The mentions in a statement.

        `struct` is the type that it declares a field of, if it does.
        """
        tokens, body = self.tokens, self.control[1]
        if not tokens:
            return
        if self.kind == "devicetree":
            if not statement.is_head:
                yield self._property()
            return
        yield from filter(None, [struct])
        if "enum" in tokens[:3] and "{" in tokens and "=" not in tokens[: tokens.index("{")]:
            yield from self._enumerators(tokens.index("{"))
        elif self.kind == "rust" and "struct" in tokens:
            return
        elif (statement.is_head or not function) and (declared := signature(self)):
            opening = next(
                n
                for n, token in enumerate(tokens)
                if token == declared.name and self.at(n + 1) in ("(", "<")
            )
            yield Mention.in_code(
                "signature",
                declared.name,
                (),
                self.offsets[opening],
                parameters=declared.parameters,
            )
            yield from self._inner(opening + 2, in_function=False)
        else:
            if function and (
                self.at(body) in ("return", "raise", "throw")
                or (statement.is_tail and self.kind == "rust")
            ):
                start = body + (self.at(body) in KEYWORDS and self.at(body) not in ("if", "match"))
                yield Mention.in_code(
                    "return",
                    function.name,
                    [tokens[start:]],
                    self.offsets[min(body, len(tokens) - 1)],
                )
            yield from self._inner(0, in_function=bool(function) or self.kind != "c")

    def _property(self) -> Mention:
        if self.at(0).startswith("/delete-"):
            return Mention.in_code(
                "key", self.tokens[-1], [[]], self.offsets[0], operator="is deleted"
            )
        equals = self._until(0, ("=",))
        return self._valued("key", max(0, equals - 1), equals + 1, len(self.tokens))

    def _enumerators(self, opening: int) -> Iterator[Mention]:
        base, steps = ["0"], 0
        for start, stop in spans(
            self.tokens, opening + 1, min(self.ends[opening], len(self.tokens)), self.ends
        ):
            if start == stop:
                continue
            mention = self._valued("define", start, start + 2, stop)
            if self.at(start + 1) == "=":
                base, steps = list(mention.value), 0
            else:
                mention.parts, mention.operator = (
                    [[*base, "+", str(steps)] if steps else base],
                    COUNTS_AS,
                )
            mention.is_enumerator, steps = True, steps + 1
            yield mention

    def _valued(self, kind: Kind, name: int, start: int, stop: int) -> Mention:
        word = self.tokens[name].strip("\"'")
        mention = Mention.in_code(kind, word, [self.tokens[start:stop]], self.offsets[name])
        opening = start + (self.at(start) == "&")
        if self.at(opening) in ("{", "[") and self.ends[opening] == stop - 1:
            mention.parts = [self.tokens[opening:stop]]
            mention.row_positions = [
                self.offsets[a] for a, _ in spans(self.tokens, opening + 1, stop - 1, self.ends)
            ]
        return mention

    def _inner(self, first: int, in_function: bool) -> Iterator[Mention]:
        """The assignments and calls from one token on, each with the name of what it stands in."""
        #: For each open bracket: the name that it belongs to.
        owners: list[tuple[str, str]] = []
        last, count = "", 0
        for place in range(first, len(self.tokens)):
            token, mention = self.tokens[place], None
            owner = next((name for _, name in reversed(owners[-20:]) if name), "")
            if token in _ASSIGNMENTS or token in ("++", "--") or self._is_key(place, owners):
                mention = self._assignment(place)
                if mention and owner:
                    mention.path = (owner, *mention.path)
                    is_in_braces = owners[-1][0] == "{"
                    mention.conditions = under("initializer", f"in {owner}") if is_in_braces else ()
                    mention.type_words = ()
                last = mention.name if mention else ""
            elif token in OPENING:
                before = self.at(place - 1 - (self.at(place - 1) == "!"))
                is_named = is_name(before) and before not in KEYWORDS and token != "["
                if is_named:
                    mention = self._call(place, in_function)
                called = before if is_named else ""
                owners.append((token, called if token == "(" else last or called))
                last = ""
            elif token in CLOSING and owners:
                owners.pop()
            if mention and (count := count + 1) <= _MOST_MENTIONS:
                yield mention

    def _is_key(self, place: int, owners: list[tuple[str, str]]) -> bool:
        """Whether the token is the colon of `name: value` between braces."""
        in_braces = owners[-1][0] == "{" if owners else False
        return self.tokens[place] == ":" and in_braces and self.at(place - 2) in ("{", ",")

    def _assignment(self, operator: int) -> Mention | None:
        """The assignment that has its operator at this index, if it assigns to a name."""
        name, sign = self._assigned(operator), self.tokens[operator]
        index: list[str] = []
        while self.at(name) == "]" and name in self._starts:
            opening = self._starts[name]
            if name - opening == 2 and is_string(self.at(name - 1)):
                name -= 1
                break
            index, name = [*self.tokens[opening : name + 1], *index], opening - 1
        if not (is_name(self.at(name)) or is_string(self.at(name))):
            return None
        stop = operator if sign in ("++", "--") else self._until(operator + 1, (",", ";"))
        mention = self._valued("assign", name, operator + 1, stop)
        mention.path, start = self._path(name)
        mention.type_words = self._type_words(start)
        mention.operator = "=" if sign == ":" else sign
        if index and not mention.type_words:
            mention.operator = f"{''.join(index)} {mention.operator}"
        if is_string(self.at(name)):
            mention.kind = "key"
        return mention

    def _assigned(self, operator: int) -> int:
        """The place of the last token of what an operator assigns to."""
        name, sign = operator - 1, self.tokens[operator]
        if sign in ("++", "--") and not is_name(self.at(name)):
            name = operator + 1
        if self.kind == "c" and self.at(name).isupper() and self.at(name - 1) == "]":  # PROGMEM
            name -= 1
        if self.kind in ("rust", "python") and sign == "=":  # `name: type =`
            colon = next((n for n in range(min(operator, 6)) if self.tokens[n] == ":"), 0)
            if colon and not {"(", "=", "if", "else"} & set(self.tokens[:colon]):
                name = colon - 1
        return name

    def _path(self, name: int) -> tuple[tuple[str, ...], int]:
        """The names before one, and the place of the first."""
        path: list[str] = []
        while self.at(name - 1) in _MEMBER or (
            is_string(self.at(name)) and self.at(name - 1) == "["
        ):
            before = name - 2
            while (
                self.at(before) in ("]", ")")
                and before in self._starts
                and not is_string(self.at(before - 1))
            ):
                before = self._starts[before] - 1
            before -= self.at(before) == "]"
            if len(path) > 8 or not (is_name(self.at(before)) or is_string(self.at(before))):
                break
            path.insert(0, self.at(before).strip("\"'"))
            name = before
        return tuple(path), name

    def _type_words(self, name: int) -> tuple[str, ...]:
        start = name
        while start > max(0, name - 12) and (
            (is_name(word := self.at(start - 1)) and (word not in KEYWORDS or word == "mut"))
            or word in ("*", "&", "::", ">", "<")
        ):
            start -= 1
        words = self.tokens[start:name]
        return tuple(words) if any(map(is_name, words)) else ()

    def _call(self, opening: int, in_function: bool) -> Mention | None:
        """The call or the initializer that has its opening bracket at this index."""
        name = opening - 1 - (self.at(opening - 1) == "!")
        path, start = self._path(name)
        declares = self._type_words(start) if self.kind == "c" else ()
        if (
            self.kind == "c"
            and not in_function
            and "INIT" in self.tokens[name]
            and self._type_words(name - 1)
        ):
            mention = self._valued(
                "assign", name - 1, opening, self.ends[opening] + 1
            )  # `int level _INIT(3)`
            mention.type_words = self._type_words(name - 1)
            return mention
        is_initializer = (
            self.kind == "c"
            and not in_function
            and self.at(start - 1) in (":", ",")
            and self._initializers < start
        )
        if self.tokens[opening] == "{" or is_initializer:
            if not (declares or is_initializer):
                return None
            mention = self._valued("assign", name, opening, self.ends[opening] + 1)
            mention.type_words = declares
            return mention
        mention = Mention.in_code(
            "call", self.tokens[name], self.arguments(opening), self.offsets[name], path=path
        )
        if declares and is_name(declares[-1]):  # `Radio radio(5, 22)`
            mention.name = declares[-1]
        return mention

    def command(self, place: int, offset: int, is_whole: bool) -> Mention:
        """A command in a string, with what the statement fills into it."""
        text = re.split(r"\\[rn]|[\n;\"']", self.tokens[place][offset:], maxsplit=1)[0]
        text = whole_command(self.tokens[place][offset:-1]) if is_whole else text
        rest = self.tokens[place + 1 : self._until(place + 1, (";",))]
        names = re.findall(r"\{(\w+)", text)
        takes_more = (
            "%" in text.partition("=")[2]
            or "{}" in text
            or text.rstrip()[-1:] in "=r"
            or rest[:1] == ["+"]
        )
        name = re.split(r"[=\d]", text, maxsplit=1)[0].strip()
        return Mention.in_code(
            "line", name, [[f'"{text}"', *names, *(rest if takes_more else ())]], 0
        )

    def declares(self, name: str) -> bool:
        """Whether the statement is a type and some variables, with this one among them."""
        start = [token for token in self.tokens[:4] if token != "*"][:2]
        has_a_type = len(start) == 2 and all(map(is_name, start)) and start[0] not in KEYWORDS
        return has_a_type and start[0] != "extern" and name in self.fields()

    def fields(self) -> list[str]:
        """The names that a declaration in a struct gives."""
        found = []
        for start, stop in spans(self.tokens, 0, len(self.tokens), self.ends):
            end = next(
                (n for n in range(start, stop) if self.tokens[n] in ("[", ":", "=", "{")), stop
            )
            found += [self.at(end - 1)] if is_name(self.at(end - 1)) else []
        return found


def signature(tokenized: Tokenized) -> Function | None:
    """The function that a statement declares, if it does."""
    keyword = {"python": "def", "rust": "fn", "script": "function"}.get(tokenized.kind)
    found = _after_keyword(tokenized, keyword) if keyword else _before_bracket(tokenized)
    if not found or not is_name(name := tokenized.at(found[0])):
        return None
    if tokenized.at(found[0] + 1) not in ("(", "<"):
        return None
    parameters: list[Parameter] = []
    for part in tokenized.arguments(found[1]):
        declared = part[: part.index("=")] if "=" in part else part
        names = _names_before_bounds(declared)
        if not keyword and (not names or _is_a_constant(declared)):
            return Function(name, parameters) if declared == ["..."] else None
        if names and names[0] not in ("self", "cls") and declared != ["void"]:
            is_scalar = not any(map(_NOT_SCALAR.match, declared))
            parameters.append(Parameter(names[0 if keyword else -1], is_scalar))
    return Function(name, parameters)


def _after_keyword(tokenized: Tokenized, keyword: str) -> tuple[int, int] | None:
    """The places of the name after a keyword such as `def`, and of its opening bracket."""
    tokens = tokenized.tokens
    if keyword not in tokens or "(" not in tokens[(name := tokens.index(keyword) + 1) + 1 :]:
        return None
    return name, tokens.index("(", name + 1)


def _before_bracket(tokenized: Tokenized) -> tuple[int, int] | None:
    """The places of a C function's name, and of its opening bracket."""
    tokens = tokenized.tokens
    openings = (
        place
        for place in sorted(tokenized.ends)
        if tokens[place] == "(" and not tokenized.at(place - 1).startswith(("__", "("))
    )
    if (name := next(openings, 0) - 1) < 0 or "=" in tokens[:name] or tokens[0] in KEYWORDS:
        return None
    is_a_macro = tokens[name].isupper() and "INIT" in tokens[name]
    return None if is_a_macro else (name, name + 1)


def _names_before_bounds(declared: list[str]) -> list[str]:
    before = declared[: declared.index("[") if "[" in declared else None]
    return [word for word in before if is_name(word) and word != "mut"]


def _is_a_constant(argument: list[str]) -> bool:
    """Then the brackets are those of an object's constructor, as in `Radio radio(PIN_CS)`."""
    return len(argument) == 1 and argument[0][0].isupper() and "_" in argument[0]
