"""NMEA 0183 lines to whole AIS messages, each with the time that its receiver stamped on it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import reduce
from itertools import pairwise
from operator import xor

from searoom.readers.ais.marks import NMEA as MARK
from searoom.readers.ais.reports import Rejections

_SENTENCE = re.compile(r"!((\w\wVD[MO]),([1-9]),([1-9]),(\w*),(\w?),([0-W`-w]*),([0-5]))\*([0-9A-Fa-f]{2})", re.ASCII)
_TAGGED_MARK = re.compile(rf"(?:\\[^\\!]{{1,200}}\\){{0,3}}{MARK.pattern}")
_TAG_BLOCK = re.compile(r"\\([^\\*]*)(?:\*[0-9A-Fa-f]{2})?\\")
_GATEHOUSE = re.compile(r"\$(PGHP,1,(\d{4}(?:,\d{1,3}){6}),[^*]*)\*([0-9A-Fa-f]{2})", re.ASCII)
_UNIX = re.compile(r"(?:[0-9]{9,10}|[0-9]{13})(?:\.[0-9]+)?")
_WRITTEN_TIME = re.compile(r"[0-9].*[0-9]:[0-9]{2}:[0-9]{2}.*|20[0-9]{12}")
_STATION = re.compile(r"[rb]\w+")
# The parts of a message follow each other within a second; even a national feed has fewer lines than this between.
_PATIENCE = 2000

INCOMPLETE = "part of a message whose other parts are missing"


@dataclass
class Message:
    lines: list[int]
    payload: str
    fill_bits: str
    # Seconds or milliseconds since 1970, or a date and time as written.
    time: float | str | None
    station: str | None = None


def checksum(text: str) -> int:
    return reduce(xor, text.encode(), 0)


def _tags(text: str) -> dict[str, str]:
    # The checksum is not tested: relays add a group to a block without renewing it.
    return dict(tag.partition(":")[::2] for body in _TAG_BLOCK.findall(text) for tag in body.split(","))


def _gatehouse_time(line: str) -> float | None:
    if (match := _GATEHOUSE.search(line)) and checksum(match[1]) == int(match[3], 16):
        year, month, day, hour, minute, second, millisecond = map(int, match[2].split(","))
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp() + second + millisecond / 1000
    return None


def _stamp(tags: dict[str, str], before: str, after: list[str]) -> float | str | None:
    # The Coast Guard puts its time last, after fields that may be numbers too.
    for text in (tags.get("c", ""), *reversed(after), before):
        if _UNIX.fullmatch(text):
            return float(text)
    return next((text for text in (before, *after) if len(text) < 60 and _WRITTEN_TIME.fullmatch(text)), None)


def _context(line: str, sentence: re.Match[str]) -> tuple[dict[str, str], float | str | None, str | None]:
    """The tags, the time and the station that are written around a sentence."""
    start = sentence.start()
    tags = _tags(line[:start]) if start else {}
    before = _TAG_BLOCK.sub("", line[:start]).strip(' \t,;|"[]()') if start else ""
    after = [cell.strip(' "\r') for cell in re.split("[,;\t]", line[sentence.end() :])]
    return tags, _stamp(tags, before, after), tags.get("s") or next(filter(_STATION.fullmatch, after), None)


def _sentences_of(line: str) -> list[tuple[str, int]]:
    """Each sentence with the tag blocks before it and the fields after it, and where in that text it starts."""
    marks = list(_TAGGED_MARK.finditer(line))
    cuts = [0, *(mark.start() for mark in marks[1:]), len(line)]
    return [
        (line[start:end], mark.end() - len("!AIVDM,") - start)
        for mark, (start, end) in zip(marks, pairwise(cuts), strict=True)
    ]


@dataclass
class Assembler:
    """Keeps the parts of messages between calls. The caller takes and resets `rejections` and `tallies`."""

    rejections: Rejections = field(default_factory=Rejections)
    tallies: Counter[tuple[str, ...]] = field(default_factory=Counter)
    # By group or sequence number, length in parts, and channel; oldest first.
    _waiting: dict[tuple[str, str, str], list[Message]] = field(default_factory=dict)
    # A time on a line of its own, for the next sentence.
    _announced: float | str | None = None

    def messages(self, lines: Iterable[tuple[int, str]]) -> Iterator[Message]:
        number = 0
        for number, line in lines:
            if mark := MARK.search(line):
                announced, self._announced = self._announced, None
                pieces = [(line, mark.start())]
                if line.find("!", mark.end()) > 0:
                    pieces = _sentences_of(line)
                    stamps = (_context(text, found)[1] for text, at in pieces if (found := _SENTENCE.match(text, at)))
                    announced = next((stamp for stamp in stamps if stamp), announced)
                for text, start in pieces:
                    self.tallies["sentences",] += 1
                    if message := self._sentence(number, text, start, announced):
                        yield message
            elif "$PGHP,1," in line:
                self.tallies["pghp_lines",] += 1
                self._announced = _gatehouse_time(line)
            elif line.strip():
                self.tallies["other_lines",] += 1
                if "c:" in line:
                    self._announced = _stamp(_tags(line), "", [])
        self.abandon(before=number - _PATIENCE)

    def abandon(self, before: float = float("inf")) -> None:
        """Give up the messages that began before a line."""
        for key, waiting in list(self._waiting.items()):
            while waiting and waiting[0].lines[0] < before:
                self.rejections.add(INCOMPLETE, waiting.pop(0).lines)
            if not waiting:
                del self._waiting[key]

    def _sentence(self, number: int, line: str, start: int, announced: float | str | None) -> Message | None:
        if not (match := _SENTENCE.match(line, start)):
            self.rejections.add("malformed sentence", [number])
            return None
        body, talker, total, part, sequence, channel, payload, fill_bits, stated = match.groups()
        self.tallies["talkers", talker] += 1
        if checksum(body) != int(stated, 16):
            self.rejections.add("bad checksum", [number])
            return None
        tags, stamp, station = _context(line, match)
        message = Message([number], payload, fill_bits, stamp or announced, station)
        if total == "1":
            return message
        group = tags.get("g", "").rpartition("-")[2]
        return self._join(message, (f"{group}/{sequence}", total, channel), int(part))

    def _join(self, part: Message, key: tuple[str, str, str], position: int) -> Message | None:
        waiting = self._waiting.setdefault(key, [])
        if position == 1:
            # A station that uses a sequence number again has given up the message that had it.
            for stale in [message for message in waiting if message.station == part.station]:
                self.rejections.add(INCOMPLETE, stale.lines)
                waiting.remove(stale)
            waiting.append(part)
            return None
        for message in reversed(waiting):
            same_station = not part.station or not message.station or part.station == message.station
            if same_station and len(message.lines) == position - 1 and part.lines[0] - message.lines[0] <= _PATIENCE:
                message.lines += part.lines
                message.payload += part.payload
                message.fill_bits, message.time = part.fill_bits, message.time or part.time
                if position < int(key[1]):
                    return None
                waiting.remove(message)
                self.tallies["multipart_messages",] += 1
                return message
        self.rejections.add(INCOMPLETE, part.lines)
        return None
