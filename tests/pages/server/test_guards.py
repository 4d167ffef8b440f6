"""The dashboard starts only where its guards are seen to work."""

import subprocess
import sys
from pathlib import Path

import pytest

# Each stands for a later release of a library, in which the attribute that a guard sets does nothing.
SPOOLING_HAS_MOVED = """
import tempfile
from starlette import formparsers
formparsers.SpooledTemporaryFile = lambda max_size: tempfile.SpooledTemporaryFile(8 * 2**20)
"""
LOOK_UP_HAS_MOVED = """
import socket, types
from streamlit.web.server import server_util

own_server = socket.create_server(("127.0.0.1", 0))

def look_up():
    try:
        socket.create_connection(own_server.getsockname()).close()
        print("A connection was made.")
    except OSError:
        pass

server_util.net_util = types.SimpleNamespace(get_internal_ip=look_up, get_external_ip=look_up)
"""
HANDLER_HAS_MOVED = """
from streamlit.web.server.starlette import starlette_routes
del starlette_routes.create_upload_routes
"""
AFTERWARDS = """
import socket, tempfile
with tempfile.TemporaryFile(), socket.create_server(("127.0.0.1", 0)) as own_server:
    socket.create_connection(own_server.getsockname()).close()
print("Started.")
"""


def start(library=""):
    script, root = f"{library}\nimport app\n{AFTERWARDS}", Path(__file__).parents[3]
    return subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True)


def test_it_starts_with_the_libraries_as_they_are_and_the_check_leaves_no_trace():
    assert start().stdout == "Started.\n"


@pytest.mark.parametrize(
    ("library", "reason"),
    [
        (SPOOLING_HAS_MOVED, "off the disk"),
        (HANDLER_HAS_MOVED, "off the disk"),
        (LOOK_UP_HAS_MOVED, "contacting an outside host"),
    ],
    ids=["spooling", "handler", "look-up"],
)
def test_it_refuses_to_start_where_a_guard_has_lapsed(library, reason):
    ended = start(library)
    assert (ended.returncode, ended.stdout) == (1, "")
    assert "was not started" in ended.stderr and reason in ended.stderr and "Traceback" not in ended.stderr
