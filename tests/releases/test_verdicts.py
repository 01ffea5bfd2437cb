"""The rules by which the comparison of releases passes or fails. This installs nothing."""

import pytest

from tests.releases.verdicts import Change, change, faults


def answer(profit, level="HD", cautions=()):
    return {"figures": {"profit": profit}, "details": {"screen": level}, "cautions": cautions}


RIGHT, WRONG, DOUBTFUL = answer(90), answer(80), answer(80, cautions=["Check this."])
REFUSED = {"refused": "No."}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (RIGHT, answer(90 + 1e-12), None),
        (REFUSED, {"refused": "Reworded."}, None),
        (WRONG, DOUBTFUL, None),
        (WRONG, RIGHT, Change.CORRECTED),
        (REFUSED, RIGHT, Change.ACCEPTED),
        (WRONG, REFUSED, Change.STOPPED),
        (REFUSED, DOUBTFUL, Change.DOUBTED),
        (RIGHT, REFUSED, Change.BROKEN),
        (RIGHT, DOUBTFUL, Change.BROKEN),
        (RIGHT, answer(90, level=True), Change.BROKEN),
        (REFUSED, WRONG, Change.SPOILED),
        (DOUBTFUL, WRONG, Change.SPOILED),
        (WRONG, answer(70), Change.SPOILED),
        (REFUSED, {"crashed": "KeyError"}, Change.CRASHED),
    ],
)
def test_how_a_change_is_judged(old, new, expected):
    assert change(old, new, RIGHT) is expected


@pytest.mark.parametrize(
    ("found", "listed", "expected"),
    [
        ([Change.CORRECTED], [Change.CORRECTED], []),
        ([Change.CORRECTED], [], ["unlisted difference"]),
        ([], [Change.CORRECTED], ["no longer occurs"]),
        ([Change.BROKEN], [Change.BROKEN], ["regression"]),
    ],
)
def test_what_fails(found, listed, expected):
    messages = faults({("units", how): ["a case"] for how in found}, [("units", h) for h in listed])
    assert all(words in message for words, message in zip(expected, messages, strict=True))
