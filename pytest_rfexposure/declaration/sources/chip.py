"""The power that a `{ chip = … }` source gives, from the catalogue."""

from __future__ import annotations

from typing import NamedTuple

from ...catalogue.chips import Chip, Output, Sdk
from ...catalogue.tables import Band, has_rule
from ...errors import InputError
from ...model import Basis, Setting
from ...rules.rule import UNVERIFIED
from ...text.display import plain
from ..channels import mhz_text
from .source import ChipFigure


class Tuning(NamedTuple):
    """What a power is wanted for."""

    protocol: str | None
    #: None if the channel has a fault of its own.
    band: Band | None


def figure_of(value_source: ChipFigure, tuning: Tuning) -> Setting[float]:
    """The highest of its chips. Raises `InputError`."""
    outputs = {
        name: _output(name, chip, value_source.sdk, tuning)
        for name, chip in value_source.chips.items()
    }
    name, output = max(outputs.items(), key=lambda pair: pair[1].dbm)
    chip = value_source.chips[name]
    part = chip.name if has_rule("family-by-its-name", chip.edition) else output.part
    # A modem is known by its power class, which is no name that its user would recognize.
    part = name if chip.vendor == "cellular" else part
    what = (
        f"{value_source.sdk.name}'s default for the {part}"
        if value_source.sdk
        else f"the {part}'s highest"
    )
    figure = f"{plain(output.dbm)} dBm"
    basis = Basis("sdk-default" if value_source.sdk else "chip-maximum", part)
    return Setting(
        float(output.dbm),
        (value_source.quote,),
        raw=f"{what}, {figure}",
        steps=f"{figure}, {what}",
        notes=(f"{UNVERIFIED}{what}, {figure}.",) if output.is_recalled else (),
        basis=basis,
    )


def _output(name: str, chip: Chip, sdk: Sdk | None, tuning: Tuning) -> Output:
    """The strongest output of a chip on a channel, or its SDK's default. Raises `InputError`."""
    protocol, band = tuning
    if not chip.outputs_for(protocol):
        raise InputError(
            f"the {name} has no {protocol}. It sends {', '.join(sorted(chip.sends))}. Correct "
            "`chip` or `protocol`"
        )
    if not (outputs := chip.outputs_for(protocol, band)):
        tuned = sorted(
            {its_band for output in chip.outputs_for(protocol) for its_band in output.bands}
        )
        raise InputError(
            f"the {name} does not tune to {mhz_text(band or (0, 0))} MHz, only to "
            f"{', '.join(map(mhz_text, tuned))} MHz. Correct `chip`, or the channels"
        )
    if sdk:
        defaults = [sdk.default(output, protocol) for output in outputs]
        outputs = [default for default in defaults if default]
        if len(outputs) < len(defaults):
            raise InputError(
                f"no default of {sdk.name} is known for the {name} on this channel. Name the "
                "`protocol`, or remove `sdk` to take the chip's highest power"
            )
    return max(outputs, key=lambda output: output.dbm)
