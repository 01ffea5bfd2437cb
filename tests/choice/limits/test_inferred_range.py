"""A range of levels that nobody gave must not limit an answer in silence."""

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import AtLeast, AtMost, DataWarning, Market
from tests.cases import market_of, random_case

TABLE = pd.DataFrame({"price": [500, 500, 500, 900], "ram": [np.nan] * 3 + [64]})


def range_notes(notes):
    return [note for note in notes if "To widen the range" in note]


def test_every_answer_says_so_and_how_to_widen_it():
    market = Market(TABLE.assign(g="all"), qualities={"ram": 6})
    best, given = market.best_product(), market.evaluate({"price": 500, "ram": 8})
    assert (best.profit, given.profit) == (516, 1356)
    for notes in (
        *(found.notes for found in (best, given, market.best_line(2), market.bootstrap(2))),
        market.frontier()["note"][:1],
        market.best_by("g")["note"],
    ):
        (note,) = range_notes(notes)
        assert "64 for 'ram'" in note
        assert "give its min" in note
    with pytest.warns(DataWarning, match="64 for 'ram'"):
        market.evaluate(pd.DataFrame({"price": [500], "ram": [8]}))


def test_once_widened_nothing_is_said():
    market = Market(TABLE, qualities={"ram": AtLeast(6, min=8)})
    assert market.best_product().profit == 1356
    assert not range_notes(
        market.best_product().notes + market.evaluate(market.best_product()).notes
    )


def test_at_most_is_widened_by_its_max():
    table = TABLE.assign(ram=[np.nan] * 3 + [1.0])
    (note,) = range_notes(table.mixopt.best_product(qualities={"ram": AtMost(-90)}).notes)
    assert "give its max" in note


def test_it_is_said_where_no_product_pays_within_the_range():
    best = TABLE.mixopt.best_product(qualities={"ram": 20})
    assert (best.status, len(range_notes(best.notes))) == ("no_product", 1)


def test_blanks_that_could_not_change_the_answer_draw_no_note():
    table = pd.DataFrame({"price": [900, 900, 100], "ram": [64, 64, np.nan]})
    assert not range_notes(table.mixopt.best_product(qualities={"ram": 6}).notes)


@pytest.mark.parametrize("options", [{}, {"rivals": True, "portfolio": True}], ids=str)
@pytest.mark.no_cover
def test_without_the_note_a_range_from_zero_earns_no_more(options):
    gained = 0
    for seed in range(150):
        case = random_case(seed, rows=6, qualities=2, kinds=["rate"], **options)
        best = market_of(case).best_product()
        for spec in case.specs.values():
            spec.low = spec.low or 0
        wider = case.best()
        if wider and case.gain([wider]) > (best.profit + case.fixed_cost * best.buyers.any()) * (
            1 + 1e-9
        ):
            gained += 1
            assert range_notes(best.notes), seed
    assert gained > 5


@pytest.mark.parametrize(("rule", "need"), [(AtLeast(6), 4), (AtMost(-6), 99)])
def test_a_row_of_weight_zero_does_not_widen_it(rule, need):
    table = TABLE.assign(w=1)
    more = pd.concat([table, pd.DataFrame({"price": [700], "ram": [need], "w": [0]})])
    first, second = (
        t.mixopt.best_product(qualities={"ram": rule}, weight="w") for t in (table, more)
    )
    assert first.to_frame().equals(second.to_frame())


def test_if_only_such_rows_state_a_level_the_range_is_theirs_with_the_note():
    best = TABLE.assign(w=[1, 1, 1, 0]).mixopt.best_product(weight="w")
    assert (best.qualities["ram"], len(range_notes(best.notes))) == (64, 1)
