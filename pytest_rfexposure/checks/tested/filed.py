"""Hold each channel of a device to its filings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ...catalogue.changes import ChangeKind, questions
from ...declaration.filing import Filing
from ...declaration.markets import jurisdictions
from ...errors import nearest
from ...model import NOISE_DB, Channel, Device
from ...registry import Registry
from ...text.display import listed
from ...verdict.outcomes import FiledOutcome
from .. import wording
from ..common_fields import notes_of, of_channel
from .inside import Breach, Inside, companions, message_of, outcome_fields
from .rows import Rows
from .scope import NOMINAL, Paper, Scope, uses_in

#: What kind of change each condition would be, in the order in which `binds` takes them.
_CONDITIONS = {
    "radio": ChangeKind.NEW_FREQUENCY,
    "mode": ChangeKind.OTHER,
    "frequency": ChangeKind.NEW_FREQUENCY,
    "power": ChangeKind.MORE_POWER,
    "gain": ChangeKind.MORE_GAIN,
    "duty": ChangeKind.OTHER,
    "distance": ChangeKind.NEARER,
    "body_part": ChangeKind.NEARER,
    "population": ChangeKind.NEARER,
    "simultaneous": ChangeKind.OTHER,
}
_ASK_ANYWHERE = "Ask the lab: does this need new tests, and a new report?"
_NOT_CLEARED = "Neither an approval nor a waiver clears this."


class Judged(NamedTuple):
    """A channel in one jurisdiction."""

    scope: Scope
    papers: Sequence[Paper]
    inside: Inside | None
    breaches: list[Breach]
    notes: tuple[str, ...] = ()

    @property
    def standing(self) -> tuple[bool, bool, float]:
        """A key to sort by, which is greater for a channel that is further inside."""
        is_only_the_power = all(breach.condition == "power" for breach in self.breaches)
        power = self.inside.power if self.inside else None
        has_every_frequency = bool(self.inside and self.inside.has_every_frequency)
        return has_every_frequency, is_only_the_power, power.room_db if power else 0.0


class FiledCheck:
    """One device under the filings that are for it."""

    def __init__(self, device: Device, filings: Sequence[Filing], registry: Registry) -> None:
        self._registry = registry
        papers = [
            Paper(filing, filing.filed[device.variant].device)
            for filing in filings
            if device.variant in filing.filed
        ]
        self._scope = cache(lambda home: Scope(home, papers, registry))
        #: By radio: each jurisdiction that one of its channels is in.
        self._homes = {
            radio.name: dict.fromkeys(
                home for channel in radio.channels() for home in jurisdictions(channel, registry)
            )
            for radio in device.radios
        }
        scopes = {radio: [*map(self._scope, homes)] for radio, homes in self._homes.items()}
        #: The filings that hold some channel of it.
        self.used = {p.filing.path for each in scopes.values() for s in each for p in s.papers}
        held = frozenset(radio for radio, each in scopes.items() if any(s.papers for s in each))
        notes = {
            radio: (*(_unheld(scopes[radio]) if papers else ()), *others)
            for radio, others in device.notes.items()
        }
        #: The device, with what its filings hold and a note on what they do not.
        self.device = device._replace(filed_radios=held, notes=notes)

    def outcomes(self, channel: Channel) -> Iterator[FiledOutcome]:
        """The channel's test, if a filing is for one of its markets. The worst market counts."""
        scopes = map(self._scope, jurisdictions(channel, self._registry))
        if not (each := [self._judged(channel, scope) for scope in scopes if scope.papers]):
            return
        worst = min(each, key=lambda judged: judged.standing)
        failing = [judged for judged in each if judged.breaches]
        papers = [paper for judged in (worst, *(failing or each)) for paper in judged.papers]
        ids = ", ".join(dict.fromkeys(paper.filing.id for paper in papers))
        notes = (*worst.notes, *_on_a_reading(channel, worst), *notes_of(self.device, channel))

        def way_on(condition: str) -> str:
            regulators = {
                judged.scope.home.regulator
                for judged in failing
                if any(breach.condition == condition for breach in judged.breaches)
            }
            asked = [question.text for question in questions(_CONDITIONS[condition], regulators)]
            return " ".join((_NOT_CLEARED, *(asked or [_ASK_ANYWHERE])))

        is_in_the_headline = ", " not in ids
        clause = f"the filing {ids}" if is_in_the_headline else f"the filings {ids}"
        yield FiledOutcome(
            **of_channel(self.device, channel, "filed"),
            **outcome_fields(channel, worst.inside, worst.breaches),
            check="filed",
            method="filed",
            notes=notes,
            clause=clause,
            message=message_of(worst.breaches, way_on, "" if is_in_the_headline else clause, notes),
            filing=ids,
        )

    def _judged(self, channel: Channel, scope: Scope) -> Judged:
        if not (papers := scope.papers_of.get(channel.radio)):
            absent = _absent("radio", channel.radio, scope.modes, channel, scope.papers)
            return Judged(scope, scope.papers, None, [absent])
        modes = scope.modes[channel.radio]
        if channel.mode in modes or None in modes:
            names = [channel.mode if channel.mode in modes else None]
        elif channel.mode is None:
            names = list(modes)
        else:
            absent = _absent("mode", channel.mode, filter(None, modes), channel, papers)
            return Judged(scope, papers, None, [absent])
        uses = uses_in(channel, scope.home, self._registry)
        of_the_radio = [
            *_without_a_gain(channel, modes, names),
            *self._not_together(channel, scope),
        ]

        def in_mode(name: str | None) -> Judged:
            inside = Inside(channel, uses, modes[name])
            by_condition = {one.condition: one for one in (*of_the_radio, *inside.breaches())}
            breaches = [by_condition[one] for one in _CONDITIONS if one in by_condition]
            note = (
                f'"{channel.radio}" has no modes, so it is held to the highest that was filed, '
                f'"{name}". Declare its modes to hold each to its own power.'
            )
            is_a_stand_in = channel.mode is None and name is not None
            return Judged(scope, papers, inside, breaches, (note,) if is_a_stand_in else ())

        return max(map(in_mode, names), key=lambda judged: judged.standing)

    def _not_together(self, channel: Channel, scope: Scope) -> Iterator[Breach]:
        """A radio that no filing has fails by itself, so it is left out here."""

        def is_filed_here(radio: str) -> bool:
            return radio in scope.modes and any(map(scope.home.meets, self._homes[radio]))

        papers = scope.papers_of[channel.radio]
        filed = [set(group) for paper in papers for group in paper.device.simultaneous.value]
        for others in companions(self.device, channel.radio, is_filed_here):
            if not any({channel.radio, *others} <= group for group in filed):
                quotes = papers[0].device.simultaneous.quotes or [papers[0].filing.quote]
                yield Breach(
                    "simultaneous",
                    f"{channel.radio} sends with {listed(others)}, unlike in {papers[0].title}",
                    wording.quoted((*self.device.simultaneous.quotes, *quotes)),
                    wording.NEVER_TOGETHER,
                )
                return


def _on_a_reading(channel: Channel, judged: Judged) -> Iterator[str]:
    """A note where only the product's tolerance takes it over a filed power that has none."""
    if not (judged.inside and (power := judged.inside.power)):
        return
    has_a_tolerance = any(bound.measure in NOMINAL.values() for bound in power.row.powers)
    if not has_a_tolerance and NOISE_DB < -power.room_db <= channel.transmitter.power.tolerance_db:
        yield (
            "The filed power has no tolerance. If it is one sample's reading, it belongs in "
            "`measured`, and tune_up takes the range that was filed with it."
        )


def _unheld(scopes: Sequence[Scope]) -> Iterator[str]:
    if names := [str(scope.home) for scope in scopes if not scope.papers]:
        yield f"No filing is for {listed(names)}, so only the rules limit the power there."


def _absent(
    noun: str, name: str, filed: Iterable[str], channel: Channel, papers: Sequence[Paper]
) -> Breach:
    known = list(filed)
    return Breach(
        noun,
        f'The {noun} "{name}" is not in {papers[0].title}, which has {listed(known)}',
        [f"{channel.location}   the channel", *wording.quoted(p.filing.quote for p in papers)],
        f"To pass: remove the {noun}; or, if the lab tested it, use one name for it in both "
        f"files.{nearest(name, known)}",
    )


def _without_a_gain(
    channel: Channel, modes: dict[str | None, Rows], names: Sequence[str | None]
) -> Iterator[Breach]:
    """A conducted power with no gain beside it says nothing of the antenna."""
    sender = channel.transmitter
    rows = (
        row for name in names for row in modes[name].overlapping(channel.low_mhz, channel.high_mhz)
    )
    for row in rows if sender.gain.chains_dbi else ():
        if not any(bound.measure.follows_gain for bound in (*row.powers, *row.gains)):
            yield Breach(
                "gain",
                f"The antenna cannot be compared, as {row.paper} has no gain",
                wording.quoted((*sender.settings["gain"].quotes, *row.powers[0].quotes)),
                'To pass: add the tested antenna\'s gain to the filing, as in gain = "2 dBi".',
            )
            return
