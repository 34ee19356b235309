"""The manual's page on the catalogue. Run this module to print docs/catalogue.md."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..model import Assumed
from ..text.display import plain
from ..text.groups import grouped
from .chips import Chip, Output, Sdk, chips, sdks
from .protocols import markets, protocols
from .tables import Band, newest_edition

_INTRODUCTION = """# The catalogue

These are the [markets, protocols](declaration.md#markets-and-protocols), [chips and
SDKs](sources.md#a-chip) that a declaration can name. The page is generated from the tables in
`pytest_rfexposure/catalogue/`, which give the source of each row.

Frequencies are in MHz, and powers are conducted dBm. A figure with † is recalled: no source was
opened for it, and a result that rests on it says "unverified".
"""
_CHIPS = """\
Each figure is the higher of the top setting and the data sheet's typical output, so it still needs
a tolerance. The band is the 2.4 GHz one unless another is given. Beside the protocols, a chip may
send `lora`, `fsk` (below 1 GHz), `2.4-ghz` (a link of the product's own) or `gsm`. Declare those
with `channels`. "LoRa" stands for `fsk`, `lora` and `lorawan`.
"""
_USUAL_BANDS = ("2400–2483.5", "2412–2484")


def _table(header: str, rows: Iterable[Iterable[str]]) -> Iterator[str]:
    yield from (f"| {header} |", "|---" * (header.count("|") + 1) + "|")
    yield from (f"| {' | '.join(row)} |" for row in rows)
    yield ""


def _band(band: Band) -> str:
    return f"{plain(band[0])}–{plain(band[1])}"


def _output(output: Output) -> str:
    where = ", ".join(map(_band, output.bands))
    figure = f"**{plain(output.dbm)}**{' †' if output.is_recalled else ''}"
    sends = ", ".join(sorted(output.sends)).replace("fsk, lora, lorawan", "LoRa")
    return f"{figure} for {sends}" + ("" if where in _USUAL_BANDS else f" at {where}")


def _power(chip: Chip) -> str:
    strongest = f"the strongest of {', '.join(chip.parts)}"
    return strongest if chip.parts else "; ".join(map(_output, chip.outputs))


def _chips() -> Iterator[list[str]]:
    """One row for all that have the same figures."""
    for power, its_chips in grouped(chips(newest_edition()).values(), _power).items():
        names = (f"`{name}`" for chip in its_chips for name in (chip.name, *chip.also))
        yield [", ".join(names), power]


def _default(row: Mapping[str, Any]) -> str:
    figure = plain(row["dbm"]) if "dbm" in row else "the highest"
    mark = " †" if "recalled" in row else ""
    return f"{figure}{mark} for {row['sends'].replace(' ', ', ')} on `{row['chips']}`"


def _sdk(sdk: Sdk) -> list[str]:
    return [f"`{sdk.name}`", sdk.title, "; ".join(map(_default, sdk.defaults))]


def _bands_of_protocols() -> Iterator[list[str]]:
    for name, protocol in protocols().items():
        rows: dict[tuple[str, str, str], list[Band]] = {}
        for market, mhz, rule, assumed in protocol.bands:
            told = Assumed(False, {"": assumed}).told("")
            rows.setdefault((market, f"`{rule}`" if rule else "none", told), []).append(mhz)
        alike: dict[tuple[str, str], dict[str, list[str]]] = {}
        for (market, rule, told), bands in rows.items():
            by_rule = alike.setdefault((", ".join(map(_band, bands)), told), {})
            by_rule.setdefault(rule, []).append(market)
        for (bands_text, told), by_rule in alike.items():
            rules = "; ".join(f"{', '.join(names)}: {rule}" for rule, names in by_rule.items())
            yield [f"`{name}`", bands_text, rules, told]


def page() -> Iterator[str]:
    yield from (_INTRODUCTION, "## Markets\n")
    rows = (
        [f"`{market.name}`", market.title, f"`{market.exposure}`"] for market in markets().values()
    )
    yield from _table("Market | Is | Exposure rule", rows)
    yield "## Protocols\n"
    rows = (
        [f"`{protocol.name}`", protocol.title, protocol.source] for protocol in protocols().values()
    )
    yield from _table("Protocol | Is | Source", rows)
    yield from _table(
        "Protocol | Bands | Power rule in each market | Assumed", _bands_of_protocols()
    )
    yield from ("## Chips\n", _CHIPS)
    yield from _table("Chips | Highest power", _chips())
    yield "## SDKs\n"
    rows = (_sdk(sdk) for sdk in sdks(newest_edition()).values())
    yield from _table("SDK | Is | Default power", rows)


if __name__ == "__main__":
    print("\n".join(page()), end="")
