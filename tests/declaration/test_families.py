"""One declaration for many builds: `extends`, `variants` and `[variant.PATTERN]`."""

import csv
import difflib
import random
import subprocess

import pytest

import pytest_rfexposure
from pytest_rfexposure import DeclarationError, check, load
from pytest_rfexposure.baseline import families
from pytest_rfexposure.baseline.format_2 import product

FAMILY = """
[device]
distance = "20 cm"
model = "M-{variant}"
variants = { files = "boards/*.json" }
[radio.r]
gain = "2 dBi"
channels = ["2440 MHz"]
tune_up = { file = "boards/{variant}.json", key = "dbm", unit = "dBm", tolerance = "1 dB" }
"""
LONE = '[radio.r]\nchannels = ["2440 MHz"]\ndistance = "20 cm"\neirp = "{} dBm"\n'


def boards(**dbm):
    return {f"boards/{name}.json": f'{{ "dbm": {value} }}' for name, value in dbm.items()}


def test_an_unreadable_variant_fails_by_name_and_blocks_the_approval(either):
    either.save({"device.rf.toml": FAMILY, **boards(a=4, b=5)})
    assert either.run("--rf-update-baseline").ret == 0
    lock = (either.path / "device.rf.lock").read_text()
    either.save({"boards/b.json": "{}"})
    run = either.run("--rf-update-baseline")
    verdicts = {one["id"].partition("::")[2]: one["verdict"] for one in run.report["results"]}
    assert verdicts == {"a::r::2440MHz-fcc": "pass", "b::readable": "fail", "baseline": "pass"}
    assert run.ret == 1
    assert "cannot be read: b" in run.flat
    assert (either.path / "device.rf.lock").read_text() == lock


def test_a_fault_of_every_variant_is_said_once(folder):
    error = folder.refusal(FAMILY.replace("2 dBi", "2 dB"), boards(a=4, b=5))
    assert [fault.line for fault in error.faults] == [7]


def test_variant_in_a_lone_device_is_no_absent_file(folder):
    source = (
        "{ file = ['a.conf', { optional = '{variant}.conf' }], key = 'P', unit = 'dBm', tolerance "
        "= '0 dB' }"
    )
    with pytest.raises(DeclarationError, match="Add `variants`"):
        folder.one({"a.conf": "P=1"}, tune_up=source)


@pytest.mark.parametrize(
    ("variants", "said"),
    [
        ('["a b", "a_b"]', "both a_b"),
        ('["watch"]', "cannot be called"),
        ("[]", "empty"),
        ('{ files = "*/*.json" }', "exactly one *"),
        ('{ files = "boards/*.json", exclude = "*" }', "leaves none"),
        ('{ sections = "env:*" }', "write variants as"),
        ('{ file = "none.ini", sections = "env:*" }', "none.ini"),
    ],
)
def test_unsound_variants(folder, variants, said):
    text = FAMILY.replace('{ files = "boards/*.json" }', variants)
    assert said in str(folder.refusal(text, boards(a=1)))


def test_later_files_win_and_a_setting_is_replaced_whole(folder):
    source = '{ file = "none.h", key = "P", unit = "dBm", tolerance = "9 dB" }'
    files = {
        "one.toml": f'[radio.r]\ntune_up = {source}\ngain = "1 dBi"\nchannels = ["1 GHz"]',
        "two.toml": '[device]\ndistance = "1 m"\n[radio.r]\neirp = "3 dBm"\ngain = "2 dBi"',
    }
    (result,) = folder.check('extends = ["one.toml", "two.toml"]\ndevice.distance = "2 m"', files)
    assert (result.power_dbm, result.gain_dbi, result.distance_mm) == (3, 2, 2000)
    assert result.place == "two.toml:4"


def test_an_extended_file_is_not_watched_as_firmware(folder):
    files = {"m.toml": LONE.format(3) + 'power_limit = "9 dBm"'}
    assert "m.toml" not in folder.approve('extends = "m.toml"\n[watch]', files)


@pytest.mark.parametrize("path", ["gone.toml", ".", "\\u0000"])
def test_a_missing_extended_file_is_named_at_its_line(folder, path):
    assert str(folder.refusal(f'\nextends = "{path}"')).startswith("device.rf.toml:2: ")


def test_the_python_interface_and_the_bench_take_a_variant(project):
    test = (
        "def test_{0}(rfexposure):\n    rfexposure.measured('device.rf.toml', radio='r', "
        "frequency='2440 MHz', power='8 dBm'{1})\n"
    )
    tests = [test.format(name, f", variant='{name}'") for name in "ab"] + [test.format("c", "")]
    project.save({"device.rf.toml": FAMILY, "test_x.py": "".join(tests), **boards(a=4, b=9)})
    assert next(load(project.declaration, variant="b").channels()).transmitter.power_dbm == 10
    with pytest.raises(DeclarationError, match="one of a, b"):
        load(project.declaration)
    run = project.run("test_x.py")
    run.assert_outcomes(passed=1, failed=2)
    assert {one["variant"]: one["verdict"] for one in run.report["results"]} == {
        "a": "fail",
        "b": "pass",
    }


def test_a_new_board_adds_a_few_lines_and_two_branches_merge(folder):
    base = folder.approve(FAMILY, boards(b=4, d=4, f=7))
    sides = {}
    for name in "ce":
        sides[name] = folder.approve(files=boards(**{name: 9}))
        diff = [line[0] for line in difflib.ndiff(base.splitlines(), sides[name].splitlines())]
        assert (diff.count("-"), diff.count("+") <= 8) == (0, True)
        (folder.path / f"boards/{name}.json").unlink()
        folder.save({"device.rf.lock": base})
    assert base.count("gain =") == 1
    folder.save({"base": base, "device.rf.lock": sides["c"], "e": sides["e"], **boards(c=9, e=9)})
    subprocess.run(
        ["git", "merge-file", "device.rf.lock", "base", "e"], cwd=folder.path, check=True
    )
    assert all(one.passed for one in check(folder.declaration))


def test_variants_that_are_alike_stand_once_in_the_lock_file(folder):
    alike = FAMILY.replace("M-{variant}", "M").replace("boards/{variant}", "boards/a") + (
        '[variant.far]\nnames = ["x", "y"]\n'
        'radio.r = { gain = "3 dBi", loss = "1 dB", duty = "50 %", margin = "1 dB" }\n'
    )
    assert 'y = "like x"' in folder.approve(alike, boards(a=4, b=4, c=4, x=4, y=4))
    assert all(one.passed for one in check(folder.declaration))
    (change,) = folder.check(alike + '[variant.y]\nradio.r.gain = "4 dBi"\n')[-1].changes
    assert (change["variants"], change["change_db"]) == (["y"], 1)


def test_one_change_in_many_variants_is_one_difference(folder):
    folder.approve(FAMILY, boards(a=4, b=5, c=6))
    (folder.path / "boards/c.json").unlink()
    gain, gone = folder.check(FAMILY.replace("2 dBi", "3 dBi"))[-1].changes
    assert (gain["variants"], gain["change_db"]) == (["a", "b"], 1)
    assert (gone["variants"], gone["new"]) == (["c"], "removed")


def test_any_family_comes_back_from_its_lock_tables():
    pick, before = random.Random(5), {}

    def table(*keys):
        return {key: pick.choice("xy") for key in keys if pick.random() < 0.7}

    def radio():
        modes = {name: table("gain") for name in pick.sample("mno", pick.randint(0, 2))}
        return {"channels": "1 MHz", **table("loss")} | ({"mode": modes} if modes else {})

    for _ in range(200):
        variants = {
            name: {
                "device": {"name": "n"},
                "radio": {one: radio() for one in pick.sample("rs", pick.randint(1, 2))},
            }
            for name in pick.sample("abcde", pick.randint(1, 5))
        }
        before = families.folded(variants, before)
        for name, tables in families.unfolded(before).items():
            assert product(tables) == product(variants.pop(name))
        assert not variants


def test_each_firmware_file_is_parsed_once(folder):
    parsed = []

    class Counting(pytest_rfexposure.Reader):
        name = "counting"

        def parse(self, file):
            parsed.append(file.name)
            return file

        def select(self, file, query):
            return [pytest_rfexposure.RawValue(query.key, int(query.key), file.at(1))]

    class Plugin:
        def pytest_rfexposure_readers(self):
            return [Counting()]

    text = FAMILY.replace('{ files = "boards/*.json" }', '["1", "2", "3"]').replace(
        '"boards/{variant}.json", key = "dbm"', '"t", format = "counting", key = "{variant}"'
    )
    assert [one.power_dbm for one in folder.check(text, {"t": ""}, plugins=[Plugin()])] == [2, 3, 4]
    assert parsed == ["t"]


def test_a_green_run_of_200_variants_is_short_and_leads_with_the_least_headroom(project):
    project.save({"device.rf.toml": FAMILY, **boards(**{f"v{n:03}": n % 25 for n in range(200)})})
    project.run("--rf-update-baseline")
    run = project.run()
    rows = [line.split()[:2] for line in run.outlines if line.startswith("v0")]
    assert (run.ret, rows[0], rows[1]) == (0, ["v024", "+7"], ["v023", "+7"])
    assert len(run.outlines) <= 60
    assert f"and {200 - 8 * len(rows)} more" in run.text
    project.save(boards(w=0))
    project.run("--rf-report=x.html")
    assert "9, listed at the end" in (project.path / "x.html").read_text("utf-8")
    assert project.run("--rf-summary=all").text.count("fcc-mpe ") >= 200


def test_many_declarations_are_as_short(project):
    project.save({f"d{n}.rf.toml": LONE.format(n / 4) for n in range(80)})
    project.command("approve")
    summary = project.run().text.partition("RF exposure")[2]
    assert summary.count("\n") < 40
    assert summary.index("d79") < summary.index("d78")


def test_reports_know_variants_and_can_be_written_for_each(project):
    project.save({"device.rf.toml": FAMILY, **boards(a=4, b=4, c=40)})
    reports = ("all.html", "all.md", "all.csv", "one/{variant}.html")
    project.run(*(f"--rf-report={name}" for name in reports))
    text = {path.name: path.read_text("utf-8-sig") for path in project.path.rglob("[abc]*.*")}
    assert [row["variant"] for row in csv.DictReader(text["all.csv"].splitlines())] == [*"abc"]
    assert (text["all.html"].count("<article"), "M-a (a); M-b (b)" in text["all.html"]) == (2, True)
    assert "### device: a, b" in text["all.md"]
    assert ("M-a" in text["a.html"], "M-b" in text["a.html"]) == (True, False)
    assert ("FAILED" in text["a.html"], "FAILED" in text["c.html"]) == (False, True)


def test_selecting_one_variant(project):
    project.save({"device.rf.toml": FAMILY, **boards(alpha=4, bravo=40)})
    project.run("device.rf.toml::alpha", "--rf-report=x.html").assert_outcomes(passed=1)
    assert "bravo" not in (project.path / "x.html").read_text()
    project.run("-k", "bravo").assert_outcomes(failed=1, deselected=1)
    project.run("--lf").assert_outcomes(failed=1, deselected=1)


@pytest.mark.parametrize(("name", "arguments"), [("rf.toml", ()), ("x.toml", ("x.toml",))])
def test_a_file_that_only_extends_is_collected(project, name, arguments):
    project.save({name: 'extends = "m.toml"', "m.toml": LONE.format(3)})
    project.run(*arguments).assert_outcomes(passed=1)
