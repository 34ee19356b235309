"""Take a firmware's files through the watch's steps: match, ignore, follow and record."""

from __future__ import annotations

from typing import NamedTuple

from ..catalogue.watch_rules import Rank, WatchRule
from ..firmware.compiled.folders import Compiled
from ..firmware.files.digests import digest_of
from ..firmware.files.index import File, Index, Progress
from ..firmware.libraries import Libraries
from ..firmware.parse.code import Code
from ..firmware.parse.mentions import Function, Mention, under
from ..model import Watch
from .decide.decisions import Reason
from .decide.findings import Declared, findings_in
from .decide.judge import Judge, is_listed_in
from .decide.surroundings import is_of_an_app
from .follow import bodies, relied
from .follow.chosen_files import chosen_files, displaced_files
from .follow.expansions import expansions
from .follow.feeds import Feed
from .follow.follower import Follower
from .follow.sameness import Search
from .follow.trail import Trail
from .places import Held, Place, Recorder, in_order


class Ignored(NamedTuple):
    """What would be a place, and the rule by which it is none."""

    place: Place
    rule: WatchRule


class Scan:
    """One pass over a firmware's files."""

    def __init__(
        self,
        index: Index,
        judge: Judge,
        watch: Watch,
        compiled: Compiled | None,
        libraries: Libraries,
    ) -> None:
        self._compiled, self._libraries = compiled, libraries
        self._relies_on = watch.relies_on if relied.RULE in judge.rules else ()
        self._ignore = watch.ignore if "listed-in-ignore" in judge.rules else ()
        #: With `ignore`: the vendors' setters and what feeds them, which it cannot hide.
        self._protected = Follower(index, judge.names)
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
        as_text = (file for file in files if file.name not in self._index.given)
        ignores = dict.fromkeys(files) | {file: self._judge.ignore_for(file) for file in as_text}
        self._index.leave_out({file: rule.id for file, rule in ignores.items() if rule})
        for done, file in enumerate(files if self._judge.is_thorough else self._index.files):
            tell(len(files) + done, 2 * len(files))
            self._match(file, ignores[file])
        self._follower.run()
        if self._compiled:
            self._take_expansions(self._compiled)
        if "setter-body" in self._judge.rules:
            self._take_bodies()
        self._take_relied()
        self._drop_what_is_listed()
        if self._compiled:
            self._weigh_by_reach()
        tell(1, 1)
        held = self._follower.held.items()
        found = [
            place for mention, watched in held for place in self._recorder.places(mention, watched)
        ]
        found += (self._whole_file(*known) for known in self._index.known_by_name.items())
        if "chosen-file" in self._judge.rules:
            as_written = [place for place in found if place.file not in self._index.given]
            found += list(chosen_files(as_written, self._index, self._names))
        if "displaced-file" in self._judge.rules:
            found += list(displaced_files(found, self._index))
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
        findings = findings_in(file, self._judge)
        kept = len(self._follower.held), len(self._functions)
        for finding in findings:
            if not isinstance(finding, Declared):
                self._take(finding.mention, file, finding.reason, file_ignore or finding.ignored_by)
            elif not file_ignore:
                self._note_declared(finding, file)
        is_of_no_use = kept == (len(self._follower.held), len(self._functions))
        if findings and is_of_no_use and not self._judge.is_thorough:
            file.release()

    def _take(
        self, mention: Mention, file: File, reason: Reason, ignored_by: WatchRule | None
    ) -> None:
        is_a_vendors = self._judge.is_a_vendors(reason)
        if not (ignored_by or is_a_vendors) and is_listed_in(self._ignore, file.name, mention.name):
            ignored_by = self._judge.rules.by_id["listed-in-ignore"]
        if not ignored_by and not self._is_in_reach(mention, file):
            ignored_by = self._judge.rules.by_id["out-of-reach"]
        if ignored_by:
            self._ignored[mention] = Held(file, reason), ignored_by
            return
        trail = self._trail_from(mention, file, reason)
        self._follower.take(mention, file, reason, trail)
        if is_a_vendors and self._ignore:
            self._protected.take(mention, file, reason, trail)

    def _trail_from(self, mention: Mention, file: File, reason: Reason) -> Trail:
        """How much of what feeds a match is followed."""
        if reason.setter in reason.tunings:
            return Trail(follows="near")
        is_sure = reason.rank > Rank.WEAK or self._names.is_radios(file)
        is_a_form = "app" in self._judge.rules and is_of_an_app(file) and mention.kind != "call"
        return Trail(
            follows="all" if reason.is_level and is_sure and not is_a_form else "constants"
        )

    def _is_in_reach(self, mention: Mention, file: File) -> bool:
        function = mention.function.name if mention.function else ""
        return file.name not in self._index.given or self._libraries.may_run(file, function)

    def _take_expansions(self, compiled: Compiled) -> None:
        for mentions, file, reason in expansions(self._index, compiled, self._judge):
            if not any(mention in self._follower.held for mention in mentions):
                self._take(mentions[0], file, reason, None)
        self._follower.run()

    def _weigh_by_reach(self) -> None:
        """Let go of what following has found out of reach, and mark what nothing names."""
        reach = self._libraries.reach
        for mention, held in list(self._follower.held.items()):
            if not self._is_in_reach(mention, held.file):
                del self._follower.held[mention]
            elif mention.function and held.file.name in self._index.given:
                is_named = reach.is_named(mention.function.name)
                mention.conditions += (
                    () if is_named else under("keys", "nothing names its function")
                )

    def _take_relied(self) -> None:
        for mention, file, reason in relied.relied_on(self._relies_on, self._index):
            self._hold_step(mention, Held(file, reason))
        self._follower.run()

    def _drop_what_is_listed(self) -> None:
        """Let go of what `ignore` lists, and only following has found."""
        self._protected.run()
        for mention, held in list(self._follower.held.items()) if self._ignore else ():
            is_kept = mention in self._protected.held or mention.kind == "step"
            if not is_kept and is_listed_in(self._ignore, held.file.name, mention.name):
                del self._follower.held[mention]
                self._ignored[mention] = held, self._judge.rules.by_id["listed-in-ignore"]

    def _note_declared(self, declared: Declared, file: File) -> None:
        """A parameter or a field that is called a power makes a place of what is given for it."""
        mention = declared.mention
        if declared.function:
            self._functions[declared.function] = file
        for position in declared.powers:
            trail = Trail(mention.parameters[position].name)
            if mention.kind == "type":
                self._follower.search(Search(mention.name, "type", position=position), trail)
            else:
                self._follower.search_calls(mention.name, position, file, trail)

    def _take_bodies(self) -> None:
        follower = self._follower
        for function, file in self._functions.items():
            if not isinstance(code := file.parsed, Code):
                continue
            why = f"{function.name}() does this with the power that it is given"
            for step in list(bodies.uses_of_the_power(code, function, self._names, follower.held)):
                self._hold_step(step, Held(file, Reason("setter-body", why)))
        follower.run()

    def _hold_step(self, step: Mention, held: Held) -> None:
        """Hold a statement of a function, and follow the constants that it calculates with."""
        self._follower.held[step] = held
        trail = Trail(step.name, follows="constants")
        for constant in bodies.constants_in(step):
            if not self._names.is_beside_the_point(constant, is_whole_level=False):
                self._follower.resolve(Feed(constant, "value"), step, held.file, trail)

    def _whole_file(self, name: str, rule: WatchRule) -> Place:
        base_name = name.rpartition("/")[2]
        text = f"sha256 {digest_of(self._index.paths[name], name, self._judge.rules)}"
        reason = Reason(rule.id, "a file of this name holds a radio's calibration or its limits")
        return Place(name, 1, base_name, text, (), reason, Mention("line", base_name, [[text]], 1))
