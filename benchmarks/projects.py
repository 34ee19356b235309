"""The projects that the benchmark runs pytest in: each is its files, for a number of channels."""

from __future__ import annotations

Files = dict[str, str]

_SOURCE = 'unit = "dBm", tolerance = "1 dB"'


def _frequencies(count: int) -> list[str]:
    return [f"{2400 + place / 1000:.3f}" for place in range(count)]


def _declaration(channels: str, tune_up: str = '"0 ± 1 dBm"', rule: str = "fcc") -> Files:
    settings = f'rules = ["{rule}"]\ndistance = "5 mm"\ngain = "0 dBi"\ntune_up = {tune_up}'
    return {"device.rf.toml": f"[radio.r]\n{settings}\nchannels = {channels}\n"}


def _list(count: int, end: str = "") -> str:
    return "[\n" + "".join(f'"{mhz}{end} MHz",\n' for mhz in _frequencies(count)) + "]"


def idle(count: int) -> Files:
    """Items that do nothing: pytest's floor."""
    conftest = f"""
import pytest

class Idle(pytest.Item):
    def runtest(self):
        pass

class Idles(pytest.File):
    def collect(self):
        return [Idle.from_parent(self, name=f"item{{n}}") for n in range({count})]

def pytest_collect_file(file_path, parent):
    if file_path.suffix == ".idle":
        return Idles.from_parent(parent, path=file_path)
"""
    return {"conftest.py": conftest, "items.idle": ""}


def by_hand(count: int, dbm: float = 1.0) -> Files:
    """The same check with `pytest.mark.parametrize`."""
    test = f"""
import math, pytest

@pytest.mark.parametrize("mhz", [2400 + n / 1000 for n in range({count})])
def test_exclusion(mhz):
    milliwatts = math.floor(10 ** ({dbm} / 10) + 0.5)
    assert math.floor(milliwatts / 5 * math.sqrt(mhz / 1000) * 10 + 0.5) / 10 <= 3.0
"""
    return {"test_by_hand.py": test}


def listed(count: int) -> Files:
    return _declaration(_list(count))


def bands(count: int) -> Files:
    """The slowest rule set, which tries three methods, with a band for every item."""
    return _declaration(_list(count, "-2600"), rule="fcc-2021")


def table(count: int) -> Files:
    """Every channel, and its power, is a row of a CSV file."""
    rows = "".join(f"{mhz},{place % 7}\n" for place, mhz in enumerate(_frequencies(count)))
    return {"power.csv": f"mhz,dbm\n{rows}"} | _declaration(
        '{ file = "power.csv", key = "mhz", unit = "MHz" }',
        f'{{ file = "power.csv", key = "dbm", {_SOURCE}, where = {{ mhz = "{{mhz}}" }} }}',
    )


def header(size: int) -> Files:
    """One channel, whose power is a constant at the end of a vendor's header of `size` bytes."""
    block = (
        "/* Register {0}: see the reference manual. */\n#define REG{0}_POS ({0}U % 32U)\n"
        "#define REG{0}_MASK (0x1UL << REG{0}_POS)\n#if defined(PART_{0})\n"
        "typedef struct {{ volatile uint32_t CR, SR; }} Reg{0};\n#endif\n"
    )
    text = "".join(block.format(n) for n in range(size // len(block.format(5000))))
    source = f'{{ file = "vendor.h", key = "TX_DBM", {_SOURCE} }}'
    return {"vendor.h": f"{text}const int TX_DBM = 3;\n"} | _declaration(_list(1), source)


def failing(count: int) -> Files:
    return _declaration(_list(count), '"20 dBm"')
