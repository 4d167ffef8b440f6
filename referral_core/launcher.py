"""Starting the dashboard, wherever the package is installed."""

import runpy
import sys
from collections.abc import Sequence
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def app_path() -> Path:
    """A wheel carries the dashboard inside the package. In a checkout, it lies beside it."""
    packaged = _PACKAGE / "_dashboard" / "app.py"
    return packaged if packaged.is_file() else _PACKAGE.parent / "app.py"


def streamlit_command(flags: Sequence[str]) -> list[str]:
    """Streamlit reads the .streamlit/config.toml beside the app last, so ours outranks any other."""
    app = app_path()
    if not (app.parent / ".streamlit" / "config.toml").is_file():
        raise FileNotFoundError(
            "The dashboard's privacy settings (.streamlit/config.toml) are missing, so it was not started. "
            "Install referral-core again."
        )
    return ["streamlit", "run", str(app), *flags]


def start_dashboard(flags: Sequence[str]) -> None:
    # In this process, so that Ctrl+C or a service manager stops the server itself, on Windows too.
    sys.argv = streamlit_command(flags)
    runpy.run_module("streamlit", run_name="__main__")
