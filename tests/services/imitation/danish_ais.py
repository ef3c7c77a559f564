"""The Danish Maritime Authority's bucket. Every day holds the same real excerpt, with its date changed."""

import re
from datetime import date

from tests.services.imitation.exchange import Reply, as_file, days_between, zipped

BUCKET = "s3.eu-central-1.amazonaws.com/aisdata.ais.dk"


class DanishAis:
    def __init__(self, data):
        self.data = data
        self.days = (
            days_between(date(2015, 6, 1), date(2015, 6, 3))
            | days_between(date(2018, 6, 1), date(2018, 6, 3))
            | days_between(date(2026, 9, 1), date(2026, 9, 7))
        )
        # Earlier days have been moved to their year's folder.
        self.recent_from = date(2026, 9, 5)
        self.page_size = 1000
        self.listed = True

    def text(self, day):
        name = "aisdk-2026-09-05_excerpt.csv" if day.year > 2020 else "aisdk_20180601_head.csv"
        text = (self.data / "ais" / "dma" / name).read_text("utf-8")
        text = re.sub(r"(?m)^\d\d/\d\d/\d{4}", f"{day:%d/%m/%Y}", text)
        return text.partition("\n")[2].replace(",", ";").replace(".", ",") if day.year <= 2015 else text

    def keys(self):
        keys = {}
        for day in sorted(self.days):
            if day >= date(2024, 3, 1):
                key = ("" if day >= self.recent_from else f"{day:%Y}/") + f"aisdk-{day}.zip"
            else:
                key = f"{day:%Y}/{'all_sources_' if day.year == 2017 else 'aisdk-'}{day:%Y-%m}.zip"
            keys.setdefault(key, []).append(day)
        return keys

    def file(self, days):
        names = {day: f"aisdk-{day}.csv" if day.year > 2020 else f"aisdk_{day:%Y%m%d}.csv" for day in days}
        return zipped({name: self.text(day) for day, name in names.items()})

    def listing(self, query):
        keys = self.keys()
        names = sorted(key for key in keys if key.startswith(query.get("prefix", "")))
        start = int(query.get("continuation-token", 0))
        end = start + self.page_size
        entries = "".join(
            f"<Contents><Key>{key}</Key><Size>{len(self.file(keys[key]))}</Size></Contents>" for key in names[start:end]
        )
        more = f"<NextContinuationToken>{end}</NextContinuationToken>" if end < len(names) else ""
        return Reply(
            200,
            '<?xml version="1.0" encoding="UTF-8"?>\n<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/">'
            f"<IsTruncated>{str(bool(more)).lower()}</IsTruncated>{more}{entries}</ListBucketResult>",
        )

    def answer(self, request):
        if not request.address.startswith(BUCKET):
            return None
        key = request.address.removeprefix(BUCKET).lstrip("/")
        if not key and request.query.get("list-type") == "2" and self.listed:
            return self.listing(request.query)
        if days := self.keys().get(key):
            return as_file(request, self.file(days))
        return Reply(404, "<Error><Code>NoSuchKey</Code><Message>The specified key does not exist.</Message></Error>")
