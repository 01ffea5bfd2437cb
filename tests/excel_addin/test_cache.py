import pytest

from excel_addin.cache import Cache
from excel_addin.cell_range import CellRange
from mixopt_pandas import MixoptError


def worked_out(cache, requests):
    done = []
    for key, size in requests:
        cache.get(key, lambda key=key: done.append(key), lambda _, size=size: size)
    return "".join(done)


def test_the_entry_unused_for_longest_goes():
    assert worked_out(Cache(room=4, least_size=2), [(key, 0) for key in "abacab"]) == "abcb"


def test_an_entry_larger_than_the_room_is_kept_alone():
    requests = [("a", 1), ("B", 99), ("B", 99), ("a", 1), ("c", 1), ("a", 1), ("B", 99)]
    assert worked_out(Cache(room=4, least_size=1), requests) == "aBacB"


def test_a_refusal_is_worked_out_once():
    cache, tries = Cache(room=4, least_size=1), []

    def refuse():
        tries.append(1)
        raise MixoptError("No.")

    for _ in range(2):
        with pytest.raises(MixoptError, match="No"):
            cache.get("a", refuse, len)
    assert tries == [1]


def test_a_digest_goes_by_content_alone():
    word = "two words"
    shared, apart = [[word, word]], (("two words", " ".join(["two", "words"])),)
    assert CellRange.of(shared).digest == CellRange.of(apart).digest
    different = [[[1.0, 2.0]], [[1.0], [2.0]], [[True, 2.0]], [["1.0", 2.0]], [[None, 2.0]]]
    assert len({CellRange.of(rows).digest for rows in different}) == len(different)
