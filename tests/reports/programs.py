"""LibreOffice and Chromium, for tests that open what was written."""

import contextlib
import os
import shutil
import subprocess

import openpyxl
import pytest
from defusedxml import ElementTree

_QUIET = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)


def program(*names):
    """The first of some programs on PATH. Without any the test skips, or in CI fails."""
    for name in names:
        if path := shutil.which(name):
            return path
    if os.environ.get("MIXOPT_REQUIRE_PROGRAMS") == "1":
        pytest.fail(f"{names[0]} is not on PATH, and MIXOPT_REQUIRE_PROGRAMS=1")
    pytest.skip(f"{names[0]} is not on PATH")


def recalculated(paths, folder):
    """The workbooks' values after LibreOffice has worked out each formula that has no result."""
    office = program("soffice", "libreoffice")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *paths], check=True, capture_output=True, timeout=300)
    return [openpyxl.load_workbook(folder / "out" / path.name, data_only=True) for path in paths]


@contextlib.contextmanager
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    from playwright.sync_api import sync_playwright

    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=list(_QUIET), chromium_sandbox=not is_root
        )


def printed(path):
    """Each page of an entire workbook as LibreOffice prints it: (text, size in points) pairs."""
    office, reader, folder = program("soffice", "libreoffice"), program("pdftohtml"), path.parent
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "pdf", "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    zoom = 3  # Sizes are given as whole numbers, after zooming.
    command = [reader, "-xml", "-i", "-stdout", "-zoom", str(zoom), path.with_suffix(".pdf")]
    root = ElementTree.fromstring(subprocess.run(command, check=True, capture_output=True).stdout)
    sizes = {font.get("id"): int(font.get("size")) / zoom for font in root.iter("fontspec")}
    return [
        [("".join(text.itertext()), sizes[text.get("font")]) for text in page.iter("text")]
        for page in root.iter("page")
    ]
