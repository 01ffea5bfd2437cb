"""Give every release and the working tree the same messy inputs, and judge each difference."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.releases.cases import cases
from tests.releases.differences import AMENDMENTS, DIFFERENCES
from tests.releases.installing import RELEASES, ROOT, install
from tests.releases.verdicts import Change, differences, faults, is_right

#: Enough for each mess to go through every door at least once.
EACH = 12


def answers_of(commit, asked, folder):
    """One version's answers, by case. With no commit, the version is the working tree."""
    installed = install(commit, folder) if commit else ROOT
    requests, answers = (
        folder.with_name(f"{folder.name}-in"),
        folder.with_name(f"{folder.name}-out"),
    )
    requests.write_text(json.dumps(asked), encoding="utf-8")
    program = [sys.executable, "-P", Path(__file__).with_name("answering.py")]
    environment = os.environ | {"PYTHONPATH": str(installed), "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run([*program, installed, requests, answers], env=environment, check=True)
    return json.loads(answers.read_text(encoding="utf-8"))


def requests_for(release, every):
    """The requests whose keywords a release knows, by name."""
    order = list(RELEASES)
    known = [case for case in every if order.index(case.since) <= order.index(release)]
    messy = {case.name: case.messy for case in known}
    return messy | {case.twin_name: case.tidy for case in known}


def compare(candidate, each, folder):
    """Print what differs, and return the faults."""
    every = list(cases(folder, each))
    versions = {"candidate": (candidate, list(RELEASES)[-1])}
    versions |= {release: (commit, release) for release, commit in RELEASES.items()}
    with ThreadPoolExecutor(len(versions)) as pool:
        running = {
            name: pool.submit(answers_of, commit, requests_for(release, every), folder / name)
            for name, (commit, release) in versions.items()
        }
    now = running["candidate"].result()
    print(f"{len(every)} messy inputs, each with a tidy twin. The candidate's answers:")
    outcomes = Counter(outcome(now[case.name], now[case.twin_name]) for case in every)
    for what, count in outcomes.most_common():
        print(f"{count:6} {what}")
    problems = [
        f"{case.twin_name} has no answer: {now[case.twin_name]}"
        for case in every
        if "figures" not in now[case.twin_name]
    ]
    for release in RELEASES:
        old = running[release].result()
        found = differences(every, old, now, AMENDMENTS.get(release, {}))
        print(f"Differences from {release}, on {len(old) // 2} inputs:")
        for (subject, how), examples in found.items():
            print(f"{len(examples):6} {subject}: {how.value}")
        listed = [*DIFFERENCES.get(release, ())]
        listed += [(question, Change.AMENDED) for question in AMENDMENTS.get(release, ())]
        problems += [f"Against {release}: {fault}" for fault in faults(found, listed)]
    return problems


def outcome(answer, twin):
    if "figures" not in answer:
        return next(iter(answer))
    if is_right(answer, twin):
        return "right"
    return "wrong, with a caution" if answer["cautions"] else "wrong, with no caution"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.releases", description=__doc__)
    parser.add_argument("--candidate", help="a commit to judge in place of the working tree")
    each_help = "inputs for each mess, to explore; the listed differences fit only the default"
    parser.add_argument("--each", type=int, default=EACH, help=each_help)
    parser.add_argument("--keep", type=Path, help="a new folder to keep inputs and answers in")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        if args.keep:
            args.keep.mkdir(parents=True)
        problems = compare(args.candidate, args.each, (args.keep or Path(temporary)).resolve())
    print("", *problems, f"{len(problems)} faults.", sep="\n")
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main())
