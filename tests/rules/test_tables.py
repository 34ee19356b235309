"""Every row and edge of every table. The figures are typed again here, from the rules."""

from math import log10, pi, sqrt

import pytest
from conftest import radio_table

from pytest_rfexposure import Exposure
from pytest_rfexposure.rules.sets import built_in

RULES = {rule.name: rule for rule in built_in()}
G, W = "general", "occupational"


def limit(rule, mhz, mm, population=G, body_part="body"):
    return RULES[rule].evaluate(Exposure(mhz, mm, 1.0, 1.0, 1.0, population, body_part)).limit


# Per table: (low, high, the limit as a function of f).
# fmt: off
TABLES = {
    ("fcc-mpe", W): [
        (0.3, 3, lambda f: 100), (3, 30, lambda f: 900 / f**2), (30, 300, lambda f: 1),
        (300, 1500, lambda f: f / 300), (1500, 1e5, lambda f: 5),
    ],
    ("fcc-mpe", G): [
        (0.3, 1.34, lambda f: 100), (1.34, 30, lambda f: 180 / f**2), (30, 300, lambda f: 0.2),
        (300, 1500, lambda f: f / 1500), (1500, 1e5, lambda f: 1),
    ],
    ("fcc-erp", G): [  # in mW at R = 1000 m
        (0.3, 1.34, lambda f: 1920e9), (1.34, 30, lambda f: 3450e9 / f**2),
        (30, 300, lambda f: 3.83e9), (300, 1500, lambda f: 0.0128e9 * f),
        (1500, 1e5, lambda f: 19.2e9),
    ],
    ("fcc-1mw", G): [(0.1, 1e5, lambda f: 1)],
    ("ised-1mw", G): [(6000, 30_000, lambda f: 1)],
    ("ised-eirp", G): [
        (10, 20, lambda f: 1), (20, 48, lambda f: 4.49 / sqrt(f)), (48, 300, lambda f: 0.6),
        (300, 6000, lambda f: 0.0131 * f**0.6834), (6000, 3e5, lambda f: 5),
    ],
    ("ised-mpe", G): [
        (10, 20, lambda f: 2), (20, 48, lambda f: 8.944 / sqrt(f)), (48, 300, lambda f: 1.291),
        (300, 6000, lambda f: 0.02619 * f**0.6834), (6000, 1.5e5, lambda f: 10),
        (1.5e5, 3e5, lambda f: 6.67e-5 * f),
    ],
    ("ised-mpe", W): [
        (10, 20, lambda f: 10), (20, 48, lambda f: 44.72 / sqrt(f)), (48, 100, lambda f: 6.455),
        (100, 6000, lambda f: 0.6455 * sqrt(f)), (6000, 1.5e5, lambda f: 50),
        (1.5e5, 3e5, lambda f: 3.33e-4 * f),
    ],
    ("eu-mpe", G): [
        (10, 400, lambda f: 28), (400, 2000, lambda f: 1.375 * sqrt(f)), (2000, 3e5, lambda f: 61),
    ],
    ("eu-mpe", W): [
        (10, 400, lambda f: 61), (400, 2000, lambda f: 3 * sqrt(f)), (2000, 6000, lambda f: 140),
        (6000, 3e5, lambda f: 137.3),
    ],
    ("eu-low-power", G): [(10, 3e5, lambda f: 20)],
    ("eu-low-power", W): [(10, 3e5, lambda f: 100)],
}
CANADA = {
    "ised-6-sar": """
        300 45 116 139 163 189 216 246 280 319 362;  450 32 71 87 104 124 147 175 208 248 296;
        835 21 32 41 54 72 96 129 172 228 298;       1900 6 10 18 33 57 92 138 194 257 323;
        2450 3 7 16 32 56 89 128 170 209 245;        3500 2 6 15 29 50 72 94 114 134 158;
        5800 1 5 13 23 32 41 54 74 102 128""",
    "ised-5-sar": """
        300 71 101 132 162 193 223 254 284 315 345;  450 52 70 88 106 123 141 159 177 195 213;
        835 17 30 42 55 67 80 92 105 117 130;        1900 7 10 18 34 60 99 153 225 316 431;
        2450 4 7 15 30 52 83 123 173 235 309;        3500 2 6 16 32 55 86 124 170 225 290;
        5800 1 6 15 27 41 56 71 85 97 106""",
}
# fmt: on


@pytest.mark.parametrize(("rule", "population"), TABLES)
def test_on_and_beside_every_edge(rule, population):
    rows = TABLES[rule, population]
    for edge in {mhz for row in rows for mhz in row[:2]}:
        for mhz in (edge * 0.999999, edge, edge * 1.000001, edge * 1.1):
            stricter = min((at(mhz) for low, high, at in rows if low <= mhz <= high), default=None)
            assert limit(rule, mhz, 1e6, population) == (stricter and pytest.approx(stricter)), mhz


@pytest.mark.parametrize("rule", CANADA)
def test_every_cell_of_canadas_tables(rule):
    for row in CANADA[rule].split(";"):
        mhz, *cells = map(int, row.split())
        assert [limit(rule, mhz, mm) for mm in range(5, 55, 5)] == cells
        assert (limit(rule, mhz, 0), limit(rule, mhz, 199.9)) == (cells[0], cells[-1])


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("ised-6-sar", 9.99, 5), None),
        (("ised-6-sar", 10, 5), 45),
        (("ised-6-sar", 6000, 5), 1 - 200 / 2300),
        (("ised-6-sar", 6000.1, 5), None),
        (("ised-6-sar", 2450, 200), None),
        (("ised-6-sar", 2450, 49), 209 + 36 * 4 / 5),
        (("ised-5-sar", 2450, 49.9), 235),
        (("ised-5-sar", 375, 5), (71 + 52) / 2),
        (("ised-5-sar", 2450, 5, G, "limb"), 4 * 2.5),
        (("ised-5-sar", 2450, 5, W), 4 * 5),
        (("ised-5-sar", 2450, 5, W, "limb"), 4 * 5),
        (("ised-eirp", 2450, 199), None),
        (("ised-mpe", 2450, 199), None),
        (("eu-mpe", 2450, 199), None),
        (("eu-low-power", 10_000, 5, G, "limb"), 40),
        (("eu-low-power", 10_001, 5, G, "limb"), 20),
        (("eu-low-power", 10_000, 5, W, "limb"), 200),
        (("eu-low-power", 10_001, 5, W, "limb"), 100),
        (("fcc-pth", 299.9, 200), None),
        (("fcc-pth", 300, 200), 612),
        (("fcc-pth", 1499, 400), 2040 * 1.499),
        (("fcc-pth", 6000, 400), 3060),
        (("fcc-pth", 6000, 400, G, "limb"), 3060),
        (("fcc-pth", 6000, 400, W), 3060),
        (("fcc-pth", 6000.1, 400), None),
        (("fcc-pth", 2450, 400.1), None),
        (("fcc-erp", 100, 299_792.458 / 100 / (2 * pi) + 0.01), 3830 * 0.47714**2),
        (("fcc-erp", 100, 299_792.458 / 100 / (2 * pi) - 0.01), None),
        (("fcc-sar", 0.099, 5), None),
        (("fcc-sar", 0.1, 5), 150 / sqrt(0.1) * 4 / 2),
        (("fcc-sar", 99.9, 50), 150 / sqrt(0.1) * (1 + log10(100 / 99.9)) / 2),
        (("fcc-sar", 99.9, 51), (150 / sqrt(0.1) + 100 / 150) * (1 + log10(100 / 99.9))),
        (("fcc-sar", 100, 50), 3),
        (("fcc-sar", 100, 50.5), 3),
        (("fcc-sar", 100, 50.6), 150 / sqrt(0.1) + 100 / 150),
        (("fcc-sar", 1500, 60), 150 / sqrt(1.5) + 100),
        (("fcc-sar", 6000, 199.9), 150 / sqrt(6) + 1500),
        (("fcc-sar", 6000, 5, W), 3),
        (("fcc-sar", 6000.1, 5), None),
        (("fcc-sar", 2450, 200), None),
    ],
)
def test_edges_of_range(arguments, expected):
    assert limit(*arguments) == (expected and pytest.approx(expected, rel=1e-4))


def test_pth_gives_the_table_of_fcc_19_126():
    assert [round(limit("fcc-pth", 300, mm)) for mm in (5, 10, 15, 20)] == [39, 65, 88, 110]


def test_step_a_is_within_a_milliwatt_of_appendix_a():
    for mm, approximate_mw in zip((5, 10, 15, 20, 25), (10, 19, 29, 38, 48), strict=True):
        assert RULES["fcc-sar"].evaluate(Exposure(2450, mm, approximate_mw - 1, None)).met
        assert not RULES["fcc-sar"].evaluate(Exposure(2450, mm, approximate_mw + 1, None)).met


@pytest.mark.parametrize(
    ("rule", "mhz", "distance", "method"),
    [
        ("fcc", 6000, "199 mm", "fcc-sar"),
        ("fcc", 6001, "199 mm", "fcc-1mw"),
        ("fcc", 100_001, "199 mm", "none"),
        ("fcc-2021", 2450, "5 mm", "fcc-pth"),
        ("fcc-2021", 0.2, "1 m", "fcc-1mw"),
        ("fcc-2021", 0.05, "1 m", "none"),
        ("ised-6", 6000, "199 mm", "ised-6-sar"),
        ("ised-5", 6000, "199 mm", "ised-5-sar"),
        ("ised-6", 6001, "199 mm", "ised-1mw"),
        ("ised-6", 30_001, "199 mm", "none"),
        ("ised-6", 30_001, "200 mm", "ised-eirp"),
        ("ised-6", 9, "200 mm", "none"),
        ("eu", 2450, "199 mm", "eu-low-power"),
        ("eu", 2450, "200 mm", "eu-mpe"),
    ],
)
def test_a_set_chooses_its_method(folder, rule, mhz, distance, method):
    result = folder.one(rules=rule, channels=f"{mhz} MHz", distance=distance, tune_up="-10 dBm")
    assert (result.method, result.passed) == (method, method != "none")
    assert result.passed or "lab" in result.message


@pytest.mark.parametrize(
    ("rule", "mhz", "settings", "unverified"),
    [
        ("ised-6", 2450, {}, ["Table 11"]),
        ("ised-6", 2450, {"distance": "7 mm"}, ["Table 11", "distances"]),
        ("ised-5", 2450, {}, []),
        ("ised-5", 2440, {}, ["frequencies"]),
        ("ised-5", 2450, {"body_part": "limb"}, ["limb"]),
        ("ised-5", 2450, {"population": "occupational"}, ["occupational"]),
        ("fcc-2021", 2450, {"body_part": "limb"}, ["limb"]),
        ("fcc-2021", 2450, {}, []),
        ("fcc", 2450, {"body_part": "limb"}, []),
        ("ised-6", 2450, {"distance": "20 cm"}, []),
    ],
)
def test_unverified_figures_are_noted(folder, rule, mhz, settings, unverified):
    settings = {"distance": "5 mm", "tune_up": "2 mW"} | settings
    result = folder.one(rules=rule, channels=f"{mhz} MHz", **settings)
    assert len(result.unverified) == len(unverified)
    assert all(word in note for word, note in zip(unverified, result.unverified, strict=True))


@pytest.mark.parametrize(
    ("rule", "settings", "mass", "w_kg"),
    [
        ("fcc", {}, "1 g", 1.6),
        ("fcc-2021", {"body_part": "limb"}, "10 g", 4),
        ("ised-6", {"population": "occupational"}, "1 g", 8),
        ("ised-5", {"population": "occupational", "body_part": "limb"}, "10 g", 20),
        ("eu", {}, "10 g", 2),
        ("eu", {"body_part": "limb"}, "10 g", 4),
    ],
)
def test_lab_sar_limits(folder, rule, settings, mass, w_kg):
    def entry(value, mass):
        return f'{{ value = "{value} W/kg", mass = "{mass}", power = "17 dBm", distance = "0 mm" }}'

    other = "1 g" if mass == "10 g" else "10 g"
    settings = settings | {"rules": rule, "distance": "5 mm", "tune_up": "20 dBm", "duty": "10 %"}
    entries = f"[{entry(0.2, mass)}, {entry(0.5, mass)}, {entry(9, other)}]"
    result = folder.one(lab_sar=entries, **settings)
    assert (result.method, result.limit) == ("lab-sar", w_kg)
    assert result.value == pytest.approx(0.5 * 10**0.3)  # the duty cycle earns nothing
    unfit = folder.one(lab_sar=f"[{entry(0.2, other)}]", **settings)
    assert unfit.method != "lab-sar"
    assert f"an entry is over {other}" in " ".join(unfit.notes)


def test_mpe_alone_says_what_it_leaves_open(folder):
    notes = folder.one(rules="fcc-mpe", channels="100 MHz", distance="10 cm", tune_up="1 mW").notes
    assert "portable" in notes[0]
    assert "λ/2π" in notes[1]


def test_mpe_needs_a_gain_even_at_no_distance(folder):
    declaration = radio_table(rules="fcc-mpe", distance="0 mm", gain=None, tune_up="1 mW")
    assert "has no gain" in str(folder.refusal(declaration))


def test_a_band_and_a_headroom_carry_the_unverified_figures_behind_them(folder):
    # The worst of this band is above 6 GHz, where the limit is 1 mW; below, Table 11 has over 100.
    band = folder.one(rules="ised-6", channels="5900-6100 MHz", distance="60 mm", tune_up="0.5 mW")
    assert (band.method, "Table 11" in band.unverified[0]) == ("ised-1mw", True)
    # A limb's Pth at 5 mm is 2.5 × 2.75 mW, which leaves more room than the 1 mW exemption.
    limb = folder.one(rules="fcc-2021", distance="5 mm", body_part="limb", tune_up="0.5 mW")
    assert (limb.method, len(limb.unverified)) == ("fcc-pth", 1)


@pytest.mark.parametrize("name", RULES)
def test_every_rule_has_its_document_edition_and_clause(name):
    assert all(RULES[name].citation)
