"""Take a firmware's files through the watch's steps: match, ignore, follow and record."""

from __future__ import annotations

from typing import NamedTuple

from ..catalogue.watch_rules import Rank, WatchRule
from .decide.decisions import Reason
from .decide.judge import Judge
from .decide.surroundings import is_of_an_app
from .files.digests import digest_of
from .files.index import File, Index, Progress
from .follow import bodies
from .follow.chosen_files import chosen_files
from .follow.feeds import Feed
from .follow.follower import Follower
from .follow.sameness import Search
from .follow.trail import Trail
from .parse.code import Code
from .parse.mentions import Function, Mention
from .places import Held, Place, Recorder, in_order

#: Compilers for the 8051 put one of these before `struct`, where it looks like the type's name.
_MEMORY_SPACES = ("__code", "__data", "__idata", "__pdata", "__xdata")


class Ignored(NamedTuple):
    """What would be a place, and the rule by which it is none."""

    place: Place
    rule: WatchRule


class Scan:
    """One pass over a firmware's files."""

    def __init__(self, index: Index, judge: Judge) -> None:
        self._index = index
        self._judge = judge
        self._names = judge.names
        self._follower = Follower(index, judge.names)
        self._recorder = Recorder(judge)
        self._functions: dict[Function, File] = {}
        self._ignored: dict[Mention, tuple[Held, WatchRule]] = {}

    def places(self, progress: Progress | None = None) -> list[Place]:
        """Match and ignore in every file, follow what is left, and give the places in order."""
        files, tell = self._index.files, progress or (lambda done, total: None)
        ignores = {file: self._judge.ignore_for(file) for file in files}
        self._index.files = [file for file in files if not ignores[file]]
        for done, file in enumerate(files if self._judge.is_thorough else self._index.files):
            tell(len(files) + done, 2 * len(files))
            kept = len(self._follower.held), len(self._functions)
            self._match(file, ignores[file])
            if (
                kept == (len(self._follower.held), len(self._functions))
                and not self._judge.is_thorough
            ):
                file.release()  # an SDK's headers would fill the memory
        self._follower.run()
        if "setter-body" in self._judge.rules:
            self._take_bodies()
        tell(1, 1)
        held = self._follower.held.items()
        found = [
            place for mention, watched in held for place in self._recorder.places(mention, watched)
        ]
        found += (self._whole_file(*known) for known in self._index.known_by_name.items())
        if "chosen-file" in self._judge.rules:
            found += list(chosen_files(found, self._index, self._names))
        return in_order(found)

    def ignored(self) -> list[Ignored]:
        """What `places` has ignored. It is all that could be only if the judge is thorough."""
        found = [
            Ignored(next(self._recorder.places(mention, held)), rule)
            for mention, (held, rule) in self._ignored.items()
            if mention not in self._follower.held
        ]
        unique = {
            (ignored.place.file, ignored.place.line, ignored.place.name): ignored
            for ignored in found
        }
        return [unique[key] for key in sorted(unique)]

    def _match(self, file: File, file_ignore: WatchRule | None) -> None:
        file.is_radio = self._judge.is_radios(file)
        for mention in self._judge.candidates(file):
            if not file_ignore:
                self._note_declared_powers(mention, file)
            if decision := self._judge.decide(mention, file):
                self._take(mention, file, decision.reason, file_ignore or decision.ignored_by)
        for rule in self._judge.commands_in(file):
            reason = Reason(rule.id, "it is a command that sets the power or the region")
            for mention in file.parsed.commands(rule.pattern):
                ignored_by = file_ignore or self._judge.ignore_for_command(mention)
                self._take(mention, file, reason, ignored_by)

    def _take(
        self, mention: Mention, file: File, reason: Reason, ignored_by: WatchRule | None
    ) -> None:
        if ignored_by:
            self._ignored[mention] = Held(file, reason), ignored_by
        else:
            is_sure_level = reason.is_level and (reason.rank > Rank.WEAK or file.is_radio)
            is_a_form = "app" in self._judge.rules and is_of_an_app(file) and mention.kind != "call"
            trail = Trail(follows="all" if is_sure_level and not is_a_form else "constants")
            self._follower.take(mention, file, reason, trail)

    def _note_declared_powers(self, mention: Mention, file: File) -> None:
        """A parameter or a field that is called a power makes a place of what is given for it."""
        names, follower = self._names, self._follower
        if (
            mention.kind == "signature"
            and mention.function
            and mention.function.name == mention.name
        ):
            self._functions[mention.function] = file
        for position, (name, is_scalar) in enumerate(mention.parameters):
            is_sure, is_power = names.rank(name) >= Rank.SURE, names.has(name, "power")
            is_radios = file.is_radio and is_power and bool(names.rank(name))
            if mention.kind == "type":
                is_nameless = "nameless-struct" in names.rules and mention.name in _MEMORY_SPACES
                if (is_sure or is_radios) and not is_nameless:
                    follower.search(Search(mention.name, "type", position=position), Trail(name))
                continue
            if mention.kind == "signature":
                takes_a_power = is_scalar and is_sure and is_power
            else:
                is_a_column = is_sure or (is_radios and names.rank(name) > Rank.BARE)
                takes_a_power = is_a_column and "column-of-a-macro" in self._judge.rules
            if takes_a_power and names.may_take_a_power(mention.name):
                follower.search_calls(mention.name, position, file, Trail(name))

    def _take_bodies(self) -> None:
        follower = self._follower
        for function, file in self._functions.items():
            if not isinstance(code := file.parsed, Code):
                continue
            why = f"{function.name}() does this with the power that it is given"
            for step in list(bodies.uses_of_the_power(code, function, self._names, follower.held)):
                follower.held[step] = Held(file, Reason("setter-body", why))
                trail = Trail(function.name, follows="constants")
                for constant in bodies.constants_in(step):
                    if not self._names.is_beside_the_point(constant, is_whole_level=False):
                        follower.resolve(Feed(constant, "value"), step, file, trail)
        follower.run()

    def _whole_file(self, name: str, rule: WatchRule) -> Place:
        base_name = name.rpartition("/")[2]
        text = f"sha256 {digest_of(self._index.paths[name], name)}"
        reason = Reason(rule.id, "a file of this name holds a radio's calibration or its limits")
        return Place(name, 1, base_name, text, (), reason, Mention("line", base_name, [[text]], 1))
