import pytest
from matplotlib.figure import Figure

from mixopt_pandas.reports import pictures


def pytest_itemcollected(item):
    if {"trials", "browser"} & set(item.fixturenames):  # These start LibreOffice and Chromium.
        item.add_marker("slow")


@pytest.fixture(scope="module", autouse=True)
def _quick(quick_recommend):
    """Most reports include a recommendation."""


class RoughFigure(Figure):
    def savefig(self, file, **keywords):
        self.set_layout_engine(None)
        super().savefig(file, **keywords | {"dpi": 30})


@pytest.fixture
def rough_pictures(monkeypatch):
    """A report's pictures keep all their words and marks, but are small and not laid out."""
    monkeypatch.setattr(pictures, "Figure", RoughFigure)
