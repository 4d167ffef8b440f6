"""The `referral` command: start the dashboard, write an example, or rerun a saved analysis."""

import argparse
import io
import sys
from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

from referral_core.analysis.checking import run_checks
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.extras import extra_name, run_extra
from referral_core.analysis.results import Results
from referral_core.analysis.saved.file import read_analysis, write_analysis
from referral_core.analysis.saved.restoring import check_outside, restore
from referral_core.analysis.settings import Source
from referral_core.errors import DataError, FitError
from referral_core.launcher import start_dashboard
from referral_core.reading import limits
from referral_core.report.documents import summary
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.document import briefing_html
from referral_core.report.documents.workbook import briefing_workbook

_OWN_FLAGS = ("-h", "--help", "--version")
_EXPORTS = {"briefing.html": briefing_html, "tables.xlsx": briefing_workbook}
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    # Some consoles cannot show a ν or a name with accents, which is no reason to fail.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if not words or (words[0].startswith("-") and words[0] not in _OWN_FLAGS):
            start_dashboard(words)
        elif (options := _parser().parse_args(words)).command == "example":
            _write_example(options.folder, options.overwrite)
        else:
            _run(options.analysis, options.data, options.out, options.overwrite)
    except (DataError, FitError) as error:
        _say(f"Error: {error}")
        return 1
    except OSError as error:
        _say(f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}")
        return 1
    except KeyboardInterrupt:
        _say("Stopped.")
        return _INTERRUPTED
    return 0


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
    run = add("run", help="rerun a saved analysis, and write briefing.html and tables.xlsx")
    run.add_argument("analysis", metavar="ANALYSIS", type=Path, help="a saved analysis")
    run.add_argument("data", metavar="DATA", type=Path, help="the clinic's file")
    run.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder to write to")
    for command in (example, run):
        command.add_argument("--overwrite", action="store_true", help="replace files that are already there")
    return parser


def _write_example(folder: Path, overwrite: bool) -> None:
    source = Source("clinic.csv", HEPATITIS.source.content, HEPATITIS.truth)
    files = {source.name: source.content, "analysis.json": write_analysis(source, HEPATITIS.analysis)}
    _check_room(folder, list(files), overwrite)
    _write(folder, files)
    _say("The data is simulated. In that folder, try: referral run analysis.json clinic.csv --out results")


def _run(analysis_path: Path, data_path: Path, folder: Path, overwrite: bool) -> None:
    saved = read_analysis(_read(analysis_path))
    content = _read(data_path)
    for target in (folder / name for name in _EXPORTS):
        if target.exists() and any(map(target.samefile, (analysis_path, data_path))):
            raise DataError(f"{target} is one of the inputs, and would be replaced. Choose another --out.")
    _check_room(folder, list(_EXPORTS), overwrite)

    _say(f"Reading {data_path.name}")
    restored, analysis = restore(saved, Source(data_path.name, content)), saved.settings
    check_outside(analysis, restored)
    delayed = analysis.model.event_first_is_lost
    _say(f"Fitting {'delayed entry' if delayed else 'both estimators'} to {len(restored.cohort):,} people")
    results = Results.of(restored.cohort, analysis.model).knowing(analysis.outside)
    _say("Running the checks")
    findings, outcomes = run_checks(results, analysis), {}
    for extra in dict.fromkeys(analysis.extras):
        _say(extra_name(extra))
        outcomes[extra] = run_extra(extra, results, analysis, _show_progress)
        if isinstance(outcomes[extra], str):
            _say(f"Warning: it has no result. {outcomes[extra]}")
    briefing = Briefing(restored.source, analysis, results, findings, outcomes, restored.notice)
    _say("Drawing the figures and tables")
    _write(folder, {name: export(briefing) for name, export in _EXPORTS.items()})
    print(f"{summary.title(briefing)}.", *briefing.small_print, summary.opening(briefing), sep="\n")
    for section in summary.community_sections(briefing):
        print(f"{section.text} {section.footnote}".strip())
    if results.headline is None:
        failed = "There is no delayed-entry curve" if delayed else "Neither estimator gave a result"
        raise FitError(f"{failed}. The briefing says why, and holds no corrected figure.")


def _read(path: Path) -> bytes:
    limits.check_file_size(path.stat().st_size)
    return path.read_bytes()


def _check_room(folder: Path, names: list[str], overwrite: bool) -> None:
    """Before any long work, so that none is wasted."""
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file, not a folder.")
    if not overwrite and (taken := [name for name in names if (folder / name).exists()]):
        raise DataError(
            f"{folder} already holds {' and '.join(taken)}. Choose another folder, or add --overwrite."
        )


def _write(folder: Path, files: dict[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
        _say(f"Wrote {folder / name}")


def _show_progress(done: int, total: int) -> None:
    if done == total or done % max(total // 10, 1) == 0:
        _say(f"  {done:,} of {total:,}")


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
