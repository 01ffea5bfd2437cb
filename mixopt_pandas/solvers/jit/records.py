"""Records: the annotated fields of a class, in one block of memory that kernels can change.

A record reaches compiled code as one pointer. Named tuples of arrays are copied field by field
at every call, which doubles the time to compile.
"""

from __future__ import annotations

from functools import cache
from typing import Any, TypeVar, cast, get_args, get_type_hints

import numpy as np

from mixopt_pandas.solvers.jit.compiler import COMPILED

R = TypeVar("R")


def allocate(record: type[R]) -> R:
    """A record with nothing set: a NumPy one for compiled code, or else a plain object."""
    memory = np.empty(1, _layout(cast(Any, record))).view(np.recarray)[0]
    if COMPILED:
        return cast(R, memory)
    plain = record()
    vars(plain).update({name: memory[name] for name in memory.dtype.names})
    return plain


@cache
def _layout(record: Any) -> np.dtype[np.void]:
    fields = []
    for name, hint in get_type_hints(record, include_extras=True).items():
        fields.append((name, *get_args(hint)[1:]) if get_args(hint) else (name, hint))
    return np.dtype(fields, align=True)
