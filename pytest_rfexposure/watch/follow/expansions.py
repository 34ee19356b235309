"""The statements of a build that only their source shows to set the power.

`write(9, TX_POWER)` is compiled as `write(9, 4)`. So the source lines are judged too, and what they
were expanded to is held.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ...firmware.compiled.folders import Compiled
from ...firmware.compiled.units import Expanded
from ...firmware.files.index import File, Index
from ...firmware.parse.code import Code
from ...firmware.parse.mentions import Mention
from ...text.languages import without_comments
from ..decide.decisions import Reason
from ..decide.judge import Judge
from ..decide.matches import sets

#: A source file, a line, and why it counts.
_Line = tuple[File, int, Reason]


def expansions(
    built: Index, compiled: Compiled, judge: Judge
) -> Iterator[tuple[list[Mention], File, Reason]]:
    """The mentions of each statement that such a line has come to, the most telling first."""
    files = {file.name: file for file in built.files}
    sources = Index({name: compiled.paths[name] for name in compiled.expanded}, judge, None)
    for source, line, found in _telling_lines(sources, compiled.expanded, judge, built):
        code = files[source.name].parsed if source.name in files else None
        reason = Reason(found.rule, found.why, found.rank, is_level=found.is_level)
        written = "".join(source.text.split("\n")[max(line - 3, 0) : line + 2]).replace(" ", "")
        for whole, *mentions in code.statements_on(line) if isinstance(code, Code) else ():
            is_a_head = any(mention.kind == "signature" for mention in mentions)
            if not is_a_head and "".join(whole.value) not in written:
                valued = (mention for mention in mentions if mention.kind != "type")
                yield [*valued, whole], files[source.name], reason


def _telling_lines(
    sources: Index, expanded: Mapping[str, Expanded], judge: Judge, built: Index
) -> Iterator[_Line]:
    """Each compiled line that a rule matches, or that has a macro which a rule matches."""
    defined = {name for file in expanded.values() for name in file.macros}
    in_code = {
        name
        for name, files in built.by_matchable.items()
        if any(one.name in expanded for one in files)
    }
    macros = dict(_given_by_flags(sources.by_matchable.keys() - defined - in_code, judge))
    for file in sources.files:
        made = expanded[file.name]
        for mention, reason in _matches(file, judge):
            if mention.kind == "define" and not mention.is_enumerator:
                macros |= {mention.name: reason} if mention.name in made.macros else {}
            elif mention.line in made.lines and _has_lost_a_name(mention, made):
                yield file, mention.line, reason
        file.release()
    _add_their_users(macros, expanded)
    for file, names in sources.mentioning(macros):
        lines = without_comments(file.text, file.language).split("\n")
        pattern = re.compile(rf"\b(?:{'|'.join(names)})\b")
        for number, line in enumerate(lines, 1):
            found = pattern.search(line)
            is_used = found and _is_compiled(number, lines, expanded[file.name])
            if found and is_used and not judge.names.has(_callee(number, lines), "logging"):
                yield file, number, macros[found[0]]._replace(why=f"its source has {found[0]}")


def _matches(file: File, judge: Judge) -> Iterator[tuple[Mention, Reason]]:
    for mention in judge.candidates(file):
        if (decision := judge.decide(mention, file)) and not decision.ignored_by:
            yield mention, decision.reason


def _given_by_flags(vanished: set[str], judge: Judge) -> Iterator[tuple[str, Reason]]:
    """Of the names that no file defines and no expansion has, those that speak of the power."""
    for name in sorted(vanished):
        if (meaning := judge.names.meaning(name)) and judge.is_sure(name):
            yield name, sets(name, judge.names, meaning.rule)


def _has_lost_a_name(mention: Mention, made: Expanded) -> bool:
    """Whether a macro stood in it, so that the rules may not know its expansion."""
    written = {mention.name, *mention.path, *(token for part in mention.parts for token in part)}
    kept = {token for text in made.lines[mention.line] for token in re.findall(r"\w+", text)}
    return any(name.isidentifier() for name in written - kept)


def _add_their_users(macros: dict[str, Reason], expanded: Mapping[str, Expanded]) -> None:
    """Add each macro that is made from one of them."""
    users = defaultdict(list)
    for file in expanded.values():
        for name, (*_, value) in file.macros.items():
            for word in set(re.findall(r"[A-Za-z_]\w*", value)):
                users[word].append(name)
    pending = sorted(macros)
    while pending:
        used = pending.pop()
        for user in (name for name in users[used] if name not in macros):
            macros[user] = macros[used]
            pending.append(user)


def _start_of(number: int, lines: list[str]) -> int:
    """The first line of the statement that a line is in, as far as the text shows."""
    while number > 1 and not re.search(r"[;{}]\s*$|^\s*#|^\s*$", lines[number - 2]):
        number -= 1
    return number


def _is_compiled(number: int, lines: list[str], made: Expanded) -> bool:
    """The arguments of a macro's call have no line of their own."""
    first = _start_of(number, lines)
    is_a_directive = lines[number - 1].lstrip().startswith("#") or lines[
        max(number - 2, 0)
    ].endswith("\\")
    return not is_a_directive and any(line in made.lines for line in range(first, number + 1))


def _callee(number: int, lines: list[str]) -> str:
    """What the statement's first call is to."""
    return "".join(re.findall(r"^[\s\w.>-]*?(\w+)\s*\(", lines[_start_of(number, lines) - 1]))
