"""Loading a file in a real browser, from the upload to the results."""

import asyncio
import importlib
import io
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser

import referral_core as rc
from referral_core.analysis.examples.catalogue import MYELOMA
from tests.reading.clinic import as_text, as_xlsx, clinic, clinic_rows, cohort_of

pytestmark = pytest.mark.slow

# Scrolling closes an open list of options, so the whole page has to fit.
TALL = 2400


def upload(visitor, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    with visitor.page.expect_response("**/upload_file/**"):
        visitor.page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)
    expect(visitor.page.get_by_role("button", name="Cancel", exact=True)).to_be_visible()
    visitor.settle()


def pick(visitor, label, option):
    """For a select box that may be left empty, which the Escape key would clear."""
    visitor.pick_from(visitor.page.get_by_role("combobox", name=label), option)
    visitor.settle()


def tick(visitor, label):
    visitor.page.get_by_text(label).click()
    visitor.settle()


def answer(visitor, reply):
    """To whether someone who had the event first would still be in the file."""
    tick(visitor, {"yes": "Yes, they would be in the file", "no": "No, we would never hear of them"}[reply])


def add_covariate(visitor, name):
    visitor.pick_from(visitor.widget("draft:covariates").get_by_role("combobox"), name)
    visitor.page.keyboard.press("Escape")
    visitor.settle()


def messy_workbook():
    """The simulated clinic with a title, units, 1/2 for the status, a total, and two bad rows at the end."""
    header, *people = clinic_rows()
    people = [
        [name, f"{infected:%d/%m/%Y}", seen, last, status + 1, age, f"{alcohol} "]
        for name, infected, seen, last, status, age, alcohol in people
    ]
    bad = [
        ["P900", "N/A", date(1990, 1, 1), date(1995, 1, 1), 1, 30, "LIGHT"],
        ["P901", "13/01/1980", date(1995, 1, 1), date(1990, 1, 1), 2, 30, "heavy"],
    ]
    units = [None, "dd/mm/yyyy", None, None, None, "years", None]
    rows = [["Simulated liver clinic"], [], header, units, *people, *bad, [], ["Total", 122]]
    return as_xlsx({"Pilot": clinic_rows()[:9], "Patients": rows})


def test_the_myeloma_file_gives_the_values_of_a_separate_implementation(visit):
    visitor = visit("data", height=TALL)
    upload(visitor, "myeloma.csv", MYELOMA.source.content)
    roles = {
        "Unit": "days",
        "Referral (": "entry",
        "Exit (": "futime",
        "Status": "death",
        "Close of": "close",
    }
    for role, guess in roles.items():
        expect(visitor.page.get_by_role("combobox", name=role).first).to_have_value(guess)
    pick(visitor, "Unit", "years")
    assert "Is the unit years?" in visitor.text
    pick(visitor, "Referral (", "id")
    assert "rows cannot be analysed" in visitor.text
    for role in ("Unit", "Referral ("):
        pick(visitor, role, roles[role])
    expect(visitor.page.get_by_role("button", name="Use this data")).to_be_disabled()
    # Not so of this cohort, but it is the correction's arithmetic that is checked here.
    answer(visitor, "yes")
    visitor.click("Use this data")
    assert visitor.data_in_use == "myeloma.csv · 3,882 people, 2,769 events"
    visitor.set("setting:horizon", "5")
    visitor.set("nu_text", "0, 0.25, 0.5, 0.75, 1")
    assert visitor.page.locator(".card .value").all_inner_texts() == ["71%", "78%", "73%", "73%"]
    visitor.go_to("Model")

    assert visitor.row("Intercept")[1] == "1.3218 (0.0194)"
    # Ours is 1.326249, on the edge of rounding to the other implementation's 1.3263.
    assert visitor.row("Intercept")[2] in ("1.3262 (0.0196)", "1.3263 (0.0196)")
    assert visitor.row("shape")[1:] == ["0.9689 (0.0139)", "0.9642 (0.0142)"]
    assert visitor.row("Log-likelihood")[1] == "−10,642.141"
    assert [cell.split()[0] for cell in visitor.row("Community size (95% CI)")[1:]] == ["3,931", "3,925"]
    shares = visitor.page.locator(".table tr:visible", has_text="Share referred (π)").all_inner_texts()
    full, hybrid = zip(*([cell.split()[0] for cell in row.split("\t")[-2:]] for row in shares), strict=True)
    assert full == ("0.5582", "0.2512", "0.0554", "0.0534", "0.0818")
    assert hybrid == ("0.5581", "0.2514", "0.0554", "0.0534", "0.0817")

    # With no close, and delayed entry, the headline is that of R's survfit.
    visitor.go_to("Data")
    table = pd.read_csv(io.BytesIO(MYELOMA.source.content)).drop(columns="close")
    upload(visitor, "no close.csv", table.to_csv(index=False).encode())
    answer(visitor, "no")
    visitor.click("Use this data")
    visitor.set("setting:horizon", "5")
    assert sorted(visitor.page.locator(".card .value").all_inner_texts()) == ["71%", "78%"]
    assert visitor.page.locator(".card.main .value").inner_text() == "78%"


def test_a_messy_workbook_is_resolved_and_reaches_results(visit):
    visitor = visit("data", height=TALL)
    upload(visitor, "liver clinic.xlsx", messy_workbook())
    assert "Several sheets hold tables" in visitor.text
    pick(visitor, "Sheet", "Patients")
    assert "Say which of these values mean that the event happened." in visitor.text
    visitor.choose("Values that mean the event", "2 (68 rows)")
    for name in ("age", "alcohol"):
        add_covariate(visitor, name)
    close = visitor.page.get_by_test_id("stDateInput").first.get_by_role("spinbutton").first
    close.click()
    visitor.page.keyboard.type("19991231")
    visitor.page.locator("h1").click()
    visitor.settle()
    answer(visitor, "yes")

    assert '"infected" is missing: 1 person (row 125)' in visitor.text
    assert "can itself bias the result" in visitor.text
    with visitor.page.expect_download() as download:
        visitor.click("Download the list of rows")
    listed = Path(download.value.path()).read_text("utf-8-sig").splitlines()
    assert [line.split(",")[0] for line in listed] == ["row", "125", "126"]
    visitor.click("Leave out 2 people")
    expect(visitor.page.get_by_role("button", name="Use this data")).to_be_disabled()
    tick(visitor, "I have checked these dates")
    visitor.click("Use this data")

    visitor.go_to("Model")
    assert visitor.data_in_use == "liver clinic.xlsx · 120 people, 67 events, 2 left out"
    clean = [rc.fit(cohort_of(clinic()), method=method).coefficients for method in ("full", "hybrid")]
    shown = [float(cell.split()[0]) for cell in visitor.row("Intercept")[1:]]
    assert shown == pytest.approx([table.estimate["Intercept"] for table in clean], abs=5e-5)


def test_a_bad_upload_loses_nothing_and_names_stay_text(visit, dashboard):
    # Were any of these drawn as markup, it would ask the dashboard itself for a picture.
    markdown, html = f"![x]({dashboard}/probe.png)", "<img src=/probe.png><b>x</b>"
    visitor, requests = visit("data", height=TALL), []
    visitor.page.on("request", lambda request: requests.append(request.url))
    before = visitor.data_in_use
    upload(visitor, "![x](probe.png) **bold**.xlsx", b"PK\x03\x04 and nothing else")
    assert "![x](probe.png) **bold**.xlsx" in visitor.text
    assert "may be damaged" in visitor.text
    visitor.click("Cancel")
    assert visitor.data_in_use == before

    header, *people = clinic_rows()
    people = [[*row[:-1], html if row[-1] == "heavy" else ":red[light]"] for row in people]
    upload(visitor, "<img src=probe.png>.csv", as_text([[*header[:-1], markdown], *people]).encode())
    add_covariate(visitor, markdown)
    answer(visitor, "yes")
    tick(visitor, "I have checked these dates")
    assert f"Read {markdown} as" in visitor.text.replace("\u2060", "")
    for text in (markdown, html, ":red[light]"):
        assert text in visitor.text
    assert visitor.page.get_by_test_id("stMain").locator("img, a[href*=probe]").count() == 0
    visitor.click("Use this data")
    assert visitor.data_in_use.startswith("<img src=probe.png>.csv")
    assert [url for url in requests if "probe" in url] == []


def test_a_large_upload_is_not_moved_to_a_temporary_file():
    importlib.import_module("app")

    async def body():
        yield b'--x\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
        yield b"1,2\n" * 1_000_000
        yield b"\r\n--x--\r\n"

    parser = MultiPartParser(Headers({"Content-Type": "multipart/form-data; boundary=x"}), body())
    # Playwright may be running an event loop in this thread.
    with ThreadPoolExecutor(1) as thread:
        received = thread.submit(asyncio.run, parser.parse()).result()["file"]
    assert received.size == 4_000_000
    assert received.file.name is None
