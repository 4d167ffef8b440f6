"""The `referral` command: start the dashboard or a classroom, write an example, or rerun a saved analysis."""

import argparse
import io
import sys
from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

from referral_core.cli.console import say
from referral_core.errors import DataError, FitError
from referral_core.launcher import LOOPBACK, start_classroom, start_dashboard

_OWN_FLAGS = ("-h", "--help", "--version")
_INTERRUPTED = 130
# Not the dashboard's own port, so that the two can run side by side.
_CLASSROOM_PORT = 8600
_HIGHEST_PORT = 65_535


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    # Some consoles cannot show a ν or a name with accents, which is no reason to fail.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if not words or (words[0].startswith("-") and words[0] not in _OWN_FLAGS):
            start_dashboard(words)
        else:
            _carry_out(_parser().parse_args(words))
    except (DataError, FitError) as error:
        say(f"Error: {error}")
        return 1
    except OSError as error:
        say(f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}")
        return 1
    except KeyboardInterrupt:
        say("Stopped.")
        return _INTERRUPTED
    return 0


def _carry_out(options: argparse.Namespace) -> None:
    if options.command == "classroom":
        start_classroom(options.address, options.port)
        return
    # The statistics take seconds to load, which neither --help nor a starting server should wait for.
    from referral_core.cli.files import rerun, write_example

    if options.command == "example":
        write_example(options.folder, options.overwrite)
    else:
        rerun(options.analysis, options.data, options.out, options.formats, options.overwrite)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "referral",
        description="Correct a specialist clinic's cohort for referral bias. With no command, start the "
        "dashboard, passing on any of Streamlit's flags, such as --server.port 8600.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"referral-core {version('referral-core')}")
    commands = parser.add_subparsers(dest="command", required=True)
    add = partial(commands.add_parser, allow_abbrev=False)
    example = add("example", help="write a simulated clinic.csv and its analysis.json")
    example.add_argument("folder", metavar="DIR", type=Path, help="the folder to write to")
    run = add("run", help="rerun a saved analysis, and write its briefing and tables")
    run.add_argument("analysis", metavar="ANALYSIS", type=Path, help="a saved analysis")
    run.add_argument("data", metavar="DATA", type=Path, help="the clinic's file")
    run.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder to write to")
    run.add_argument(
        "--formats",
        metavar="LIST",
        default="html,xlsx",
        help="any of html (briefing.html), xlsx (tables.xlsx), docx (briefing.docx) and pptx (slides.pptx), "
        "with commas between (default: %(default)s)",
    )
    for command in (example, run):
        command.add_argument("--overwrite", action="store_true", help="replace files that are already there")
    classroom = add("classroom", help="serve the lessons and the examples to a class, with no uploads")
    classroom.add_argument(
        "--address",
        default=LOOPBACK,
        help="this computer's address or name on the class's network (default: this computer only)",
    )
    classroom.add_argument("--port", type=_port, default=_CLASSROOM_PORT, help="(default: %(default)s)")
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= _HIGHEST_PORT:
        raise argparse.ArgumentTypeError(f"a port is a whole number from 1 to {_HIGHEST_PORT}")
    return int(text)
