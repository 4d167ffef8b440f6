"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import referral_core as rc
from referral_core.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples_in(page):
    return re.findall(r"^```python\n(.*?)^```", text_of(page), flags=re.MULTILINE | re.DOTALL)


def anchors_in(page):
    headings = re.findall(r"^#+ (.+)$", text_of(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_the_examples_run_in_order_and_print_what_their_comments_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["example", "."])
    names, promised = {}, []
    for example in examples_in(ROOT / page):
        exec(example, names)
        promised += re.findall(r"# prints (.+)", example)
    printed = capsys.readouterr().out.splitlines()
    assert promised and [line for line in promised if line not in printed] == []


def test_the_api_page_names_everything_public():
    page = text_of(ROOT / "docs/api.md")
    assert [name for name in rc.__all__ if not re.search(rf"`(rc\.)?{name}\b", page)] == []


@pytest.mark.slow
def test_the_notebook_runs_and_reaches_rotterdams_truth():
    notebook = nbformat.read(ROOT / "docs/notebook.ipynb", as_version=4)
    NotebookClient(notebook, timeout=None, resources={"metadata": {"path": ROOT / "docs"}}).execute()
    printed = [output.get("text", "") for cell in notebook.cells for output in cell.get("outputs", [])]
    assert "With the known size: 37% (35% to 40%)" in "".join(printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_in(target), f"{path}#{anchor}"
