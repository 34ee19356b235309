"""Follow a source into the firmware, and make a setting of what is there."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from .. import limits
from ..errors import InputError, KeyMissing, nearest
from ..model import Quote, Setting
from ..readers.base import Query, RawValue
from ..text.display import excerpt, plain
from ..text.powers import Level, checked_dbm
from ..text.tree import Node
from .channels import Entry, too_many_tests
from .document import Document, Reported, all_of
from .scales import match_key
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


class Lookup:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._faults: Counter[Source] = Counter()
        self._picked: dict[tuple[Source, tuple[str, ...]], list[Picked] | None] = {}
        self._parsed: dict[Source, Any] = {}

    def resolve(self, setting: Setting, fills: Fills) -> Setting:
        """The setting with its sources followed."""
        source = setting.value
        if isinstance(source, tuple):
            return self._gain(setting, fills)
        if source.setting == "duty":
            return self._highest(source, fills)[0]
        return self._power(source, fills)

    def channels(self, source: Source, fills: Fills) -> list[Entry]:
        """Each frequency once, at its first place in the firmware's table."""
        entries: dict[float, Entry] = {}
        node = Node(None, source.node.line)
        for mhz, raw, place in self._pick(source, fills):
            if mhz not in entries:
                entries[mhz] = Entry((mhz, mhz), place, node, self._origin(source, [raw], mhz))
            else:
                entries[mhz] = entries[mhz]._replace(repeat=raw.location)
        if len(entries) > limits.TESTS_PER_DEVICE:
            raise self._document.fault(node, too_many_tests())
        return list(entries.values())

    def check_modes(self, source: Source, expected: Collection[str]) -> None:
        """A mode in the firmware's table that is not expected would go unchecked."""
        known = {match_key(name.casefold()) for name in expected}
        try:
            parsed = self._parse(source)
            for fragment in parsed if len(source.paths) > 1 else [parsed]:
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

    def _gain(self, setting: Setting, fills: Fills) -> Setting:
        def chain(one: Source | float) -> Setting:
            return self._highest(one, fills)[0] if isinstance(one, Source) else Setting(one)

        chains = all_of(chain, setting.value)
        return Setting(
            tuple(one.value for one in chains),
            tuple(dict.fromkeys(quote for one in chains for quote in one.quotes)),
            "; ".join(one.raw for one in chains if one.raw),
            "; ".join(one.steps for one in chains if one.raw),
            tuple(note for one in chains for note in one.notes),
        )

    def _power(self, source: Source, fills: Fills) -> Setting:
        chip, top = self._highest(source, fills)
        dbm, steps, origin = chip.value, chip.steps, chip
        if isinstance(source.amplifier, Source):
            gain = self._highest(source.amplifier, fills)[0]
            dbm, steps = dbm + gain.value, f"{steps} + {gain.steps} amplifier"
            quotes = tuple(dict.fromkeys((*chip.quotes[:-1], *gain.quotes, chip.quotes[-1])))
            origin = Setting(
                None, quotes, f"{chip.raw}; amplifier {gain.raw}", "", chip.notes + gain.notes
            )
        elif source.amplifier is not None:
            dbm, steps = dbm + source.amplifier, f"{steps} + {plain(source.amplifier)} dB amplifier"
        steps += f" + {plain(source.tolerance_db, 3)} dB tolerance"
        try:
            level = Level(checked_dbm(dbm + source.tolerance_db), source.tolerance_db, steps)
        except InputError as error:
            raise self._fault(source, InputError(f"{steps}: {error}", top.location)) from None
        return power_setting(
            source.setting, level, _adviser(source, fills, chip.value, top), origin
        )

    def _highest(self, source: Source, fills: Fills) -> tuple[Setting, RawValue]:
        picked = self._pick(source, fills)
        figure, top, _ = picked[0] if len(picked) == 1 else max(picked, key=lambda one: one.figure)
        return self._origin(source, [one.raw for one in picked], figure, top), top

    def _origin(
        self, source: Source, raws: Sequence[RawValue], figure: float, top: RawValue | None = None
    ) -> Setting:
        top = top or raws[0]
        files = self._document.files
        quotes = [Quote(at, files.line(at)) for at in (top.location, *top.via)]
        steps = source.scale.steps(top)
        if len(raws) > 1:
            steps += f" (the highest of {len(raws):,})"
        return Setting(
            figure,
            (
                *quotes,
                Quote(self._document.at(source.node.line), f"the source of {source.setting}"),
            ),
            ", ".join(map(_raw_text, raws)),
            steps,
            top.notes if len(raws) == 1 else tuple(dict.fromkeys(n for r in raws for n in r.notes)),
        )

    def _pick(self, source: Source, fills: Fills) -> list[Picked]:
        if missing := sorted(source.placeholders - fills.keys()):
            raise self._fault(source, InputError(f"the source uses {_UNFILLED[missing[0]]}"))
        asked = (source, tuple(fills[name] for name in source.placeholders))
        if asked not in self._picked:
            self._picked[asked] = None
            query = Query(source.query.template, fills, *source.query[2:])
            try:
                self._picked[asked] = self._convert(source, query)
            except InputError as error:
                raise self._fault(source, error) from None
        if (picked := self._picked[asked]) is None:
            raise Reported
        return picked

    def _parse(self, source: Source) -> Any:
        if source not in self._parsed:
            self._parsed[source] = self._document.files.parse(source.reader, source.paths)
        return self._parsed[source]

    def _convert(self, source: Source, query: Query) -> list[Picked]:
        if self._faults[source] > _FAULTS_PER_SOURCE:
            raise Reported
        select = source.reader.select if len(source.paths) == 1 else source.reader.select_last
        raws = select(self._parse(source), query)
        if not raws:
            raise KeyMissing(query.key)
        used = [
            (raw, place)
            for place, raw in enumerate(raws)
            if raw.number not in source.ignore and raw.text not in source.ignore
        ]
        if not used:
            raise InputError(
                f"every value of {query.key} is in `ignore`, so the selection is empty. "
                "If the channel is unused, do not declare it",
                raws[0].location,
            )

        def convert(one: tuple[RawValue, int]) -> Picked:
            try:
                return Picked(source.scale.convert(one[0]), *one)
            except InputError as error:
                cause = InputError(f"{query.key}: {error.message}", one[0].location)
                raise self._fault(source, cause) from None

        return list(all_of(convert, used))

    def _fault(self, source: Source, error: InputError) -> Reported:
        self._faults[source] += 1
        if self._faults[source] > _FAULTS_PER_SOURCE:
            return Reported()
        cause = str(error)
        if isinstance(error, KeyMissing):
            names = [self._document.files.open(path).name for path in source.paths]
            subject = (
                f"{names[0]} does not set"
                if len(names) == 1
                else f"none of {', '.join(names)} sets"
            )
            cause = (
                f"{subject} {error.key}.{nearest(error.key, error.known)} Set it there or correct "
                "the source: a default that cannot be seen is never assumed"
            )
        return self._document.fault(source.node, f"{source.setting}: {cause}")


def _raw_text(raw: RawValue) -> str:
    """The text, and the number too where an edit elsewhere could change it."""
    if raw.number is None or not raw.via:
        return raw.text
    return f"{raw.text} = {raw.number}"


def _adviser(source: Source, fills: Fills, dbm: float, raw: RawValue) -> Callable[[float], str]:
    def advise(change_db: float) -> str:
        key = source.reader.label(source.query._replace(fills=fills))
        highest = source.scale.highest(dbm + change_db, raw)
        return f"{highest} in {key}" if highest else f"no value of {key} is low enough"

    return advise
