"""The commands that write files."""

import os
import secrets
import shutil
from dataclasses import replace
from pathlib import Path

from referral_core.analysis.answer import answer_for
from referral_core.analysis.checking import run_checks
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.longer_analyses import extra_name, run_extra
from referral_core.analysis.results import Results
from referral_core.analysis.saved.file import read_analysis, write_analysis
from referral_core.analysis.saved.restoring import check_outside, restore
from referral_core.analysis.settings import Source
from referral_core.cli.console import say, show_progress
from referral_core.errors import DataError, FitError
from referral_core.reading import limits
from referral_core.report.render.formats import CONSOLE, FORMATS, Format, refusal
from referral_core.typeset.cells import Count
from referral_core.typeset.small_counts import small_counts_hidden, vetted
from referral_core.unavailable import Unavailable


def write_example(folder: Path, overwrite: bool) -> None:
    source = Source("clinic.csv", HEPATITIS.source.content, HEPATITIS.truth)
    files = {source.name: source.content, "analysis.json": write_analysis(source, HEPATITIS.analysis)}
    _check_room(folder, list(files), overwrite)
    _write(folder, files)
    say("The data is simulated. In that folder, try: referral run analysis.json clinic.csv --out results")


def rerun(analysis_path: Path, data_path: Path, folder: Path, formats: str, overwrite: bool) -> None:
    wanted = {one.file_name: one for one in _formats_named(formats)}
    saved = read_analysis(_read(analysis_path))
    content = _read(data_path)
    for target in (folder / name for name in wanted):
        if target.exists() and any(map(target.samefile, (analysis_path, data_path))):
            raise DataError(f"{target} is one of the inputs, and would be replaced. Choose another --out.")
    _check_room(folder, list(wanted), overwrite)

    say(f"Reading {data_path.name}")
    restored, analysis = restore(saved, Source(data_path.name, content)), saved.settings
    check_outside(analysis, restored)
    with small_counts_hidden(analysis.report.hide_counts_below):
        say(f"Fitting the model to {Count(len(restored.cohort)).people}")
    results = Results.of(restored.cohort, analysis.model).knowing(analysis.outside)
    answer = answer_for(restored.source, analysis, results, notice=restored.notice)
    if reason := refusal(answer):
        raise DataError(reason)
    say("Running the checks")
    findings, outcomes = run_checks(answer), {}
    for extra in dict.fromkeys(analysis.extras):
        say(extra_name(extra))
        outcomes[extra] = outcome = run_extra(extra, answer, show_progress)
        if isinstance(outcome, Unavailable):
            with answer.protected():
                say(f"Warning: it has no result. {vetted(outcome.reason)}")
    answer = replace(answer, findings=findings, outcomes=outcomes)
    say("Drawing the figures and tables")
    _write(folder, {name: one.write(answer) for name, one in wanted.items()})

    print(CONSOLE.write(answer).decode())
    if not answer.headline:
        raise FitError(f"{answer.statement} The briefing says why.")


def _formats_named(names: str) -> list[Format]:
    chosen = [name.strip().lower() for name in names.split(",")]
    if unknown := [name for name in chosen if name not in FORMATS]:
        raise DataError(
            f'--formats has no "{unknown[0]}". Choose from {", ".join(FORMATS)}, with commas between.'
        )
    return [FORMATS[name] for name in chosen]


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
    """No earlier file is replaced until every new one is whole on the disk."""
    folder.mkdir(parents=True, exist_ok=True)
    targets = {name: (folder / name).resolve() for name in files}
    drafts = {name: path.with_name(f".{name}.{secrets.token_hex(4)}.part") for name, path in targets.items()}
    try:
        for name, content in files.items():
            with drafts[name].open("xb") as draft:
                if targets[name].exists():
                    shutil.copymode(targets[name], drafts[name])
                draft.write(content)
                draft.flush()
                os.fsync(draft.fileno())
        for name in files:
            drafts[name].replace(targets[name])
            say(f"Wrote {folder / name}")
    except OSError as error:
        raise DataError(
            f"{folder / name} could not be written: {error.strerror or error}. "
            "Any earlier file of that name is as it was."
        ) from error
    finally:
        for path in drafts.values():
            path.unlink(missing_ok=True)
