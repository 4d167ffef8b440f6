"""A write that fails, and a worker that dies."""

import signal
import stat
import sys
from contextlib import contextmanager

import pytest

from pages.shared import cached, caveats, longer_analyses
from referral_core.analysis import longer_analyses as library
from referral_core.cli import main
from referral_core.errors import FitError
from tests.pages.apps import MODEL, all_said, button, clinic, opened, ran, said, setting, unfolded

pytestmark = pytest.mark.slow

POSIX = pytest.mark.skipif(sys.platform == "win32", reason="It uses POSIX's limits and permissions.")


@contextmanager
def no_file_larger_than(size):
    import resource

    before, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


@POSIX
def test_a_write_that_fails_leaves_the_earlier_files_and_nothing_else(tmp_path, capsys):
    earlier = {"clinic.csv": b"earlier data", "analysis.json": b"earlier analysis"}
    for name, content in earlier.items():
        (tmp_path / name).write_bytes(content)
    with no_file_larger_than(5000):
        status = main(["example", str(tmp_path), "--overwrite"])
    assert status != 0
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == earlier
    assert "clinic.csv could not be written" in capsys.readouterr().err


@POSIX
def test_a_replaced_file_stays_as_private_as_it_was(tmp_path):
    (tmp_path / "clinic.csv").touch(0o600)
    assert main(["example", str(tmp_path), "--overwrite"]) == 0
    written = (tmp_path / "clinic.csv").stat()
    assert stat.S_IMODE(written.st_mode) == 0o600 and written.st_size > 5000
    assert sorted(path.name for path in tmp_path.iterdir()) == ["analysis.json", "clinic.csv"]


def cut_short(*arguments, **options):
    raise FitError("The work was cut short.", "Try again.")


def small_clinic():
    app = opened("model.py", clinic(size=1200), MODEL, covariates=("age",))
    return setting(unfolded(app, "Bootstrap"), "resamples", 3)


# A worker may hold the whole job, or only some of a bootstrap's resamples.
@pytest.mark.parametrize(
    "dying", [(longer_analyses, "elsewhere"), (library, "bootstrap")], ids=["job", "part"]
)
@pytest.mark.usefixtures("unchecked")
def test_the_run_button_is_back_after_a_worker_dies(monkeypatch, dying):
    app = small_clinic()
    with monkeypatch.context() as patch:
        patch.setattr(*dying, cut_short)
        for _ in range(2):
            ran(button(app, "Run the bootstrap").click())
            assert "cut short" in said([*app.error, *app.warning])
    ran(button(app, "Run the bootstrap").click())
    assert "Failed: 0 of 3" in said(app.caption)
    assert "cut short" not in said([*app.error, *app.warning])


@pytest.mark.usefixtures("unchecked")
def test_the_band_of_parameter_draws_can_be_tried_again(monkeypatch):
    app = unfolded(ran(small_clinic().switch_page("community.py")), "Band of parameter draws")
    with monkeypatch.context() as patch:
        patch.setattr(longer_analyses, "elsewhere", cut_short)
        assert "cut short" in said(ran(button(app, "Add the band").click()).error)
    assert "95% of 20 communities" in all_said(ran(button(app, "Add the band").click()))


@pytest.mark.usefixtures("unchecked")
def test_the_briefing_page_tries_again_too(monkeypatch):
    app = small_clinic()
    with monkeypatch.context() as patch:
        patch.setattr(library, "bootstrap", cut_short)
        ran(button(app, "Run the bootstrap").click())
        assert "cut short" in said(ran(app.switch_page("briefing.py")).warning)
        patch.setattr(longer_analyses, "elsewhere", cut_short)
        assert "cut short" in said(ran(button(app, "Try again").click()).warning)
    ran(button(app, "Run them").click())
    assert "Included so far: Bootstrap" in said(app.caption) and "cut short" not in said(app.warning)


@pytest.mark.parametrize(
    ("page", "dying", "then"),
    [
        ("overview.py", (cached, "_results"), 'class="card main"'),
        ("checks.py", (caveats, "slow_checks"), "The analysis passes"),
        ("briefing.py", (caveats, "slow_checks"), "Of the checks"),
    ],
)
def test_a_fit_or_checks_that_are_cut_short_give_no_result_until_tried_again(monkeypatch, page, dying, then):
    with monkeypatch.context() as patch:
        patch.setattr(*dying, cut_short)
        app = opened(page)
    assert "cut short" in said(app.error) and then not in all_said(app)
    assert not any("(HTML)" in one.label for one in app.button)
    assert then in all_said(ran(button(app, "Try again").click())) and not app.error
