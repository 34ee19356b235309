"""The calls that start a transceiver's driver afresh, whatever its object is called."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..catalogue.tables import table
from ..firmware.evidence import Evidence
from ..firmware.files.index import File
from ..firmware.parse.mentions import Mention
from .found import Shown


class DriverStart(NamedTuple):
    evidence: Evidence
    call: Mention
    #: The object that it starts.
    driver: str


def driver_starts(shown: Shown) -> Iterator[DriverStart]:
    """Each call such as `radio.begin()`, on an object whose type names a transceiver."""
    starts_it = table("starts", shown.edition).pattern("of_a_driver").fullmatch
    for name, driver in sorted(_drivers_by_name(shown).items()):
        for file in filter(shown.is_run, _programs_with(name, shown)):
            for call in file.parsed.mentioning(name):
                if call.kind == "call" and call.path[-1:] == (name,) and starts_it(call.name):
                    line = Evidence.of(file.name, call, f"{name}.{call.name}()")
                    yield DriverStart(line, call, driver)


def _drivers_by_name(shown: Shown) -> dict[str, str]:
    """Each driver's object, by its own name and by that of any object that is made around it."""
    types = {
        sign.evidence.text
        for sign in shown.signs
        if sign.chip and sign.chip.kind == "transceiver" and not sign.is_setting
    }
    drivers = {
        name: name
        for type_name in types
        for file in _programs_with(type_name, shown)
        for name in _objects(file, type_name)
    }
    around = table("starts", shown.edition).pattern("around_a_driver")
    return drivers | {
        wrapper: name
        for name in sorted(drivers)
        for file in _programs_with(name, shown)
        for wrapper in _wrappers(file, name, around)
    }


def _programs_with(word: str, shown: Shown) -> Iterator[File]:
    return (file for file in shown.files.values() if file.is_program and file.has_word(word))


def _objects(file: File, type_name: str) -> Iterator[str]:
    """The variables and parameters that a file declares with a type, or gives an object of it."""
    for before, rest in file.uses(type_name):
        declared = re.match(r"\w+[\s*&]+(\w+)\s*[=;({,)]", rest)
        if found := declared or re.search(r"(\w+)\s*=\s*(?:new\s+)?[\w.]*$", before):
            yield found[1]


def _wrappers(file: File, driver: str, types: re.Pattern[str]) -> Iterator[str]:
    """The objects that are made around a driver, as in `RHMesh manager(driver, 1)`."""
    for before, _ in file.uses(driver):
        if (made := re.search(r"(\w+)\s+(\w+)\s*\(\s*$", before)) and types.fullmatch(made[1]):
            yield made[2]
