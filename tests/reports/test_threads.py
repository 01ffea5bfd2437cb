"""matplotlib's settings belong to the whole process, and reports must share them."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import matplotlib
import pytest
from matplotlib.figure import Figure

from mixopt_pandas.analysis import bootstrap, frontier, lines, products
from mixopt_pandas.reports import drawing_lock, pictures
from tests.reports import markets

OURS = {"font.size": 30, "axes.facecolor": "black", "lines.linewidth": 7, "svg.fonttype": "path"}


@pytest.fixture(autouse=True)
def own_style():
    with matplotlib.rc_context(OURS):
        yield


def snapshot():
    return {name: matplotlib.rcParams[name] for name in matplotlib.rcParams if name != "backend"}


@pytest.mark.no_cover
def test_reports_on_threads_are_those_made_alone_and_leave_the_settings(tmp_path):
    def page(name):
        return markets.five().report(tmp_path / f"{name}.html", "one-pager").read_bytes()

    before, alone = snapshot(), page("alone")
    with ThreadPoolExecutor(4) as threads:
        pages = set(threads.map(page, range(8)))
    assert snapshot() == before
    assert pages == {alone}
    matplotlib.rcdefaults()
    assert page("default style") == alone


def test_a_plot_keeps_the_user_s_style_while_another_thread_draws_for_a_report():
    market = markets.five()
    best, ax = market.best_product(), Figure().add_subplot()
    market.plot.price_curve(best, ax=Figure().add_subplot())  # Imports the drawing code.
    sizes, annotate = [], ax.annotate
    ax.annotate = lambda *a, **k: (
        sizes.append(matplotlib.rcParams["font.size"]) or annotate(*a, **k)
    )
    with ThreadPoolExecutor(1) as threads:
        with drawing_lock.report_style():
            plotted = threads.submit(market.plot.price_curve, best, ax=ax)
            wait([plotted], timeout=0.5)  # Its chance to draw too early.
        plotted.result()
    assert set(sizes) == {OURS["font.size"]}


def test_a_setting_made_during_a_drawing_stays_even_if_the_drawing_fails():
    def draw(_):
        matplotlib.rcParams["grid.linewidth"] = 9
        raise KeyboardInterrupt

    before = snapshot()
    with pytest.raises(KeyboardInterrupt):
        pictures.render(pictures.Picture(draw), "png")
    assert snapshot() == before | {"grid.linewidth": 9}


def test_no_thread_waits_for_another_s_search(tmp_path, monkeypatch):
    lock, held = threading.Lock(), {}
    monkeypatch.setattr(drawing_lock, "DRAWING", lock)
    monkeypatch.setattr("mixopt_pandas.reports.plots.DRAWING", lock)

    def watched(method):
        def call(*arguments, **keywords):
            held.setdefault(method.__name__, set()).add(lock.locked())
            return method(*arguments, **keywords)

        return call

    searches = {"best_product": products, "noted_frontier": frontier, "best_line": lines}
    searches["bootstrap"] = bootstrap
    for name, module in searches.items():
        monkeypatch.setattr(module, name, watched(getattr(module, name)))
    (tmp_path / "t.html").write_text("{{ plots.frontier }}{{ plots.line }}{{ plots.risk }}")
    markets.five().report(tmp_path / "r.html", tmp_path / "t.html", line=2, risk=3)
    markets.five().plot.market(ax=Figure().add_subplot())
    assert held == {name: {False} for name in searches}
