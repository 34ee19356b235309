"""The text of a draft."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ..text.display import counted, excerpt, listed, printable, wrap
from ..watch.places import Place
from .layout import Layout
from .powers import RadioDraft
from .radios import KINDS, UNKNOWN, Kind
from .toml import inline

GAP = "FILL IN"
#: What no firmware tells.
QUESTIONS = {
    "distance": "the least distance from the antenna to the body, as in 5 mm or 20 cm",
    "gain": "the antenna's peak gain, as in 2 dBi",
    "tolerance": "how far the chip may exceed its setting, as in 1.5 dB",
}
_MOST_NAMED = 5


def lines(
    name: str,
    layout: Layout,
    radios: Mapping[str, RadioDraft],
    amplifiers: Sequence[Place],
    answers: Mapping[str, str | None],
) -> Iterator[str]:
    def setting(key: str) -> str:
        if answers[key] is None:
            return f'{key} = "{GAP}"  # {QUESTIONS[key]}'
        return f"{key} = {inline(answers[key])}"

    yield "# A draft from `rfexposure init`. Hold it against the product and the lab's report."
    yield from ("", "[device]", f"name = {inline(name)}", setting("distance"))
    if layout.variants:
        yield f"variants = {inline(layout.variants)}"
    for kind, radio in radios.items() or [("", RadioDraft())]:
        yield from _radio(KINDS.get(kind, UNKNOWN), radio, setting("gain"), setting("tolerance"))
    if amplifiers:
        yield ""
        yield from _comment("An amplifier may follow the chip. If so, add `amplifier` to tune_up:")
        yield from _places(amplifiers)
    yield from ("", "[watch]")
    if pins := layout.pins():
        yield "# An SDK's own defaults are unseen. To stop the release when the SDK changes:"
        yield f"# files = {inline(pins)}"


def _radio(kind: Kind, radio: RadioDraft, gain: str, tolerance: str) -> Iterator[str]:
    yield from ("", f"[radio.{kind.name}]", gain)
    yield from _comment(kind.remark)
    yield f"channels = {inline(kind.bands or [GAP])}" + (
        "" if kind.bands else "  # as in 902-928 MHz"
    )
    if kind.power_rules:
        yield from _comment(f"The band's own limits. Keep your markets', and add {kind.needs}:")
        yield f"# power_rules = {inline(kind.power_rules)}"
    if radio.unread:
        yield from _comment(
            "No source reads these, so only the watch holds them. If one can ask for more than "
            "tune_up, declare the chip's highest power instead:"
        )
        yield from _places(radio.unread)
    if radio.lacking:
        variants = counted(len(radio.lacking), "variant")
        yield from _comment(
            f"{GAP}: no power is read for {variants}: {listed(radio.lacking)}. Give each its own "
            'tune_up under [variant."NAME".radio.' + kind.name + "], or exclude it."
        )
    if not radio.sources:
        yield f'tune_up = "{GAP}"  # conducted power with its tolerance, as in 14 ± 1 dBm'
        return
    yield from ("", f"[radio.{kind.name}.tune_up]", tolerance)
    if radio.amplifier:
        yield f"amplifier = {inline(radio.amplifier)}"
    if radio.sources[1:]:
        yield from ("highest = [", *(f"  {inline(one)}," for one in radio.sources), "]")
    else:
        yield from (f"{key} = {inline(value)}" for key, value in radio.sources[0].items())


def _comment(text: str) -> Iterator[str]:
    return (f"# {line}" for line in wrap(printable(text), 96) if line)


def _places(places: Sequence[Place]) -> Iterator[str]:
    for one in places[:_MOST_NAMED]:
        yield printable(f"#   {one.file}:{one.line}: {excerpt(one.text, 70)}")
    if rest := places[_MOST_NAMED:]:
        yield f"#   and {len(rest):,} more, which `rfexposure scan` lists"
