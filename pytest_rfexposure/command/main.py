"""The command line. Exit status: 0 met, 1 not met, 2 misuse."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from .. import __version__
from ..errors import InputError
from ..text.display import for_terminal


def _existing(text: str) -> Path:
    if not os.path.exists(text):
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(os.path.abspath(text))


def _parser() -> argparse.ArgumentParser:
    """The parser for every subcommand. Each names the module that runs it."""
    parser = argparse.ArgumentParser(
        prog="rfexposure", description="Hold firmware's transmit power to the rules."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, module: str, says: str) -> argparse.ArgumentParser:
        subcommand = commands.add_parser(name, help=says, description=says)
        subcommand.set_defaults(module=module)
        return subcommand

    init = command("init", "init", "draft a declaration from a scan of the firmware")
    init.add_argument("path", nargs="?", type=_existing, default=".", metavar="PATH")
    init.add_argument("--distance", metavar="D", help='from antenna to body, as in "20 cm"')
    init.add_argument("--gain", metavar="G", help='the peak antenna gain, as in "2 dBi"')
    init.add_argument("--tolerance", metavar="T", help='of the transmit power, as in "1 dB"')
    init.add_argument(
        "--markets",
        action="extend",
        nargs="+",
        metavar="M",
        help="any of us, ca, eu, uk. Default: us",
    )
    for subcommand in (
        command("approve", "gate", "record what is declared now as approved, in lock files"),
        command("check", "gate", "the release gate: meet every rule, and match what was approved"),
    ):
        subcommand.add_argument(
            "paths", nargs="*", type=_existing, metavar="PATH", help="folders or declarations"
        )
        subcommand.add_argument(
            "--report",
            action="append",
            default=[],
            metavar="[FORMAT:]FILE",
            help="write a report: json, md, csv, html or junit, by the extension unless named",
        )
        subcommand.add_argument(
            "--summary",
            choices=("brief", "worst", "all", "none"),
            help="a row per radio and mode (brief, the default); per radio, mode, rule and use "
            "(worst); per test (all); or no table",
        )
        subcommand.add_argument(
            "-v", dest="verbose", action="count", default=0, help="show each of many like failures"
        )
    scan = command("scan", "scan", "list the transmitters, and the places that set their power")
    scan.add_argument("path", nargs="?", type=_existing, default=".", metavar="PATH")
    scan.add_argument("--json", action="store_true", help='print {"hits": [...]}')
    scan.add_argument(
        "--ignored", action="store_true", help="list what matched a rule and was then ignored"
    )
    scan.add_argument("--explain", metavar="FILE:LINE", help="say why a line is watched, or is not")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if "--gain" in words[:-1]:  # argparse would take -2dBi for an option
        at = words.index("--gain")
        words[at : at + 2] = ["=".join(words[at : at + 2])]
    options = _parser().parse_args(words)
    if (
        options.command == "init"
        and options.markets
        and os.path.isdir(options.markets[-1])
        and options.markets[1:]
    ):
        options.path = _existing(options.markets.pop())  # as in `--markets us eu firmware/`
    try:
        status: int = import_module(f".{options.module}", __package__).run(options)
    except InputError as error:
        print(for_terminal(f"rfexposure {options.command}: {error}"), file=sys.stderr)
        return 2
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    return status
