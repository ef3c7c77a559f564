"""The server that answers /<host>/<path>?<query> for every imitation."""

import contextlib
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.services.imitation.co_ops import CoOps
from tests.services.imitation.comcat import ComCat
from tests.services.imitation.danish_ais import DanishAis
from tests.services.imitation.exchange import Request, not_found
from tests.services.imitation.foss import Foss
from tests.services.imitation.marinecadastre import MarineCadastre
from tests.services.imitation.nbi import Nbi
from tests.services.imitation.ndbc import Ndbc
from tests.services.imitation.noaa_enc import NoaaEnc
from tests.services.imitation.nshm23 import Nshm23
from tests.services.imitation.shakemap import ShakeMap
from tests.services.imitation.usgs_hazard import UsgsHazard
from tests.services.imitation.usgs_peaks import UsgsPeaks


class Mirror:
    """A context manager. Each service is an attribute, whose data and limits a test may change."""

    def __init__(self, shared, port=0):
        data = shared / "data"
        self.marinecadastre = MarineCadastre(data)
        self.danish_ais = DanishAis(data)
        self.shakemap = ShakeMap(data)
        self.comcat = ComCat(data)
        self.usgs_peaks = UsgsPeaks(data)
        self.usgs_hazard = UsgsHazard(data)
        self.nshm23 = Nshm23(data)
        self.co_ops = CoOps(data)
        self.ndbc = Ndbc(data)
        self.nbi = Nbi(data)
        self.foss = Foss(data)
        self.noaa_enc = NoaaEnc(data)
        self._services = list(vars(self).values())
        self.requests = []
        self._interposed = []
        self._lock = threading.Lock()
        self._server = ThreadingHTTPServer(("127.0.0.1", port), _Handler)
        self._server.mirror = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def interpose(self, pattern, reply, times=None):
        """Give `reply` to the requests in whose path the regular expression is found, `times` times or always.

        `reply` may be a function of the request and of the reply that the service would have given.
        """
        self._interposed.append([re.compile(pattern), reply, times])

    def recover(self):
        self._interposed.clear()

    def asked(self, pattern=""):
        """The paths of the requests so far in which the regular expression is found."""
        return [request.path for request in self.requests if re.search(pattern, request.path)]

    def answer(self, request):
        with self._lock:
            self.requests.append(request)
            for rule in self._interposed:
                pattern, reply, times = rule
                if times != 0 and pattern.search(request.path):
                    rule[2] = times and times - 1
                    return reply(request, self._usual(request)) if callable(reply) else reply
            return self._usual(request)

    def _usual(self, request):
        return next(filter(None, (service.answer(request) for service in self._services)), None) or not_found()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        reply = self.server.mirror.answer(Request(self.command, self.path, dict(self.headers)))
        body = reply.body.encode() if isinstance(reply.body, str) else reply.body
        self.close_connection |= reply.cut_after is not None
        with contextlib.suppress(ConnectionError):
            self.send_response(reply.status)
            for name, value in ({"Content-Length": len(body)} | reply.headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            if self.command == "GET":
                self.wfile.write(body[: reply.cut_after])

    do_HEAD = do_GET

    def log_message(self, *_):
        pass
