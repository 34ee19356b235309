"""`scan --explain` and `scan --ignored`."""

import json

import pytest
from conftest import radio_table

FILES = {
    "src/a.c": "#define TX_POWER 8\n#define MAX_VOLUME 3\n"
    "// tx_power = 9\n#define TX_POWER_MASK 7\n",
    "src/kettle.h": "#define MAX_POWER 2000\n",
    "tests/test_a.c": "void t() { radio.setTxPower(1); TEST_ASSERT(1); }\n",
    "README.md": "tx_power = 20\n",
    ".gitignore": "out/\n",
    "out/b.c": "#define TX_POWER 8\n",
}


@pytest.mark.parametrize(
    ("where", "said"),
    [
        ("src/a.c:1", ["watched by the rule says-transmit-power", 'ignore = ["src/a.c:']),
        ("src/a.c:2", ["no rule matches MAX_VOLUME", '"MAX_VOLUME" to `names`']),
        ("src/a.c:3", ["a comment"]),
        ("src/a.c:4", ["the rule not-a-level ignores it", '"TX_POWER_MASK" to `names`']),
        ("src/kettle.h:1", ["the rule no-radio-nearby ignores it"]),
        ("tests/test_a.c:1", ["the rule unit-test ignores it", "`files`"]),
        ("README.md:1", ["prose", "`files`"]),
        ("out/b.c:1", ["git ignores its file", "`paths`"]),
    ],
)
def test_it_says_why_and_what_to_change(project, where, said):
    project.save(FILES)
    text = project.command("scan", "--explain", where)
    assert [words for words in said if words not in text] == []


def test_the_advice_works(project):
    project.save(
        FILES | {"a.rf.toml": radio_table(tune_up="0 dBm") + '[watch]\nnames = ["MAX_V*"]'}
    )
    assert "by the rule listed-in-names" in project.command("scan", "--explain", "src/a.c:2")
    assert "src/a.c:2: MAX_VOLUME = 3" in project.command("scan")


@pytest.mark.parametrize("where", ["src/a.c", "src/a.c:0", "src/a.c:99", "src/b.c:1"])
def test_a_line_that_is_none_is_misuse(project, where):
    project.save(FILES)
    assert "src/" in project.command("scan", "--explain", where, status=2)


def test_ignored_lists_each_with_its_rule(project):
    project.save(FILES)
    report = json.loads(project.command("scan", "--ignored", "--json"))
    assert [(hit["line"], hit["rule"]) for hit in report["hits"]] == [(1, "says-transmit-power")]
    assert [(one["file"], one["line"], one["rule"]) for one in report["ignored"]] == [
        ("src/a.c", 4, "not-a-level"),
        ("src/kettle.h", 1, "no-radio-nearby"),
        ("tests/test_a.c", 1, "unit-test"),
    ]
    assert "kettle.h:1: MAX_POWER = 2000 [no-radio-nearby]" in project.command("scan", "--ignored")
