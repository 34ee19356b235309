"""The radios that transmit together, and the sums that they call for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from ..errors import Location
from ..model import Radio, Setting, Sum
from ..text.tree import Node
from .document import Document, Reported, all_of
from .markets import regulator_of
from .uses import DeclaredUse, radio_names

_EXAMPLE = '[["ble", "wifi"], ["ble", "lora"]], or [] if no two radios transmit together'

Groups = tuple[tuple[str, ...], ...]
#: Per use, per radio: each list of rules that one of its channels has, with the line that sets it.
_RuleLists = dict[str | None, dict[str, dict[tuple[str, ...], Location]]]


def read_groups(
    document: Document, node: Node | None, radios: tuple[str, ...], uses: Sequence[DeclaredUse]
) -> Setting[Groups]:
    """Unless declared otherwise, all radios transmit together."""
    if node is None:
        return Setting((radios,) if len(radios) > 1 else ())
    seen: set[frozenset[str]] = set()

    def group(item: Node) -> tuple[str, ...]:
        if not isinstance(item.value, list) or len(item.value) < 2:
            raise document.fault(
                item, f"simultaneous lists groups of two or more radios: {_EXAMPLE}"
            )
        names = radio_names(document, "simultaneous", item, radios)
        if frozenset(names) in seen:
            raise document.fault(item, f"simultaneous lists {'+'.join(names)} twice. Keep one")
        if not any(set(names) <= set(use.radios) for use in uses):
            raise document.fault(
                item,
                f"simultaneous lists {'+'.join(names)}, and no use has all of them in its "
                "`radios`, "
                "so their sum cannot be made. Add a use that holds them, or change the group",
            )
        seen.add(frozenset(names))
        return names

    try:
        groups = all_of(group, node.value if isinstance(node.value, list) else [node])
    except Reported:
        groups = ()
    return Setting(groups, (document.quote(node),))


def plan_sums(
    document: Document, radios: Sequence[Radio], groups: Setting[Groups]
) -> tuple[Sum, ...]:
    """One sum for each group, use and rule that two or more of the group answer to."""
    if not groups.value:
        return ()
    lists: _RuleLists = {}
    for radio in radios:
        for use in dict.fromkeys(use for channel in radio.channels() for use in channel.uses):
            lines_by_rules = lists.setdefault(use.name, {}).setdefault(radio.name, {})
            lines_by_rules.setdefault(use.rules, use.settings["rules"].location or document.at(1))
    sums = (
        Sum(members, rule, use)
        for group in groups.value
        for use, by_radio in lists.items()
        for members, rule in _sums_of(
            document, {member: by_radio[member] for member in group if member in by_radio}
        )
    )
    return tuple(
        {
            (frozenset(planned.radios), planned.rule, planned.use): planned for planned in sums
        }.values()
    )


def _sums_of(
    document: Document, by_radio: dict[str, dict[tuple[str, ...], Location]]
) -> Iterator[tuple[tuple[str, ...], str]]:
    """The members and the rule of each sum of a group. Members that share no rule are a fault."""

    regulator = partial(regulator_of, registry=document.registry)

    names = dict.fromkeys(name for lists in by_radio.values() for rules in lists for name in rules)
    for authority in dict.fromkeys(map(regulator, names)):
        answering = [
            (radio, its_rules, line)
            for radio, lists in by_radio.items()
            for rules, line in lists.items()
            if (its_rules := [name for name in rules if regulator(name) == authority])
        ]
        several = len({radio for radio, _, _ in answering}) > 1
        if several and not set.intersection(*(set(its_rules) for _, its_rules, _ in answering)):
            listing = "; ".join(
                dict.fromkeys(
                    f"{member}: {', '.join(its_rules)}" for member, its_rules, _ in answering
                )
            )
            document.fault(
                max(line for _, _, line in answering),
                f"radios that transmit together share no {authority} rule ({listing}), so no "
                "sum can be made. Give them one in common, or set `simultaneous` on [device]",
            )
    for name in names:
        members = tuple(
            member for member, lists in by_radio.items() if any(name in rules for rules in lists)
        )
        if len(members) > 1:
            yield members, name
