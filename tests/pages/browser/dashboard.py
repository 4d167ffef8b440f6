"""Starting the dashboard and using it as a visitor would."""

import http.client
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

ROOT = Path(__file__).resolve().parents[3]
STREAMLIT = (sys.executable, "-m", "streamlit", "run", "app.py")
REFERRAL = (sys.executable, "-c", "import sys; from referral_core.cli import main; sys.exit(main())")
_ON_LOOPBACK = (
    "--server.address 127.0.0.1 --server.port {port} --server.headless true --browser.gatherUsageStats false"
)
_PATIENCE_MS = 90_000
_QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Playwright's own routing would block other hosts too, but it turns off the browser's cache.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# Chromium draws in software here, and a spinner would take the processor from the server that it waits for.
_NO_ANIMATION = """
const still = new CSSStyleSheet();
still.replaceSync("*, *::before, *::after { animation: none !important; transition: none !important; }");
document.adoptedStyleSheets = [still];
"""
# After a frame and a timer, by when a widget has sent its new value and the last answer has been drawn.
_IS_AT_REST = """async () => {
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done, 25)));
  return !!document.querySelector('[data-testid="stApp"][data-test-script-state="notRunning"]')
    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]');
}"""


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium():
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET_BROWSER)
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_dashboard(command=STREAMLIT, cwd=ROOT, flags=_ON_LOOPBACK, port=None):
    port = port or free_port()
    server = subprocess.Popen(
        [*command, *flags.format(port=port).split()], cwd=cwd, stdout=subprocess.DEVNULL
    )
    try:
        _wait_until_healthy(server, port)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        try:
            server.wait(15)
        except subprocess.TimeoutExpired:
            server.kill()


def _wait_until_healthy(server, port):
    for _ in range(1200):
        assert server.poll() is None, "The dashboard stopped while starting."
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=5)
        try:
            connection.request("GET", "/_stcore/health")
            if connection.getresponse().status == 200:
                return
        except OSError:
            pass
        finally:
            connection.close()
        time.sleep(0.05)
    raise TimeoutError("The dashboard did not start.")


def new_context(browser):
    context = browser.new_context(reduced_motion="reduce")
    context.set_default_timeout(_PATIENCE_MS)
    context.add_init_script(_NO_ANIMATION)
    return context


class _Runs:
    """Whether the server owes the page a run. The page itself looks idle until a busy server starts on it."""

    def __init__(self, page):
        self.stage = "asked"
        page.on("websocket", self._listen)

    def _listen(self, connection):
        self.stage = "asked"
        connection.on("framesent", self._sent)
        connection.on("framereceived", self._received)

    def _sent(self, frame):
        if BackMsg.FromString(frame).HasField("rerun_script"):
            self.stage = "asked"

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):
            self.stage = "running"
        elif message.HasField("script_finished") and self.stage == "running":
            self.stage = "asked" if message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN else "done"


class Visitor:
    """One tab, in a browser context of its own unless it is given one.

    Requests to any other host are blocked, and listed in `outside_requests`.
    """

    def __init__(
        self, browser, url, path="", width=1440, height=1000, color_scheme="light", context=None, script=None
    ):
        self.context, self._shares_context = context or new_context(browser), context is not None
        self.outside_requests = []
        self._own = (url + "/", "blob:", "data:")
        self.page = self.context.new_page()
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.emulate_media(color_scheme=color_scheme)
        (self.page if self._shares_context else self.context).on("request", self._note)
        if script:
            self.page.add_init_script(script)
        self._runs = _Runs(self.page)
        self.page.goto(f"{url}/{path}")
        self._wait_for_the_page()

    def reload(self):
        self.page.reload()
        self._wait_for_the_page()

    def _wait_for_the_page(self):
        self.page.locator("h1").first.wait_for()
        self.settle()

    def _note(self, request):
        if not request.url.startswith(self._own):
            self.outside_requests.append(request.url)

    def settle(self):
        """Wait until every run that the page has asked for has ended, checks and all, and has been drawn."""
        deadline, quiet = time.monotonic() + _PATIENCE_MS / 1000, 0
        while quiet < 2:
            assert time.monotonic() < deadline, "The page did not come to rest."
            quiet = quiet + 1 if self.page.evaluate(_IS_AT_REST) and self._runs.stage == "done" else 0
        assert self.page.get_by_test_id("stException").count() == 0

    def wait_for_the_server(self):
        """Until it has sent the whole of its answer, whether or not the page has taken that in."""
        deadline = time.monotonic() + _PATIENCE_MS / 1000
        while self._runs.stage != "done":
            assert time.monotonic() < deadline, "The server did not answer."
            self.page.evaluate(_IS_AT_REST)

    def go_to(self, title, settle=True):
        link = self.page.locator('[data-testid="stTopNavLink"]:visible', has_text=title)
        link.first.click()
        self.page.wait_for_url("**/" if title == "Overview" else f"**/{title.lower()}")
        if settle:
            self.settle()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        self.settle()

    def menu(self, name):
        """Open one of the menus that every page has, and give what it holds."""
        self.page.keyboard.press("Escape")
        expect(self.page.get_by_test_id("stPopoverBody")).to_have_count(0)
        self.page.locator(".st-key-toolbar").get_by_role("button", name=name).click()
        return self.page.get_by_test_id("stPopoverBody")

    def type(self, label, text):
        box = self.page.get_by_label(label, exact=True).first
        box.fill(text)
        box.press("Enter")
        self.settle()

    def set(self, key, text):
        """Type in the box with this key, such as "nu_text" or "setting:horizon"."""
        box = self.widget(key).locator("input")
        box.fill(text)
        box.press("Enter")
        self.settle()

    def widget(self, key):
        return self.page.locator(".st-key-" + re.sub(r"[^\w-]", "-", key, flags=re.ASCII))

    def count_clicks(self):
        self.page.evaluate("window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)")

    @property
    def clicks(self):
        return self.page.evaluate("window.clicks")

    def unfold(self, label):
        self.page.locator("summary", has_text=label).first.click()
        self.settle()

    def pick_from(self, box, name):
        """A list closes when the page scrolls, as it may just after the click that opened it."""
        option = self.page.get_by_role("option", name=name, exact=True)
        for _ in range(8):
            if box.get_attribute("aria-expanded") != "true":
                box.click()
            with suppress(PlaywrightTimeout):
                option.hover(timeout=5000)
                break
        option.click()

    def choose(self, label, option):
        self.pick_from(self.page.get_by_role("combobox", name=label).first, option)
        self.page.keyboard.press("Escape")
        self.settle()

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text()

    @property
    def data_in_use(self):
        """The sidebar's file name and counts, on one line."""
        name, counts = self.page.locator(".loaded").inner_text().strip().splitlines()[-2:]
        return f"{name} · {counts.removeprefix('Simulated')}"

    def row(self, first_cell):
        """The other cells of the first visible table row that starts with this text."""
        rows = (row.split("\t") for row in self.page.locator(".table tr:visible").all_inner_texts())
        return next(cells[1:] for cells in rows if cells[0] == first_cell)

    def screenshot(self, path):
        """The whole page, which scrolls inside the window."""
        size = self.page.viewport_size
        height = self.page.get_by_test_id("stMainBlockContainer").evaluate("element => element.scrollHeight")
        self.page.set_viewport_size({"width": size["width"], "height": height})
        self.page.wait_for_timeout(800)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)

    def close(self):
        (self.page if self._shares_context else self.context).close()
