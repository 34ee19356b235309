"""The manual's examples run, and say what the plugin does."""

import re
import shlex
from decimal import Decimal
from types import SimpleNamespace

import pytest
import tomli
from conftest import RADIO, ROOT, radio_table

from pytest_rfexposure import Result
from pytest_rfexposure.declaration import device
from pytest_rfexposure.declaration.sources import keys as source_keys
from pytest_rfexposure.rules.power.built_in import POWER_RULES
from pytest_rfexposure.rules.sets import built_in

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def text_of(page):
    return PAGES[page].read_text("utf-8")


def blocks(page):
    """Each fenced block's language, attributes and text."""
    for info, text in re.findall(r"(?ms)^```(\w[^\n]*)\n(.*?)^```", text_of(page)):
        language, *words = info.split()
        yield language, dict(word.partition("=")[::2] for word in words), text


def toml_examples():
    """Each TOML block, with the files above it. The tutorial has a test of its own."""
    for page in sorted(PAGES.keys() - {"tutorial.md"}):
        files, count = {}, 0
        for language, attributes, text in blocks(page):
            if language == "toml":
                count += 1
                yield pytest.param(text, attributes, dict(files), id=f"{page}-{count}")
            elif "file" in attributes:
                files[attributes["file"]] = text


def whole(text):
    """A block that shows only part of a radio gets the rest."""
    if "[radio." not in text:
        text = f"[radio.r]\n{text}"
    if "distance" in text and any(key in text for key in ("channels", "protocol", "extends")):
        return text
    assert "device" not in tomli.loads(text)
    return "[device]\n" + "".join(f"{key} = {value}\n" for key, value in RADIO.items()) + text


@pytest.mark.parametrize(("text", "attributes", "files"), list(toml_examples()))
def test_toml_example(project, text, attributes, files):
    project.save({**files, attributes.get("file", "example.rf.toml"): whole(text)})
    run = project.run()
    assert run.ret == 0
    for attribute, field in (("dbm", "power_dbm"), ("value", "value")):
        if attribute in attributes:
            stated = map(Decimal, attributes[attribute].split(","))
            for result, figure in zip(run.report["results"], stated, strict=True):
                half_digit = 0.5 * 10.0 ** figure.as_tuple().exponent if field == "value" else 1e-9
                assert result[field] == pytest.approx(float(figure), abs=half_digit)


def test_every_recipe_has_a_checked_example():
    for recipe in text_of("recipes.md").split("\n## ")[1:]:
        assert "```toml dbm=" in recipe


def test_the_readmes_output_is_real(project):
    (shown,) = (text for _, words, text in blocks("README.md") if "failing" in words)
    project.copy_example()
    assert project.run("--rf-strict").ret == 0
    project.edit("band/firmware/prj.conf", "PLUS_4", "PLUS_6")
    assert shown in project.run("--rf-strict").text
    assert " ".join(shown.split()) in project.command("check", status=1)


def test_ci_runs_the_readmes_test_command():
    command = next(text for _, _, text in blocks("README.md") if "[test]" in text)
    assert command.strip() in (ROOT / ".ci/run").read_text("utf-8")


def test_the_ci_examples_commands_pass(project):
    project.copy_example()
    (command,) = re.findall(r"- rfexposure (.*)", text_of("release.md"))
    project.command(*shlex.split(command))
    assert (project.path / "rf.xml").exists()


def test_the_power_rule_example(folder):
    names = {}
    exec(next(text for _, _, text in blocks("extending.md") if "(PowerRule)" in text), names)
    plugin = SimpleNamespace(pytest_rfexposure_rules=lambda: [names["HouseBand"]()])
    text = radio_table(eirp="11 dBm", role="client", power_rules="house-band")
    assert folder.check(text, plugins=[plugin])[-1].headroom_db == -1


def test_the_python_example(project, capsys):
    band = radio_table("ble", channels="2480 MHz", distance="5 mm", tune_up="4 dBm")
    project.save({"band.rf.toml": band})
    exec(next(text for kind, _, text in blocks("reference.md") if kind == "python"), {})
    # 4 dBm, and 9.77 dBm would pass.
    assert "band.rf.toml::ble::2480MHz-fcc pass 5.77" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("reference.md", Result._fields),
        ("declaration.md", device.DEVICE_KEYS),
        ("sources.md", source_keys.POWER_KEYS),
        ("power.md", [rule.name for rule in POWER_RULES]),
        ("rules.md", [rule.name for rule in built_in()]),
    ],
)
def test_every_name_is_documented(page, names):
    assert [name for name in names if f"`{name}`" not in text_of(page)] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", text_of(page))
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        target = PAGES[page].parent / name if name else PAGES[page]
        assert target.is_file()
        assert not anchor or anchor in anchors_of(target)


def anchors_of(path):
    headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    listed = re.findall(r"(?m)^\| \[.*?\]\(docs/(.*?)\)", text_of("README.md"))
    assert sorted(listed) == sorted(PAGES.keys() - {"README.md"})
