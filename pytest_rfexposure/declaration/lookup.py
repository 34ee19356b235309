"""Follow a source into the firmware, and make a setting of what is there."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

from .. import limits
from ..errors import DeclarationError, InputError, KeyMissing, Location, nearest
from ..model import Duty, Gain, Power, Quote, Setting
from ..readers.interface import Query, RawValue
from ..text.display import excerpt, plain
from ..text.powers import Level, checked_dbm
from ..text.tree import Node
from .channels import Entry
from .document import Document, Reported, all_of, too_many_tests
from .scales import Map, Spelling, Unit, match_key, spelling_of
from .sources import Source
from .values import power_setting

Fills = Mapping[str, str]

_FAULTS_PER_SOURCE = 20
_UNFILLED = {
    "mode": "{mode}, and the radio has no mode tables. Add [radio.NAME.mode.NAME]",
    "mhz": "{mhz}, and a band has no one frequency. List the channels one by one",
}


class Picked(NamedTuple):
    """A raw value, converted, with its place among those selected."""

    figure: float
    raw: RawValue
    place: int


class Found(NamedTuple):
    """The highest of what a source selects, and the least."""

    setting: Setting[float]
    raw: RawValue
    least: float


class Lookup:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._faults: Counter[Source] = Counter()
        self._hints: dict[tuple[Source, str], str] = {}
        #: For each source that goes by channel: the radios that read it, and how they fill it in.
        self.asked: dict[Source, list[tuple[str, Fills]]] = {}

    def resolve(self, setting: Setting[Any], fills: Fills, radio: str) -> Setting[Any]:
        """The setting with its sources followed."""
        source = setting.value
        for one in source if isinstance(source, tuple) else (source, source.amplifier):
            if isinstance(one, Source) and one.placeholders:
                self.asked.setdefault(one, []).append((radio, fills))
        if isinstance(source, tuple):
            return self._gain(source, fills)
        if source.setting == "duty":
            found = self._highest(source, fills).setting
            return found.holding(Duty(found.value))
        return self._power(source, fills)

    def channels(self, source: Source, fills: Fills) -> list[Entry]:
        """Each frequency once, at its first place in the firmware's table."""
        entries: dict[float, Entry] = {}
        node = Node(None, source.node.line, source.node.file)
        for mhz, raw, place in self._pick(source, fills):
            if mhz not in entries:
                entries[mhz] = Entry((mhz, mhz), place, node, raw.location)
            else:
                entries[mhz] = entries[mhz]._replace(repeat=raw.location)
        return list(entries.values())

    def check_modes(self, source: Source, expected: Collection[str]) -> None:
        """A mode in the firmware's table that is not expected would go unchecked."""
        known = {match_key(name.casefold()) for name in expected}
        try:
            with self._reading(source):
                for fragment in self.fragments(source):
                    for raw in source.reader.modes(fragment, source.query):
                        if (mode := match_key(raw.text.casefold())) not in known:
                            known.add(mode)
                            cause = (
                                f'the mode "{excerpt(raw.text, 40)}" is not declared, and would go '
                                "unchecked. Add its mode table, or list it in `ignore`"
                            )
                            self._fault(source, InputError(cause, raw.location))
        except KeyMissing:
            return  # the lookup of each declared mode has said so
        except InputError as error:
            self._fault(source, error)

    def _gain(self, sources: tuple[Source | float, ...], fills: Fills) -> Setting[Gain]:
        def chain(one: Source | float) -> tuple[Setting[float], float]:
            if not isinstance(one, Source):
                return Setting(one), one
            found = self._highest(one, fills)
            return found.setting, found.least

        chains, least = zip(*all_of(chain, sources), strict=True)
        highest = tuple(one.value for one in chains)
        return Setting(
            Gain(highest, least if least != highest else ()),
            tuple(dict.fromkeys(quote for one in chains for quote in one.quotes)),
            "; ".join(one.raw for one in chains if one.raw),
            "; ".join(one.steps for one in chains if one.raw),
            tuple(note for one in chains for note in one.notes),
            "; ".join(one.key for one in chains if one.key),
        )

    def _power(self, source: Source, fills: Fills) -> Setting[Power]:
        chip, top, _ = self._highest(source, fills)
        dbm, steps, origin = chip.value, chip.steps, chip
        if isinstance(source.amplifier, Source):
            gain = self._highest(source.amplifier, fills).setting
            dbm, steps = dbm + gain.value, f"{steps} + {gain.steps} amplifier"
            quotes = tuple(dict.fromkeys((*chip.quotes[:-1], *gain.quotes, chip.quotes[-1])))
            raw = f"{chip.raw}; amplifier {gain.raw}"
            origin = replace(chip, quotes=quotes, raw=raw, notes=chip.notes + gain.notes)
        elif source.amplifier is not None:
            dbm, steps = dbm + source.amplifier, f"{steps} + {plain(source.amplifier)} dB amplifier"
        steps += source.tolerance_step
        try:
            level = Level(checked_dbm(dbm + source.tolerance_db), source.tolerance_db, steps)
        except InputError as error:
            raise self._fault(source, InputError(f"{steps}: {error}", top.location)) from None
        try:
            with self._reading(source):
                label = source.reader.label(source.query._replace(fills=fills))
        except InputError as error:
            raise self._fault(source, error) from None
        return power_setting(
            source.setting,
            level,
            _Adviser(source.scale, label, chip.value, spelling_of(top)).advise,
            origin,
        )

    def _highest(self, source: Source, fills: Fills) -> Found:
        picked = self._pick(source, fills)
        figure, top, _ = max(picked, key=attrgetter("figure"))
        several = f" (the highest of {len(picked):,})" if len(picked) > 1 else ""
        setting = Setting(
            figure,
            (*map(self.quote, (top.location, *top.via)), source.quote),
            raw=", ".join(raw_text(one.raw) for one in picked),
            steps=source.scale.steps(top) + several,
            notes=tuple(dict.fromkeys(note for one in picked for note in one.raw.notes)),
            key=source.query.template,
        )
        return Found(setting, top, min(one.figure for one in picked))

    def _pick(self, source: Source, fills: Fills) -> list[Picked]:
        try:
            for name in source.placeholders:
                if name not in fills:
                    raise InputError(f"the source uses {_UNFILLED[name]}")
            with self._reading(source):
                return self._convert(source, source.query._replace(fills=fills))
        except InputError as error:
            raise self._fault(source, error) from None

    def fragments(self, source: Source) -> list[Any]:
        return [self._document.files.parse(source.reader, path) for path in source.paths]

    def quote(self, location: Location) -> Quote:
        return Quote(location, self._document.files.line(location))

    def file_names(self, source: Source) -> list[str]:
        return [self._document.files.name(path) for path in source.paths]

    def texts(self, source: Source) -> list[str]:
        return [self._document.files.open(path).text for path in source.paths]

    @contextmanager
    def _reading(self, source: Source) -> Iterator[None]:
        """An added reader can raise anything."""
        try:
            yield
        except (InputError, Reported, DeclarationError):
            raise
        except Exception as error:
            raise InputError(
                f'the reader "{source.reader.name}" failed on '
                f"{', '.join(self.file_names(source))}: "
                f"{type(error).__name__}: {error}. Mend the reader, which should return a list of "
                "`RawValue` or raise `InputError`"
            ) from None

    def _convert(self, source: Source, query: Query) -> list[Picked]:
        if self._faults.get(source, 0) > _FAULTS_PER_SOURCE:
            raise Reported
        raws = source.reader.select_last(self.fragments(source), query)
        if not raws:
            raise KeyMissing(query.key)
        if source.setting == "channels" and len(
            {raw.text for raw in raws}
        ) > limits.TESTS_PER_DEVICE + len(source.ignore):
            raise InputError(too_many_tests())
        picked, is_whole = [], True
        for place, raw in enumerate(raws):
            if source.ignores(raw):
                continue
            try:
                picked.append(Picked(source.scale.convert(raw), raw, place))
            except InputError as error:
                self._fault(source, InputError(f"{query.key}: {error.message}", raw.location))
                is_whole = False
        if not is_whole:
            raise Reported
        if not picked:
            raise InputError(
                f"every value of {query.key} is in `ignore`, so the selection is empty. "
                "If the channel is unused, do not declare it",
                raws[0].location,
            )
        return picked

    def _fault(self, source: Source, error: InputError) -> Reported:
        self._faults[source] += 1
        if self._faults[source] > _FAULTS_PER_SOURCE:
            return Reported()
        cause = str(error)
        if isinstance(error, KeyMissing):
            names = self.file_names(source)
            subject = (
                f"{names[0]} does not set"
                if len(names) == 1
                else f"none of {', '.join(names)} sets"
            )
            if (asked := (source, error.key)) not in self._hints:
                self._hints[asked] = nearest(error.key, error.known)
            cause = (
                f"{subject} {error.described}.{self._hints[asked]} Set it there or correct "
                "the source: a default that cannot be seen is never assumed"
            )
        return self._document.fault(source.node, f"{source.setting}: {cause}")


def raw_text(raw: RawValue) -> str:
    """The text, and the number too where an edit elsewhere could change it."""
    if raw.number is None or not raw.via:
        return raw.text
    return f"{raw.text} = {raw.number}"


class _Adviser(NamedTuple):
    """Says what to write in the firmware for a change in dB from `dbm`."""

    scale: Unit | Map
    label: str
    dbm: float
    spelling: Spelling

    def advise(self, change_db: float) -> str:
        if highest := self.scale.highest(self.dbm + change_db, self.spelling):
            return f"{highest} in {self.label}"
        return f"no value of {self.label} is low enough"
