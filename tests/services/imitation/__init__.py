"""Imitations of the public data services, on loopback. They follow the services' descriptions, not searoom's client."""

from tests.services.imitation.exchange import Reply, Request
from tests.services.imitation.server import Mirror

__all__ = ["Mirror", "Reply", "Request"]
