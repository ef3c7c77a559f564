"""Recognises a figure that was drawn before. Making a figure is quick; laying it out and drawing it are not."""

import hashlib
import pickle
from types import FunctionType, SimpleNamespace
from typing import Any

from matplotlib.cbook import CallbackRegistry
from matplotlib.figure import Figure
from matplotlib.transforms import TransformNode


class _Describer(pickle.Pickler):
    """A pickle that is hashed and never loaded, so it leaves out what differs from one process to the next."""

    def reducer_override(self, part: Any) -> Any:
        if isinstance(part, TransformNode):
            # Its parents are listed by their addresses, only to tell them of changes.
            return type(part), (), {key: value for key, value in vars(part).items() if key != "_parents"}
        if isinstance(part, CallbackRegistry):
            return str, ()
        if isinstance(part, FunctionType) and "<" in part.__qualname__:
            code, cells = part.__code__, [cell.cell_contents for cell in part.__closure__ or ()]
            described = [part.__module__, part.__qualname__, code.co_code, repr(code.co_consts), code.co_names]
            return list, (), [*described, part.__defaults__, part.__kwdefaults__, cells]
        return NotImplemented


def fingerprint(figure: Figure) -> str | None:
    """A hash of everything in the figure, or None if it holds something that cannot be described."""
    digest = hashlib.sha256()
    try:
        _Describer(SimpleNamespace(write=digest.update), protocol=4).dump(figure)
    except (pickle.PicklingError, TypeError, AttributeError, ValueError, RecursionError):
        return None
    return digest.hexdigest()
