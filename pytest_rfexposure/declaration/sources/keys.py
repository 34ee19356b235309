"""The keys of a source, with their entries in the schema."""

from __future__ import annotations

from ..schema_parts import (
    CELL,
    FLAG,
    Schema,
    described,
    either,
    list_of,
    named,
    one_or_more,
    ref,
    table,
    text,
)

#: Those that only some readers take.
OPTIONS = ("defines", "section", "where", "include", "compile_commands")
CHOICES = ("highest", "lowest")

OF_FILE = {
    "file": described(
        "The path from the declaration. Of a list of fragments, the last that sets the key wins.",
        one_or_more(either(text(), table({"optional": described("It may be absent.", text())}))),
    ),
    "format": described("The file's format, where its name does not tell.", either(ref("format"))),
    "key": described(
        "What to select. {mode}, {mhz}, {index} and {variant} are filled in.",
        text("CONFIG_BT_CTLR_TX_PWR_*", "table[*][0]"),
    ),
    "unit": described("What one count is.", text("dBm", "0.25 dBm", "mW", "MHz", "%")),
    "map": described("Instead of unit: what each raw value stands for.", named(text())),
    "ignore": described("Raw values, or modes, that are not in use.", one_or_more(CELL)),
    "defines": described(
        "For c and devicetree: what the build defines. false means not defined.",
        named(either(CELL, FLAG)),
    ),
    "include": described(
        "For c and devicetree: folders to search, as -I does.", one_or_more(text())
    ),
    "compile_commands": described(
        "For c: the build's record of its flags.", text("build/compile_commands.json")
    ),
    "section": described("For platformio and keyvalue: the section.", text("env:repeater")),
    "where": described("For csv: the cells that a row must have.", named(CELL)),
}


OF_CHIP = {
    "chip": described(
        "For tune_up, in place of file: a chip, whose highest power is taken.",
        one_or_more(ref("chipName")),
    ),
    "sdk": described("With chip: take this SDK's default instead.", either(ref("sdkName"))),
}


def _with_others(default: str) -> dict[str, Schema]:
    entries = list_of(either(text(), ref("source")))
    return (
        OF_FILE
        | OF_CHIP
        | {
            "default": described(
                "What applies where the key is surely not set.", either(text(), ref(default))
            ),
            "highest": described(
                "In place of file: sources and quantities, of which the highest counts.", entries
            ),
            "lowest": described(
                "In place of file: a request and the cap that the firmware enforces.", entries
            ),
        }
    )


KEYS = _with_others("source")
POWER_KEYS = _with_others("powerSource") | {
    "tolerance": described("How far the chip may exceed its setting, even if 0 dB.", text("1 dB")),
    "amplifier": described(
        "Gain between the chip and the antenna port.", either(text("12 dB"), ref("source"))
    ),
}
