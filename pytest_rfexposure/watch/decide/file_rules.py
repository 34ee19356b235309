"""The rules by which a whole file is ignored. The catalogue has each one's reason and examples."""

from __future__ import annotations

import re
from collections.abc import Callable

from ...text.words import words
from ..files.index import File

_ASSERTS = re.compile(
    rb" (?:TEST_ASSERT|TEST_CASE|RUN_TEST|EXPECT_|ASSERT_[ETN]|zassert|BOOST_CHECK|REQUIRE |pytest "
    rb"|unittest |LLVMFuzzer)"
)
_MOST_STATEMENTS_ON_A_LINE = 100


def unit_test(file: File) -> bool:
    return file.is_test and bool(_ASSERTS.search(file.words))


def scripted_mock(file: File) -> bool:
    name = file.name.rpartition("/")[2]
    return name.endswith((".js", ".ts", ".lua", ".py")) and bool({"mock", "mocks"} & {*words(name)})


def minified_script(file: File) -> bool:
    """Whether it is a bundler's output. A long string, as of an image, has no such statements."""
    lines = file.text.split("\n") if file.kind == "script" else []
    return any(line.count(";") > _MOST_STATEMENTS_ON_A_LINE for line in lines)


IGNORES: dict[str, Callable[[File], bool]] = {
    "unit-test": unit_test,
    "minified-script": minified_script,
    "scripted-mock": scripted_mock,
}
