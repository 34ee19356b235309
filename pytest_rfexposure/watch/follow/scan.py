"""Find the places that speak of power, and then whatever feeds them."""

from __future__ import annotations

from collections import deque
from typing import Literal, NamedTuple

from .. import syntax
from ..decide.candidates import candidates
from ..decide.names import Names, Rank
from ..decide.recognition import Reason, Recognizer, is_cap
from ..files.index import File, Index, Progress
from ..parse.sites import Site, Tokens, is_name
from ..places import Place, counted_values, in_order, places_of
from .feeds import Feed, feeds
from .hints import is_counter, is_distinct, is_near, is_object, objects

#: Constants are followed to any depth. Variables that do not speak of power are, this far.
_MOST_STEPS = 3
#: A flag or function in more files than this is a general one, unless it speaks of power.
_MOST_HOMES = 15
_MOST_VALUES = 8


class _Want(NamedTuple):
    """A name to be looked for in other files."""

    name: str
    #: As in `Feed`; or "call" or "type", with a position.
    how: str
    parent: str
    position: int
    #: Where it was met, if that narrows where it may be set.
    home: File | None


class _Lead(NamedTuple):
    """The place that a name feeds, and how far that is from one that speaks of power."""

    name: str
    steps: int
    #: "constants" are all that is followed from a choice, or from a row of many columns.
    follows: Literal["all", "constants", "flags"] = "all"


class Scan:
    def __init__(self, index: Index, names: Names) -> None:
        self._index = index
        self._names = names
        self._recognizer = Recognizer(names)
        self._found: dict[Site, tuple[File, Reason, int | None]] = {}
        self._queue: deque[tuple[Site, _Lead]] = deque()
        self._wanted: dict[_Want, _Lead] = {}
        self._asked: set[_Want] = set()

    def places(self, progress: Progress | None = None) -> list[Place]:
        files, tell = self._index.files, progress or (lambda done, total: None)
        for done, file in enumerate(files):
            tell(len(files) + done, 2 * len(files))
            self._start(file)
        while self._queue or self._wanted:
            while self._queue:
                self._follow(*self._queue.popleft())
            self._search()
        tell(1, 1)
        return in_order(
            place
            for site, (file, reason, column) in self._found.items()
            for place in places_of(site, file.name, reason, self._names, column)
        )

    def _start(self, file: File) -> None:
        names, catalogue = self._names, self._names.catalogue
        sure = [word for word in file.telling if names.rank(word) == Rank.SURE]
        file.is_radio = not file.is_test and (
            names.is_radio(file.name.split("/")[-2:])
            or any(names.has(word, "setting") for word in sure)
        )
        for site in candidates(file, names):
            if site.kind == "signature":
                self._parameters(site, file)
            elif site.kind == "type":
                for position, field in enumerate(site.parameters):
                    if names.rank(field.name) == Rank.SURE or (
                        file.is_radio and names.has(field.name, "power") and names.rank(field.name)
                    ):
                        self._want(
                            _Want(site.name, "type", "", position, None), _Lead(field.name, 0)
                        )
            elif reason := self._recognizer.reason(site, file):
                self._take(
                    site, file, reason, _Lead("", 0, "all" if reason.is_level else "constants")
                )
        if file.may_have_commands and any(one.search(file.text) for one in catalogue.commands):
            for site in file.parsed.commands(catalogue.commands):
                self._take(
                    site,
                    file,
                    Reason("it is a command that sets the power or the region"),
                    _Lead("", 0),
                )

    def _parameters(self, site: Site, file: File) -> None:
        """`void start(int channel, int8_t tx_power)`: each call gives a power."""
        if self._recognizer.is_getter(site.name) or self._names.has(site.name, "never", "telling"):
            return
        for position, parameter in enumerate(site.parameters):
            name = parameter.name
            if (
                parameter.is_scalar
                and self._names.rank(name) == Rank.SURE
                and self._names.has(name, "power")
            ):
                self._want_calls(site.name, position, file, _Lead(name, 0))

    def _want_calls(self, function: str, position: int, file: File, lead: _Lead) -> None:
        if not self._names.catalogue.entries(function, "call"):
            self._want(
                _Want(function, "call", "", position, None if is_distinct(function) else file),
                lead,
            )

    def _take(
        self, site: Site, file: File, reason: Reason, lead: _Lead, column: int | None = None
    ) -> None:
        if site in self._found:
            _, known, known_column = self._found[site]
            added = set(reason.positions or ()) - set(known.positions or ())
            if added and known.positions and not known.entry:
                reason = known._replace(positions=tuple(sorted({*known.positions, *added})))
            elif None in (column, known_column) or column == known_column:
                return
            column = None
        self._found[site] = file, reason, column
        self._queue.append((site, lead._replace(name=site.name)))

    def _follow(self, site: Site, lead: _Lead) -> None:
        file, reason, column = self._found[site]
        values = list(counted_values(site, reason, column))
        if site.kind == "call" and reason.positions is None:
            values = self._telling_arguments(values)
        if lead.follows != "flags":
            if is_cap(site) and (site.kind == "return" or site.name in site.guard):
                values = [
                    [one for one in site.guard if one.isupper()],
                    *(values if site.kind != "return" else ()),
                ]
            for flag in site.flags if lead.steps == 0 else ():
                if self._names.rank(flag) or not self._names.has(flag, "platform"):
                    self._resolve(Feed(flag, "flag"), site, file, lead._replace(follows="flags"))
        own = {parameter.name for parameter in site.parameters}
        is_code = file.kind in syntax.CODE
        for feed in (one for value in values for one in feeds(value, self._names, is_code)):
            if feed.name not in own and (
                lead.follows == "all" or feed.how in ("value", "table", "buffer", "key")
            ):
                self._resolve(feed, site, file, lead)

    def _telling_arguments(self, arguments: list[Tokens]) -> list[Tokens]:
        """Beside an argument named as a power, another variable is a handle or a channel."""
        telling = [
            one
            for one in arguments
            if any(
                is_name(word) and not word.isupper() and self._names.is_power(word) for word in one
            )
        ]
        return (
            [
                one if one in telling else [word for word in one if word.isupper()]
                for one in arguments
            ]
            if telling
            else arguments
        )

    def _resolve(self, feed: Feed, site: Site, file: File, lead: _Lead) -> None:
        if (
            feed.how in ("value", "table", "buffer", "whole")
            and not feed.parent
            and self._resolve_local(feed, site, file, lead)
        ):
            return
        if feed.how == "buffer":
            return
        is_anywhere = (feed.how in ("flag", "key") and feed.name.isupper()) or is_distinct(
            feed.name
        )
        want = _Want(feed.name, feed.how, feed.parent, 0, None if is_anywhere else file)
        if want not in self._asked:
            self._take_from(file, want, lead)
            self._want(want, lead)

    def _resolve_local(self, feed: Feed, site: Site, file: File, lead: _Lead) -> bool:
        """Whether the name is one of the function's own."""
        if not (function := site.function):
            return False
        own = [one for one in file.parsed.mentioning(feed.name) if one.function is function]
        position = next(
            (n for n, one in enumerate(function.parameters) if one.name == feed.name), None
        )
        assigned = [
            one for one in own if one.kind == "assign" and one.name == feed.name and not one.path
        ]
        is_declared = feed.how == "buffer" or file.kind == "python"
        if position is None and not any(one.type_words or is_declared for one in assigned):
            return False
        for one in self._likeliest(assigned, feed.name):
            self._take_feeding(one, file, feed.name, feed.how, lead)
        for one in own if feed.how == "value" else ():
            if (
                one.kind == "return"
                and is_cap(one)
                and feed.name in one.guard
                and self._names.is_power(feed.name)
            ):
                self._take(
                    one,
                    file,
                    Reason("it refuses a power beyond a limit"),
                    lead._replace(follows="constants"),
                )
        if (
            position is not None
            and feed.how == "value"
            and function.parameters[position].is_scalar
            and lead.steps < _MOST_STEPS
            and lead.follows == "all"
        ):
            steps = 0 if self._names.is_power(feed.name) else lead.steps + 1
            self._want_calls(function.name, position, file, _Lead(lead.name, steps))
        return True

    def _want(self, want: _Want, lead: _Lead) -> None:
        if want not in self._asked:
            self._asked.add(want)
            self._wanted[want] = lead

    def _search(self) -> None:
        by_name: dict[str, list[tuple[_Want, _Lead]]] = {}
        for want, lead in self._wanted.items():
            by_name.setdefault(want.name, []).append((want, lead))
        self._wanted = {}
        homes: dict[_Want, list[File]] = {}
        for file, found in self._index.mentioning(by_name):
            for want, _ in (one for name in found for one in by_name[name]):
                if self._may_hold(file, want):
                    homes.setdefault(want, []).append(file)
        for want, lead in (one for own in by_name.values() for one in own):
            files = homes.get(want, [])
            is_common = want.how in ("flag", "call", "result") and len(files) > _MOST_HOMES
            if not is_common or self._names.rank(want.name):
                for file in files:
                    self._take_from(file, want, lead)

    def _may_hold(self, file: File, want: _Want) -> bool:
        if (file.is_test and not is_near(file, want.home)) or file.kind == "other":
            return False
        if want.how in ("call", "type"):
            return file.kind in syntax.CODE and (not want.home or want.home.kind == file.kind)
        if file.kind not in syntax.CODE:
            is_key = want.how == "key" and (
                not want.home or file is want.home or self._names.rank(want.name) > Rank.NONE
            )
            return is_key or want.name[:1].isupper() or want.how == "flag"
        if want.how == "key" or (want.home and want.home.kind != file.kind):
            return False
        if file.kind not in syntax.PROGRAMS:
            return True
        uses = file.settings_of(want.name)
        if (
            not want.home
            or is_near(file, want.home)
            or (file.is_radio and self._names.rank(want.name))
        ):
            return any(uses)
        if want.parent:
            return any(want.parent in before for before, _ in uses)
        return want.how != "result" and any(
            not before[:1].isspace() and "(" not in before for before, _ in uses
        )

    def _take_from(self, file: File, want: _Want, lead: _Lead) -> None:
        feeding = []
        for site in file.parsed.mentioning(want.name):
            if want.how == "type":
                if want.name in site.type_words and site.row_lines and site.value[1] != ".":
                    self._take(site, file, Reason(f"it fills in {lead.name}"), lead, want.position)
            elif site.name != want.name:
                continue
            elif want.how == "call":
                is_same = (
                    not (want.home and site.path)
                    or is_near(file, want.home)
                    or file.is_radio
                    or self._names.is_radio(site.path)
                )
                if (
                    is_same
                    and site.kind == "call"
                    and want.position < len(site.parts)
                    and "=" not in site.parts[want.position]
                ):
                    reason = Reason(
                        f"its argument {want.position + 1} feeds {lead.name}", (want.position,)
                    )
                    self._take(site, file, reason, lead)
            elif site.kind in ("define", "assign", "key") and self._is_same(site, file, want):
                feeding.append(site)
            elif (
                site.kind == "signature"
                and want.how == "result"
                and self._is_own_function(file, want)
            ):
                for one in file.parsed.mentioning("return"):
                    if one.kind == "return" and one.name == want.name:
                        feeding.append(one)
        if want.how == "flag" and len(feeding) > _MOST_VALUES and not self._names.rank(want.name):
            return
        for site in self._likeliest(feeding, want.name):
            self._take_feeding(site, file, want.name, want.how, lead)

    def _likeliest(self, sites: list[Site], name: str) -> list[Site]:
        """A variable that is given many values, as in a `switch`, carries more than the power."""
        if len(sites) <= _MOST_VALUES or self._names.is_power(name):
            return sites

        def speaks_of_power(site: Site) -> bool:
            return any(map(self._names.is_power, filter(is_name, (*site.value, *site.guard))))

        return [one for one in sites if not one.function or speaks_of_power(one)]

    def _is_own_function(self, file: File, want: _Want) -> bool:
        return bool(self._names.rank(want.name)) or (
            not want.parent and (not want.home or file is want.home)
        )

    def _is_same(self, site: Site, file: File, want: _Want) -> bool:
        """Whether a site that has the wanted name means the same thing by it."""
        if site.kind == "define":
            return not want.parent
        if want.how == "result" or (site.kind == "key") != (want.how == "key"):
            return False
        if site.kind == "key":
            return file.kind not in syntax.CODE
        parent = site.path[-1] if site.path and site.path[-1] not in ("this", "self") else ""
        if not site.path and site.function and self._is_local(site, file):
            return False
        if self._names.has(parent, "telling"):
            return False
        if not want.home or is_near(file, want.home):
            return (
                bool(parent) == bool(want.parent)
                or not site.function
                or self._names.rank(want.name) > Rank.NONE
            )
        if self._names.rank(want.name) and file.is_radio:
            return True
        if want.parent:
            return parent == want.parent
        return (
            not parent
            and not site.function
            and "static" not in site.type_words[:1] * (not file.name.endswith((".h", ".hpp")))
        )

    def _is_local(self, site: Site, file: File) -> bool:
        assert site.function
        if file.kind == "python" or any(one.name == site.name for one in site.function.parameters):
            return True
        own = (one for one in file.parsed.mentioning(site.name) if one.function is site.function)
        return any(one.name == site.name and one.type_words for one in own)

    def _take_feeding(self, site: Site, file: File, name: str, how: str, lead: _Lead) -> None:
        is_constant = site.kind != "return" and (not site.function or "const" in site.type_words)
        if lead.follows == "flags":
            if is_constant and not site.is_enumerator:
                self._take(
                    site, file, Reason(f"a condition around {lead.name} depends on it"), lead
                )
        elif how == "whole" and site.row_lines:
            if site.value[1:2] != ["."]:  # a field that is named is found by its name
                self._take(
                    site, file, Reason(f"it feeds {lead.name}"), lead._replace(follows="constants")
                )
        elif how == "whole":
            for feed in objects(site, self._names):
                if (
                    key := _Want(feed.name, "alias", "", site.line, file)
                ) not in self._asked and lead.steps <= _MOST_STEPS:
                    self._asked.add(key)
                    self._resolve(
                        feed, site, file, lead._replace(steps=lead.steps + (not is_constant))
                    )
        elif lead.follows == "all" or (
            is_constant and not site.is_enumerator and not site.row_lines
        ):
            steps = 0 if self._names.is_power(name) else lead.steps + (not is_constant)
            if steps <= _MOST_STEPS and not is_counter(site) and not is_object(site, self._names):
                self._take(site, file, Reason(f"it feeds {lead.name}"), lead._replace(steps=steps))
