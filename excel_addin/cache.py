"""A least-recently-used cache of results, limited by their total size."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from mixopt_pandas.errors import MixoptError

T = TypeVar("T")


class Cache:
    """Keeps the entries used most lately, up to a total size, and always the very latest."""

    def __init__(self, room: int, least_size: int) -> None:
        self._room, self._least_size = room, least_size
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._used = 0

    def get(self, key: Hashable, work: Callable[[], T], size: Callable[[T], int]) -> T:
        """The result of ``work``. An error is cached too, since it can take as long to find."""
        if key not in self._entries:
            try:
                result = work()
                self._add(key, result, size(result))
            except MixoptError as error:
                self._add(key, MixoptError(*error.args), 0)  # with no traceback to hold a table
        self._entries.move_to_end(key)
        kept = self._entries[key][0]
        if isinstance(kept, MixoptError):
            raise MixoptError(*kept.args)
        return cast(T, kept)

    def _add(self, key: Hashable, value: Any, size: int) -> None:
        size = max(size, self._least_size)
        self._used += size
        while self._used > self._room and self._entries:
            self._used -= self._entries.popitem(last=False)[1][1]
        self._entries[key] = value, size

    def clear(self) -> None:
        self._entries.clear()
        self._used = 0
