import pkgutil
from importlib import import_module

import pytest

from searoom.validation import cases


@pytest.mark.parametrize("subject", [module.name for module in pkgutil.iter_modules(cases.__path__)])
def test_no_case_is_missed(subject):
    rows = list(import_module(f"{cases.__name__}.{subject}").cases())
    assert rows
    assert [row for row in rows if row.missed] == []
