"""Auditable risk reports for waterways, coasts and their structures.

The names in `__all__`, and those of `searoom.extend`, are the public Python API. Every other module is private.
"""

from typing import TYPE_CHECKING, Any

from searoom.errors import InputError, RunError

if TYPE_CHECKING:
    from searoom.api import Results, check, open_results, read, run

__all__ = ["InputError", "Results", "RunError", "check", "open_results", "read", "run"]


def __getattr__(name: str) -> Any:
    # Every job imports this package, so the API is loaded only when it is asked for.
    if name in __all__:
        from searoom import api

        return getattr(api, name)
    raise AttributeError(f"module 'searoom' has no attribute '{name}'")
