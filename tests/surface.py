"""List the public surface of the installed release, one name a line.

To record a release, install it, run this file with the path of its checkout, and save what it
prints as data/surface/COMMIT.txt.
"""

import csv
import inspect
import json
import re
import subprocess
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from ruamel.yaml import YAML

import pytest_rfexposure
from pytest_rfexposure import hookspecs, model

#: What `load` returns is built of these.
PARTS_OF_A_DEVICE = ("Radio", "Mode", "Channel", "Transmitter", "Use", "Setting", "Sum", "Power")
#: Only the plugin makes these, so their constructors are not public.
MADE_BY_THE_PLUGIN = ("Bench", "Transmitter", "Use")
DECLARATION = """
[radio.r]
channels = ["2440 MHz"]
distance = "1 m"
gain = "0 dBi"
tune_up = "0 dBm"
measured = "0 dBm"
power_limit = "1 dBm"
[radio.s]
channels = ["915 MHz"]
distance = "1 m"
eirp = "0 dBm"
"""


def parameters(name, function):
    """Each with its position, if it can be given by position; and which calls are whole."""
    try:
        found = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    except ValueError:  # an exception that has no constructor of its own
        return
    for position, parameter in enumerate(found):
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        yield f"python {name}({where}: {parameter.name})"
        if parameter.default is not parameter.empty:
            yield f"python {name}({parameter.name} is optional)"


def attributes(kind):
    annotated = {name for base in kind.__mro__ for name in getattr(base, "__annotations__", {})}
    inherited = {*dir(tuple), *dir(Exception)}
    return [name for name in {*dir(kind), *annotated} - inherited if not name.startswith("_")]


def python_names():
    public = {name: getattr(pytest_rfexposure, name) for name in pytest_rfexposure.__all__}
    public |= {name: getattr(model, name) for name in PARTS_OF_A_DEVICE}
    for name, thing in public.items():
        yield f"python {name}"
        if name not in MADE_BY_THE_PLUGIN:
            yield from parameters(name, thing)
        for attribute in attributes(thing) if inspect.isclass(thing) else ():
            yield f"python {name}.{attribute}"
            if inspect.isfunction(method := getattr(thing, attribute, None)):
                yield from parameters(f"{name}.{attribute}", method)
    yield from (f"hook {name}" for name in dir(hookspecs) if name.startswith("pytest_"))


def output_of(folder, *arguments):
    done = subprocess.run([sys.executable, "-m", *arguments], cwd=folder, capture_output=True)
    return done.stdout.decode()


def flags(folder):
    usage = output_of(folder, "pytest", "--help")
    yield from (f"flag {flag}" for flag in re.findall(r"(?m)^  (--rf-[\w-]+)", usage))
    yield from (f"ini {name}" for name in re.findall(r"(?m)^  (rfexposure_\w+)", usage))
    commands = re.findall(r"(?m)^    (\w+) ", output_of(folder, "pytest_rfexposure", "--help"))
    for command in commands:
        yield f"command {command}"
        usage = output_of(folder, "pytest_rfexposure", command, "--help").partition("\n\n")[0]
        yield from (f"command {command} {flag}" for flag in re.findall(r"\[(-[\w-]+)", usage))


def keys(schema, path="key"):
    """The listed values of a JSON Schema, and its keys under the definitions that have them."""
    if isinstance(schema, list):
        for item in schema:
            yield from keys(item, path)
    elif isinstance(schema, dict):
        yield from (f"value {value}" for value in schema.get("enum", ()))
        for name, inner in schema.get("properties", {}).items():
            yield f"{path}.{name}"
            yield from keys(inner, f"{path}.{name}")
        for name, inner in schema.get("definitions", {}).items():
            yield from keys(inner, f"{path} {name}")
        for word in ("anyOf", "allOf", "items", "additionalProperties"):
            yield from keys(schema.get(word), path)


def report_fields(folder):
    """Of a run in which the power differs from what was approved."""
    declaration = folder / "a.rf.toml"
    declaration.write_text(DECLARATION)
    output_of(folder, "pytest", "--rf-update-baseline")
    declaration.write_text(DECLARATION.replace('tune_up = "0', 'tune_up = "1'))
    output_of(folder, "pytest", "--rf-report=r.json", "--rf-report=r.csv")
    report = json.loads((folder / "r.json").read_text("utf-8"))
    yield from (f"json {key}" for key in report)
    for result in report["results"]:
        yield f"test {result['id']}"
        yield from (f"json results.{key}" for key in result)
        for field in ("members", "changes"):
            yield from (f"json {field}.{key}" for entry in result[field] or () for key in entry)
    with (folder / "r.csv").open(encoding="utf-8-sig") as table:
        yield from (f"csv {column}" for column in next(csv.reader(table)))
    (folder / "a.h").write_text("#define TX_POWER 1")
    scanned = json.loads(output_of(folder, "pytest_rfexposure", "scan", "--json") or "{}")
    yield from (f"scan hits.{key}" for hit in scanned.get("hits", ()) for key in hit)


def ci_names(checkout):
    load = YAML(typ="safe").load
    if (action := checkout / "action.yml").exists():
        yield from (f"action input {name}" for name in load(action)["inputs"])
        hooks = load(checkout / ".pre-commit-hooks.yaml")
        yield from (f"pre-commit hook {hook['id']}" for hook in hooks)


def surface(checkout):
    schema = json.loads((files("pytest_rfexposure") / "declaration.schema.json").read_bytes())
    with tempfile.TemporaryDirectory() as folder:
        from_runs = {*flags(folder), *report_fields(Path(folder))}
    return {*python_names(), *keys(schema), *ci_names(checkout), *from_runs}


if __name__ == "__main__":
    print(*sorted(surface(Path(sys.argv[1]))), sep="\n")
