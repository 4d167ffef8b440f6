"""Starting the dashboard, wherever the package is installed."""

import ipaddress
import os
import re
import runpy
import sys
from collections.abc import Sequence
from pathlib import Path

from referral_core.errors import DataError

CLASSROOM_VARIABLE = "REFERRAL_CLASSROOM"
LOOPBACK = "127.0.0.1"
_PACKAGE = Path(__file__).resolve().parent
# Its last part starts with a letter: the system reads a name such as "0" as a numeric address.
_HOST_NAME = re.compile(r"([a-z0-9][a-z0-9-]*\.)*[a-z][a-z0-9-]*")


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


def start_classroom(address: str, port: int) -> None:
    address = _one_address(address)
    print(_invitation(address, port), flush=True)
    os.environ[CLASSROOM_VARIABLE] = "1"
    start_dashboard(_classroom_flags(address, port))


def _classroom_flags(address: str, port: int) -> list[str]:
    """As flags, they outrank any setting in the teacher's environment."""
    hosts = dict.fromkeys([address, "localhost"] if _is_loopback(address) else [address])
    settings = [
        ("server.address", address),
        ("server.port", port),
        *(("server.allowedHosts", host) for host in hosts),
        ("server.headless", "true"),
        ("browser.serverAddress", address),
        ("browser.gatherUsageStats", "false"),
        ("logger.hideWelcomeMessage", "true"),
    ]
    return [word for name, value in settings for word in (f"--{name}", str(value))]


def _invitation(address: str, port: int) -> str:
    link = f"http://{f'[{address}]' if ':' in address else address}:{port}/learn"
    if _is_loopback(address):
        reach = (
            f"The classroom is at {link}\nOnly this computer can reach it. To let a class in, start it again "
            "with --address and this computer's address on their network."
        )
    else:
        reach = (
            f"Share this link with the class: {link}\nAnyone on that network can open it, with no sign-in."
        )
    return f"{reach}\nUploads and saved analyses are switched off. Press Ctrl+C to stop."


def _one_address(given: str) -> str:
    """The students' link and the allowed hosts both need the address itself, so "all of them" will not do."""
    text = given.strip().strip("[]").lower()
    try:
        if not (address := ipaddress.ip_address(text)).is_unspecified:
            return str(address)
    except ValueError:
        if _HOST_NAME.fullmatch(text):
            return text
    raise DataError(
        f'"{given}" is not an address that a class can open. Give this computer\'s own address or name on '
        "their network, such as 192.168.1.20, with no http:// and no port."
    )


def _is_loopback(address: str) -> bool:
    return address == "localhost" or (
        not _HOST_NAME.fullmatch(address) and ipaddress.ip_address(address).is_loopback
    )
