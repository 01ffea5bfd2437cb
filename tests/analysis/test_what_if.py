"""evaluate, price_curve, sensitivity and frontier."""

import itertools
import math

import pytest

from tests.cases import close, frame_of, market_of, random_case

pytestmark = pytest.mark.parametrize(
    "options", [{}, {"rivals": True}, {"rivals": True, "portfolio": True}], ids=str
)


def solved(options, count, *, price_points=False):
    for seed in range(3000, 3000 + count):
        case = random_case(seed, qualities=2, **options)
        if price_points:
            case.prices = case.allowed_prices() or case.prices
        if (best := case.best()) is not None:
            yield case, market_of(case), best


def profit(case, product):
    return close(float(case.gain([product])) - case.fixed_cost, case)


@pytest.mark.no_cover
def test_evaluate(options):
    for case, market, _ in solved(options, 25):
        products = list(itertools.islice(case.products(), 0, None, 3))[:4]
        table = market.evaluate(frame_of(products).rename(index=str))
        assert table.index.tolist() == [str(at) for at in range(len(products))]
        assert table["profit"].tolist() == [profit(case, product) for product in products]
        for product in products:
            found = market.evaluate(product)
            assert (found.profit, found.status) == (profit(case, product), "evaluated")
            assert found.buyers.tolist() == case.buyers(product)
            lost = case.margin(product) * case.demand(product) - case.gain([product])
            assert found.cannibalised == close(lost, case)
            assert found.taken_from["demand"].sum() == pytest.approx(found.demand)


def test_price_curve(options):
    for case, market, best in solved(options, 40):
        curve = market.price_curve()
        assert curve["price"].is_monotonic_increasing
        assert curve["profit"].max() == profit(case, best)
        for row in curve.itertuples():
            product = best | {"price": row.price}
            assert row.profit == profit(case, product)
            assert row.share == pytest.approx(float(case.demand(product) / case.total))
            assert row.revenue == pytest.approx(row.price * row.demand)
        levels = {name: best[name] for name in case.specs}
        assert market.price_curve(levels).equals(curve)


@pytest.mark.no_cover
def test_sensitivity(options):
    for case, market, best in solved(options, 40):
        table, viable = market.sensitivity(), list(case.products())
        assert table.loc[table["current"], "level"].tolist() == [best[name] for name in case.specs]
        for name, spec in case.specs.items():
            rows = table[table["quality"] == name]
            assert not spec.levels or set(rows["level"]) == set(spec.levels)
            for row in rows.itertuples():
                design = best | {name: row.level}
                gains = [case.gain([p]) for p in viable if p == design | {"price": p["price"]}]
                if not any(gain > 1e-9 for gain in gains):
                    assert (math.isnan(row.price), row.demand, row.profit) == (True, 0, 0)
                else:
                    assert row.profit == close(float(max(gains)) - case.fixed_cost, case)
                    assert row.change == close(max(gains) - case.gain([best]), case)


def test_frontier(options):
    for case, market, best in solved(options, 30, price_points="portfolio" in options):
        table = market.frontier()
        assert table["profit"].iloc[0] == profit(case, best)
        assert table["share"].iloc[-1] == pytest.approx(float(case.widest()))
        assert (table["share"].diff().dropna() > 0).all()
        for row in table.itertuples():
            assert row.profit == profit(
                case, case.best(round(row.min_share - 1e-13 * (row.min_share > 0), 14))
            )
        steps = (table["cost_per_point"] * 100 * table["share"].diff()).fillna(0)
        assert steps.cumsum().tolist() == pytest.approx(table["profit_given_up"].tolist())
