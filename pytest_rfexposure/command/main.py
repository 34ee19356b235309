"""The command line. Exit status: 0 met, 1 not met, 2 misuse."""

from __future__ import annotations

import argparse
import os
import re
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

from .. import __version__
from ..errors import InputError
from ..text.display import for_terminal, printable


def _existing(text: str) -> Path:
    if not os.path.exists(text):
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(os.path.abspath(text))


def _text(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("this must not be empty")
    return printable(text).strip()


def _count(text: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,6}", text):
        raise argparse.ArgumentTypeError("give a whole number from 1")
    return int(text)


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
        help="where it is sold, as in: us eu. Default: us",
    )
    filing = command("filing", "filing", "write down today's values as what the lab tested")
    filing.add_argument("path", nargs="?", type=_existing, default=".", metavar="PATH")
    filing.add_argument("--id", required=True, type=_text, help="the number of the lab's report")

    approve = command("approve", "gate", "record what is declared now as approved, in lock files")
    approve.add_argument(
        "--waive",
        type=_text,
        metavar="REASON",
        help="first add to the declaration the narrowest waivers for the rules that fail now",
    )
    for subcommand in (
        approve,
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
            help="write a report: json, md, csv, html, junit or gitlab, by the extension "
            "unless named",
        )
        subcommand.add_argument(
            "--summary",
            choices=("brief", "worst", "all", "none"),
            help="a row per radio and mode (brief, the default); per radio, mode, rule and use "
            "(worst); per test (all); or no table",
        )
        subcommand.add_argument(
            "-v", dest="verbose", action="count", default=0, help="show every failure and note"
        )
    scan = command("scan", "scan", "list the transmitters, and the places that set their power")
    scan.add_argument("path", nargs="?", type=_existing, default=".", metavar="PATH")
    scan.add_argument("--json", action="store_true", help='print {"hits": [...]}')
    scan.add_argument(
        "--ignored", action="store_true", help="list what matched a rule and was then ignored"
    )
    scan.add_argument("--explain", metavar="FILE:LINE", help="say why a line is watched, or is not")
    for subcommand in (init, scan):
        subcommand.add_argument(
            "--build",
            type=_existing,
            metavar="DIR",
            help="read the firmware as the compiler does, by the compile_commands.json in DIR",
        )
    _add_history(command)
    for subcommand in commands.choices.values():
        subcommand.add_argument(
            "--no-cache", action="store_true", help="use nothing that an earlier scan has found"
        )
    return parser


def _add_history(command: Callable[[str, str, str], argparse.ArgumentParser]) -> None:
    diff = command("diff", "history", "say what changed for the radio between two revisions")
    diff.add_argument("old", metavar="OLD", help="a tag, branch or commit")
    diff.add_argument("new", nargs="?", metavar="NEW", help="another. Default: the work tree")
    replay = command("replay", "history", "list the commits that the gate would have stopped")
    replay.add_argument("--last", type=_count, default=100, metavar="N", help="default: 100")
    for subcommand in (diff, replay):
        subcommand.add_argument(
            "--report",
            action="append",
            default=[],
            metavar="[FORMAT:]FILE",
            help="write a report: md, json or html, by the extension unless named",
        )
        subcommand.add_argument(
            "--exclude",
            action="append",
            default=[],
            metavar="PATTERN",
            help="leave out these files, as `exclude` in [watch] does",
        )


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
