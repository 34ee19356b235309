"""The text to add or change so that a declaration agrees with its firmware."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...declaration.channels import mhz_text
from ...declaration.document import Document
from ...model import Channel, Device, Transmitter
from ...text.display import plain
from ...text.toml_writing import assignment, inline
from ..draft.declaration import Answers, radio_draft
from ..draft.powers import chip_source, chips_named_by
from ..transmitters import Firmware
from .finding import Finding


class Fix(NamedTuple):
    #: Says where the lines go.
    instruction: str
    lines: list[str]


def new_power(findings: Sequence[Finding], channel: Channel) -> Fix:
    """One power that settles all the findings about one line of the declaration."""
    transmitter, kinds = channel.transmitter, {finding.kind for finding in findings}
    basis, tolerance = transmitter.basis, _tolerance(transmitter)
    where = transmitter.settings["power"].quotes[-1].location
    gain = {} if basis.amplifier_db is None else {"amplifier": f"{plain(basis.amplifier_db)} dB"}
    instruction = f"Replace the {transmitter.power.key} at {where} with:"
    power: object
    if kinds <= {"setter", "default"} or (
        kinds != {"amplifier"} and not any(one.radio.chips for one in findings)
    ):
        dbm = max(finding.dbm or 0.0 for finding in findings)
        power = f"{plain(dbm + (basis.amplifier_db or 0.0))} ± {tolerance}m"
        if gain:
            power = {"highest": [f"{plain(dbm)} dBm"], **gain, "tolerance": tolerance}
        if "setter" in kinds and basis.kind == "firmware":
            instruction = (
                f"Add that line to the sources at {where}, or replace the power there with:"
            )
    else:
        band = (channel.low_mhz, channel.high_mhz)
        found = (
            chip.name
            for finding in findings
            for chip in finding.radio.chips
            if chip.outputs_for(transmitter.protocol, band)
            and not (gain and chip.kind == "amplifier")
        )
        sdk = {"sdk": basis.sdks[0]} if _keeps_the_default(findings, transmitter) else {}
        power = {**chip_source((*basis.chips, *found)), **sdk, **gain, "tolerance": tolerance}
    return Fix(instruction, [f"tune_up = {inline(power)}"])


def amplifier_included(channel: Channel) -> Fix:
    """What to write where a power that is typed or read has the amplifier's gain in it already."""
    sender = channel.transmitter
    where = sender.settings["power"].quotes[-1].location
    if sender.basis.kind != "typed":
        instruction = f"Or add its gain to the source at {where}. If the figure includes it, add:"
        return Fix(instruction, ['amplifier = "0 dB"'])
    figure = f"{plain(sender.chain_dbm - sender.power.tolerance_db)} dBm"
    power = {"highest": [figure], "amplifier": "0 dB", "tolerance": _tolerance(sender)}
    instruction = f"Or, if the figure at {where} includes the amplifier's gain, write it as:"
    return Fix(instruction, [f"tune_up = {inline(power)}"])


def new_tuning(findings: Sequence[Finding], devices: Sequence[Device]) -> Fix:
    """The channels, the bandwidth or the duty of one radio, as its firmware has them."""
    first = findings[0]
    radio = first.channel.radio if first.channel else ""
    if first.kind == "frequency":
        declared = (one for device in devices for one in device.channels() if one.radio == radio)
        bands = [f"{mhz_text((one.low_mhz, one.high_mhz))} MHz" for one in declared]
        lines = list(
            assignment("channels", list(dict.fromkeys((*bands, *(one.wanted for one in findings)))))
        )
    elif first.kind == "bandwidth":
        narrowest = min((one.wanted for one in findings), key=lambda text: float(text.split()[0]))
        lines = list(assignment("bandwidth", narrowest))
    else:
        lines = [*assignment("duty", first.wanted), "provisions = []"]
    return Fix(f'Declare this for "{radio}", in place of what it has:', lines)


def _keeps_the_default(findings: Sequence[Finding], transmitter: Transmitter) -> bool:
    """Whether the SDK's default still holds, only for other chips."""
    return transmitter.basis.kind == "sdk-default" and all(
        finding.kind in ("chip", "default")
        and finding.radio.sdk is not None
        and not finding.radio.requests
        and finding.radio.sdk.name == transmitter.basis.sdks[0]
        for finding in findings
    )


def _tolerance(transmitter: Transmitter) -> str:
    return f"{plain(transmitter.power.tolerance_db, 3)} dB"


def new_radio(
    findings: Sequence[Finding], devices: Sequence[Device], document: Document, firmware: Firmware
) -> Fix:
    """A radio for findings of one link. What no firmware tells is copied from a declared radio."""
    strongest = max(findings, key=lambda finding: finding.radio.highest_dbm or 0)
    radio, build = strongest.radio, strongest.build
    model = next(devices[0].channels())
    markets = getattr(model.transmitter.settings.get("markets"), "value", ())
    answers = Answers(None, None, _tolerance(model.transmitter), markets or ["us"])
    settings = radio_draft(radio, build, firmware, answers, may_read=False).settings
    if isinstance(power := settings["tune_up"], dict) and "chip" in power:
        settings["tune_up"] = _for_every_build(power, findings)
    elif radio.dbm is not None:
        settings["tune_up"] = f"{plain(radio.dbm)} ± {answers.tolerance}m"
    settings = dict(_not_inherited(model, document, markets)) | settings

    taken = {declared.name for device in devices for declared in device.radios}
    usual = firmware.links.about(radio.link).name
    name = next(
        candidate
        for n in range(1, 99)
        if (candidate := f"{usual}-{n}".removesuffix("-1")) not in taken
    )
    variants = list(dict.fromkeys(finding.variant for finding in findings))
    if len(variants) == len(devices):
        lines, prefix = [f"[radio.{name}]"], ""
    else:
        lines, prefix = [f"[variant.with-{name}]", *assignment("names", variants)], f"radio.{name}."
    lines += (line for key, value in settings.items() for line in assignment(prefix + key, value))
    return Fix(f"Add this at the end of {document.name}, with that radio's own figures:", lines)


def _for_every_build(power: dict[str, Any], findings: Sequence[Finding]) -> dict[str, Any]:
    """Widen a power to the other builds' chips, and keep the SDK's default only if it holds in
    all.
    """
    named = chips_named_by(power)
    kinds = {chip.kind for one in findings for chip in one.radio.chips if chip.name in named}
    others = (
        chip.name for finding in findings for chip in finding.radio.chips if chip.kind in kinds
    )
    defaults = {(finding.radio.basis, finding.radio.sdk) for finding in findings}
    kept = {key: value for key, value in power.items() if key != "sdk" or len(defaults) == 1}
    return kept | chip_source((*named, *others))


def _not_inherited(
    model: Channel, document: Document, markets: Sequence[str]
) -> Iterator[tuple[str, object]]:
    """The settings that a new radio needs, and that [device] would not give it."""
    tables = document.root.value
    inherited = tables["device"].value if "device" in tables else {}
    if "distance" not in inherited and "use" not in tables:
        yield "distance", f"{plain(model.uses[0].distance_mm)} mm"
    if "gain" not in inherited:
        yield "gain", f"{plain(max(model.transmitter.gain.chains_dbi, default=0.0))} dBi"
    if markets and "markets" not in inherited:
        yield "markets", list(markets)
    elif not markets and "rules" not in inherited and model.uses[0].rules != ("fcc",):
        yield "rules", list(model.uses[0].rules)
