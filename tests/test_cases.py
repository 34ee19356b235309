"""Worked cases, kept as data in cases/.

A case has a `declaration` and perhaps other `files`. Then either `error`, words that the error
must hold, with `error_line`; or `expect`, fields of the results that `where` selects, with `count`
per check and `ids`. A number must match within 0.1 %; `printed` allows half the last digit or
1 %; `near` takes `within`; `contains` is a substring.
Or `after`, the files as they are after a change to the approved project.
"""

import json
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
import tomli

from pytest_rfexposure import DeclarationError, check

FILES = {
    path.stem: tomli.loads(path.read_text("utf-8"))
    for path in sorted((Path(__file__).parent / "cases").glob("*.toml"))
}
FILINGS = FILES.pop("filings")["row"]
CHANGES = {
    f"{stem}/{name}": case
    for stem, cases in FILES.items()
    for name, case in cases.items()
    if "after" in case
}
CASES = {
    f"{stem}/{name}": case
    for stem, cases in FILES.items()
    for name, case in cases.items()
    if "after" not in case
}


def files_of(case, folder):
    return {
        name: text.replace("{root}", folder.path.as_posix())
        for name, text in case.get("files", {}).items()
    }


def assert_matches(actual, expected):
    match expected:
        case {"printed": printed}:
            half_digit = 0.5005 * 10.0 ** Decimal(printed).as_tuple().exponent
            assert actual == pytest.approx(float(printed), rel=0.01, abs=half_digit)
        case {"near": near, "within": within}:
            assert actual == pytest.approx(near, abs=within)
        case {"contains": part}:
            assert part in json.dumps(actual, ensure_ascii=False)
        case dict():
            for field, wanted in expected.items():
                assert_matches(actual[field], wanted)
        case int() | float():
            assert actual == pytest.approx(expected, rel=1e-3)
        case _:
            assert actual == expected


@pytest.mark.parametrize("name", [name for name in CASES if "expect" in CASES[name]])
def test_results(folder, name):
    case = CASES[name]
    results = folder.check(case["declaration"], files_of(case, folder))
    counts = Counter(result.check for result in results)
    assert {check: counts[check] for check in case.get("count", {})} == case.get("count", {})
    if "ids" in case:
        assert sorted(result.name for result in results) == sorted(case["ids"])
    for expected in map(dict, case["expect"]):
        where = expected.pop("where", {})
        chosen = [one._asdict() for one in results if where.items() <= one._asdict().items()]
        assert chosen
        for fields in chosen:
            assert_matches(fields, expected)


@pytest.mark.parametrize("name", [name for name in CASES if "expect" not in CASES[name]])
def test_refusals(folder, name):
    case = CASES[name]
    error = folder.refusal(case["declaration"], files_of(case, folder))
    for word in case["error"]:
        assert word in str(error)
    if "error_line" in case:
        assert case["error_line"] in [fault.line for fault in error.faults]


@pytest.mark.parametrize("row", FILINGS, ids=lambda row: row["source"][-40:])
def test_public_filings(folder, row):
    (result,) = folder.check(f"radio.r = {{ {row['radio']} }}")
    assert_matches(result._asdict(), row["expect"])


@pytest.mark.parametrize("name", CHANGES)
def test_changes(folder, name):
    case = CHANGES[name]
    folder.approve(case["declaration"], case["files"])
    for file, text in case["after"].items():
        folder.save({file: text}) if text else (folder.path / file).unlink()
    try:
        said = "".join(result.message or "" for result in check(folder.declaration))
    except DeclarationError as error:
        said = str(error)
    assert case["stops"] in said if case["stops"] else not said
