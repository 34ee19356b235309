"""From the mentions that speak of power, find whatever feeds them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator

from ...catalogue.watch_rules import Rank, Subject
from ...firmware.files.index import File, Index
from ...firmware.parse.code import Code
from ...firmware.parse.mentions import Function, Mention, is_cap
from ...text.c_tokens import is_name
from ...text.groups import grouped
from ..decide.decisions import Reason
from ..decide.names import Names
from ..places import Held, counted_values
from . import sameness
from .feeds import Feed, feeds, references
from .flags import IS_DEFINED, flags_around, flags_in_guard, reason_of_a_flag
from .sameness import Search, is_distinct
from .trail import MOST_STEPS, Trail
from .values import (
    COUNTING,
    MOST_VALUES,
    is_a_fixed_choice,
    is_no_level,
    likeliest,
    names_its_fields,
    to_follow,
    with_the_cap,
)

#: A flag or function in more files than this is a general one, unless it speaks of power.
_MOST_HOMES = 15


class Follower:
    """Holds mentions, and follows each to the mentions that feed it."""

    def __init__(self, index: Index, names: Names) -> None:
        self._index = index
        self._names = names
        self.held: dict[Mention, Held] = {}
        self._queue: deque[tuple[Mention, Trail]] = deque()
        self._pending: dict[Search, Trail] = {}
        #: The broadest trail by which each search, and each held mention, has been reached.
        self._reached: dict[Search | Mention, Trail] = {}

    def run(self) -> None:
        """Follows all that has been taken, and all that this leads to."""
        while self._queue or self._pending:
            while self._queue:
                self._follow(*self._queue.popleft())
            self._search_files()

    def take(
        self, mention: Mention, file: File, reason: Reason, trail: Trail, column: int | None = None
    ) -> None:
        """Holds a mention. One that is held already gains the new arguments or columns."""
        is_news = self._is_news(mention, trail)
        is_only_a_link = trail.follows == "figures" and not any(
            map(is_a_fixed_choice, counted_values(mention, reason, column))
        )
        if is_only_a_link:
            if is_news:
                self._follow_values(mention, Held(file, reason, column), trail)
            return
        if known := self.held.get(mention):
            added = set(reason.positions or ()) - set(known.reason.positions or ())
            if added and known.reason.positions and not known.reason.setter:
                positions = tuple(sorted({*known.reason.positions, *added}))
                self.held[mention] = Held(file, known.reason._replace(positions=positions))
            elif None not in (column, known.column) and column != known.column:
                self.held[mention] = Held(file, reason)
            elif not is_news:
                return
            elif known.reason.instead == IS_DEFINED:
                self.held[mention] = Held(file, reason, column)
        else:
            self.held[mention] = Held(file, reason, column)
        self._queue.append((mention, trail._replace(name=mention.name)))

    def _is_news(self, reached: Search | Mention, trail: Trail) -> bool:
        """Note the trail, and say whether it is the first to get here, or the broadest."""
        earlier = self._reached.get(reached)
        if earlier and not (trail.is_broader_than(earlier) and "second-way" in self._names.rules):
            return False
        self._reached[reached] = trail
        return True

    def search(self, search: Search, trail: Trail) -> None:
        if self._is_news(search, trail):
            self._pending[search] = trail

    def search_calls(self, function: str, position: int, file: File, trail: Trail) -> None:
        """The argument at `position` is a power in each call. A known setter has its own rule."""
        setters = self._names.rules.setters(function, "call")
        if not any(setter.about == Subject.POWER for setter in setters):
            home = None if is_distinct(function) else file
            self.search(Search(function, "call", position=position, home=home), trail)

    def _follow(self, mention: Mention, trail: Trail) -> None:
        if trail.steps == 0 and not trail.is_of_a_flag:
            self._follow_flags(mention, trail)
        self._follow_values(mention, self.held[mention], trail)

    def _follow_values(self, mention: Mention, held: Held, trail: Trail) -> None:
        names, (file, reason, _) = self._names, held
        values = to_follow(mention, held, names)
        is_level = names.is_surely_a_level(mention, reason.positions, reason.is_level)
        parameters = {parameter.name for parameter in mention.parameters}
        found = [
            feed
            for value in (values if trail.is_of_a_flag else with_the_cap(mention, values))
            for feed in (feeds(value, names, is_level) if file.is_code else references(value))
            if feed.name not in parameters
            and (trail.follows_variables or feed.how in ("value", "table", "buffer", "key"))
        ]
        variables = {feed.name for feed in found if feed.how != "whole" and not feed.name.isupper()}
        for feed in found:
            if "far-from-a-power" in names.rules and trail.follows_variables:
                is_alone = variables <= {feed.name} or feed.name.isupper()
                its_trail = trail.towards(names.is_power(feed.name), feed.only_picks, is_alone)
                self.resolve(feed, mention, file, its_trail)
            else:
                self.resolve(feed, mention, file, trail)

    def _follow_flags(self, mention: Mention, trail: Trail) -> None:
        file, reason, _ = self.held[mention]
        trail = trail._replace(follows="flags")
        for flag in flags_around(mention, self._names):
            self.resolve(flag, mention, file, trail)
        is_a_setter = mention.kind == "call" and reason.rank >= Rank.STRONG and reason.is_level
        if is_a_setter and "flag-around-a-setter" in self._names.rules:
            trail = trail._replace(flag_rule="flag-around-a-setter")
            for flag in flags_in_guard(mention):
                self.resolve(flag, mention, file, trail)
            if mention.function and is_distinct(mention.function.name):
                self.search(Search(mention.function.name, "caller"), trail)

    def resolve(self, feed: Feed, mention: Mention, file: File, trail: Trail) -> None:
        """Finds where a name in the mention gets its value."""
        if feed.is_only_asked_for and "value-of-a-flag" in self._names.rules:
            trail = trail._replace(follows="presence")
        may_be_local = feed.how in ("value", "table", "buffer", "whole") and not feed.parent
        if (
            may_be_local and self._resolve_local(feed, mention, file, trail)
        ) or feed.how == "buffer":
            return
        is_a_builds = feed.how in ("flag", "key") and feed.name.isupper()
        home = None if is_a_builds or is_distinct(feed.name) else file
        search = Search(feed.name, feed.how, feed.parent, home=home, slot=feed.slot)
        if self._is_news(search, trail):
            self._pending[search] = trail
            self._take_from(file, search, trail)

    def _resolve_local(self, feed: Feed, mention: Mention, file: File, trail: Trail) -> bool:
        """Whether the name is one of the function's own."""
        if not (function := mention.function):
            return False
        uses = [use for use in file.parsed.mentioning(feed.name) if use.function is function]
        is_a_parameter = any(parameter.name == feed.name for parameter in function.parameters)
        assigned = [
            use for use in uses if use.kind == "assign" and use.name == feed.name and not use.path
        ]
        needs_no_type = feed.how == "buffer" or file.kind == "python"
        is_declared = any(use.type_words or needs_no_type for use in assigned) or (
            "bare-declaration" in self._names.rules and file.declares(feed.name, mention)
        )
        if not is_a_parameter and not is_declared:
            return False
        self._take_local(feed, mention, assigned, file, trail)
        if feed.how == "value" and self._names.is_power(feed.name):
            self._take_refusals(feed.name, uses, file, trail)
        if feed.how == "value" and is_a_parameter:
            self._follow_parameter(feed.name, function, file, trail)
        return True

    def _take_refusals(self, power: str, uses: list[Mention], file: File, trail: Trail) -> None:
        """Hold each `if (power > LIMIT) return`."""
        reason = Reason("cap-on-a-value", "it refuses a power beyond a limit")
        for use in uses:
            if use.kind == "return" and is_cap(use) and power in use.guard:
                self.take(use, file, reason, trail._replace(follows="constants"))

    def _take_local(
        self, feed: Feed, mention: Mention, assigned: list[Mention], file: File, trail: Trail
    ) -> None:
        """Hold the assignments to a local variable that reach the mention."""
        has_namesakes = sum(bool(use.type_words) for use in assigned) > 1 and file.kind == "c"
        if has_namesakes and "block-scope" in self._names.rules and isinstance(file.parsed, Code):
            assigned = file.parsed.in_scope_at(mention, assigned)
        if trail.follows == "figures" and any(use.operator in COUNTING for use in assigned):
            assigned = []
        for assignment in likeliest(assigned, feed.name, self._names):
            self._take_feeding(assignment, file, feed.name, feed.how, trail)

    def _follow_parameter(self, name: str, function: Function, file: File, trail: Trail) -> None:
        """Hold what each call of the function gives for it."""
        position = [parameter.name for parameter in function.parameters].index(name)
        goes_on = trail.steps < MOST_STEPS and trail.follows_variables
        if goes_on and function.name != trail.helper and function.parameters[position].is_scalar:
            steps = 0 if self._names.is_power(name) else trail.steps + 1
            further = Trail(trail.name, steps, trail.follows)
            self.search_calls(function.name, position, file, further)

    def _search_files(self) -> None:
        pending = self._pending
        by_name = grouped(pending, lambda search: search.name)
        self._pending = {}
        homes: dict[Search, list[File]] = {}
        for file, found in self._index.mentioning(by_name):
            for search in (search for name in found for search in by_name[name]):
                if sameness.may_hold(file, search, self._names):
                    homes.setdefault(search, []).append(file)
        for search in (search for searches in by_name.values() for search in searches):
            files = homes.get(search, [])
            is_common = (
                search.how in ("flag", "call", "result", "caller") and len(files) > _MOST_HOMES
            )
            if not is_common or self._names.rank(search.name):
                for file in files:
                    self._take_from(file, search, pending[search])

    def _take_from(self, file: File, search: Search, trail: Trail) -> None:
        mentions = file.parsed.mentioning(search.name)
        named = [mention for mention in mentions if mention.name == search.name]
        if search.how == "type":
            self._take_initializers(mentions, file, search, trail)
        elif search.how == "call":
            self._take_calls(named, file, search, trail)
        elif search.how == "caller":
            for call in (mention for mention in named if mention.kind == "call"):
                for flag in (*flags_in_guard(call), *flags_around(call, self._names)):
                    self.resolve(flag, call, file, trail)
        else:
            feeding = list(self._feeding(named, file, search))
            is_general_flag = search.how == "flag" and len(feeding) > MOST_VALUES
            if not is_general_flag or self._names.rank(search.name):
                for mention in likeliest(feeding, search.name, self._names):
                    is_for_any_slot = search.slot and mention.operator[1:2].islower()
                    its_trail = trail.for_a_picker() if is_for_any_slot else trail
                    self._take_feeding(mention, file, search.name, search.how, its_trail)

    def _take_initializers(
        self, mentions: Iterable[Mention], file: File, search: Search, trail: Trail
    ) -> None:
        """Hold what fills in a struct by position. A field that is named is found by its name."""
        rules = self._names.rules
        for mention in mentions:
            if search.name not in mention.type_words or not mention.row_lines:
                continue
            is_by_name = mention.value[1] == "." or (
                "row-with-named-fields" in rules and names_its_fields(mention)
            )
            is_zeroed = "zeroed-struct" in rules and mention.value == ["{", "0", "}"]
            if not is_by_name and not (is_zeroed and search.position):
                reason = Reason("field-by-position", f"it fills in {trail.name}")
                self.take(mention, file, reason, trail, search.position)

    def _take_calls(
        self, mentions: list[Mention], file: File, search: Search, trail: Trail
    ) -> None:
        is_a_column = search.name.isupper() and "column-of-a-macro" in self._names.rules
        rule = "column-of-a-macro" if is_a_column else "argument-for-a-power"
        why = f"its argument {search.position + 1} feeds {trail.name}"
        for call in (mention for mention in mentions if mention.kind == "call"):
            is_given = search.position < len(call.parts) and "=" not in call.parts[search.position]
            if is_given and sameness.is_same_function(call, file, search, self._names):
                self.take(call, file, Reason(rule, why, positions=(search.position,)), trail)

    def _feeding(self, mentions: list[Mention], file: File, search: Search) -> Iterator[Mention]:
        for mention in mentions:
            if mention.kind in ("define", "assign", "key"):
                if sameness.is_same_variable(mention, file, search, self._names):
                    yield mention
            elif mention.kind == "signature" and sameness.gives_the_result(
                file, search, self._names
            ):
                returns = (use for use in file.parsed.mentioning("return") if use.kind == "return")
                yield from (use for use in returns if use.name == search.name)

    def _take_feeding(
        self, mention: Mention, file: File, name: str, how: str, trail: Trail
    ) -> None:
        """Hold a mention that gives a name its value, unless the trail has gone too far."""
        is_constant = mention.kind != "return" and (
            not mention.function or "const" in mention.type_words
        )
        is_plain_constant = is_constant and not mention.is_enumerator
        feeds_it = Reason("feeds-a-place", f"it feeds {trail.name}")
        rules = self._names.rules
        if how == "result" and "other-uses-of-a-helper" in rules and not self._names.rank(name):
            trail = trail._replace(helper=name)
        if trail.is_of_a_flag:
            if is_plain_constant:
                self.take(mention, file, reason_of_a_flag(mention, file, trail), trail)
        elif how == "whole" and mention.row_lines:
            is_far = trail.follows == "figures" and names_its_fields(mention)
            if mention.value[1:2] != ["."] and not is_far:  # a named field is found by its name
                self.take(mention, file, feeds_it, trail._replace(follows="constants"))
        elif how == "whole":
            self._follow_pointer(mention, file, trail, is_constant)
        elif trail.follows_variables or (is_plain_constant and not mention.row_lines):
            steps = 0 if self._names.is_power(name) else trail.steps_past(is_constant)
            if steps <= MOST_STEPS and not is_no_level(mention, self._names):
                self.take(mention, file, feeds_it, trail._replace(steps=steps))

    def _follow_pointer(
        self, mention: Mention, file: File, trail: Trail, is_constant: bool
    ) -> None:
        """To what it is aimed at: `regions` of `r = &regions[0]`."""
        start = [token for token in mention.value if token != "&"][:2]
        aim = next(feeds(start, self._names), None)
        if not aim or not is_name(aim.name) or aim.how == "result" or trail.steps > MOST_STEPS:
            return
        if self._is_news(Search(aim.name, "alias", position=mention.line, home=file), trail):
            further = trail._replace(steps=trail.steps_past(is_constant))
            self.resolve(aim._replace(how="whole"), mention, file, further)
