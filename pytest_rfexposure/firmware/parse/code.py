"""The mentions in a file of code. Only a statement that has a name of interest is parsed."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections.abc import Container, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice, takewhile
from typing import NamedTuple

from ...text import c_tokens
from ...text.c_tokens import is_name
from ...text.languages import Language, skeleton
from . import statements
from .directives import ELSE, ENDIF, IF, Definition, Directives, if_not_defined
from .expressions import Tokenized, signature
from .mentions import (
    ONLY_IF_UNSET,
    Function,
    Mention,
    Parameter,
    Reference,
    Tokens,
    is_string,
    occurrences,
    references_in,
    spelled,
    under,
)
from .order import Order
from .statements import Statement, heads_of
from .strings import settings_in_strings, with_strings_joined

#: In a skeleton, every string is blank.
_TOKEN = c_tokens.tokenizer('"[ ]*"')
_NODE_TOKEN = re.compile(
    rf'"[ ]*"|/[a-z-]+/|[A-Za-z_#][\w,@#+-]*(?=\s*(?:=|$))|\w+|{c_tokens.OPERATOR}'
)
_NO_TOKENS = (IF, ELSE, ENDIF, "\\")
_DECLARED = re.compile(r"[ \t]+\w+\s*;|::new\b")
_INCLUDE = re.compile(r"[ \t]*(?:#[ \t]*include|/include/)\b")


class Step(NamedTuple):
    """A statement of a function's body, or the test of an `if`."""

    mention: Mention
    #: The assignments and calls in it.
    mentions: list[Mention]
    #: The tokens of the tests that it stands under.
    tests: Tokens


class Code:
    """A file of C, Rust, Python, JavaScript or devicetree, whose mentions are found by name."""

    def __init__(self, text: str, language: Language, rules: Container[str]) -> None:
        """Outline the text.

        `rules` are the ids of the edition's rules, some of which say how to read.
        """
        if language.kind == "c" and "broken-line" in rules:
            text = with_strings_joined(text)
        self._text = text
        self._kind = kind = language.kind
        self._reads_strings = (
            kind in ("python", "script", "rust") and "setting-in-a-string" in rules
        )
        self._reads_whole_commands = "whole-command" in rules
        self._reads_pointers = kind == "c" and "handed-on" in rules
        self._knows_objects = "object-given-an-address" in rules
        self._reads_macro_calls = "call-as-a-macro" in rules
        self._knows_bare_declarations = kind == "c" and "bare-declaration" in rules
        self._skeleton = skeleton(text, language)
        self._directives = Directives(self._skeleton if kind in ("c", "devicetree") else "")
        self._code = self._directives.code or self._skeleton
        self._by_name: dict[str, list[Mention]] = {}
        self._tokenized_statements: dict[Statement, Tokenized] = {}
        self._by_holder: dict[Statement | Definition, list[Mention]] = {}
        self._functions: dict[Statement, Function | None] = {}
        self._declaring_blocks: dict[str, set[Statement | None]] = {}

    @cached_property
    def _statements(self) -> list[Statement]:
        if self._kind == "python":
            return list(statements.by_indentation(self._code))
        return list(statements.by_braces(self._code, nodes=self._kind == "devicetree"))

    @cached_property
    def _breaks(self) -> Sequence[int]:
        return array("L", (found.start() for found in re.finditer("\n", self._text)))

    def mentioning(self, name: str) -> list[Mention]:
        if name not in self._by_name:
            self._by_name[name] = list(self._search(name))
        return self._by_name[name]

    def _search(self, name: str) -> Iterator[Mention]:
        seen = set()
        for start in self._starts_of(name):
            if (holder := self._holder(start)) and holder not in seen:
                seen.add(holder)  # a macro may be defined in the midst of a statement
                yield from self._of(holder)

    def _starts_of(self, name: str) -> Iterator[int]:
        """Where the name stands in the code, as a key, or as a setting in a string."""
        for start, end in occurrences(name, self._text):
            is_key = self._skeleton[start - 1] == '"' == self._skeleton[end : end + 1]
            is_setting = self._reads_strings and self._text[end : end + 1] == "="
            if self._skeleton[start] != " " or is_key or is_setting:
                yield start
        if self._reads_strings:
            yield from (start for start, _ in occurrences(f"D{name}", self._text))

    def declares_around(self, name: str, use: Mention) -> bool:
        """Whether a block around the use declares the variable with no value, as `int a, b;`."""
        if not self._knows_bare_declarations:
            return False
        if name not in self._declaring_blocks:
            self._declaring_blocks[name] = {
                holder.outer
                for holder in map(self._holder, self._starts_of(name))
                if isinstance(holder, Statement) and self._tokenized(holder).declares(name)
            }
        blocks = (block for block in self._blocks_of(use) if block and self._function(block))
        return not self._declaring_blocks[name].isdisjoint(blocks)

    def in_scope_at(self, use: Mention, assignments: list[Mention]) -> list[Mention]:
        """Of the assignments to a name that several blocks declare, those to the one in use."""
        declarations = [mention for mention in assignments if mention.type_words]

        def declaring_block(mention: Mention) -> Statement | None:
            earlier = (other for other in declarations if other.position <= mention.position)
            blocks = {self._blocks_of(other)[0] for other in earlier}
            return next((block for block in self._blocks_of(mention) if block in blocks), None)

        wanted = declaring_block(use)
        return [mention for mention in assignments if declaring_block(mention) is wanted]

    def _blocks_of(self, mention: Mention) -> list[Statement | None]:
        """The heads of the blocks around it, the innermost first."""
        holder = self._holder(mention.position)
        if not isinstance(holder, Statement):
            return [None]
        return [*([holder] if holder.is_head else []), *heads_of(holder), None]

    def references_to(self, file_name: str) -> Iterator[Reference]:
        """Where it includes a file, under which `#if`."""
        for start, _ in occurrences(file_name, self._text):
            line_start = self._text.rfind("\n", 0, start) + 1
            if _INCLUDE.match(self._skeleton, line_start) and not self._directives.is_dead(start):
                line = self._text[line_start : start + len(file_name) + 1]
                for path in references_in(line, file_name):
                    yield Reference(self._line(start), path, self._directives.conditions(start))

    def objects_of(self, type_name: str) -> Iterator[Mention]:
        """Each `Type name;` and `Type::new`, which are no mentions of their own."""
        for start, end in occurrences(type_name, self._text):
            is_live = self._skeleton[start] != " " and not self._directives.is_dead(start)
            if is_live and _DECLARED.match(self._skeleton, end) and (holder := self._holder(start)):
                yield self._placed(Mention("assign", type_name, [[]], 0), start, holder)

    def steps_of(self, function: Function) -> Iterator[Step]:
        head, *body = self._statements_of(function)
        for statement in body:
            yield from self._steps(statement, head)

    def users_of(self, name: str) -> Iterator[tuple[str, str]]:
        """Each function or variable whose code has the name, with how it is declared."""
        for holder in dict.fromkeys(map(self._holder, self._starts_of(name))):
            if not isinstance(holder, Statement):
                continue
            function, tokens = self._function(holder), self._tokenized(holder).tokens
            if function:
                yield function.name, ""
            elif "=" in tokens and name in tokens[tokens.index("=") :]:
                variables = (one.name for one in self._of(holder) if one.kind == "assign")
                yield next(variables, ""), " ".join(tokens[: tokens.index("=")])

    def statements_on(self, line: int) -> Iterator[list[Mention]]:
        """For each statement on a line, or else the one before it: itself, then its mentions."""
        start, stop = (
            self._breaks[n] if 0 <= n < len(self._breaks) else 0 for n in (line - 2, line - 1)
        )
        positions = [
            found.start() for found in re.compile(r"[^\s;{}]+").finditer(self._code, start, stop)
        ]
        positions = positions or [len(self._code[:start].rstrip(" \n;}")) - 1]
        for holder in dict.fromkeys(map(self._holder, positions)):
            if isinstance(holder, Statement) and (own := self._tokenized(holder)).tokens:
                whole = self._placed(Mention("step", "", [own.tokens], 0), own.offsets[0], holder)
                yield [whole, *self._of(holder)]

    def tokens_of(self, function: Function) -> list[str]:
        """All of its code, with each statement's depth and the `#if` that it stands under."""
        tokens: list[str] = []
        for statement in self._statements_of(function):
            own = self._tokenized(statement)
            if own.tokens and not self._directives.is_dead(own.offsets[0]):
                tokens += (around.text for around in self._directives.conditions(own.offsets[0]))
                tokens += (*own.tokens, *(";" for _ in heads_of(statement)))
        return tokens

    def surely_follows(self, first: Mention, later: Mention) -> bool:
        """Whether a call runs whenever an earlier one of its function has, `#if`s aside."""
        start, end = self._holder(first.position), self._holder(later.position)
        is_in_order = first.function is later.function and first.position < later.position
        if not (is_in_order and isinstance(start, Statement) and isinstance(end, Statement)):
            return False
        between = self._statements[self._statements.index(start) : self._statements.index(end) + 1]
        return Order(between, self._tokenized).surely_reaches(later.position)

    def _statements_of(self, function: Function) -> list[Statement]:
        """Its head, and then its body."""
        head = next(
            opening
            for opening, its_function in self._functions.items()
            if its_function is function and opening.is_head
        )
        while head.outer and self._function(head.outer) is function:
            head = head.outer
        first = bisect_right(self._statements, head.start, key=lambda statement: statement.start)
        following = islice(self._statements, first, None)
        return [head, *takewhile(lambda statement: head in heads_of(statement), following)]

    def _steps(self, statement: Statement, function_head: Statement) -> Iterator[Step]:
        """The steps of one statement. `if (a) b;` gives the same as `if (a) { b; }`."""
        tokenized = self._tokenized(statement)
        test, body = tokenized.control
        heads = takewhile(lambda head: head is not function_head, heads_of(statement))
        tests = [token for head in heads for token in self._tokenized(head).tokens]
        parts = [(tokenized.tokens[body:], body, self._of(statement))]
        if test[:1] == ["if"]:
            parts.insert(0, (test, 0, []))
        for tokens, start, mentions in parts:
            if tokens and not self._directives.is_dead(position := tokenized.offsets[start]):
                mention = self._placed(Mention("step", "", [tokens], 0), position, statement)
                mention.name = mention.function.name if mention.function else ""
                yield Step(mention, mentions, (*tests, *mention.guard))

    def commands(self, pattern: str) -> Iterator[Mention]:
        for found in re.finditer(pattern, self._text):
            holder = self._holder(found.start())
            if not holder or self._directives.is_dead(found.start()):
                continue
            tokenized = self._tokenized(holder)
            place = bisect_right(tokenized.offsets, found.start()) - 1
            if place < 0 or len(tokenized.tokens) == 1:  # a comment, or a docstring
                continue
            token = tokenized.tokens[place]
            if is_string(token) and found.end() <= tokenized.offsets[place] + len(token):
                offset = found.start() - tokenized.offsets[place]
                mention = tokenized.command(place, offset, self._reads_whole_commands)
                yield self._placed(mention, found.start(), holder)

    def _holder(self, position: int) -> Statement | Definition | None:
        if self._code[position] == " " and (definition := self._directives.definition_at(position)):
            return definition
        place = bisect_right(self._statements, position, key=lambda statement: statement.start) - 1
        return (
            self._statements[place]
            if place >= 0 and position < self._statements[place].stop
            else None
        )

    def _tokenized(self, holder: Statement | Definition) -> Tokenized:
        if isinstance(holder, Statement) and holder in self._tokenized_statements:
            return self._tokenized_statements[holder]
        code = self._code if isinstance(holder, Statement) else self._skeleton
        pattern = (
            _NODE_TOKEN if self._kind == "devicetree" and isinstance(holder, Statement) else _TOKEN
        )
        tokens, offsets = [], []
        for found in pattern.finditer(code, holder.start, holder.stop):
            if found[0] not in _NO_TOKENS and not code.startswith('R"', found.start()):
                tokens.append(self._text[found.start() : found.end()])
                offsets.append(found.start())
        tokenized = Tokenized(tokens, offsets, self._kind)
        if isinstance(holder, Statement):
            self._tokenized_statements[holder] = tokenized
        return tokenized

    def _of(self, holder: Statement | Definition) -> list[Mention]:
        if holder not in self._by_holder:
            tokenized = self._tokenized(holder)
            if isinstance(holder, Definition):
                has_parameters = re.match(
                    r"\s*\w+\(", self._skeleton[holder.start : holder.start + 200]
                )
                found = tokenized.of_macro(holder.kind, bool(has_parameters))
                if self._reads_macro_calls:
                    found = tokenized.with_calls_named(found)
            elif self._knows_objects and not holder.outer and tokenized.makes_an_object():
                found = tokenized.calls_outside_functions()
            else:
                found = tokenized.mentions(holder, self._function(holder), self._type_name(holder))
                if self._reads_strings:
                    found = chain(found, settings_in_strings(tokenized))
                if self._reads_pointers:
                    found = chain(found, tokenized.pointer_to_a_function())
            self._by_holder[holder] = [
                self._placed(mention, mention.position, holder)
                for mention in found
                if not self._directives.is_dead(mention.position)
            ]
        return self._by_holder[holder]

    def _line(self, position: int) -> int:
        return bisect_right(self._breaks, position - 1) + 1

    def _placed(self, mention: Mention, position: int, holder: Statement | Definition) -> Mention:
        """Give the mention its line, its function and its conditions, from its position."""
        is_guarded = mention.kind == "define" and self._directives.conditions(position)
        own_guard = (if_not_defined(mention.name),) if is_guarded else ()
        mention.conditions = (*self._directives.conditions(position), *mention.conditions)
        mention.position, mention.flags = position, self._directives.flags(position)
        inner = (
            condition
            for at in mention.row_positions
            for condition in self._directives.conditions(at)
        )
        mention.conditions = tuple(dict.fromkeys((*mention.conditions, *inner)))
        mention.conditions = tuple(
            ONLY_IF_UNSET if condition in own_guard else condition
            for condition in mention.conditions
        )
        mention.line, mention.row_lines = (
            self._line(position),
            list(map(self._line, mention.row_positions)),
        )
        if isinstance(holder, Definition):
            return mention
        mention.function = self._function(holder)
        if self._kind == "devicetree":
            nodes = [spelled(self._tokenized(head).tokens) for head in heads_of(holder)][::-1]
            mention.path = tuple(nodes[-1:])
            mention.conditions += under("keys", "/".join(node for node in nodes if node != "/"))
        elif guard := self._guard(holder, position):
            mention.guard = guard
            mention.conditions += under("branch", spelled(guard))
        return mention

    def _guard(self, statement: Statement, position: int) -> Tokens:
        """The `if`, `else` or `case` that a position stands directly under."""
        for enclosing in (statement, *heads_of(statement)):
            tokenized = self._tokenized(enclosing)
            test, body = tokenized.control
            if test and (
                enclosing is not statement
                or (body < len(tokenized.tokens) and tokenized.offsets[body] <= position)
            ):
                if test == ["else"] and enclosing.previous:
                    return ["else", "of", *self._tokenized(enclosing.previous).control[0]]
                return test
            if enclosing.label and (label := self._tokenized(enclosing.label).control[0]):
                return label
            if enclosing is not statement and self._function(enclosing) is not (
                enclosing.outer and self._function(enclosing.outer)
            ):
                break
        return ()

    def _function(self, statement: Statement) -> Function | None:
        """The one that the statement is in, or is the head of."""
        if statement not in self._functions:
            outer = self._function(statement.outer) if statement.outer else None
            is_possible = statement.is_head and self._kind != "devicetree"
            if is_possible and not (outer and self._kind == "c"):
                outer = signature(self._tokenized(statement)) or outer
            self._functions[statement] = outer
        return self._functions[statement]

    def _type_name(self, statement: Statement) -> Mention | None:
        """The C struct, with all of its fields, in which the statement declares a field."""
        head = statement.outer
        if self._kind != "c" or not head or "struct" not in (words := self._tokenized(head).tokens):
            return None
        if "(" in words and "__attribute__" not in words:
            return None
        place = bisect_right(self._statements, head.start, key=lambda other: other.start)
        fields = []
        while place < len(self._statements) and head in heads_of(self._statements[place]):
            if self._statements[place].outer is head:
                fields += self._tokenized(self._statements[place]).fields()
            place += 1
        alias = (
            self._tokenized(self._statements[place]).tokens if place < len(self._statements) else []
        )
        names = [
            word
            for word in (alias if "typedef" in words else words)
            if is_name(word) and word not in ("struct", "static", "const")
        ]
        parameters = [Parameter(name, True) for name in fields]
        return (
            Mention.in_code("type", names[-1], (), head.stop, parameters=parameters)
            if names
            else None
        )
