"""A product is held to its lab's report, and no approval lifts that."""

import json
import random

import pytest
import tomli
from conftest import radio_table

from pytest_rfexposure import check

HEADING = '[filing]\nid = "TR-1"\n'
BLE = {
    "channels": '["2402-2480 MHz"]',
    "distance": "20 cm",
    "gain": "2 dBi",
    "tune_up": "4 ± 1 dBm",
}
SOURCE = '{ file = "prj.conf", key = "CONFIG_BT_CTLR_TX_PWR_*", unit = "dBm", tolerance = "1 dB" }'


def ble(name="ble", **settings):
    return radio_table(name, **BLE | settings)


def filed(folder, declaration, filing=None, heading=HEADING, files=None):
    files = {"device.filed.toml": heading + (filing or ble()), **(files or {})}
    return [result for result in folder.check(declaration, files) if result.check == "filed"]


@pytest.mark.parametrize(
    ("product", "filing", "binds"),
    [
        ({"channels": '["2402-2483 MHz"]', "tune_up": "9 dBm"}, {}, "frequency"),
        ({}, {"channels": '["2402 MHz", "2440 MHz", "2480 MHz"]'}, "frequency"),
        ({}, {"channels": '["2402-2440 MHz", "2441-2480 MHz"]'}, "frequency"),
        ({"tune_up": "4.01 ± 1 dBm", "gain": "3 dBi"}, {}, "power"),
        ({"tune_up": "4 ± 1.5 dBm"}, {}, "power"),
        ({"tune_up": "5 dBm"}, {}, "power"),  # the top is the same, and the setting is higher
        ({"tune_up": "2 ± 1 dBm", "gain": "4 dBi"}, {}, "gain"),  # the same EIRP
        ({}, {"loss": "1 dB"}, "gain"),
        ({"distance": "5 mm"}, {"gain": None, "distance": "5 mm"}, "gain"),
        ({"gain": None, "distance": "5 mm"}, {"distance": "5 mm"}, "gain"),
        ({"tune_up": "0 ± 1 dBm"}, {"duty": "50 %"}, "duty"),  # less on average
        ({"distance": "199 mm"}, {}, "distance"),
        ({}, {"body_part": "limb"}, "body_part"),
        ({}, {"population": "occupational"}, "population"),
        # Two chains of 4 + 1 dBm are 8.01 dBm; and one chain may not take the power of two.
        ({"gain": '["2 dBi", "2 dBi"]'}, {}, "power"),
        ({"tune_up": "7 ± 1 dBm"}, {"gain": '["2 dBi", "2 dBi"]'}, "power"),
        (
            {"gain": '["2 dBi", "2 dBi"]'},
            {"gain": '["2 dBi", "2 dBi"]', "correlated": "false"},
            "gain",
        ),
        # 5 dBm + 2 dBi is 7 dBm EIRP.
        ({}, {"tune_up": None, "gain": None, "eirp": "6.9 dBm"}, "power"),
        ({"tune_up": None, "eirp": "7 dBm", "gain": "1 dBi"}, {"tune_up": "5 dBm"}, "power"),
        ({"tune_up": None, "eirp": "0 dBm", "gain": None}, {}, "gain"),
    ],
)
def test_each_condition_binds_on_its_own(folder, product, filing, binds):
    (result,) = filed(folder, ble(**product), ble(**filing))
    assert (result.verdict, result.binds, result.filing) == ("fail", binds, "TR-1")
    assert "TR-1" in result.message


@pytest.mark.parametrize(
    ("product", "filing", "headroom_db"),
    [
        ({}, {}, 0),
        ({"tune_up": "2 ± 1 dBm"}, {}, 2),
        ({"tune_up": "3 dBm"}, {}, 1),  # the setting may rise to 4, not to 5
        ({"tune_up": "5 dBm"}, {"tune_up": "5 dBm"}, 0),
        ({"tune_up": "2 ± 2 dBm"}, {"tune_up": "5 dBm"}, 1),
        ({"gain": "3 dBi", "loss": "1 dB", "duty": "10 %", "distance": "1 m"}, {}, 0),
        ({"body_part": "limb", "population": "occupational"}, {}, 0),
        ({}, {"channels": '["2402-2440 MHz", "2440-2480 MHz"]'}, 0),
        ({}, {"tune_up": None, "gain": None, "eirp": "8 dBm"}, 1),
        ({"gain": None, "distance": "5 mm"}, {"gain": None, "distance": "5 mm"}, 0),
    ],
)
def test_what_is_no_worse_passes(folder, product, filing, headroom_db):
    (result,) = filed(folder, ble(**product), ble(**filing))
    assert (result.verdict, result.binds, result.headroom_db) == ("pass", "power", headroom_db)
    assert result.name == "ble::2402-2480MHz-filed"


def test_the_lowest_filed_channel_counts(folder):
    """Seeded bands and single channels, against a look at every filed one."""
    chance = random.Random(23)

    def band():
        low = chance.randrange(2400, 2460)
        return low, low + chance.choice((0, 0, 3, 25))

    def text(low, high):
        return f"{low}-{high} MHz" if low < high else f"{low} MHz"

    for _ in range(10):
        tested = {band(): chance.randrange(4) for _ in range(25)}
        asked = sorted({band() for _ in range(25)})
        rows = (
            f'{{ frequency = "{text(*b)}", tune_up = "{dbm} dBm" }}' for b, dbm in tested.items()
        )
        product = ble(channels=json.dumps([text(*b) for b in asked]), tune_up="0 dBm")
        results = filed(folder, product, ble(channels=f"[{', '.join(rows)}]"))
        for (low, high), result in zip(asked, results, strict=True):
            at_each = [
                [dbm for (first, last), dbm in tested.items() if first <= half / 2 <= last]
                for half in range(2 * low, 2 * high + 1)
            ]
            assert result.headroom_db == (min(map(min, at_each)) if all(at_each) else None)


def modes(**powers):
    return ble(tune_up=None) + "".join(f'mode.{m}.tune_up = "{p} dBm"\n' for m, p in powers.items())


def test_modes(folder):
    def held(product, filing):
        return [(one.mode, one.binds, one.headroom_db) for one in filed(folder, product, filing)]

    assert held(modes(b=18, g=17), modes(b=18, g=15)) == [("b", "power", 0), ("g", "power", -2)]
    assert held(modes(b=4, g=2), ble(tune_up="4 dBm")) == [("b", "power", 0), ("g", "power", 2)]
    assert held(modes(n=0), modes(b=18, g=15)) == [("n", "mode", None)]
    (unnamed,) = filed(folder, ble(tune_up="17 dBm"), modes(g=15, b=18))
    assert unnamed.headroom_db == 1
    assert 'the highest that was filed, "b"' in unnamed.notes[0]


def test_a_use_is_held_to_one_filed_use_and_not_to_a_mix(folder):
    uses = '[use.wrist]\ndistance = "5 mm"\nbody_part = "limb"\n[use.desk]\ndistance = "20 cm"\n'
    filing = uses + ble(distance=None)
    assert filed(folder, ble(distance="5 mm", body_part="limb"), filing)[0].passed
    assert not filed(folder, ble(distance="5 mm"), filing)[0].passed


def test_radios(folder):
    two, apart = ble() + ble("thread"), "[device]\nsimultaneous = []\n"
    assert [(one.verdict, one.binds) for one in filed(folder, two)] == [
        ("pass", "power"),
        ("fail", "radio"),
    ]
    assert all(one.passed for one in filed(folder, two, two))
    assert {one.binds for one in filed(folder, two, apart + two)} == {"simultaneous"}
    # A report for each radio holds both, but shows nothing of the two together.
    second = {"device.thread.filed.toml": '[filing]\nid = "TR-2"\n' + ble("thread")}
    assert [one.filing for one in filed(folder, apart + two, files=second) if one.passed] == [
        "TR-1",
        "TR-2",
    ]
    assert {one.binds for one in filed(folder, two, files=second)} == {"simultaneous"}


def wifi(markets, dbm):
    return ble("wifi", channels=None, protocol="wifi-2.4", markets=markets, tune_up=f"{dbm} dBm")


def test_each_market_has_its_own_filing(folder):
    product = wifi('["us", "ca", "eu"]', 17)
    (american,) = filed(folder, product, wifi("us", 19))
    assert (american.channel, american.headroom_db) == ("2412-2462", 2)
    assert "No filing is for the market ca, the market eu" in american.notes[0]

    others = {
        "device.ca.filed.toml": '[filing]\nid = "CA-1"\n' + wifi("ca", 16),
        "device.ce.filed.toml": '[filing]\nid = "CE-1"\n' + wifi("eu", 15),
    }
    north, europe = filed(folder, product, wifi("us", 19), files=others)
    assert [(one.filing, one.headroom_db) for one in (north, europe)] == [
        ("CA-1", -1),
        ("CE-1", -2),
    ]
    assert "RSP-100" in north.message
    assert "Ask the lab" in europe.message
    assert "CFR" not in north.message + europe.message


def test_a_filing_with_rules_holds_every_market_of_their_regulator(folder):
    (result,) = filed(folder, ble(markets='["eu", "uk"]', protocol="ble"), ble(rules="eu"))
    assert result.passed
    assert not any("No filing" in note for note in result.notes)


FAMILY = (
    '[device]\nvariants = ["a", "b", "c"]\n'
    + ble()
    + '[variant.b]\nradio.ble.tune_up = "6 ± 1 dBm"\n'
)


def test_a_family(folder):
    def held(*arguments):
        return {one.variant: one.headroom_db for one in filed(folder, FAMILY, *arguments)}

    assert held() == {"a": 0, "b": -2, "c": 0}
    assert held(ble() + '[variant.b]\nradio.ble.tune_up = "7 ± 1 dBm"\n') == {
        "a": 0,
        "b": 1,
        "c": 0,
    }
    assert held(None, HEADING + 'variants = ["a", "c"]\n') == {"a": 0, "c": 0}
    notes = [result.notes for result in check(folder.declaration) if result.variant == "b"]
    assert notes == [["No filing is for the variant b, so only the rules limit the power there."]]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "does not name its report"),
        (ble(), 1, "does not name its report"),
        ('[filing]\nlab = "L"\n' + ble(), 1, "lacks id"),
        (HEADING + 'labs = "L"\n' + ble(), 3, 'Did you mean "lab"'),
        ("[filing]\nid = 17\n" + ble(), 2, "a text in quotes"),
        ("filing = 1\n" + ble(), 1, "must be a table"),
        (HEADING, 1, "no radio"),
        (HEADING + ble(tune_up=SOURCE), 7, "must not follow the firmware"),
        (HEADING + ble(tune_up='{ chip = "nrf52840", tolerance = "1 dB" }'), 7, "has a source"),
        (HEADING + ble(margin="1 dB"), 8, "no effect in a filing"),
        (HEADING + ble() + "[watch]\n", 8, "no `watch`"),
        (HEADING + ble() + "[[waiver]]\n", 8, "no `waiver`"),
        ('extends = "device.rf.toml"\n' + HEADING, 1, "stands alone"),
        (HEADING + 'variants = ["a"]\n' + ble(), 3, "has no variants"),
        (HEADING + ble() + "[variant.a]\n", 8, "has no variants"),
        (HEADING + ble(markets="eu"), 2, "holds no channel"),
        (HEADING + "<<<<<<< HEAD\n", 3, "not valid TOML"),
    ],
)
def test_a_faulty_filing_is_an_error(folder, text, line, cause):
    faults = folder.refusal(ble(), {"device.filed.toml": text}).faults
    assert [
        fault for fault in faults if fault[:2] == ("device.filed.toml", line) and cause in fault[2]
    ], faults


def test_a_filing_for_a_variant_that_is_gone_is_an_error(folder):
    filing = {"device.filed.toml": HEADING + 'variants = ["a", "old"]\n' + ble()}
    assert '"old" in `variants` matches no variant' in str(folder.refusal(FAMILY, filing))


def test_a_filing_belongs_to_the_longest_name(folder):
    low = HEADING + ble(tune_up="0 dBm")
    folder.save(
        {"device.v2.rf.toml": ble(), "device.v2.filed.toml": low, "devices.filed.toml": low}
    )
    assert [result.check for result in folder.check(ble())] == ["fcc"]
    assert not check(folder.path / "device.v2.rf.toml")[-1].passed


ZEPHYR = {
    "prj.conf": "CONFIG_BT=y\nCONFIG_BT_CTLR_TX_PWR_PLUS_4=y\n",
    "tag.rf.toml": ble(tune_up=SOURCE) + "[watch]\n",
    "tag.filed.toml": HEADING + ble(),
}


def test_no_approval_lifts_it(either):
    either.save(ZEPHYR)
    assert either.run("--rf-update-baseline").ret == 0
    assert "Filing: pass, inside TR-1" in either.run("--rf-strict").text
    lock = (either.path / "tag.rf.lock").read_text()

    either.edit("prj.conf", "PLUS_4", "PLUS_6")
    run = either.run(
        "--rf-update-baseline", *(f"--rf-report=r.{x}" for x in ("md", "csv", "html", "xml"))
    )
    assert run.ret == 1
    for said in ("prj.conf:2", "by 2.00 dB", "at most 4 in CONFIG_BT", "2.1043(a)", "refused"):
        assert said in run.flat
    assert "--waive" not in run.flat
    assert (either.path / "tag.rf.lock").read_text() == lock
    assert all("TR-1" in path.read_text("utf-8") for path in either.path.glob("r.*"))

    either.edit("prj.conf", "PLUS_6", "PLUS_2")
    assert either.run("--rf-update-baseline").ret == 0


def test_the_lock_file_holds_the_filing(project):
    project.save(ZEPHYR)
    assert "5.00 filed +0.00 dB 5.00 2.00 pass" in project.command("approve")
    project.edit("tag.filed.toml", "4 ± 1", "8 ± 1")
    said = project.command("check", status=1)
    assert "tag.filed.toml ble 2402-2480 MHz: tune_up: 5 dBm → 9 dBm (+4.00 dB)" in said
    assert "Ask the lab" not in said
    (project.path / "tag.filed.toml").rename(project.path / "tg.filed.toml")
    said = project.command("check", status=1)
    assert "filing: TR-1 → removed" in said
    assert "tg.filed.toml has lost its declaration" in said
    assert "tg.filed.toml has lost its declaration" in project.run("--rf-strict").flat


def test_a_request_may_not_use_up_the_tolerance(folder):
    firmware = {
        "main.c": "void f(void) { nrf_sdh_ble_enable(&r); sd_ble_gap_tx_power_set(1, h, 4); }"
    }
    declaration = ble(tune_up="3 ± 1 dBm") + "[watch]\ncross_check = true\n"
    assert folder.check(declaration, firmware)[-1].passed
    crossed = folder.check(declaration, {"device.filed.toml": HEADING + ble()})[-1]
    assert "asks for 4 dBm" in crossed.message


def test_an_approval_says_when_the_filing_cannot_see_the_firmware(project):
    project.save(ZEPHYR | {"tag.rf.toml": ble()})
    assert "would pass the filing unseen" in project.command("approve")
    project.save(ZEPHYR)
    assert "unseen" not in project.command("approve")


AWKWARD = """
[device]
markets = ["us", "eu"]
simultaneous = [["a b", "wifi"]]
[use.worn]
distance = "0.4 in"
body_part = "limb"
radios = ["a b"]
[use.desk]
distance = "25 cm"
[radio."a b"]
gain = "-1 dBd"
loss = "0.3 dB"
duty = "1/3"
tune_up = "2 mW + 20 %"
channels = ["2402 MHz", { frequency = "2480 MHz", erp = "1 mW", population = "occupational" }]
[radio.wifi]
protocol = "wifi-2.4"
gain = ["2 dBi", "1 dBi"]
correlated = false
mode."802.11b".tune_up = "12 ± 1 dBm"
mode.n.tune_up = "9 dBm"
[radio.key]
rules = ["ised-6"]
markets = ["ca"]
channels = ["433.92 MHz"]
field_strength = "80 dBµV/m at 3 m"
"""


@pytest.mark.parametrize("declaration", [AWKWARD, FAMILY, ZEPHYR["tag.rf.toml"]])
def test_the_command_writes_a_filing_with_no_room(project, declaration):
    project.save({"prj.conf": ZEPHYR["prj.conf"], "device.rf.toml": declaration})
    assert "Compare each figure" in project.command("filing", "--id", 'TR "7"')
    written = (project.path / "device.filed.toml").read_text("utf-8")
    assert tomli.loads(written)["filing"]["id"] == 'TR "7"'
    results = check(project.declaration)
    held = [result for result in results if result.check == "filed"]
    channels = {(one.variant, one.radio, one.mode, one.channel) for one in results if one.channel}
    assert len(held) == len(channels)
    assert all(result.passed and abs(result.headroom_db) < 0.01 for result in held)

    assert "never replaced" in project.command("filing", "--id", "TR-8", status=2)
    assert (project.path / "device.filed.toml").read_text("utf-8") == written


def test_the_command_needs_one_sound_declaration(project):
    assert "no declaration was found" in project.command("filing", "--id", "X", status=2)
    project.save({"a.rf.toml": ble(), "b.rf.toml": ble(tune_up="4")})
    assert "one of a.rf.toml, b.rf.toml" in project.command("filing", "--id", "X", status=2)
    assert "b.rf.toml:5" in project.command("filing", "--id", "X", "b.rf.toml", status=1)
    assert not list(project.path.glob("*.filed.toml"))


def test_a_reading_typed_as_the_tune_up_power_gets_a_hint(folder):
    (near,) = filed(folder, ble(), ble(tune_up="4.3 dBm"))
    (far,) = filed(folder, ble(), ble(tune_up="3 dBm"))
    assert ("`measured`" in near.message, "`measured`" in far.message) == (True, False)


def test_a_product_that_is_renamed_away_from_its_filing_is_not_approved(project):
    radio = radio_table(tune_up="0 dBm")
    project.save({"new.rf.toml": radio, "old.filed.toml": '[filing]\nid = "TR-1"\n' + radio})
    assert "old.filed.toml has lost its declaration" in project.command("approve", status=1)
    assert not (project.path / "new.rf.lock").exists()
