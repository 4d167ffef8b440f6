"""Where the server must do less than Streamlit would."""

import asyncio
import os
import socket
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any
from unittest.mock import Mock, patch

from starlette.formparsers import MultiPartParser
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit import config, net_util

# Far past the size at which the server would turn to the disk, and still quick to try.
_TRIAL_MEGABYTES = 16


def keep_uploads_off_the_disk() -> None:
    # The server would move any upload over 1 MB to a temporary file. Zero means never.
    MultiPartParser.spool_max_size = 0


def never_look_up_own_address() -> None:
    """Streamlit would ask an outside host for it whenever another site's page tried to connect."""
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]


def refuse_to_start_unless_they_hold() -> None:
    """Both guards set private attributes, which could move. So each is tried on Streamlit's own code."""
    trials = {
        "keep uploaded files off the disk": _an_upload_needs_no_disk,
        "stop Streamlit contacting an outside host": _another_site_prompts_no_look_up,
    }
    for promise, holds in trials.items():
        try:
            if holds():
                continue
            cause = "the guard has no effect"
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
        raise SystemExit(
            f"The dashboard was not started, because it could not {promise} with Streamlit "
            f"{version('streamlit')} and Starlette {version('starlette')} ({cause}). Install referral-core "
            "again in a new environment, which brings the versions that it was tested with."
        )


def _an_upload_needs_no_disk() -> bool:
    """Zeros go through Streamlit's handler of uploads, while there is nowhere to put a temporary file."""
    from streamlit.web.server.starlette.starlette_app_utils import generate_xsrf_token_string
    from streamlit.web.server.starlette.starlette_routes import XSRF_COOKIE_NAME, create_upload_routes

    content = bytes(min(_TRIAL_MEGABYTES, config.get_option("server.maxUploadSize")) * 2**20)
    start = b'--part\r\nContent-Disposition: form-data; name="file"; filename="trial"\r\n\r\n'
    chunks = [b"\r\n--part--\r\n", content, start]
    token, store = generate_xsrf_token_string(), Mock()
    headers = {
        "content-type": "multipart/form-data; boundary=part",
        "cookie": f"{XSRF_COOKIE_NAME}={token}",
        "x-xsrftoken": token,
    }
    scope = {
        "type": "http",
        "method": "PUT",
        "headers": [(name.encode(), value.encode()) for name, value in headers.items()],
        "path_params": {"session_id": "trial", "file_id": "trial"},
    }

    async def receive() -> Message:
        return {"type": "http.request", "body": chunks.pop(), "more_body": bool(chunks)}

    routes: list[Any] = create_upload_routes(Mock(), store, None)
    upload = next(route.endpoint for route in routes if "PUT" in route.methods)
    # In a thread, as this one may already be running the server's loop.
    with patch.object(tempfile, "tempdir", str(Path(os.devnull, "nowhere"))), ThreadPoolExecutor(1) as thread:
        try:
            thread.submit(asyncio.run, upload(Request(scope, receive))).result()
        except OSError:
            return False
    return store.add_file.call_args.kwargs["file"].data == content


def _another_site_prompts_no_look_up() -> bool:
    """Nothing can connect meanwhile, so a guard that has lapsed sends nothing."""
    from streamlit.web.server.server_util import is_url_from_allowed_origins

    network = Mock(side_effect=OSError("No network during the check."))
    with (
        patch.multiple(socket.socket, connect=network, connect_ex=network, sendto=network),
        patch.multiple(socket, getaddrinfo=network, gethostbyname=network),
    ):
        is_url_from_allowed_origins("http://another-site.invalid")
    return not network.called


class RefuseUploads:
    """Turns away, unread, every request that could carry a file, whatever its path."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refused = scope["type"] == "http" and scope["method"] not in ("GET", "HEAD")
        answer = PlainTextResponse("This classroom takes no files.", 403) if refused else self._app
        await answer(scope, receive, send)
