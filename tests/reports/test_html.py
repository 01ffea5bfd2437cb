import base64
import re
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

from mixopt_pandas import Market, MixoptError
from mixopt_pandas.reports import placeholders
from tests.reports import markets
from tests.reports.programs import chromium

FIRST_VERSION = Path(__file__).parents[1] / "fixtures" / "v1" / "template.html"
EVERYTHING = {"line": 2, "risk": 8}


@pytest.fixture
def fill(tmp_path):
    def fill(text, market=None, **keywords):
        (tmp_path / "t.html").write_text(text, encoding="utf-8")
        path = (market or markets.five()).report(
            tmp_path / "r.html", tmp_path / "t.html", **keywords
        )
        return path.read_text(encoding="utf-8")

    return fill


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def awkward_page(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "r.html"
    return markets.awkward().report(path, by="a*", title="</title><script>", **EVERYTHING)


def opened(browser, path):
    """The page, once it is known to load offline with no error, dialog or request."""
    page, events = browser.new_context(offline=True).new_page(), []
    for event in ("console", "pageerror", "dialog", "requestfailed"):
        page.on(event, lambda what: events.append(what))
    page.on("request", lambda request: request.url == path.as_uri() or events.append(request))
    page.goto(path.as_uri(), wait_until="load")
    assert events == []
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    return page


def test_the_full_page_loads_in_chromium_and_awkward_names_stay_text(browser, awkward_page):
    page = opened(browser, awkward_page)
    assert (page.locator("img").count(), page.locator("script").count()) == (8, 0)
    assert page.title() == "</title><script>"
    assert set(markets.AWKWARD) <= set(page.locator("td").all_inner_texts())
    assert page.locator("h2").count() == 8
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_one_pager_prints_on_one_page(browser, tmp_path):
    path = markets.demo().report(tmp_path / "r.html", "one-pager", by="segment", **EVERYTHING)
    page = opened(browser, path)
    assert page.locator("h1").inner_text().startswith("Charge ")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1


def test_awkward_names_stay_text_in_the_pictures(awkward_page):
    images = re.findall(r'base64,([^"]+)', awkward_page.read_text(encoding="utf-8"))
    roots = [ElementTree.fromstring(base64.b64decode(image)) for image in images]
    assert not [node for root in roots for node in root.iter() if node.tag.endswith("script")]
    assert {"=1+1", "$x$", "<script>"} <= {text for root in roots for text in root.itertext()}


def test_a_template_of_the_first_version_still_fills(fill):
    page = fill(FIRST_VERSION.read_text(encoding="utf-8"), by="region", **EVERYTHING)
    assert (
        "<p>30 | 10 | 20 | 3 | 60.0% | 90 | 60 | 0 | 60 | 0.0% | 1 | 0 | 5 | 5 | optimal | </p>"
        in page
    )
    assert "<p>3 | gloss | size=3 finish=gloss </p>" in page
    assert "<p>Price: 10 20 30* 40 50 </p>" in page
    assert (page.count("<table"), page.count("<img")) == (11, 7)


def test_the_manual_lists_every_placeholder():
    manual = (Path(__file__).parents[2] / "docs" / "reports.md").read_text(encoding="utf-8")
    dotted = [f"{group}.{name}" for group, names in placeholders.GROUPS.items() for name in names]
    assert [name for name in (*placeholders.VALUES, *dotted) if f"`{name}`" not in manual] == []


def test_numbers_print_formatted_and_compute_unrounded(fill):
    text = "{{profit}} {{profit > 1234.4}} {{(profit * 1000) | amount}} {{(share / 8) | percent}}"
    assert fill(text, Market(pd.DataFrame({"price": [1234.5]}))) == "1,234.50 True 1,234,500 12.5%"


def test_any_quality_can_be_named(fill):
    market = Market(pd.DataFrame({"price": [50], "items": [1], "RAM (GB)": [2], 7: [3]}))
    assert fill('{{ levels.items }}{{ levels["ram (gb)"] }}{{ levels[7] }}', market) == "123"


def test_parts_not_asked_for_are_empty_and_parts_not_shown_are_not_worked_out(fill, monkeypatch):
    monkeypatch.delattr(Market, "frontier")
    assert fill("{{ tables.line }}{{ plots.risk }}{% if findings.segments %}x{% endif %}.") == "."


def test_a_template_may_set_its_own_names(fill):
    assert fill("{% if profit > 0 %}{% set word = 'go' %}{% endif %}{{ word }}") == "go"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{ proffit }}", "no placeholder 'proffit'; did you mean 'profit'"),
        ("{% if false %}{{ tables.prices }}{% endif %}", r"'tables\.prices'; did you mean"),
        ("{{ size }}", r"did you mean 'levels\.size'"),
        ("{{ levels['weight'] }}", r"no placeholder 'levels\.weight'"),
        ("\n{% if %}", r"t\.html, line 2"),
        ("{{ profit | nice }}", "nice"),
        ("{% include 'other.html' %}", "cannot include"),
    ],
)
def test_a_mistake_is_told_before_solving(fill, monkeypatch, text, message):
    monkeypatch.delattr(Market, "best_product")
    with pytest.raises(MixoptError, match=message):
        fill(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{ title.__class__.__mro__ }}", "unsafe"),
        ("{{ plots.market._draw }}", "unsafe"),
        ("{{ (tables | attr('_find'))('product') }}", "no placeholder|unsafe"),
        ("{% set name = 'nope' %}{{ tables[name] }}", r"'tables\.nope'"),
        ("{{ tables }}", "needs a name after it"),
        ("\n\n{{ profit / fixed_cost }}", "line 3: .*division"),
    ],
)
def test_a_template_is_sandboxed_and_its_failures_are_plain(fill, text, message):
    with pytest.raises(MixoptError, match=message):
        fill(text)


def test_a_template_in_a_code_page_is_refused(tmp_path):
    (tmp_path / "t.html").write_bytes("€ {{ price }}".encode("cp1252"))
    with pytest.raises(MixoptError, match="save it as UTF-8"):
        markets.five().report(tmp_path / "r.html", tmp_path / "t.html")
