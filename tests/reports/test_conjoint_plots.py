"""Plots of part-worths. The figures of `studies.three` are worked out by hand."""

import pandas as pd
import pytest
from matplotlib.text import Text

from mixopt_pandas import MixoptError
from tests.reports import markets, studies
from tests.reports.test_plots import line, new_axes, ticks


def bars(ax):
    return dict(zip(ticks(ax.get_yticklabels()), (b.get_width() for b in ax.patches), strict=True))


def title(ax):
    return ax.get_title("left").replace("\n", " ")


def test_importance_is_the_weighted_mean_of_each_respondent_s_parts():
    ax = studies.three().plot.importance(ax=new_axes())
    expected = {"size": 3 * 0.5 / 4, "Price": (0.75 + 0.75) / 4, "finish": (0.75 + 0.25) / 4}
    assert list(bars(ax).items()) == list(expected.items())
    assert title(ax).startswith("What matters most is size (37.5%)")


def test_importance_refuses_hard_limits():
    with pytest.raises(MixoptError, match="this market holds hard limits"):
        markets.five().plot.importance()


def test_sources_split_a_tie():
    ax = studies.three().plot.sources(studies.LARGE, ax=new_axes())
    assert bars(ax) == {"Nothing": 3 / 8, "Competitor: Acme": 0.5 / 8}
    assert title(ax) == (
        "Of our buyers, 85.7% would otherwise buy nothing and 14.3% come from competitors"
    )


def test_sources_under_hard_limits_and_with_no_buyer():
    rivals = pd.DataFrame({"price": [35], "size": [2], "finish": ["matt"]}, index=["Acme"])
    plot, product = markets.five(competitors=rivals).plot, {"size": 3, "finish": "gloss"}
    ax = plot.sources(product | {"price": 30}, ax=new_axes())
    assert bars(ax) == {"Nothing": 0.4, "Competitor: Acme": 0.2}
    assert title(plot.sources(product | {"price": 99}, ax=new_axes())) == "Nobody buys at 99"


def test_the_market_shows_centred_means_their_spread_and_the_product():
    ax = studies.three().plot.market(studies.LARGE | {"price": 15}, ax=new_axes())
    assert ticks(ax.get_xticklabels()) == ["S", "L", "matt", "gloss", "10", "20"]
    means = [y for each in ax.lines if each.get_label() == "Mean" for y in each.get_ydata()]
    assert means == [-3 / 8, 3 / 8, -0.5 / 8, 0.5 / 8, 4.5 / 8, -4.5 / 8]
    stars = [each.get_xydata()[0].tolist() for each in ax.lines if each.get_label() == "Product"]
    assert stars == [[2, 3 / 8], [4, -0.5 / 8], [7.5, 0]]
    assert ax.collections[-1].get_segments()[0][:, 1].tolist() == [0, 3]


def test_one_quality_may_be_drawn_alone_and_long_levels_are_told_apart():
    ax = studies.awkward().plot(quality="which warranty would you like with it?", ax=new_axes())
    assert [text[-7:] for text in ticks(ax.get_xticklabels())] == ["by post", "on site"]


def test_prices_are_dots_and_cells_at_those_tried():
    plot = studies.three().plot
    ax = plot.price_curve(studies.LARGE, ax=new_axes())
    assert line(ax, "Profit") == [[10, 8 * 3.5], [20, 0]]
    assert ax.get_xticks().tolist() == [10, 20]
    mesh = plot.landscape(studies.LARGE, ax=new_axes()).collections[0]
    assert mesh.get_coordinates()[:, 0, 1].tolist() == [5, 15, 25]
    assert mesh.get_array().filled(0).tolist() == [[10 * 0.5, 8 * 3.5], [0, 0]]


@pytest.mark.parametrize("name", ["market", "importance", "sources", "landscape"])
def test_no_text_is_clipped_or_taken_for_mathematics(name):
    figure = getattr(studies.awkward().plot, name)(ax=new_axes()).figure
    figure.draw_without_rendering()
    drawn, whole = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
    assert whole.contains(*drawn.min)
    assert whole.contains(*drawn.max)
    assert not [t for t in figure.findobj(Text) if "$" in t.get_text().replace(r"\$", "")]
