"""Each setting in one place: its reader, default, schema entry, lock entry and effect."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic

from ..model import Assumed, Duty, Gain, LabSar, Power, Setting, Transmitter, Use, Value
from ..text import powers, quantities
from ..text.display import plain
from ..text.tree import Node
from . import channels, effects, grant, values
from .document import Document, Reported
from .effects import Difference, Effect
from .schema_parts import (
    COUNT,
    FLAG,
    Schema,
    described,
    either,
    list_of,
    one_or_more,
    ref,
    text,
    word,
)
from .sources.source import is_source, read_source

#: By slot. Until a source is followed, it stands in for its setting's value.
Settings = dict[str, Setting[Any]]
#: A channel's entries in the lock file.
Record = dict[str, str]
#: Stands for a setting whose fault has been reported.
FAULTY: Setting[Any] = Setting(None)


@dataclass(frozen=True)
class Definition(Generic[Value]):
    """All that the plugin knows of one setting."""

    #: Its key; or for the power, which has four, "power".
    slot: str
    read: Callable[[Document, str, Node], Setting[Value]]
    #: By each key that states it.
    schema: Mapping[str, Schema]
    #: Its entries in the lock file.
    locked: Callable[[Value], Record]
    effect: Callable[[Difference], Effect]
    default: Value | None = None
    #: Names of its entries in the lock file, beside the slot's and its keys'.
    also_locks: tuple[str, ...] = ()

    def of(self, settings: Mapping[str, Setting[Any]]) -> Setting[Value]:
        return settings[self.slot]

    def get(self, settings: Mapping[str, Setting[Any]]) -> Value | None:
        return self.of(settings).value if self.slot in settings else None


def _scalar(
    key: str,
    parse: Callable[[Any], Value],
    schema: Schema,
    locked: Callable[[Value], str],
    effect: Callable[[Difference], Effect],
    default: Value | None = None,
) -> Definition[Value]:
    """A value whose text is empty is left out of the lock file."""

    def entries(value: Value) -> Record:
        return {key: entry} if (entry := locked(value)) else {}

    return Definition(key, values.scalar(parse), {key: schema}, entries, effect, default)


def _in(unit: str) -> Callable[[float], str]:
    return lambda figure: f"{plain(figure)} {unit}"


def _locked_power(power: Power) -> Record:
    key = "tune_up" if power.key == "tune_up" else "eirp"
    return {key: _in("dBm")(power.dbm), "tolerance": _in("dB")(power.tolerance_db)}


def _locked_gain(gain: Gain) -> Record:
    each = {"gain": gain.chains_dbi, "least_gain": gain.least_dbi}
    return {name: ", ".join(map(_in("dBi"), chains)) for name, chains in each.items() if chains}


def _locked_lab_sar(entries: tuple[LabSar, ...]) -> Record:
    texts = [
        f"{entry.w_kg:.9g} W/kg over {entry.mass_g:g} g at {plain(entry.power_dbm)} dBm "
        f"and {plain(entry.distance_mm)} mm"
        + (f", {entry.duty * 100:.9g} % duty" if entry.duty else "")
        for entry in sorted(entries, key=lambda entry: entry._replace(duty=entry.duty or 0))
    ]
    return {"lab_sar": "; ".join(texts)} if texts else {}


def _or_source(description: str, *examples: str) -> Schema:
    return described(
        description,
        either(text(*examples), {"allOf": [ref("powerSource")], "required": ["tolerance"]}),
    )


RULES = Definition[tuple[str, ...]](
    "rules",
    values.rules,
    {
        "rules": described(
            'The rule sets or methods to meet. Default: ["fcc"].', one_or_more(ref("rule"))
        )
    },
    lambda names: {"rules": ", ".join(sorted(names))},
    effects.rechecks,
    default=("fcc",),
)
DISTANCE = _scalar(
    "distance",
    quantities.distance_mm,
    described("The least distance from the antenna to the body.", text("5 mm", "20 cm")),
    _in("mm"),
    effects.distance,
)
POPULATION = _scalar(
    "population",
    partial(values.choice, values.POPULATIONS),
    described(
        "Who is exposed. Consumer products take general, the default.", word(values.POPULATIONS)
    ),
    str,
    effects.exposed,
    default="general",
)
BODY_PART = _scalar(
    "body_part",
    partial(values.choice, values.BODY_PARTS),
    described("What is nearest to the antenna. Default: body.", word(values.BODY_PARTS)),
    str,
    effects.exposed,
    default="body",
)
CHANNELS = Definition(
    "channels",
    channels.read,
    {
        "channels": described(
            "A list of frequencies, bands or channel tables; a plan; or a source in the firmware.",
            either(
                list_of(either(text("2480 MHz", "902-928 MHz"), ref("channel"))) | {"minItems": 1},
                *(text(), ref("channel"), ref("plan"), ref("source")),
            ),
        )
    },
    lambda _: {},  # each channel has a record of its own
    effects.may_raise,
)
POWER = Definition(
    "power",
    values.power,
    {
        "tune_up": _or_source("Conducted power per chain, with its tolerance.", "3 ± 1 dBm"),
        "eirp": _or_source("Radiated power (EIRP). It replaces tune_up.", "14 dBm"),
        "erp": _or_source("Radiated power (ERP, which is EIRP / 1.64).", "14 dBm"),
        "field_strength": described(
            "A field strength, which gives EIRP.", text("96.72 dBµV/m at 3 m")
        ),
    },
    _locked_power,
    effects.power,
    also_locks=("tolerance",),
)
GAIN = Definition(
    "gain",
    values.gain,
    {
        "gain": described(
            "Peak antenna gain in dBi or dBd. A list has one entry for each MIMO chain.",
            one_or_more(either(text("2 dBi", "0 dBd"), ref("source"))),
        )
    },
    _locked_gain,
    effects.gain,
    default=Gain(),
    also_locks=("least_gain",),
)
CORRELATED = _scalar(
    "correlated",
    values.flag,
    described("Whether the MIMO chains carry correlated signals. Default: true.", FLAG),
    lambda flag: str(flag).lower(),
    effects.correlated,
    default=True,
)
LOSS = _scalar(
    "loss",
    quantities.positive_db,
    described("Cable loss. It lowers radiated power only. Default: 0 dB.", text("1 dB")),
    _in("dB"),
    effects.loss,
    default=0.0,
)
DUTY = _scalar(
    "duty",
    values.duty,
    described(
        "The duty cycle that is built into the transmitter. Default: 100 %.",
        either(text("50 %", "1/8", "2.5 ms / 100 ms"), ref("source")),
    ),
    lambda duty: f"{duty.fraction * 100:.9g} %",
    effects.duty,
    default=Duty(1.0),
)
DUTY = replace(DUTY, also_locks=("duty_period",))
MARGIN = _scalar(
    "margin",
    quantities.positive_db,
    described("The least headroom that you accept. Default: 0 dB.", text("1 dB")),
    _in("dB"),
    effects.margin,
    default=0.0,
)
POWER_LIMIT = _scalar(
    "power_limit",
    powers.exact_dbm,
    described("A ceiling on conducted power summed over chains, with tolerance.", text("30 dBm")),
    _in("dBm"),
    effects.power_limit,
)
GRANT = Definition(
    "grant",
    grant.read,
    {"grant": grant.SCHEMA},
    grant.locked,
    effects.rechecks,
    also_locks=("grant_rows", "grant_conditions"),
)
MEASURED = Definition(
    "measured",
    values.measured,
    {
        "measured": described(
            "The lab's conducted power of one chain: one value, or one for each channel.",
            one_or_more(text("4.3 dBm")),
        )
    },
    lambda setting: {"measured": _in("dBm")(setting.value)} if isinstance(setting, Setting) else {},
    effects.measured,
)
PRINTED = Definition(
    "printed",
    values.printed,
    {
        "printed": described(
            "The result that the lab's report prints: one value, or one for each channel.",
            one_or_more(either(text("0.00071 mW/cm²", "0.78"), {"type": "number"})),
        )
    },
    lambda setting: {"printed": str(setting.value)} if isinstance(setting, Setting) else {},
    effects.measured,
)
LAB_SAR = Definition[tuple[LabSar, ...]](
    "lab_sar",
    values.lab_sar,
    {
        "lab_sar": described(
            "A lab's SAR measurements. One that fits replaces the test exclusion.",
            one_or_more(ref("labSar")),
        )
    },
    _locked_lab_sar,
    effects.may_raise,
    default=(),
)
REFLECTION = _scalar(
    "reflection",
    partial(values.choice, {name: name for name in values.REFLECTIONS}),
    described("Reflection, for the MPE methods. Default: none.", word(values.REFLECTIONS)),
    lambda name: "" if name == "none" else name,
    effects.rechecks,
    default="none",
)


def _names(key: str, read: Callable[..., Any], schema: Schema) -> Definition[tuple[str, ...]]:
    def entries(names: tuple[str, ...]) -> Record:
        return {key: ", ".join(sorted(names))} if names else {}

    return Definition(key, read, {key: schema}, entries, effects.rechecks)


POWER_RULES = _names(
    "power_rules",
    values.power_rules,
    described("The band's own limits on power. Default: none.", one_or_more(ref("powerRule"))),
)
PROVISIONS = _names(
    "provisions",
    values.provisions,
    described("What the filing claims. Default: none.", one_or_more(word(values.PROVISIONS))),
)
BANDWIDTH = _scalar(
    "bandwidth",
    values.bandwidth_mhz,
    described(
        "The emission's, as the power rule defines it.",
        either(text("16.5 MHz", "125 kHz"), ref("source")),
    ),
    lambda mhz: f"{mhz:.9g} MHz",
    effects.emission,
)
HOPPING_CHANNELS = _scalar(
    "hopping_channels",
    values.count,
    described("The fewest channels that a frequency hopper ever uses.", COUNT),
    str,
    effects.emission,
)
ROLE = _scalar(
    "role",
    partial(values.choice, values.ROLES),
    described("What the device is to its network.", word(values.ROLES)),
    str,
    effects.emission,
)
TPC = _scalar(
    "tpc",
    values.flag,
    described("Whether it has transmit power control. Default: false.", FLAG),
    lambda flag: "true" if flag else "",
    effects.emission,
)
ELEVATION_GAIN = _scalar(
    "elevation_gain",
    quantities.gain_dbi,
    described("The highest gain more than 30° above the horizon. Default: gain.", text("-3 dBi")),
    _in("dBi"),
    effects.emission,
)

MARKETS = _names(
    "markets",
    values.markets,
    described("Where it is sold. That chooses the rules.", one_or_more(ref("market"))),
)
PROTOCOL = _scalar(
    "protocol",
    values.protocol,
    described(
        "What the radio speaks. That supplies its channels in each market.",
        either(ref("protocolName")),
    ),
    str,
    effects.emission,
)


def _locked_assumed(assumed: Assumed) -> Record:
    told = [f"{rule}: {text}" for rule in sorted(assumed.by_rule) if (text := assumed.told(rule))]
    return {"assumed": "; ".join(told)} if told else {}


def _never_written(document: Document, key: str, node: Node) -> Setting[Assumed]:
    raise document.fault(node, f"{key} is supplied by `protocol`. Remove it")


ASSUMED = Definition("assumed", _never_written, {}, _locked_assumed, effects.rechecks)

_OF_EMISSION: tuple[Definition[Any], ...] = (
    POWER_RULES, BANDWIDTH, HOPPING_CHANNELS, ROLE, TPC, PROVISIONS, ELEVATION_GAIN,
)  # fmt: skip
OF_EMISSION = tuple(definition.slot for definition in _OF_EMISSION)
_OF_USE: tuple[Definition[Any], ...] = (RULES, DISTANCE, POPULATION, BODY_PART, REFLECTION)
_OF_TRANSMITTER: tuple[Definition[Any], ...] = (
    POWER, GAIN, CORRELATED, LOSS, DUTY, MARGIN, POWER_LIMIT, LAB_SAR, *_OF_EMISSION, MARKETS,
    PROTOCOL, ASSUMED, GRANT,
)  # fmt: skip
_ALL = (*_OF_USE, CHANNELS, *_OF_TRANSMITTER, MEASURED, PRINTED)
#: These ask for a test of the product, and would ask for none in a filing.
_NOT_IN_A_FILING = (MARGIN.slot, POWER_LIMIT.slot, GRANT.slot)

BY_SLOT: dict[str, Definition[Any]] = {definition.slot: definition for definition in _ALL}
SETTING_KEYS: dict[str, Definition[Any]] = {
    key: definition for definition in _ALL for key in definition.schema
}
#: By the name of an entry in the lock file.
BY_ENTRY = (
    BY_SLOT
    | SETTING_KEYS
    | {name: definition for definition in _ALL for name in definition.also_locks}
)
USE_KEYS = tuple(definition.slot for definition in _OF_USE)
TRANSMITTER_SLOTS = tuple(definition.slot for definition in _OF_TRANSMITTER)
CHANNEL_KEYS = ("frequency", *(key for key in SETTING_KEYS if key != "channels"))
DEFAULT_SETTINGS: Settings = {
    definition.slot: Setting(definition.default)
    for definition in _ALL
    if definition.default is not None
}


def transmitter_of(settings: Settings) -> Transmitter:
    return Transmitter(
        settings,
        power=POWER.of(settings).value,
        gain=GAIN.of(settings).value,
        correlated=CORRELATED.of(settings).value,
        loss_db=LOSS.of(settings).value,
        duty=DUTY.of(settings).value.fraction,
        margin_db=MARGIN.of(settings).value,
        lab_sar=LAB_SAR.of(settings).value,
        power_limit=settings.get(POWER_LIMIT.slot),
        power_rules=POWER_RULES.get(settings) or (),
        notes=tuple(note for setting in settings.values() for note in setting.notes),
    )


def use_of(name: str | None, settings: Settings) -> Use:
    return Use(
        name,
        distance_mm=DISTANCE.of(settings).value,
        population=POPULATION.of(settings).value,
        body_part=BODY_PART.of(settings).value,
        rules=RULES.of(settings).value,
        reflection=values.REFLECTIONS[REFLECTION.of(settings).value],
        settings=settings,
    )


def _refuse_what_is_not_filed(document: Document, key: str, node: Node) -> None:
    if is_source(key, node):
        raise document.fault(
            node,
            f"{key} has a source, and a filing has none: a ceiling must not follow the firmware. "
            "Type the report's own figure",
        )
    if key in _NOT_IN_A_FILING:
        raise document.fault(node, f"{key} has no effect in a filing. Move it to the declaration")


def read_settings(document: Document, entries: Mapping[str, Node]) -> Settings:
    """The settings that a table makes. Its other keys are passed over."""
    settings: Settings = {}
    for key, node in entries.items():
        if not (definition := SETTING_KEYS.get(key)):
            continue
        try:
            if document.is_filing:
                _refuse_what_is_not_filed(document, key, node)
            if is_source(key, node):
                setting = Setting(read_source(document, key, node), (document.quote(node),))
            else:
                setting = definition.read(document, key, node)
            if definition.slot in settings:
                both = " and ".join(key for key in entries if key in definition.schema)
                raise document.fault(node, f"{both} both state the power in one table. Keep one")
            settings[definition.slot] = setting
        except Reported:
            settings[definition.slot] = FAULTY
    return settings
