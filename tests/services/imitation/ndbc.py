"""NDBC's buoy 46097. August 2019 is real; the other files repeat its first days under SYNTHETIC dates."""

import calendar
import gzip
import re
from datetime import date, timedelta

from tests.services.imitation.exchange import Reply, as_file, not_found

HOST = "www.ndbc.noaa.gov/"


class Ndbc:
    def __init__(self, data):
        self.data = data
        self.years = {2018, 2019}
        self.today = date.today()

    def text(self, days=None, newest_first=False):
        lines = (self.data / "water" / "ndbc_46097h201908qc.txt").read_text("utf-8").splitlines()
        rows = [f"{day:%Y %m %d}{line[10:]}" for day in days for line in lines[2:146:6]] if days else lines[2:]
        if newest_first:
            rows = [re.sub(r"(?<= )(99\.00?|999(\.0)?)(?= |$)", "MM", row) for row in reversed(rows)]
        return "\n".join([*lines[:2], *rows, ""]).encode()

    def files(self):
        """The days of each file, by its path."""
        files = {
            f"data/historical/stdmet/46097h{year}.txt.gz": None if year == 2019 else [date(year, 1, 1)]
            for year in self.years
        }
        for month in range(1, self.today.month):
            name = "46097.txt" if month == self.today.month - 1 else f"46097{month:x}{self.today.year}.txt.gz"
            files[f"data/stdmet/{calendar.month_abbr[month]}/{name}"] = [date(self.today.year, month, 1)]
        return files | {"data/realtime2/46097.txt": [self.today - timedelta(back) for back in range(45, 0, -1)]}

    def answer(self, request):
        if not request.address.startswith(HOST):
            return None
        path = request.address.removeprefix(HOST)
        if path == "activestations.xml":
            return Reply(200, '<stations count="1"><station id="46097" lat="44.639" lon="-124.304"/></stations>')
        if path == "view_text_file.php":
            return Reply(200, "Unable to access data file")
        if path not in self.files():
            return not_found()
        text = self.text(self.files()[path], newest_first="realtime2" in path)
        return as_file(request, gzip.compress(text, mtime=0) if path.endswith(".gz") else text)
