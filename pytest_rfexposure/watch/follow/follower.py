"""From the sites that speak of power, find whatever feeds them."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from ...catalogue.watch_rules import Rank
from ...text.c_tokens import is_name
from ..decide.decisions import Reason
from ..decide.names import Names
from ..files.index import File, Index
from ..parse.sites import Site, Tokens, is_cap, is_string, items
from ..places import Held, counted_values
from . import sameness
from .feeds import Feed, feeds, references
from .flags import flags_around, flags_in_guard
from .sameness import Search, is_distinct

#: Constants are followed to any depth. Variables that do not speak of power are, this far.
_MOST_STEPS = 3
#: A flag or function in more files than this is a general one, unless it speaks of power.
_MOST_HOMES = 15
_MOST_VALUES = 8
#: An enumerator this far down its list has a number only to tell it apart.
_MOST_LEVELS = 12


class Trail(NamedTuple):
    """The place that a name feeds, and how far that is from one that speaks of power."""

    name: str = ""
    steps: int = 0
    #: "constants" are all that is followed from a choice, or from a row of many columns.
    follows: Literal["all", "constants", "flags"] = "all"
    #: The rule by which a flag is followed.
    flag_rule: str = "flag-around-a-place"
    #: The function that was entered for its result. The call that led here has its arguments.
    helper: str = ""


class Follower:
    def __init__(self, index: Index, names: Names) -> None:
        self._index = index
        self._names = names
        self.held: dict[Site, Held] = {}
        self._queue: deque[tuple[Site, Trail]] = deque()
        self._pending: dict[Search, Trail] = {}
        self._asked: set[Search] = set()

    def run(self) -> None:
        """Follows all that has been taken, and all that this leads to."""
        while self._queue or self._pending:
            while self._queue:
                self._follow(*self._queue.popleft())
            self._search_files()

    def take(
        self, site: Site, file: File, reason: Reason, trail: Trail, column: int | None = None
    ) -> None:
        """Holds a site. One that is held already gains the new arguments or columns."""
        if known := self.held.get(site):
            added = set(reason.positions or ()) - set(known.reason.positions or ())
            if added and known.reason.positions and not known.reason.setter:
                positions = tuple(sorted({*known.reason.positions, *added}))
                reason = known.reason._replace(positions=positions)
            elif None in (column, known.column) or column == known.column:
                return
            column = None
        self.held[site] = Held(file, reason, column)
        self._queue.append((site, trail._replace(name=site.name)))

    def search(self, search: Search, trail: Trail) -> None:
        if search not in self._asked:
            self._asked.add(search)
            self._pending[search] = trail

    def search_calls(self, function: str, position: int, file: File, trail: Trail) -> None:
        """The argument at `position` is a power in each call. A known setter has its own rule."""
        if not self._names.rules.setters(function, "call"):
            home = None if is_distinct(function) else file
            self.search(Search(function, "call", position=position, home=home), trail)

    def _follow(self, site: Site, trail: Trail) -> None:
        file, reason, column = self.held[site]
        values = list(counted_values(site, reason, column))
        if site.kind == "call" and reason.positions is None:
            values = self._telling_arguments(values)
        if site.row_lines and column is None and "neighbour-in-a-list" in self._names.rules:
            values = self._powers_among(site) or values
        is_level = self._names.is_surely_a_level(site, reason.positions, reason.is_level)
        if trail.follows != "flags":
            if is_cap(site) and (site.kind == "return" or site.name in site.guard):
                limits = [token for token in site.guard if token.isupper()]
                values = [limits] if site.kind == "return" else [limits, *values]
            if trail.steps == 0:
                self._follow_flags(site, trail)
        parameters = {parameter.name for parameter in site.parameters}
        for value in values:
            for feed in feeds(value, self._names, is_level) if file.is_code else references(value):
                is_constant = feed.how in ("value", "table", "buffer", "key")
                if feed.name not in parameters and (trail.follows == "all" or is_constant):
                    self.resolve(feed, site, file, trail)

    def _follow_flags(self, site: Site, trail: Trail) -> None:
        file, reason, _ = self.held[site]
        trail = trail._replace(follows="flags")
        for flag in flags_around(site, self._names):
            self.resolve(Feed(flag, "flag"), site, file, trail)
        is_a_setter = site.kind == "call" and reason.rank >= Rank.STRONG and reason.is_level
        if is_a_setter and "flag-around-a-setter" in self._names.rules:
            trail = trail._replace(flag_rule="flag-around-a-setter")
            for flag in flags_in_guard(site):
                self.resolve(Feed(flag, "flag"), site, file, trail)
            if site.function and is_distinct(site.function.name):
                self.search(Search(site.function.name, "caller"), trail)

    def _telling_arguments(self, arguments: list[Tokens]) -> list[Tokens]:
        """Beside an argument named as a power, another variable is a handle or a channel."""

        def is_telling(argument: Tokens) -> bool:
            variables = (token for token in argument if is_name(token) and not token.isupper())
            return any(map(self._names.is_power, variables))

        if not any(map(is_telling, arguments)):
            return arguments
        return [
            argument if is_telling(argument) else [token for token in argument if token.isupper()]
            for argument in arguments
        ]

    def _powers_among(self, table: Site) -> list[Tokens]:
        """Of a list of all sorts of settings, the entries that are named as a power."""
        if self._names.rank(table.name):
            return []
        named = (entry for entry in items(table.value) if len(entry) == 1)
        return [entry for entry in named if self._names.rank(entry[0]) >= Rank.STRONG]

    def resolve(self, feed: Feed, site: Site, file: File, trail: Trail) -> None:
        """Finds where a name in the site gets its value."""
        may_be_local = feed.how in ("value", "table", "buffer", "whole") and not feed.parent
        if (may_be_local and self._resolve_local(feed, site, file, trail)) or feed.how == "buffer":
            return
        is_a_builds = feed.how in ("flag", "key") and feed.name.isupper()
        home = None if is_a_builds or is_distinct(feed.name) else file
        search = Search(feed.name, feed.how, feed.parent, home=home)
        if search not in self._asked:
            self._take_from(file, search, trail)
            self.search(search, trail)

    def _resolve_local(self, feed: Feed, site: Site, file: File, trail: Trail) -> bool:
        """Whether the name is one of the function's own."""
        if not (function := site.function):
            return False
        uses = [one for one in file.parsed.mentioning(feed.name) if one.function is function]
        parameters = [parameter.name for parameter in function.parameters]
        assigned = [
            use for use in uses if use.kind == "assign" and use.name == feed.name and not use.path
        ]
        needs_no_type = feed.how == "buffer" or file.kind == "python"
        is_declared = any(one.type_words or needs_no_type for one in assigned)
        if feed.name not in parameters and not is_declared:
            return False
        for assignment in self._likeliest(assigned, feed.name):
            self._take_feeding(assignment, file, feed.name, feed.how, trail)
        if feed.how != "value":
            return True
        is_power = self._names.is_power(feed.name)
        for use in uses if is_power else ():
            if use.kind == "return" and is_cap(use) and feed.name in use.guard:
                reason = Reason("cap-on-a-value", "it refuses a power beyond a limit")
                self.take(use, file, reason, trail._replace(follows="constants"))
        goes_on = trail.steps < _MOST_STEPS and trail.follows == "all"
        if feed.name in parameters and goes_on and function.name != trail.helper:
            position = parameters.index(feed.name)
            if function.parameters[position].is_scalar:
                further = Trail(trail.name, 0 if is_power else trail.steps + 1)
                self.search_calls(function.name, position, file, further)
        return True

    def _search_files(self) -> None:
        by_name: dict[str, list[tuple[Search, Trail]]] = {}
        for search, trail in self._pending.items():
            by_name.setdefault(search.name, []).append((search, trail))
        self._pending = {}
        homes: dict[Search, list[File]] = {}
        for file, found in self._index.mentioning(by_name):
            for search, _ in (pair for name in found for pair in by_name[name]):
                if sameness.may_hold(file, search, self._names):
                    homes.setdefault(search, []).append(file)
        for search, trail in (pair for pairs in by_name.values() for pair in pairs):
            files = homes.get(search, [])
            is_common = (
                search.how in ("flag", "call", "result", "caller") and len(files) > _MOST_HOMES
            )
            if not is_common or self._names.rank(search.name):
                for file in files:
                    self._take_from(file, search, trail)

    def _take_from(self, file: File, search: Search, trail: Trail) -> None:
        sites = file.parsed.mentioning(search.name)
        named = [site for site in sites if site.name == search.name]
        if search.how == "type":
            self._take_initializers(sites, file, search, trail)
        elif search.how == "call":
            self._take_calls(named, file, search, trail)
        elif search.how == "caller":
            for call in (site for site in named if site.kind == "call"):
                for flag in (*flags_in_guard(call), *flags_around(call, self._names)):
                    self.resolve(Feed(flag, "flag"), call, file, trail)
        else:
            feeding = list(self._feeding(named, file, search))
            is_general_flag = search.how == "flag" and len(feeding) > _MOST_VALUES
            if not is_general_flag or self._names.rank(search.name):
                for site in self._likeliest(feeding, search.name):
                    self._take_feeding(site, file, search.name, search.how, trail)

    def _take_initializers(
        self, sites: Iterable[Site], file: File, search: Search, trail: Trail
    ) -> None:
        """A field that is named is found by its name."""
        skips_named_rows = "row-with-named-fields" in self._names.rules
        for site in (one for one in sites if search.name in one.type_words and one.row_lines):
            if site.value[1] != "." and not (skips_named_rows and site.value[1:3] == ["{", "."]):
                reason = Reason("field-by-position", f"it fills in {trail.name}")
                self.take(site, file, reason, trail, search.position)

    def _take_calls(self, sites: list[Site], file: File, search: Search, trail: Trail) -> None:
        is_a_column = search.name.isupper() and "column-of-a-macro" in self._names.rules
        rule = "column-of-a-macro" if is_a_column else "argument-for-a-power"
        why = f"its argument {search.position + 1} feeds {trail.name}"
        for call in (site for site in sites if site.kind == "call"):
            is_given = search.position < len(call.parts) and "=" not in call.parts[search.position]
            if is_given and sameness.is_same_function(call, file, search, self._names):
                self.take(call, file, Reason(rule, why, positions=(search.position,)), trail)

    def _feeding(self, sites: list[Site], file: File, search: Search) -> Iterator[Site]:
        for site in sites:
            if site.kind in ("define", "assign", "key"):
                if sameness.is_same_variable(site, file, search, self._names):
                    yield site
            elif site.kind == "signature" and sameness.gives_the_result(file, search, self._names):
                returns = (one for one in file.parsed.mentioning("return") if one.kind == "return")
                yield from (one for one in returns if one.name == search.name)

    def _likeliest(self, sites: list[Site], name: str) -> list[Site]:
        """A variable that is given many values, as in a `switch`, carries more than the power."""
        if len(sites) <= _MOST_VALUES or self._names.is_power(name):
            return sites

        def speaks_of_power(site: Site) -> bool:
            return any(map(self._names.is_power, filter(is_name, (*site.value, *site.guard))))

        return [site for site in sites if not site.function or speaks_of_power(site)]

    def _take_feeding(self, site: Site, file: File, name: str, how: str, trail: Trail) -> None:
        is_constant = site.kind != "return" and (not site.function or "const" in site.type_words)
        is_plain_constant = is_constant and not site.is_enumerator
        feeds_it = Reason("feeds-a-place", f"it feeds {trail.name}")
        rules = self._names.rules
        if how == "result" and "other-uses-of-a-helper" in rules and not self._names.rank(name):
            trail = trail._replace(helper=name)
        if trail.follows == "flags":
            if is_plain_constant:
                why = f"a condition around {trail.name} depends on it"
                self.take(site, file, Reason(trail.flag_rule, why, is_level=False), trail)
        elif how == "whole" and site.row_lines:
            if site.value[1:2] != ["."]:  # a field that is named is found by its name
                self.take(site, file, feeds_it, trail._replace(follows="constants"))
        elif how == "whole":
            self._follow_pointer(site, file, trail, is_constant)
        elif trail.follows == "all" or (is_plain_constant and not site.row_lines):
            steps = 0 if self._names.is_power(name) else trail.steps + (not is_constant)
            if steps <= _MOST_STEPS and not _is_counter(site) and not self._is_object(site):
                self.take(site, file, feeds_it, trail._replace(steps=steps))

    def _follow_pointer(self, site: Site, file: File, trail: Trail, is_constant: bool) -> None:
        """To what it is aimed at: `regions` of `r = &regions[0]`."""
        start = [token for token in site.value if token != "&"][:2]
        aim = next(feeds(start, self._names), None)
        if not aim or not is_name(aim.name) or aim.how == "result" or trail.steps > _MOST_STEPS:
            return
        if (alias := Search(aim.name, "alias", position=site.line, home=file)) not in self._asked:
            self._asked.add(alias)
            further = trail._replace(steps=trail.steps + (not is_constant))
            self.resolve(aim._replace(how="whole"), site, file, further)

    def _is_object(self, site: Site) -> bool:
        """Whether it is given a text or an object, which is no level."""
        value = site.value
        if len(value) == 1 and is_string(value[0]) and not re.search(r"\d", value[0]):
            return not self._names.looks_like_region(value) and not self._names.is_level_name(
                value[0]
            )
        return value[:1] in (["new"], ["nullptr"], ["NULL"], ["None"])


def _is_counter(site: Site) -> bool:
    """Whether it is a loop's index, or an enumerator far down its list."""
    if site.operator == "counts as":
        return site.value[-1].isdigit() and int(site.value[-1]) > _MOST_LEVELS
    return len(site.name) == 1 and (site.operator in ("++", "--") or site.value == ["0"])
