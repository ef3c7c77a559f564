"""A request, a reply, and the ways of replying that the services share."""

import csv
import hashlib
import io
import json
import re
import zipfile
from dataclasses import dataclass, field
from urllib.parse import parse_qsl


@dataclass
class Request:
    method: str
    # /<host>/<path>?<query>, as it was sent.
    path: str
    headers: dict

    @property
    def address(self):
        """<host>/<path>"""
        return self.path[1:].partition("?")[0]

    @property
    def pairs(self):
        return parse_qsl(self.path.partition("?")[2], keep_blank_values=True)

    @property
    def query(self):
        return dict(self.pairs)

    def header(self, name):
        return next((value for key, value in self.headers.items() if key.lower() == name.lower()), None)


@dataclass
class Reply:
    status: int = 200
    body: bytes | str = b""
    headers: dict = field(default_factory=dict)
    # The connection is closed after this many bytes of the body.
    cut_after: int | None = None


def not_found():
    return Reply(404, "The specified resource does not exist.")


def as_json(content, status=200):
    return Reply(status, json.dumps(content), {"Content-Type": "application/json"})


def as_file(request, body):
    """A static file, with ETag, If-None-Match, Range and If-Range."""
    tag = f'"{hashlib.md5(body).hexdigest()}"'
    headers = {"ETag": tag, "Accept-Ranges": "bytes"}
    if request.header("If-None-Match") == tag:
        return Reply(304, b"", headers)
    wanted = re.fullmatch(r"bytes=(\d*)-(\d*)", request.header("Range") or "")
    if not wanted or request.header("If-Range") not in (None, tag):
        return Reply(200, body, headers)
    first = int(wanted[1]) if wanted[1] else max(len(body) - int(wanted[2]), 0)
    last = min(int(wanted[2]), len(body) - 1) if wanted[1] and wanted[2] else len(body) - 1
    if first >= len(body):
        return Reply(416, b"", headers | {"Content-Range": f"bytes */{len(body)}"})
    return Reply(206, body[first : last + 1], headers | {"Content-Range": f"bytes {first}-{last}/{len(body)}"})


def csv_text(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def csv_rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def zipped(members):
    """The same bytes for the same members."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def days_between(first, last):
    return {first.fromordinal(number) for number in range(first.toordinal(), last.toordinal() + 1)}
