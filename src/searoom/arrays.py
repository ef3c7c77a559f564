"""The types of arrays. A dataclass annotated with them can be kept in an outcome, and comes back with its arrays."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class _StoredAsList:
    dtype: type

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_plain_validator_function(
            lambda values: np.asarray(values, dtype=self.dtype),
            serialization=core_schema.plain_serializer_function_ser_schema(lambda values: np.asarray(values).tolist()),
        )


Array = Annotated[NDArray[np.float64], _StoredAsList(float)]
Flags = Annotated[NDArray[np.bool_], _StoredAsList(bool)]
Integers = Annotated[NDArray[np.int64], _StoredAsList(int)]
