"""Every example of every rule in the catalogue, and what the rules must have in common."""

import pytest
import tomli
from edits import compared, edited_lines

from pytest_rfexposure.catalogue.tables import FOLDER, newest_edition
from pytest_rfexposure.catalogue.watch_rules import Rank, WatchRules
from pytest_rfexposure.watch.decide import file_rules, ignores, name_ignores, name_rules

RULES = list(WatchRules(newest_edition(), typed=("duty", "bandwidth")).by_id.values())
LISTED = ("MY_*",)
#: These keep something from being followed, so nothing matches that they could list.
WHILE_FOLLOWING = {
    "row-with-named-fields",
    "neighbour-in-a-list",
    "other-uses-of-a-helper",
    "object",
    "picker",
    "far-from-a-power",
    "value-of-a-flag",
    "other-setting",
    "zeroed-struct",
}


def examples(field):
    return [
        pytest.param(rule, edit, id=f"{rule.id}-{number}")
        for rule in RULES
        for number, edit in enumerate(getattr(rule, field), 1)
    ]


@pytest.mark.parametrize(("rule", "edit"), examples("stops"))
def test_it_stops(folder, rule, edit):
    before, _, differences = compared(folder, edit, LISTED, typed={rule.only_for})
    gone = {difference.old for difference in differences}
    changed = [difference.new for difference in differences if difference.new]
    changed += [place for place in before.places if place.locked in gone]
    # A statement on several lines is named by its first, and a condition by what is under it.
    reach = (-1, 0, 1) if rule.step == "read" else (0,)
    named = {(place.file, place.line + off) for place in changed for off in reach}
    assert named & edited_lines(edit)
    if rule.step not in ("ignore", "read"):
        assert rule.id in {place.reason.rule for place in changed}


@pytest.mark.parametrize(("rule", "edit"), examples("quiet"))
def test_it_stays_quiet(folder, rule, edit):
    _, after, differences = compared(folder, edit, LISTED, typed={rule.only_for}, with_ignored=True)
    assert differences == []
    if rule.step == "ignore" and rule.id not in WHILE_FOLLOWING:
        assert rule.id in {one.rule.id for one in after.ignored}


@pytest.mark.parametrize(
    "rule", [rule for rule in RULES if rule.step != "model"], ids=lambda rule: rule.id
)
def test_a_rule_has_examples_and_a_reason(rule):
    assert rule.quiet if rule.step == "ignore" else rule.stops
    assert rule.why or rule.step == "setter"
    if rule.step == "ignore" and rule.rank > Rank.WEAK:
        assert rule.stops, "an ignore that overrides a sure match shows where it ends"


@pytest.mark.parametrize("edition", range(1, newest_edition() + 1))
def test_each_rule_has_its_own_id_and_says_its_edition(edition):
    tables = [tomli.loads(path.read_text("utf-8")) for path in FOLDER.glob("watch/*.toml")]
    entries = [one for table in tables for step in table.keys() - {"words"} for one in table[step]]
    assert [entry["id"] for entry in entries if "since" not in entry] == []
    ids = [one["id"] for one in entries if one["since"] <= edition <= one.get("until", edition)]
    assert len(set(ids)) == len(ids)


def test_each_function_has_its_rule():
    assert set(name_rules.MATCHES) == {rule.id for rule in RULES if rule.step == "name"}
    functions = {*name_ignores.IGNORES, *ignores.IGNORES, *file_rules.IGNORES, "other-command"}
    ignoring = {rule.id for rule in RULES if rule.step == "ignore"}
    assert functions == ignoring - WHILE_FOLLOWING


@pytest.mark.parametrize(
    ("file", "old", "new", "edit"),
    [
        ("ti.toml", "", '[[setter]]\nid = "x"\ncall = "shout"', "void f() { shout(«1|9»); }"),
        ("ti.toml", "", '[[setter]]\nid = "x"\nname = "qq"', "int qq = «1|9»;"),
        ("ti.toml", "", '[[setter]]\nid = "x"\nregister = "R7"', "void f() { put(R7, «1|9»); }"),
        ("ti.toml", "", '[[setter]]\nid = "x"\nfile = "*.cal"', {"a.cal": "\0«1|9»"}),
        ("ti.toml", "", '[[setter]]\nid = "x"\ncommand = "loud "', {"a.sh": "ctl loud «1|9»"}),
        ("ti.toml", "", '[[setter]]\nid = "x"\ncommand = "aa|bb"', 'char *s = "bb «1|9»";'),
        ("words.toml", 'power = "', 'power = "leistung ', "#define TX_LEISTUNG «1|9»"),
        ("words.toml", 'antenna = "', 'antenna = "aer ', "#define AER_SELECT «0|1»"),
    ],
)
def test_an_addition_to_the_data_alone_takes_effect(folder, catalogue, file, old, new, edit):
    assert compared(folder, edit)[2] == []
    catalogue.change(f"watch/{file}", old, new)
    assert compared(folder, edit)[2]
