"""The text of a draft."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from ...declaration.document import GAP, QUESTIONS
from ...firmware.builds import Build
from ...text.display import counted, listed, printable, wrap
from ...text.groups import grouped
from ...text.toml_writing import assignment
from ..found import FoundRadio
from ..transmitters import Firmware
from .channels import channels_of
from .patterns import Patterns
from .powers import chips_named_by, tune_up

Table = dict[str, Any]
_MOST_DOUBTS = 6
#: Beyond so many groups of variants, those whose powers are nearly the same are made one.
_FEW_GROUPS, _NEARLY_DB = 3, 1.0


class Answers(NamedTuple):
    """What the user told `init`. An answer that was not given is None."""

    distance: str | None
    gain: str | None
    tolerance: str | None
    markets: Sequence[str]
    amplifier: str | None = None
    #: Patterns for the build folders that lie about untracked.
    leftovers: Sequence[str] = ()
    #: The build folder to watch, if one was named.
    build: str | None = None


class RadioDraft(NamedTuple):
    settings: Table
    #: By key: where its value came from.
    remarks: dict[str, str]
    #: Its power, if a chip gives that.
    chip_dbm: float | None = None


#: The variants that have one radio alike.
Group = tuple[RadioDraft, list[str]]


class Line(NamedTuple):
    text: str
    #: The radio whose power it reads from the firmware, if it does.
    radio: str = ""


def radio_draft(
    radio: FoundRadio,
    build: Build,
    firmware: Firmware,
    answers: Answers,
    may_read: bool = True,
) -> RadioDraft:
    settings, chips, remark = channels_of(radio, build, answers.markets, firmware)
    power, why = tune_up(radio, chips, build, firmware, may_read)
    if power and build.name:
        power = _templated(power, build)
    added = {"amplifier": answers.amplifier} if answers.amplifier and not radio.amplifiers else {}
    if not answers.amplifier and (line := firmware.uncounted_amplifier(radio, build)):
        why += f" If {line.where} is an amplifier's, this is too low: add `amplifier`."
    started = f"Started at {radio.starts[0].where}. " if radio.starts else ""
    tolerance = {"tolerance": answers.tolerance or GAP}
    power_table = added | power | tolerance if power else GAP
    for channel in settings.get("channels", ()):
        if isinstance(channel, dict) and isinstance(channel.get("tune_up"), dict):
            channel["tune_up"] = added | channel["tune_up"] | tolerance
    return RadioDraft(
        settings | {"tune_up": power_table},
        {next(iter(settings)): f"{started}{remark}".strip(), "tune_up": why},
        radio.dbm if power and "chip" in power else None,
    )


def _templated(value: Any, build: Build) -> Any:
    """Put `{variant}` for the build's name in the paths of its own files."""
    if isinstance(value, list):
        return [_templated(item, build) for item in value]
    if not isinstance(value, dict):
        return value
    table = {key: _templated(item, build) for key, item in value.items()}
    if build.name and build.owns(str(table.get("file"))):
        before, found, after = table["file"].rpartition(build.name)
        table["file"] = f"{before}{{variant}}{after}" if found else after
    return table


class Draft:
    """The declaration that a firmware's transmitters call for."""

    def __init__(
        self, firmware: Firmware, answers: Answers, unreadable: Collection[str] = ()
    ) -> None:
        """Draft each radio.

        Those in `unreadable` have sources that do not work, so their chips stand in.
        """
        self._firmware, self._answers = firmware, answers
        #: By radio and variant.
        self.radios: dict[str, dict[str, RadioDraft]] = defaultdict(dict)
        for build, radios in firmware.radios.items():
            for radio in radios:
                name = firmware.links.about(radio.link).name
                draft = radio_draft(radio, build, firmware, answers, name not in unreadable)
                self.radios[name][build.name or ""] = draft
        self.variants = sorted({variant for drafts in self.radios.values() for variant in drafts})
        self._patterns = Patterns(self.variants)

    def lines(self, name: str) -> Iterator[Line]:
        yield Line(
            "# A draft from `rfexposure init`. Hold it against the product and the lab's report."
        )
        yield from map(Line, self._device(name))
        if not self.radios:
            yield from map(Line, _no_radio())
        groups = {radio: self._groups(drafts) for radio, drafts in self.radios.items()}
        shared = {
            radio: its_groups[0][0]
            for radio, its_groups in groups.items()
            if self._is_in_all(radio)
        }
        for radio, draft in shared.items():
            yield from (Line(""), Line(f"[radio.{radio}]"), *_settings(radio, draft, ""))
        for radio, its_groups in groups.items():
            others = its_groups[1:] if radio in shared else its_groups
            for number, (draft, variants) in enumerate(others, 1):
                yield from self._group(radio, number, draft, variants, shared.get(radio))
        yield from map(Line, (*self._grant(shared), *self._watch()))

    def _device(self, name: str) -> Iterator[str]:
        yield from ("", "[device]", *assignment("name", name))
        for key in ("distance", "gain"):
            (line,) = assignment(key, getattr(self._answers, key) or GAP)
            yield line if getattr(self._answers, key) else f"{line}  # {QUESTIONS[key]}"
        yield from assignment("markets", list(self._answers.markets))
        if not self._answers.tolerance:
            yield f"# Each tolerance below is {QUESTIONS['tolerance']}."
        family = self._firmware.family
        if family.variants and self.radios:
            left_out = set(family.names) - set(self.variants)
            exclude = {"exclude": Patterns(family.names).covering(left_out)} if left_out else {}
            others = " The others are simulators or tests, or show no radio." if left_out else ""
            yield f"# {counted(len(self.variants), 'build')} with a radio.{others}"
            for key, value in {**family.variants, **exclude}.items():
                yield from assignment(f"variants.{key}", value)

    def _is_in_all(self, radio: str) -> bool:
        drafts = self.radios[radio]
        has_one_shape = len({tuple(draft.settings) for draft in drafts.values()}) == 1
        return has_one_shape and len(drafts) == len(self.variants)

    def _groups(self, drafts: dict[str, RadioDraft]) -> list[Group]:
        """The variants that have the same settings, the most first."""
        alike = grouped(drafts, lambda variant: repr(drafts[variant].settings)).values()
        found = [(drafts[variants[0]], variants) for variants in alike]
        return sorted(
            _merged(found) if len(found) > _FEW_GROUPS else found, key=lambda group: -len(group[1])
        )

    def _group(
        self,
        radio: str,
        number: int,
        draft: RadioDraft,
        variants: list[str],
        shared: RadioDraft | None,
    ) -> Iterator[Line]:
        """The `[variant.NAME]` table of the variants that have a radio alike."""
        differing = {
            key: value
            for key, value in draft.settings.items()
            if not shared or shared.settings[key] != value
        }
        header = [
            "",
            f"[variant.{radio}-{number}]",
            *assignment("names", self._patterns.covering(variants)),
        ]
        yield from map(Line, header)
        remarks = (
            draft.remarks if number == 1 and not shared else {"tune_up": draft.remarks["tune_up"]}
        )
        yield from _settings(radio, RadioDraft(differing, remarks), f"radio.{radio}.")

    def _grant(self, shared: Collection[str]) -> Iterator[str]:
        """A commented one for the first radio that is seen to be in a module."""
        radios = {
            radio.link: radio
            for its_radios in self._firmware.radios.values()
            for radio in its_radios
        }
        for link, radio in radios.items() if "us" in self._answers.markets else ():
            if evidence := self._firmware.module_of(radio):
                name = self._firmware.links.about(link).name
                table = "" if name in shared else f"variant.{name}-1."
                yield ""
                yield from _comment(
                    f"{evidence.where} names a module. Its FCC grant may allow less than the rules "
                    "do. To check that, fill this in for each radio of the module (docs/grant.md)."
                )
                yield f"# [{table}radio.{name}.grant]"
                yield '# id = "..."'
                yield '# rows = [{ frequency = "... MHz", power = "... W" }]'
                yield '# distance = "20 cm"'
                return

    def _watch(self) -> Iterator[str]:
        if doubts := self._firmware.doubts:
            yield from (
                "",
                "# These may transmit, and are not declared. If the product has one, add it.",
            )
        for evidence, why in doubts[:_MOST_DOUBTS]:
            yield from _comment(f"{evidence.where}: {evidence.text}: {why}.", "  ")
        if rest := doubts[_MOST_DOUBTS:]:
            yield f"#   and {len(rest):,} more, which `rfexposure scan` lists"
        if unstarted := self._firmware.unstarted:
            yield ""
            yield from _comment(
                f"The chips can also send {listed(unstarted, 9)}, which no line is seen to start. "
                "If a library does, add that radio."
            )
        yield from ("", "[watch]", "cross_check = true")
        yield from assignment("build", self._answers.build) if self._answers.build else ()
        empty = self._firmware.inventory.empty_submodules
        if excluded := [*self._answers.leftovers, *(f"/{name}/" for name in empty)]:
            yield "# Build output that git does not track, and submodules that are not checked out."
            yield from assignment("exclude", excluded)
        if empty:
            yield from assignment("files", empty)


def _merged(groups: list[Group]) -> list[Group]:
    """Groups whose chips give nearly the same power become one, with a list of those chips."""
    merged: list[Group] = []
    for draft, variants in sorted(groups, key=lambda group: -(group[0].chip_dbm or 0)):
        index = next((n for n, (other, _) in enumerate(merged) if _may_join(draft, other)), None)
        if index is None:
            merged.append((draft, variants))
            continue
        stronger, others = merged[index]
        powers = [member.settings["tune_up"] for member in (stronger, draft)]
        names = (name for power in powers for name in chips_named_by(power))
        power = powers[0] | {"chip": list(dict.fromkeys(names))}
        if powers[0].get("sdk") != powers[1].get("sdk"):
            power.pop("sdk", None)
        remarks = stronger.remarks | {
            "tune_up": "The highest of these builds' chips, which differ little."
        }
        merged[index] = (
            RadioDraft(stronger.settings | {"tune_up": power}, remarks, stronger.chip_dbm),
            others + variants,
        )
    return merged


def _may_join(draft: RadioDraft, stronger: RadioDraft) -> bool:
    if draft.chip_dbm is None or stronger.chip_dbm is None:
        return False
    is_alike = draft.settings | {"tune_up": None} == stronger.settings | {"tune_up": None}
    # Wi-Fi's default is the chip's highest, so the SDK may be dropped.
    sdks = {member.settings["tune_up"].get("sdk") for member in (draft, stronger)}
    has_one_basis = len(sdks) == 1 or str(draft.settings.get("protocol")).startswith("wifi")
    return is_alike and has_one_basis and stronger.chip_dbm - draft.chip_dbm <= _NEARLY_DB


def _no_radio() -> Iterator[str]:
    yield from ("", "# No radio was found. `rfexposure scan` shows what was.", "[radio.main]")
    yield f'protocol = "{GAP}"  # such as ble or wifi-2.4; or give channels instead'
    yield f'tune_up = "{GAP}"  # as in 14 ± 1 dBm, or {{ chip = "nrf52840", tolerance = "1 dB" }}'


def _settings(radio: str, draft: RadioDraft, prefix: str) -> Iterator[Line]:
    for key, value in draft.settings.items():
        yield from map(Line, _comment(draft.remarks.get(key, "")))
        yield from (
            Line(text, radio if "file" in repr(value) else "")
            for text in assignment(prefix + key, value)
        )


def _comment(text: str, indent: str = "") -> Iterator[str]:
    return (f"# {line}" for line in wrap(printable(text), 96, indent, indent) if line.strip())
