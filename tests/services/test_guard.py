"""The guard is tried on stand-ins for the socket's functions, so nothing here touches a network."""

import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.loopback import Guard


def test_only_loopback_and_unix_sockets_get_through():
    guard, reached = Guard(), []
    connect = guard.connecting(lambda sock, address: reached.append(address))
    look_up = guard.looking_up(lambda host, port: reached.append(host))
    internet, unix = SimpleNamespace(family=socket.AF_INET), SimpleNamespace(family=socket.AF_UNIX)
    connect(internet, ("127.0.0.1", 1))
    connect(unix, "jobs.sock")
    look_up("localhost", 1)
    guard.check()
    with pytest.raises(PermissionError):
        connect(internet, ("192.0.2.1", 80))
    with pytest.raises(PermissionError):
        look_up("agency.invalid", 443)
    assert reached == [("127.0.0.1", 1), "jobs.sock", "localhost"]
    with pytest.raises(pytest.fail.Exception, match=r"192\.0\.2\.1.*agency\.invalid"):
        guard.check()


def test_it_is_in_place_and_a_child_process_is_sent_to_loopback():
    assert {call.__name__ for call in (socket.socket.connect, socket.socket.connect_ex, socket.getaddrinfo)} == {
        "guarded"
    }
    code = "from searoom.services.addresses import mirrored; print(mirrored('https://agency.invalid/a'))"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed.startswith("http://127.0.0.1:")
