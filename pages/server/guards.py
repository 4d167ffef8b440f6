"""Where the server must do less than Streamlit would."""

from starlette.formparsers import MultiPartParser
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit import net_util


def keep_uploads_off_the_disk() -> None:
    # The server would move any upload over 1 MB to a temporary file. Zero means never.
    MultiPartParser.spool_max_size = 0


def never_look_up_own_address() -> None:
    """Streamlit would ask an outside host for it whenever another site's page tried to connect."""
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]


class RefuseUploads:
    """Turns away, unread, every request that could carry a file, whatever its path."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refused = scope["type"] == "http" and scope["method"] not in ("GET", "HEAD")
        answer = PlainTextResponse("This classroom takes no files.", 403) if refused else self._app
        await answer(scope, receive, send)
