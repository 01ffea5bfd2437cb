"""How a release's answer and the working tree's differ, judged by the tidy twin's answer."""

import math
from collections import defaultdict
from enum import Enum


class Change(Enum):
    CORRECTED = "wrong before, right now"
    ACCEPTED = "refused before, right now"
    STOPPED = "wrong before, refused now"
    DOUBTED = "refused before, wrong now but with a caution"
    AMENDED = "changed exactly as its amendment says"
    BROKEN = "right before, but not the same now"
    SPOILED = "wrong now, in a new way or with no caution"
    CRASHED = "crashes now"


#: No entry in `differences.py` excuses these.
REGRESSIONS = (Change.BROKEN, Change.SPOILED, Change.CRASHED)


def keeps(old, new):
    """Whether ``new`` holds all that ``old`` does, but for rounding. It may have more keys."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(k in new and keeps(old[k], new[k]) for k in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(keeps, old, new))
    if type(old) in (int, float) and type(new) in (int, float):
        return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-9)
    return type(old) is type(new) and old == new


def is_right(answer, twin):
    return "figures" in answer and "figures" in twin and keeps(twin["figures"], answer["figures"])


def change(old, new, twin):
    """The `Change` from one answer to the other, or None if a user would see none."""
    if "crashed" in new:
        return Change.CRASHED
    if "figures" not in old:
        if "figures" not in new:
            return None
        if is_right(new, twin):
            return Change.ACCEPTED
        return Change.DOUBTED if new["cautions"] else Change.SPOILED
    if keeps({key: old[key] for key in ("figures", "details")}, new):
        lost_caution = old["cautions"] and not new["cautions"] and not is_right(new, twin)
        return Change.SPOILED if lost_caution else None
    if is_right(old, twin):
        return Change.BROKEN
    if "refused" in new:
        return Change.STOPPED
    return Change.CORRECTED if is_right(new, twin) else Change.SPOILED


def differences(cases, old, new, amendments):
    """For each (mess, `Change`) between two versions' answers, a description of each such case.

    A difference that one of the ``amendments`` explains is filed under its question instead.
    """
    found = defaultdict(list)
    for case in (case for case in cases if case.name in old):
        question, twin = case.messy["question"], new[case.twin_name]
        # The twins are compared too, since a fault in one would make a wrong answer seem right.
        for name, subject in ((case.name, case.mess), (case.twin_name, "tidy twins")):
            before, now = old[name], new[name]
            right = twin if name == case.name else before
            if not (how := change(before, now, right)):
                continue
            amend = amendments.get(question) if "figures" in before else None
            if amend and not change(amend(before), now, right):
                subject, how = question, Change.AMENDED
            shown = {"case": name, "before": before, "now": now, "right": twin}
            lines = (f"    {key}: {value}"[:400] for key, value in shown.items())
            found[subject, how].append("\n".join(lines))
    return found


def faults(found, listed):
    """A message for each regression, each unlisted difference, and each entry that matches none."""
    for (subject, how), examples in found.items():
        if how in REGRESSIONS or (subject, how) not in listed:
            what = "regression" if how in REGRESSIONS else "unlisted difference"
            yield f"{what} in {len(examples)} of {subject} ({how.value})\n{examples[0]}"
    for subject, how in sorted(set(listed) - set(found), key=str):
        yield f"{subject} ({how.value}) is listed, but no longer occurs"
