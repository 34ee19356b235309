"""A message speaks of what the user typed, and its advice fits the case."""

import pytest
from conftest import radio_table

from pytest_rfexposure.command.main import main

SOUND = radio_table(tune_up="0 dBm")
CHANNELS = '{ first = "2402 MHz", step = "2 MHz", count = 9 }'
WATCHED = radio_table(protocol="ble", tune_up="4 dBm") + "[watch]\ncross_check = true\n"
SETTER = "void f() { sd_ble_gap_tx_power_set(0, 0, %d); }"


@pytest.mark.parametrize(
    ("arguments", "declaration", "words"),
    [
        (["approve"], None, "rfexposure approve: nothing was recorded, as no declaration was"),
        (["approve"], "[radio", "as a declaration could not be read. Mend the error in a.rf.toml"),
        (["approve"], radio_table(tune_up="70 dBm"), "rfexposure approve: refused a.rf.toml"),
        (["check"], None, "or draft one with `rfexposure init`"),
        (["check"], SOUND, "rfexposure check: a.rf.toml has no baseline"),
        (["check"], radio_table(tune_up="70 dBm", channels=CHANNELS), "(-v shows each)"),
        (["approve", "--report", "a.rf.toml/r.md"], SOUND, "--report: cannot write"),
    ],
)
def test_the_command_names_none_of_pytests_flags(project, arguments, declaration, words):
    project.save({"a.rf.toml": declaration} if declaration else {})
    said = project.command(*arguments, status=1)
    assert words in said
    assert "--rf-" not in said


def test_a_broken_declaration_is_not_called_missing(project):
    project.save({"a.rf.toml": "[radio"})
    assert "none was found" not in project.command("check", status=1)


def test_approval_is_advised_alone_only_where_it_would_succeed(project):
    project.save({"a.rf.toml": WATCHED, "a.c": SETTER % 3})
    project.command("approve")
    project.save({"a.c": SETTER % 2})
    said = project.command("check", status=1)
    assert "certification, run rfexposure approve, and" in said
    assert "--rf-" not in said
    assert "With pytest, --rf-update-baseline approves too." in project.run().flat
    project.save({"a.c": SETTER % 8})
    assert "mend what else fails, run rfexposure approve" in project.command("check", status=1)


@pytest.mark.parametrize(
    ("key", "asked_for"),
    [
        ("tune_up", "the highest power that the radio is set to"),
        ("distance", "the least distance from the antenna to the body"),
        ("gain", "the antenna's peak gain"),
        ("protocol", "what the radio speaks"),
        ("channels", "the frequency or the band"),
    ],
)
def test_a_gap_that_init_left_says_what_to_write(folder, key, asked_for):
    error = folder.refusal(radio_table(**{"tune_up": "0 dBm", key: "FILL IN"}))
    assert f'{key} = "FILL IN": nothing in the firmware tells this. Write {asked_for}' in str(error)


def family(dbm):
    """Twenty boards, each with its own power and three radios; eight lack the third."""
    text = '[device]\ndistance = "20 cm"\ngain = "0 dBi"\nmarkets = ["us", "eu"]\n'
    text += f"variants = {[f'b{number}' for number in range(20)]}\n"
    text += '[radio.a]\nprotocol = "ble"\n[radio.b]\nprotocol = "wifi-2.4"\n'
    for number in range(20):
        level = f'"{dbm + number / 10} dBm"'
        text += f"[variant.b{number}]\nradio.a.tune_up = {level}\nradio.b.tune_up = {level}\n"
        if number < 12:
            text += 'radio.c = { protocol = "lorawan", tune_up = "0 dBm" }\n'
    return {"a.rf.toml": text}


def lines_of(capsys, *arguments):
    main(list(arguments))
    return capsys.readouterr().out.splitlines()


def test_a_familys_pass_is_short_and_counts_its_notes(project, capsys):
    project.save(family(0))
    assert any(line.startswith("Note:") for line in lines_of(capsys, "approve"))
    lines = lines_of(capsys, "check")
    assert "none failed" in lines[-1]
    assert len(lines) <= 25
    assert not any(line.startswith("Note:") for line in lines)
    assert any(line.startswith("Note:") for line in lines_of(capsys, "check", "-v"))
    assert (project.path / "a.rf.lock").read_text("utf-8").count("= false") == 20 - 12


def test_a_familys_refusal_fits_two_screens(project, capsys):
    project.save(family(40))
    lines = lines_of(capsys, "approve")
    assert len(lines) <= 100
    assert any("_ a.rf.toml::b19::" in line for line in lines)  # the strongest is shown in full
    assert len(lines_of(capsys, "approve", "-v")) > 100
