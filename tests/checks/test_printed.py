"""`printed` holds the typed figures to the result in a lab's report."""

import pytest
from conftest import radio_table

# 4 dBm + 1.5 dBi = 3.548 mW; / (4π × 20²) = 0.000706 mW/cm²; √(30 × 0.003548) / 0.2 = 1.631 V/m.
MOBILE = {"distance": "20 cm", "gain": "1.5 dBi", "tune_up": "3 ± 1 dBm", "channels": "2480 MHz"}
# 2.512 mW / 5 mm × √2.48 = 0.791; by the rule's rounding, 3 mW gives 0.9.
WORN = MOBILE | {"distance": "5 mm"}


def printed(folder, figure, settings=MOBILE, **more):
    results = folder.radio(printed=figure, **settings | more)
    (result,) = (one for one in results if one.check == "printed")
    return result


@pytest.mark.parametrize(
    ("figure", "settings"),
    [
        *(
            (figure, MOBILE)
            for figure in (
                "0.00071 mW/cm²", "0.000 706 mW/cm^2", "0,0071 W/m2", "7.06e-4 mw/cm2",
                "0.001 mW/cm²", "0.000712 mW/cm²", "1.63 V/m", "3.55 mW", "5.5 dBm",
            )
        ),
        ("0.0071 W/m²", MOBILE | {"rules": "eu"}),
        ("0.0035 W", MOBILE | {"rules": "ised-6"}),
        ("2.51 mW", MOBILE | {"rules": "fcc-2021"}),
        ("0.79", WORN),
        ("0.9", WORN),
        ("[0.79]", WORN),
        ("0.78", WORN | {"channels": "2402-2480 MHz"}),  # at 2402 MHz
    ],
)  # fmt: skip
def test_it_is_reproduced(folder, figure, settings):
    assert printed(folder, figure, settings).passed


@pytest.mark.parametrize(
    ("figure", "difference", "slip"),
    [
        ("0.00050 mW/cm²", "1.50 dB more", "gain was left out"),  # 2.512 mW / 5026.5
        ("1.373 V/m", "1.50 dB more", "gain was left out"),
        ("0.00043 mW/cm²", "2.15 dB more", "ERP was taken for EIRP"),  # / 1.64
        ("0.00056 mW/cm²", "1.01 dB more", "tolerance was left out"),  # 2.818 mW / 5026.5
        ("0.0071 mW/cm²", "10.03 dB less", "factor of ten"),
        ("0.00073 mW/cm²", "0.15 dB less", None),
    ],
)
def test_a_slip_is_named_only_if_it_gives_the_figure(folder, figure, difference, slip):
    said = " ".join(printed(folder, figure).message.split())
    assert difference in said
    assert said.count(" if ") == bool(slip)
    assert (slip or "compare each typed figure") in said


def test_a_number_with_no_quotes_keeps_its_last_zero(folder):
    assert printed(folder, "[0.8]", WORN).passed
    assert not printed(folder, "[0.800]", WORN | {"tune_up": "3.9 dBm"}).passed  # 0.773


def test_a_lab_may_compute_from_its_reading(folder):
    result = printed(folder, "0.00040 mW/cm²", measured="1.41 mW")  # × 1.413 / 5026.5
    assert result.passed
    assert "`measured`" in result.notes[0]


def test_a_figure_that_no_rule_gives_names_the_units(folder):
    assert "mW/cm²" in printed(folder, "0.00071").message
    assert "a bare number" in printed(folder, "0.5 mW/cm²", WORN).message


@pytest.mark.parametrize(
    ("figure", "cause"),
    [
        ("0.6 W/kg", "not a unit"),
        ("-1 mW", "Check the sign"),
        ("1,128 V/m", "ambiguous"),
        ("true", "not a printed result"),
        ("[nan]", "not a printed result"),
        ('["1 mW", "2 mW"]', "2 values for 1 channel"),
    ],
)
def test_a_faulty_figure_is_an_error(folder, figure, cause):
    assert cause in str(folder.refusal(radio_table(printed=figure, **MOBILE)))


def test_each_report_has_a_test_of_its_own(project):
    def report(figure, **more):
        return '[filing]\nid = "T"\n' + radio_table(printed=figure, **MOBILE | more)

    project.save(
        {
            "a.rf.toml": radio_table(markets='["us", "ca"]', **MOBILE | {"tune_up": "0 dBm"}),
            "a.filed.toml": report("0.00071 mW/cm²"),
            "a.ca.filed.toml": report("0.0025 W", markets="ca"),  # with no gain
        }
    )
    results = project.run("a.rf.toml::r").report["results"]
    assert {one["id"]: one["verdict"] for one in results if one["check"] == "printed"} == {
        "a.rf.toml::r::2480MHz-ca-printed": "fail",
        "a.rf.toml::r::2480MHz-printed": "pass",
    }
