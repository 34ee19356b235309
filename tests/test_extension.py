"""Rules and readers that other plugins add. test_docs.py runs the manual's own example."""

from math import sqrt

import pytest
from conftest import radio_table

from pytest_rfexposure import Citation, RegistrationError, Rule


class Field(Rule):
    """Compares a figure that is not in proportion to power."""

    name = "field"
    citation = Citation("House rule", "rev A", "1")

    def evaluate(self, exposure):
        if exposure.frequency_mhz > 3000:
            return self.not_covered("it ends at 3 GHz.")
        return self.compare(sqrt(exposure.eirp_mw) * 100 / exposure.distance_mm, 10, "u")


def offering(*rules):
    return type("Offer", (), {"pytest_rfexposure_rules": lambda self: rules})()


def test_an_added_rule_gets_headroom_distance_and_sums(folder):
    settings = {"rules": "field", "tune_up": "64 mW", "distance": "100 mm"}
    declaration = radio_table("a", **settings) + radio_table("b", channels="1-2 GHz", **settings)
    one, band, both = folder.check(declaration, plugins=[offering(Field())])
    # The value is 8 of 10, so the power is 64 of 100 mW, and 80 mm would do.
    assert (one.ratio, one.max_power_dbm) == (pytest.approx(0.64), 20)
    assert one.min_distance_mm == pytest.approx(80, rel=1e-5)
    assert "201 frequencies" in band.notes[0]
    assert (both.verdict, both.value) == ("fail", pytest.approx(1.28))


def test_outside_its_range_it_fails(folder):
    declaration = radio_table(rules="field", tune_up="1 mW", channels="2-4 GHz")
    (result,) = folder.check(declaration, plugins=[offering(Field())])
    assert (result.verdict, result.method) == ("fail", "none")


def test_a_rule_that_raises_is_an_error(folder):
    declaration = radio_table(rules="field", tune_up="1 mW", distance="0 mm")
    assert "ZeroDivisionError" in str(folder.refusal(declaration, plugins=[offering(Field())]))


def test_a_rule_that_gives_nan_fails(folder):
    rule = Field()
    rule.evaluate = lambda exposure: rule.compare(float("nan"), 1, None)
    (result,) = folder.check(radio_table(rules="field", tune_up="1 mW"), plugins=[offering(rule)])
    assert (result.verdict, result.value) == ("fail", None)


@pytest.mark.parametrize(
    ("offer", "said"),
    [
        (Field, "instances of pytest_rfexposure.Rule"),
        (Rule(), "Give Rule a `name`"),
        (type("Sum", (Field,), {"name": "baseline"})(), "other than measured"),
        (type("Bare", (Rule,), {"name": "bare"})(), "no source"),
    ],
)
def test_mistakes_are_refused_at_registration(folder, offer, said):
    with pytest.raises(RegistrationError, match=f"Offer offers .*{said}"):
        folder.check(radio_table(tune_up="1 mW"), plugins=[offering(offer)])


@pytest.mark.parametrize(("kind", "name"), [("Rule", "FCC"), ("Reader", "csv")])
def test_a_name_registered_twice_names_both_plugins(project, kind, name):
    project.save({"a.rf.toml": radio_table(tune_up="1 mW")})
    project.pytester.makeconftest(
        f"""
        import pytest_rfexposure as rf
        class Mine(rf.{kind}):
            name, citation = "{name}", rf.Citation("a", "b", "c")
        def pytest_rfexposure_{kind.lower()}s():
            return [Mine()]
        """
    )
    run = project.run()
    assert run.ret != 0
    assert "registered by both pytest_rfexposure.plugin and conftest.py" in run.text
