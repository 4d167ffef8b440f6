"""Install the wheel in an empty environment, away from the checkout, and use it there."""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tests.pages.browser.dashboard import Visitor, chromium, running_dashboard  # noqa: E402

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)

    def run(*command: str | Path) -> None:
        subprocess.run(command, cwd=folder, check=True)

    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", "wheels", ROOT)
    run(sys.executable, "-m", "venv", "environment")
    run("environment/bin/pip", "install", "--quiet", *folder.glob("wheels/*.whl"))
    referral = folder / "environment" / "bin" / "referral"
    run(referral, "example", "example")
    run(referral, "run", "example/analysis.json", "example/clinic.csv", "--out", "out")
    assert (folder / "out" / "briefing.html").exists() and (folder / "out" / "tables.xlsx").exists()

    with chromium() as browser, running_dashboard([referral], folder) as url:
        visitor = Visitor(browser, url)
        assert "Corrected: hybrid" in visitor.text
        for page in ("Data", "Model", "Community", "Checks", "Briefing", "Learn"):
            visitor.go_to(page)
        background = visitor.page.get_by_test_id("stApp").evaluate("e => getComputedStyle(e).backgroundColor")
        assert background == "rgb(252, 252, 250)", "The wheel's own settings and theme were not applied."
        assert visitor.outside_requests == []
print("The wheel runs outside the checkout.")
