"""A channel held to its module's grant."""

import pytest
from conftest import radio_table

ROW = '{ frequency = "2402-2480 MHz", power = "0.0032 W" }'


def grant(*rows, more=""):
    return f'{{ id = "2ABCD-M1", rows = [{", ".join(rows or [ROW])}]{more and ", "}{more} }}'


def row(frequency="2402-2480 MHz", power="1.0 W", tune_up=None):
    filed = f', tune_up = "{tune_up}"' if tune_up else ""
    return f'{{ frequency = "{frequency}", power = "{power}"{filed} }}'


def held(folder, before="", after="", **settings):
    radio = radio_table(**{"tune_up": "0 dBm", "grant": grant(), **settings})
    (result,) = (
        one
        for one in folder.check(before + radio + after)
        if (one.check, one.radio) == ("grant", "r")
    )
    return result


@pytest.mark.parametrize(
    ("printed", "highest_dbm"),
    [
        ("0.0032 W", 5.11),  # 10 log 3.25 = 5.119
        ("0.003 W", 5.44),  # 10 log 3.5 = 5.441
        ("0.00320 W", 5.05),  # 10 log 3.205 = 5.058
        ("0,0032 W", 5.11),
        ("38 mW", 15.85),  # 10 log 38.5 = 15.855
        ("-1.2 dBm", -1.15),
    ],
)
def test_a_reading_allows_half_its_last_digit(folder, printed, highest_dbm):
    own = grant(row(power=printed))
    result = held(folder, grant=own, tune_up=f"{highest_dbm} ± 2 dBm")
    assert result.passed
    assert result.max_power_dbm == pytest.approx(highest_dbm + 2)
    assert not held(folder, grant=own, tune_up=f"{highest_dbm + 0.01:.2f} ± 2 dBm").passed


@pytest.mark.parametrize(("tune_up", "passes"), [("4 ± 2 dBm", True), ("4.01 ± 2 dBm", False)])
def test_a_filed_tune_up_holds_the_top_of_the_tolerance(folder, tune_up, passes):
    result = held(folder, grant=grant(row(tune_up="5 ± 1 dBm")), tune_up=tune_up)
    assert result.passed is passes
    assert not any("peak" in note for note in result.notes)


def test_a_failure_gives_both_figures(folder):
    assert "9.00 dBm > 5.12 dBm" in held(folder, tune_up="9 ± 1 dBm").message
    assert "5 dBi > 3 dBi" in held(folder, gain="5 dBi", grant=grant(more='gain = "3 dBi"')).message


def test_a_conducted_power_needs_no_gain(folder):
    assert held(folder, gain=None, distance="5 mm").passed


def test_chains_are_summed(folder):
    # 3 dBm twice is 6.01 dBm, which is above 3.25 mW.
    assert not held(folder, tune_up="3 dBm", gain='["0 dBi", "0 dBi"]').passed


def test_a_radiated_power_is_taken_back_to_the_port(folder):
    assert held(folder, tune_up=None, eirp="8 dBm", gain="3 dBi").passed
    assert not held(folder, tune_up=None, eirp="4 dBm", gain="-2 dBi").passed


@pytest.mark.parametrize(
    ("channel", "binds", "passes"),
    [
        ("2402 MHz", "power", True),
        ("2520 MHz", "power", True),
        ("2450 MHz", "power", False),
        ("2440 MHz", "power", False),  # in the weaker row too
        ("2402-2430 MHz", "power", False),
        ("2470-2490 MHz", "power", True),  # two rows that meet
        ("2401.9 MHz", "frequency", False),
        ("2400-2405 MHz", "frequency", False),
        ("2485-2510 MHz", "frequency", False),  # across a gap
        ("2505-2521 MHz", "frequency", False),
    ],
)
def test_every_frequency_needs_a_row_and_takes_the_lowest(folder, channel, binds, passes):
    rows = grant(
        row(), row("2430-2450 MHz", "0.0001 W"), row("2480-2490 MHz"), row("2500-2520 MHz")
    )
    result = held(folder, grant=rows, channels=f'["{channel}"]')
    assert (result.binds, result.passed) == (binds, passes)


@pytest.mark.parametrize(("near", "passes"), [("20 cm", True), ("199 mm", False)])
def test_the_distance_holds_for_every_use(folder, near, passes):
    uses = f'[use.desk]\ndistance = "1 m"\n[use.lap]\ndistance = "{near}"\n'
    result = held(folder, uses, distance=None, grant=grant(more='distance = "20 cm"'))
    assert result.passed is passes
    assert passes or ("in the use lap" in result.message and result.max_power_dbm is None)


@pytest.mark.parametrize(
    ("gain", "passes"), [("4 dBi", True), ("4.1 dBi", False), ('["0 dBi", "5 dBi"]', False)]
)
def test_the_largest_antenna_less_loss_is_held_to_the_gain(folder, gain, passes):
    result = held(folder, gain=gain, loss="1 dB", grant=grant(more='gain = "3 dBi"'))
    assert result.passed is passes
    assert gain.startswith("[") or result.max_gain_dbi == 4


@pytest.mark.parametrize(
    "settings", [{"grant": grant(more='gain = "3 dBi"')}, {"tune_up": None, "eirp": "0 dBm"}]
)
def test_an_unknown_gain_fails(folder, settings):
    assert "gain is not declared" in held(folder, gain=None, distance="5 mm", **settings).message


ALONE = grant(more="colocation = false")


@pytest.mark.parametrize(
    ("device", "own", "other", "passes"),
    [
        ("", ALONE, {}, False),
        ("", ALONE, {"grant": grant().replace("M1", "M2")}, False),
        ("", grant(more="colocation = true"), {}, True),
        ("[device]\nsimultaneous = []\n", ALONE, {}, True),
        ("", ALONE, {"grant": ALONE}, True),  # one module's two radios
        ("", ALONE, {"rules": '["eu"]'}, True),
        ("", ALONE, {"channels": '["915 MHz", { frequency = "868 MHz", rules = ["eu"] }]'}, False),
    ],
)
def test_colocation(folder, device, own, other, passes):
    second = radio_table("second", tune_up="0 dBm", **other)
    assert held(folder, device, second, grant=own).passed is passes


def test_only_the_fccs_channels_are_held_to_it(folder):
    def checks(**settings):
        return [one.check for one in folder.radio(tune_up="0 dBm", grant=grant(), **settings)]

    assert checks(rules='["eu"]') == ["eu"]
    assert checks(rules='["eu", "fcc"]')[-1] == "grant"
    assert checks(rules='["fcc-2021"]') == ["fcc-2021", "grant"]
    assert checks(rules='["eu"]', power_rules='["fcc-15.249"]')[-1] == "grant"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{ id = "2ABCD-M1" }', "lacks rows"),
        (grant('{ frequency = "2402 MHz" }'), "lacks power"),
        (grant(row(power="3 ± 1 dBm")), "no tolerance"),
        (grant(row(power="0.0032")), "unit"),
        (grant(more='colocated = "no"'), 'Did you mean "colocation"?'),
        ("2ABCD-M1", "must be a table"),
    ],
)
def test_a_faulty_grant_is_refused(folder, text, cause):
    assert cause in str(folder.refusal(radio_table(tune_up="0 dBm", grant=text)))


def test_the_lock_file_the_summary_and_the_exhibit_have_it(project):
    own = grant(more='gain = "2 dBi", distance = "20 cm"')
    project.approve(radio_table(tune_up="0 ± 1 dBm", grant=own))
    said = project.command("check", "--summary", "worst", "--report", "page.html")
    assert "r: 6.11 dBm, set by grant" in said  # 5.11 and the tolerance
    assert "r: 2.00 dBi, set by grant" in said
    assert "2402-2480 MHz at 0.0032 W; at least 200 mm" in (project.path / "page.html").read_text()
    project.edit("device.rf.toml", "0.0032", "0.32")
    assert "grant_rows 2402-2480 MHz at 0.0032 W -> " in project.command("check", status=1)
