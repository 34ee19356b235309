"""Time scans and whole pytest runs, and print the figures of docs/measurements.md.

Usage: python benchmarks/run.py [CHANNELS ...]     (Linux only)
       python benchmarks/run.py --firmware CLONE ...
"""

from __future__ import annotations

import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from multiprocessing import Process
from pathlib import Path
from typing import NamedTuple

import projects

SIZES = (3_000, 30_000)
OURS = {
    "a list": projects.listed,
    "bands": projects.bands,
    "a CSV table": projects.table,
    "a list with a filing": projects.filed,
}
ENVIRONMENT = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONDONTWRITEBYTECODE": ""}
GREP = ["git", "grep", "-iE", "power|pwr|dbm"]
COMMAND = [sys.executable, "-m", "pytest_rfexposure"]


class Cost(NamedTuple):
    seconds: float
    kib: float
    lines: int
    clock: float = 0.0


def save(folder: str, files: projects.Files) -> None:
    for name, text in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text(text, encoding="utf-8")


def timed(command: list[str], folder: str, expected_exit: int | None = 0) -> Cost:
    started = time.monotonic()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        lines = output.readlines()
    if expected_exit not in (None, process.returncode):
        sys.exit(b"".join(lines[-20:]).decode())
    return Cost(
        usage.ru_utime + usage.ru_stime, usage.ru_maxrss, len(lines), time.monotonic() - started
    )


def run_once(files: projects.Files, expected_exit: int) -> Cost:
    plugin = ["-p", "pytest_rfexposure.plugin"] if "device.rf.toml" in files else []
    with tempfile.TemporaryDirectory() as folder:
        save(folder, {"pytest.ini": "[pytest]", **files})
        return timed([sys.executable, "-m", "pytest", "-q", *plugin], folder, expected_exit)


def costs(each: dict[str, projects.Files], rounds: int, expected_exit: int = 0) -> dict[str, Cost]:
    """The middle one of several rounds, by total time.

    A round's runs share one processor at once, so a change in its speed falls on all alike.
    """
    with ThreadPoolExecutor(len(each)) as pool:
        run = partial(run_once, expected_exit=expected_exit)
        taken = [list(pool.map(run, each.values())) for _ in range(rounds)]
    middle = sorted(taken, key=lambda one: sum(cost.seconds for cost in one))[rounds // 2]
    return dict(zip(each, middle, strict=True))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def throughput(sizes: list[int]) -> None:
    heading("Channels", "Declared as", "Seconds", "÷ idle", "÷ by hand", "KiB an item")
    makers = {"idle": projects.idle, "by hand": projects.by_hand, **OURS}
    empty = costs({name: make(1) for name, make in OURS.items()}, 3)
    for size in sizes:
        found = costs(
            {name: make(size) for name, make in makers.items()}, 3 if size < 20_000 else 1
        )
        for name in OURS:
            seconds, kib, *_ = found[name]
            ratios = (f"{seconds / found[other].seconds:.2f}" for other in ("idle", "by hand"))
            row(
                f"{size:,}",
                name,
                f"{seconds:.2f}",
                *ratios,
                f"{(kib - empty[name].kib) / size:.1f}",
            )


def growth(sizes: list[int]) -> None:
    """One large run beside ten runs of a tenth of its size, which last about as long."""

    def mean_seconds(files: projects.Files, runs: int) -> float:
        return statistics.mean(run_once(files, 0).seconds for _ in range(runs))

    makers = {"idle": projects.idle, **OURS}
    heading("Ten times the channels", *makers)
    for size in (size for size in sizes if size * 10 in sizes):
        ratios = []
        for make in makers.values():
            with ThreadPoolExecutor(2) as pool:
                small, large = pool.map(mean_seconds, (make(size), make(size * 10)), (10, 1))
            ratios.append(f"{large / small:.1f}")
        row(f"{size:,} to {size * 10:,}", *ratios)


def headers() -> None:
    heading("C header", "Seconds added")
    found = costs({f"{mb} MB": projects.header(int(mb * 2**20)) for mb in (0, 0.5, 2, 8)}, 3)
    for name in list(found)[1:]:
        row(name, f"{found[name].seconds - found['0 MB'].seconds:.2f}")


def families() -> None:
    heading("Variants", "Seconds added", "MiB added", "Lines printed")
    found = costs({f"{count:,}": projects.family(count) for count in (1, 200, 2000)}, 1)
    for name, (seconds, kib, lines, _) in list(found.items())[1:]:
        one = found["1"]
        row(name, f"{seconds - one.seconds:.2f}", f"{(kib - one.kib) / 1024:.0f}", lines)


def build_output() -> None:
    heading("Build output", "Seconds added")
    with tempfile.TemporaryDirectory() as folder:
        image = projects.image(Path(folder), 50 << 20)
        each = {
            "none": projects.listed(1),
            "compile_commands.json, 50 MB": projects.build_commands(50 << 20),
            f"ELF image, {Path(folder, 'fw.elf').stat().st_size >> 20} MB": image,
        }
        found = costs(each, 1)
    for name in list(found)[1:]:
        row(name, f"{found[name].seconds - found['none'].seconds:.2f}")


def scan_costs(make: Callable[[], projects.Files], *commands: list[str]) -> list[Cost]:
    """Of `git grep`, and then of each command, in a repository of these files."""
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, as a child's peak memory starts from its parent's.
        writer = Process(target=lambda: save(folder, make()))
        writer.start()
        writer.join()
        timed(["sh", "-c", "git init -q && git add ."], folder)
        ours = ([*COMMAND, *command, "--no-cache"] for command in commands)
        return [timed(one, folder) for one in (GREP, *ours)]


def watch() -> None:
    """By the clock, with every core."""
    heading("Tree", "Seconds", "÷ `git grep`")
    trees = {
        "5,000 files, 40 MB": partial(projects.firmware, 5_000),
        "50,000 files, 400 MB": partial(projects.firmware, 50_000),
    }
    for name, make in trees.items():
        grep, scan = scan_costs(make, ["scan"])
        row(name, f"{scan.clock:.1f}", f"{scan.clock / grep.clock:.0f}")


def peak_mib(command: list[str], folder: str) -> float:
    """Of a command and its helpers together."""
    peak_kib = 0
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        ask = ["ps", "-o", "rss=", "--pid", str(process.pid), "--ppid", str(process.pid)]
        while process.poll() is None:
            sizes = subprocess.run(ask, capture_output=True).stdout.split()
            peak_kib = max(peak_kib, sum(map(int, sizes)))
            time.sleep(0.05)
    return peak_kib / 1024


def real_firmware(clones: list[str]) -> None:
    """By the clock, with every core, in a copy of each clone."""
    titles = ("`git grep`", "First `scan`", "First `check`", "After one edit", "`replay` of 100")
    heading("Firmware", *titles, "Peak MiB")
    for clone in clones:
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(clone, folder, symlinks=True, dirs_exist_ok=True)
            row(Path(clone).name, *costs_on_firmware(folder))


def costs_on_firmware(folder: str) -> list[str]:
    def middle(command: list[str], before: Callable[[], object] = lambda: None) -> str:
        """The middle one of five runs, in seconds."""
        clocks = []
        for _ in range(5):
            before()
            clocks.append(timed(command, folder).clock)
        return f"{statistics.median(clocks):.2f}"

    forget = partial(shutil.rmtree, Path(folder, ".git", "rfexposure"), ignore_errors=True)
    scan, check = [*COMMAND, "scan"], [*COMMAND, "check"]
    grep, first_scan = middle(GREP), middle(scan, forget)
    replay = timed([*COMMAND, "replay", "--last", "100"], folder, None).clock
    mib = peak_mib([*scan, "--no-cache"], folder)

    hits = json.loads(subprocess.check_output([*scan, "--json"], cwd=folder))["hits"]
    with_a_place = Path(folder, hits[0]["file"])

    def edit() -> None:
        with_a_place.write_bytes(with_a_place.read_bytes() + b"\n")

    declaration = projects.listed(1)["device.rf.toml"]
    save(folder, {"device.rf.toml": f"{declaration}\n[watch]\n"})
    timed([*COMMAND, "approve"], folder)
    checks = middle(check, forget), middle(check, edit)
    return [grep, first_scan, *checks, f"{replay:.0f}", f"{mib:.0f}"]


def on_a_build(units: int = 1_000) -> None:
    """By the clock, as both use every core."""
    heading("Units", "`-E` alone, seconds", "`scan --build`", "÷ `-E`", "Peak MiB")
    with tempfile.TemporaryDirectory() as folder:
        writer = Process(target=lambda: save(folder, projects.built(units)))
        writer.start()
        writer.join()
        each = f"ls part*/*.c | xargs -P {os.cpu_count()} -n 1 gcc -I. -E > /dev/null"
        ours = [*COMMAND, "scan", "--build", "build"]
        alone, scan = (timed(command, folder) for command in (["sh", "-c", each], ours))
    ratio, mib = scan.clock / alone.clock, scan.kib / 1024
    row(f"{units:,}", f"{alone.clock:.1f}", f"{scan.clock:.1f}", f"{ratio:.1f}", f"{mib:.0f}")


def drafting() -> None:
    heading("`init` on", "Seconds", "÷ `scan`", "Peak MiB")
    init = ["init", "--distance", "20 cm", "--gain", "0 dBi", "--tolerance", "1 dB"]
    _, scan, draft = scan_costs(partial(projects.firmware, 5_000), ["scan"], init)
    ratio = draft.seconds / scan.seconds
    row("5,000 files", f"{draft.seconds:.2f}", f"{ratio:.1f}", f"{draft.kib / 1024:.0f}")


def failures() -> None:
    heading("2,000 failures", "Seconds", "Lines printed")
    each = {"the plugin": projects.failing(2000), "by hand": projects.by_hand(2000, 20)}
    for name, cost in costs(each, 1, expected_exit=1).items():
        row(name, f"{cost.seconds:.2f}", f"{cost.lines:,}")


def import_share() -> None:
    shares = []
    for _ in range(15):
        code = "import pytest; import pytest_rfexposure.plugin"
        command = [sys.executable, "-X", "importtime", "-c", code]
        log = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True).stderr
        top = dict(one[::-1] for one in re.findall(r"(\d+) \| (pytest\S*)\n", log))
        shares.append(int(top["pytest_rfexposure.plugin"]) / int(top["pytest"]))
    print(
        f"\nImporting the plugin takes {statistics.median(shares):.1%} of pytest's own import time."
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--firmware"]:
        real_firmware(sys.argv[2:])
        sys.exit()
    on_a_build()
    watch()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    chosen = [int(size) for size in sys.argv[1:]] or list(SIZES)
    drafting()
    families()
    throughput(chosen)
    growth(chosen)
    headers()
    build_output()
    failures()
    import_share()
