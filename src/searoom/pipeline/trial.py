"""For `searoom services --check`: one small request to a service, whose reply must be one that searoom can read."""

import tempfile
from datetime import date
from pathlib import Path

from searoom.errors import InputError
from searoom.pipeline.acceptance import in_its_own_words
from searoom.pipeline.snapshots import why_of
from searoom.provenance.files import now
from searoom.provenance.hashes import hash_file
from searoom.services.catalog import service_class
from searoom.services.downloads import NoDataError, ServiceError
from searoom.study.raw_file import checked_options, read_file


def try_service(name: str) -> tuple[bool, str]:
    """Whether it works, and what it answered."""
    model, today = service_class(name), date.fromisoformat(now()[:10])
    service = model(**model.TRIAL)
    try:
        if answer := service.probe(today):
            return True, answer
        part = service.parts(service.days(today), today)[0]
        with tempfile.TemporaryDirectory(prefix="searoom-") as folder:
            part.fetch(path := Path(folder, part.file_name), {})
            if part.sha256 not in (None, hash_file(path)):
                raise ServiceError("the file is not the one that searoom knows by its SHA-256")
            with in_its_own_words(path):
                reading = read_file(service.kind, path, checked_options(service.kind, service.reader_options()))[0]
    except NoDataError as error:
        # A 404 is as likely to mean that the address has moved.
        return error.status != 404, f"it answers, but has no data for the trial: {error}"
    except (ServiceError, InputError) as error:
        return False, why_of(error)
    return True, f"{reading.rows_read:,} row{'s' * (reading.rows_read != 1)} read as {reading.format}"
