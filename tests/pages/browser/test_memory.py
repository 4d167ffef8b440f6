"""What a visitor cancels, replaces or forgets leaves the server's memory, and its workers'."""

import json
import sys

import psutil
import pytest

from tests.pages.browser.dashboard import Visitor, running_dashboard
from tests.pages.browser.test_data_page import TALL, answer, upload
from tests.pages.browser.test_visitors import clinic_file
from tests.parallel.test_workers import eventually, has_ended

pytestmark = pytest.mark.slow

# The dashboard, with a thread that says on request which of the test's files it still holds in any form.
WATCHED = """
import gc, json, os, pathlib, runpy, sys, threading, time

folder = pathlib.Path(sys.argv.pop(1))

def names(item):
    kind = type(item).__name__
    if kind in ("UploadedFileRec", "UploadedFile", "Source"):
        return [item.name]
    return [str(column) for column in item.columns] if kind == "DataFrame" else []

def watch():
    while True:
        time.sleep(0.05)
        if (folder / "question").exists():
            gc.collect()
            held = {name[:6] for item in gc.get_objects() for name in names(item) if name.startswith("ward_")}
            (folder / "answer").write_text(json.dumps([os.getpid(), sorted(held)]))
            (folder / "question").unlink()

threading.Thread(target=watch, daemon=True).start()
runpy.run_module("streamlit", run_name="__main__")
"""


class Server:
    def __init__(self, url, folder):
        self.url, self._folder = url, folder

    def _ask(self):
        (self._folder / "question").touch()
        assert eventually(lambda: not (self._folder / "question").exists())
        return json.loads((self._folder / "answer").read_text())

    def files(self):
        return self._ask()[1]

    def workers(self):
        return [child.pid for child in psutil.Process(self._ask()[0]).children()]


@pytest.fixture
def server(browser, tmp_path):
    with running_dashboard((sys.executable, "-c", WATCHED, str(tmp_path), "run", "app.py")) as url:
        yield Server(url, tmp_path)


def send(visitor, ward):
    table = clinic_file(0).assign(**{ward: "here"})
    upload(visitor, f"{ward}.csv", table.to_csv(index=False).encode())
    assert f"You are setting up {ward}.csv" in visitor.text


def test_a_cancelled_replaced_or_forgotten_upload_leaves_memory(browser, server):
    visitor = Visitor(browser, server.url, "data", height=TALL)
    send(visitor, "ward_1")
    assert server.files() == ["ward_1"]
    visitor.click("Cancel")
    assert server.files() == []

    # An unreadable file stops the page early.
    upload(visitor, "ward_2.xlsx", b"PK\x03\x04 cut short")
    assert server.files() == ["ward_2"]
    send(visitor, "ward_3")
    # Streamlit holds a session's overwritten values until the next click.
    answer(visitor, "yes")
    assert server.files() == ["ward_3"]

    # Forgetting reaches a busy worker, and the file that Undo would bring back.
    visitor.click("Use this data")
    visitor.go_to("Data")
    visitor.click("Hepatitis C clinic")
    visitor.go_to("Model")
    visitor.unfold("Bootstrap")
    visitor.set("setting:resamples", "1000")
    visitor.page.get_by_role("button", name="Run the bootstrap").click()
    visitor.page.get_by_text("of 1,000").wait_for(timeout=300_000)
    workers = server.workers()
    assert workers and server.files() == ["ward_3"]
    visitor.menu("Privacy").get_by_role("button", name="Forget my data now").click()
    visitor.page.get_by_text("have been forgotten").wait_for()
    assert eventually(lambda: all(map(has_ended, workers)))
    assert eventually(lambda: server.files() == [])
    visitor.close()
