"""Follow a source into the firmware."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from ... import limits
from ...errors import DeclarationError, InputError, KeyMissing, Location, nearest
from ...model import Quote
from ...readers.interface import Query, RawValue
from ...text.display import excerpt, for_count, listed
from ...text.secrets import masked
from ...text.tree import Node
from ..channels import Entry
from ..document import Document, Reported, too_many_tests
from .scales import match_key
from .source import FileSource, ValueSource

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


class Lookup:
    """Reads the values that sources point at, and reports their faults."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._faults: Counter[ValueSource] = Counter()
        self._hints: dict[tuple[FileSource, str], str] = {}
        self._fragments: dict[FileSource, list[Any]] = {}

    def pick(self, source: FileSource, fills: Fills) -> list[Picked] | KeyMissing:
        """What it selects; or, if its default applies, why."""
        if self._faults[source] > _FAULTS_PER_SOURCE:
            raise Reported
        try:
            for name in source.placeholders - fills.keys():
                raise InputError(f"the source uses {_UNFILLED[name]}")
            with self._reading(source):
                return self._converted(source, source.query._replace(fills=fills))
        except InputError as error:
            if source.default and isinstance(error, KeyMissing) and not error.doubt:
                return error
            raise self.fault(source, error) from None

    def channels(self, source: FileSource, fills: Fills) -> list[Entry]:
        """Each frequency once, at its first place in the firmware's table."""
        entries: dict[float, Entry] = {}
        file, line = source.quote.location
        node, picked = Node(None, line, file), self.pick(source, fills)
        for mhz, raw, place in () if isinstance(picked, KeyMissing) else picked:
            if mhz not in entries:
                entries[mhz] = Entry((mhz, mhz), place, node, raw.location)
            else:
                entries[mhz] = entries[mhz]._replace(repeat=raw.location)
        return list(entries.values())

    def check_modes(self, source: FileSource, expected: Collection[str]) -> None:
        """A mode in the firmware's table that is not expected would go unchecked."""
        known = {match_key(name.casefold()) for name in expected}
        try:
            with self._reading(source):
                by_fragment = (
                    source.reader.modes(fragment, source.query)
                    for fragment in self.fragments(source)
                )
                for raw in (raw for modes in by_fragment for raw in modes):
                    if (mode := match_key(raw.text.casefold())) not in known:
                        known.add(mode)
                        cause = (
                            f'the mode "{excerpt(raw.text, 40)}" is not declared, and would go '
                            "unchecked. Add its mode table, or list it in `ignore`"
                        )
                        self.fault(source, InputError(cause, raw.location))
        except KeyMissing:
            return  # the lookup of each declared mode has reported it
        except InputError as error:
            self.fault(source, error)

    def fragments(self, source: FileSource) -> list[Any]:
        if source not in self._fragments:
            parse = self._document.files.parse
            self._fragments[source] = [parse(source.reader, path) for path in source.paths]
        return self._fragments[source]

    def quote(self, location: Location) -> Quote:
        return Quote(location, masked(self._document.files.line(location)))

    def file_names(self, source: FileSource) -> list[str]:
        return [self._document.files.name(path) for path in source.paths or source.absent]

    def texts(self, source: FileSource) -> list[str]:
        return [self._document.files.open(path).text for path in source.paths]

    @contextmanager
    def _reading(self, source: FileSource) -> Iterator[None]:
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

    def _converted(self, source: FileSource, query: Query) -> list[Picked]:
        """Select a source's raw values, and convert those that it does not ignore."""
        raws = source.reader.select_last(self.fragments(source), query) if source.paths else ()
        if not raws:
            raise KeyMissing(query.key)
        if source.setting == "channels" and len(
            {raw.text for raw in raws}
        ) > limits.TESTS_PER_DEVICE + len(query.ignore):
            raise InputError(too_many_tests())
        picked, is_whole = [], True
        for place, raw in enumerate(raws):
            if source.ignores(raw):
                continue
            try:
                picked.append(Picked(source.scale.convert(raw), raw, place))
            except InputError as error:
                self.fault(source, InputError(f"{query.key}: {error.message}", raw.location))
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

    def unset(self, source: FileSource, missing: KeyMissing) -> str:
        """A sentence or two that say so."""
        names = self.file_names(source)
        if not source.paths:
            return (
                f"{listed(names)} {for_count(names, 'is', 'are')} absent, so nothing sets "
                f"{missing.described}."
            )
        subject = f"{names[0]} does not set" if len(names) == 1 else f"none of {listed(names)} sets"
        if (asked := (source, missing.key)) not in self._hints:
            self._hints[asked] = nearest(
                missing.key, missing.known, 0.85 if source.default else 0.6
            )
        return f"{subject} {missing.described}.{self._hints[asked]}"

    def fault(self, value_source: ValueSource, error: InputError) -> Reported:
        self._faults[value_source] += 1
        if self._faults[value_source] > _FAULTS_PER_SOURCE:
            return Reported()
        cause = str(error)
        if (
            isinstance(error, KeyMissing)
            and isinstance(value_source, FileSource)
            and not error.location
        ):
            advice = (
                "Set it there, correct the source, or give it a `default`: none is ever assumed"
            )
            if error.doubt:
                advice = f"It may be set all the same, so no `default` applies: {error.doubt}"
            cause = f"{self.unset(value_source, error)} {advice}"
        return self._document.fault(value_source.quote.location, f"{value_source.setting}: {cause}")


def raw_text(raw: RawValue) -> str:
    """The text, and the number too where an edit elsewhere could change it."""
    if raw.number is None or not raw.via:
        return raw.text
    return f"{raw.text} = {raw.number}"
