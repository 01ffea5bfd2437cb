"""The releases, and how a commit is installed beside the working tree."""

import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
#: Every released commit, oldest first. Add a line at each release.
RELEASES = {"0.1": "a0af2bc", "0.2": "ce0efff"}


def install(commit, folder):
    """Install a commit from git, and return the folder to import it from.

    It uses this environment's dependencies, so that any difference is mixopt's own.
    """
    folder.mkdir()
    archive, source, target = folder / "source.zip", folder / "source", folder / "installed"
    subprocess.run(["git", "archive", "--output", archive, commit], cwd=ROOT, check=True)
    with zipfile.ZipFile(archive) as files:
        files.extractall(source)
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile"]
    done = subprocess.run([*pip, "--target", target, source], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"Could not install {commit}:\n{done.stdout}{done.stderr}")
    return target
