"""Read the value of each setting that is typed in the declaration."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..catalogue import protocols as catalogue
from ..errors import InputError, nearest
from ..model import DIPOLE_GAIN, Duty, Gain, LabSar, Power, Setting, Value
from ..rules.rule import Rule
from ..text import powers, quantities
from ..text.display import plain
from ..text.numbers import round_down
from ..text.printed import Printed, read_printed
from ..text.tree import Node
from .document import Document, text

POPULATIONS = {
    "general": "general",
    "uncontrolled": "general",
    "occupational": "occupational",
    "controlled": "occupational",
}
BODY_PARTS = {"body": "body", "head": "body", "limb": "limb", "extremity": "limb"}
ROLES = {
    name: name
    for name in (
        "client",
        "access-point",
        "outdoor-access-point",
        "point-to-point",
        "very-low-power",
    )
}
PROVISIONS = (
    "hybrid",
    "control-signals",
    "duty-kept",
    "digital-modulation",
    "spread-spectrum",
    "carrier-sense",
)
#: The factor on power density: a field 1.6 or 2 times as strong.
REFLECTIONS = {"none": 1.0, "ground": 2.56, "full": 4.0}
LAB_SAR_EXAMPLE = '{ value = "0.62 W/kg", mass = "1 g", power = "17.2 dBm", distance = "5 mm" }'
ERP_TO_EIRP_DB = 10 * math.log10(DIPOLE_GAIN)


def choice(choices: Mapping[str, str], value: object) -> str:
    if isinstance(value, str) and value.strip().lower() in choices:
        return choices[value.strip().lower()]
    raise InputError(f"write one of {', '.join(choices)}.{nearest(str(value), choices, 0.5)}")


def flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError("write true or false, with no quotes")
    return value


def _sar_w_kg(value: object) -> float:
    if (w_kg := quantities.SAR.read(value)) <= 0:
        raise InputError("a SAR value is above 0. For a reading under the noise floor, give that")
    return w_kg


def _mass_g(value: object) -> float:
    if (grams := quantities.MASS.read(value)) not in (1, 10):
        raise InputError('SAR is averaged over "1 g" or "10 g"')
    return grams


LAB_SAR_KEYS: dict[str, Callable[[object], float]] = {
    "value": _sar_w_kg,
    "mass": _mass_g,
    "power": powers.exact_dbm,
    "distance": quantities.distance_mm,
}


def scalar(parse: Callable[[Any], Value]) -> Callable[[Document, str, Node], Setting[Value]]:
    """The reader of a setting that is one value."""
    return lambda document, key, node: Setting(
        document.read(key, node, parse), (document.quote(node),)
    )


def duty(value: object) -> Duty:
    return Duty(quantities.duty_fraction(value), quantities.duty_period_s(value))


def bandwidth_mhz(value: object) -> float:
    return checked_bandwidth_mhz(quantities.FREQUENCY.read(value))


def checked_bandwidth_mhz(mhz: float) -> float:
    if mhz <= 0:
        raise InputError('a bandwidth is above 0, as in "125 kHz"')
    return mhz


def count(value: object) -> int:
    if type(value) is not int or not 0 < value < 10**9:
        raise InputError("write a whole number from 1, with no quotes")
    return value


def _names(
    document: Document, key: str, node: Node, name: Callable[[object], str], may_be_empty: bool
) -> Setting[tuple[str, ...]]:
    names: tuple[str, ...] = ()
    if node.value != [] or not may_be_empty:
        names = document.each(key, node, lambda item: document.read(key, item, name))
    if len(set(names)) < len(names):
        noun = key.removeprefix("power_").removesuffix("s")
        raise document.fault(node, f"{key} names a {noun} twice. Keep one")
    return Setting(names, (document.quote(node),))


def _rule_name(
    known: Mapping[str, Rule],
    others: Callable[[], Mapping[str, Rule]],
    other_key: str,
    value: object,
) -> str:
    if rule := known.get(name := text(value).strip().lower()):
        return rule.name
    if name in others():
        raise InputError(f"this rule belongs in `{other_key}`. Move it there")
    raise InputError(
        f"no such rule.{nearest(str(value), known)} The known ones are {', '.join(known)}"
    )


def rules(document: Document, key: str, node: Node) -> Setting[tuple[str, ...]]:
    registry = document.registry
    name = partial(_rule_name, registry.rules, lambda: registry.power_rules, "power_rules")
    return _names(document, key, node, name, may_be_empty=False)


def power_rules(document: Document, key: str, node: Node) -> Setting[tuple[str, ...]]:
    registry = document.registry
    name = partial(_rule_name, registry.power_rules, lambda: registry.rules, "rules")
    return _names(document, key, node, name, may_be_empty=True)


def markets(document: Document, key: str, node: Node) -> Setting[tuple[str, ...]]:
    known = {name: name for name in catalogue.markets()}
    return _names(document, key, node, partial(choice, known), may_be_empty=False)


def protocol(value: object) -> str:
    return choice({name: name for name in catalogue.protocols()}, value)


def provisions(document: Document, key: str, node: Node) -> Setting[tuple[str, ...]]:
    added = (getattr(rule, "provisions", ()) for rule in document.registry.power_rules.values())
    known = {name: name for names in (PROVISIONS, *added) for name in names}
    return _names(document, key, node, partial(choice, known), may_be_empty=True)


def lab_sar(document: Document, key: str, node: Node) -> Setting[tuple[LabSar, ...]]:
    def entry(item: Node) -> LabSar:
        fields = document.table("a lab_sar entry", item, (*LAB_SAR_KEYS, "duty"))
        document.require("a lab_sar entry", item, LAB_SAR_KEYS, LAB_SAR_EXAMPLE)
        optional = {"duty": quantities.duty_fraction} if "duty" in fields else {}
        return LabSar(*document.read_all(fields, LAB_SAR_KEYS | optional))

    return Setting(
        document.each(key, node, entry) if node.value != [] else (), (document.quote(node),)
    )


#: One value for all channels, or one for each.
PerChannel = Setting[Value] | tuple[Setting[Value], ...]


def _per_channel(
    document: Document, key: str, node: Node, parse: Callable[[Node], Value]
) -> Setting[PerChannel[Value]]:
    def one(item: Node) -> Setting[Value]:
        return Setting(document.read(key, item, lambda _: parse(item)), (document.quote(item),))

    each = document.each(key, node, one)
    return Setting(each if isinstance(node.value, list) else each[0], (document.quote(node),))


def measured(document: Document, key: str, node: Node) -> Setting[PerChannel[float]]:
    return _per_channel(document, key, node, lambda item: powers.exact_dbm(item.value))


def printed(document: Document, key: str, node: Node) -> Setting[PerChannel[Printed]]:
    return _per_channel(
        document, key, node, lambda item: read_printed(item.value, document.quote(item).text)
    )


def gain(document: Document, key: str, node: Node) -> Setting[Gain]:
    chains = document.each(key, node, lambda item: document.read(key, item, quantities.gain_dbi))
    return Setting(Gain(chains), (document.quote(node),))


def power(document: Document, key: str, node: Node) -> Setting[Power]:
    parse = powers.field_level if key == "field_strength" else powers.power_level
    level = document.read(key, node, parse)

    def advise(change_db: float) -> str:
        if key == "field_strength":
            return ""
        nominal = round_down(level.dbm - level.tolerance_db + change_db, 2)
        tolerance = f" + {plain(level.tolerance_db, 2)} dB tolerance" if level.tolerance_db else ""
        return f"at most {plain(nominal)} dBm{tolerance} in {key}"

    return power_setting(key, level, advise, Setting(None, (document.quote(node),)))


def power_setting(
    key: str, level: powers.StatedPower, advise: Callable[[float], str], origin: Setting[Any]
) -> Setting[Power]:
    dbm, steps = level.dbm, level.steps
    if key == "erp":
        dbm, steps = dbm + ERP_TO_EIRP_DB, f"{steps} ERP + {ERP_TO_EIRP_DB:.2f} dB"
    value = Power(key, dbm, level.tolerance_db, advise)
    return Setting(value, origin.quotes, origin.raw, steps, origin.notes, origin.key, origin.basis)
