"""`referral classroom`, up to the point where it would start to listen."""

import importlib
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from streamlit import net_util

from pages.shared import classroom
from referral_core import launcher
from referral_core.cli import main


@pytest.fixture
def flags(monkeypatch):
    """Each setting that Streamlit would have been given, with its values."""
    given = {}

    def start(words):
        for name, value in zip(words[::2], words[1::2], strict=True):
            given.setdefault(name.removeprefix("--"), []).append(value)

    monkeypatch.setattr(launcher, "start_dashboard", start)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    return given


def test_by_default_only_this_computer_can_reach_it(flags, capsys):
    assert not classroom.is_on()
    assert main(["classroom"]) == 0
    assert classroom.is_on()
    assert (flags["server.address"], flags["server.allowedHosts"]) == (
        ["127.0.0.1"],
        ["127.0.0.1", "localhost"],
    )
    assert "http://127.0.0.1:8600/learn\nOnly this computer" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("given", "host", "in_link"),
    [
        ("192.0.2.20", "192.0.2.20", "192.0.2.20"),
        ("Room-4.example.org", "room-4.example.org", "room-4.example.org"),
        ("[2001:DB8:0::1]", "2001:db8::1", "[2001:db8::1]"),
    ],
)
def test_the_teachers_address_is_the_only_host_and_is_in_the_link(flags, capsys, given, host, in_link):
    assert main(["classroom", "--address", given, "--port", "9000"]) == 0
    assert flags["server.address"] == flags["server.allowedHosts"] == flags["browser.serverAddress"] == [host]
    assert (flags["server.port"], flags["browser.gatherUsageStats"]) == (["9000"], ["false"])
    assert f"Share this link with the class: http://{in_link}:9000/learn" in capsys.readouterr().out


@pytest.mark.parametrize(
    "given", ["0.0.0.0", "::", "0", "", "*", "http://room", "192.0.2.20:80", "192.0.2.300"]
)
def test_an_address_that_a_class_could_not_open_starts_nothing(flags, capsys, given):
    assert main(["classroom", "--address", given]) == 1
    assert flags == {} and "not an address that a class can open" in capsys.readouterr().err


def test_streamlit_cannot_look_up_the_servers_address(monkeypatch):
    importlib.import_module("app")
    asked = []
    monkeypatch.setattr(net_util, "_make_blocking_http_get", lambda *arguments, **_: asked.append(arguments))
    monkeypatch.setattr(socket, "socket", lambda *arguments: asked.append(arguments))
    assert (net_util.get_external_ip(), net_util.get_internal_ip(), asked) == (None, None, [])


def test_the_command_and_the_server_start_before_any_statistics_are_loaded():
    script = "import sys, referral_core.cli, app; print(*{'numpy', 'pandas', 'scipy'} & set(sys.modules))"
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True).split() == []
