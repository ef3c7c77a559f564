"""Keeps the tests on this machine."""

import ipaddress
import socket

import pytest


def is_loopback(host):
    host = host.decode() if isinstance(host, bytes) else host
    try:
        return host in (None, "", "localhost") or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Guard:
    def __init__(self):
        self.refused = []

    def _admit(self, host):
        if not is_loopback(host):
            self.refused.append(host)
            raise PermissionError(f"a test may not reach {host}")

    def connecting(self, connect):
        def guarded(sock, address):
            if sock.family in (socket.AF_INET, socket.AF_INET6):
                self._admit(address[0])
            return connect(sock, address)

        return guarded

    def looking_up(self, look_up):
        def guarded(host, *more, **named):
            self._admit(host)
            return look_up(host, *more, **named)

        return guarded

    def check(self):
        refused, self.refused = self.refused, []
        if refused:
            pytest.fail(f"this test tried to connect beyond loopback: {refused}")
