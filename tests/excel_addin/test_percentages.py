"""The same cells by formula and by read_table: each keeps its reading, and says which it took."""

import pytest

from mixopt_pandas import Market, read_table
from tests.excel_addin.com import Percent, grid, placed
from tests.tables.files.test_workbooks import Shown, write_ods, write_xls, write_xlsx

P = Percent
PER_UNIT = [["quality", "cost"], ["cotton", 0.5]]
PLAIN = [["price", "cotton"], [20, 10], [30, 20]]
COTTON = [["price", "cotton"], [20, P(0.1)], [30, P(0.2)]]


def levels(low, high):
    return [["quality", "level", "cost"], ["cotton", low, 1], ["cotton", high, 4]]


# The customers and costs; then the profit and the note by formula, and by read_table.
CASES = {
    "a cost per unit": (
        (COTTON, PER_UNIT),
        (39.8, "Column 'cotton' holds percentages: 15% is read as 0.15, so the cost is per 100"),
        (20, "Column 'cotton': 15% is read as 15, so the cost is per point."),
    ),
    "plain levels": (
        (COTTON, levels(10, 20)),
        (38, "Column 'cotton' holds percentages: 15% is read as 0.15."),
        (32, "Column 'cotton': 15% is read as 15, not 0.15."),
    ),
    "plain requirements": (
        (PLAIN, levels(P(0.1), P(0.2))),
        (0, "Costs!B2 shows 10%, and is read as 0.1."),
        (32, "Column 'level' of the cost sheet: 15% is read as 15, not 0.15."),
    ),
    "a limit": (
        (PLAIN, [["quality", "cost", "min"], ["cotton", 0.5, P(0.3)]]),
        (20, "Costs!C2 shows 30%, and is read as 0.3."),
        (15, "Column 'min' of the cost sheet: 15% is read as 15, not 0.15."),
    ),
    "prices": (
        ([["price", "cotton"], [P(2), 1], [P(3), 2]], PER_UNIT),
        (2, "Column 'price' holds percentages: 15% is read as 0.15."),
        (398, "Column 'price': 15% is read as 15, not 0.15."),
    ),
    "weights": (
        ([["price", "cotton", "n"], [20, 10, P(0.75)], [30, 20, P(0.25)]], PER_UNIT),
        (11.25, "Column 'n' holds percentages: 15% is read as 0.15."),
        (1125, "Column 'n': 15% is read as 15, not 0.15."),
    ),
}


def notes_of(rows):
    return " ".join(row[-1] for row in rows if row[0] == "note")


@pytest.mark.parametrize("case", CASES)
def test_a_formula_reads_fractions(excel, case):
    (data, costs), (profit, note), _ = CASES[case]
    options = grid([["weight", "n"]]) if "n" in data[0] else None
    ranges = placed(data, 4, 3), placed(costs, sheet="Costs"), None, options
    assert excel("PROFIT", *ranges) == pytest.approx(profit)
    for rows in (excel("BEST", *ranges), excel("CHECK", *ranges), excel("STABILITY", *ranges, n=2)):
        assert note in notes_of(rows)


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
@pytest.mark.parametrize("case", CASES)
def test_read_table_reads_points(tmp_path, case, write):
    def read(rows):
        path = tmp_path / write.__name__.replace("write_", "book.")
        shown = [[Shown(float(c), "0%") if type(c) is P else c for c in row] for row in rows]
        write(path, {"Sheet": shown})
        return read_table(path)

    (data, costs), _, (profit, note) = CASES[case]
    weight = "n" if "n" in data[0] else None
    best = Market(read(data), qualities=read(costs), weight=weight).best_product()
    assert best.profit == profit
    assert note in best.notes


def test_a_change_of_format_alone_changes_the_notes(excel):
    fractions = [["price", "cotton"], [20, 0.1], [30, 0.2]]
    for name in ("BEST", "CHECK"):
        assert "15%" in notes_of(excel(name, placed(COTTON)))
        assert "15%" not in notes_of(excel(name, placed(fractions)))


def test_an_array_has_no_formats_so_fractions_get_the_note(excel):
    fractions = grid([["price", "cotton", "lined"], [20, 0.1, 1], [30, 0.2, 0]])
    notes = notes_of(excel("BEST", fractions))
    assert "If column 'cotton' holds percentages, 15% is read as 0.15" in notes
    assert notes.count("If column") == 1


def test_among_the_options_only_a_cost_gets_the_note(excel):
    options = placed([["min_share", P(0.5)], ["base_cost", P(0.05)]], sheet="Options")
    notes = notes_of(excel("BEST", placed(PLAIN), options=options))
    assert notes.endswith("Options!B2 shows 5%, and is read as 0.05.")
    assert "50%" not in notes


def test_text_is_read_as_points_in_a_formula_too(excel):
    notes = notes_of(excel("BEST", placed([["price", "cotton"], [20, "0.5%"], [30, "1%"]])))
    assert "is read as 15, so the cost is per point" in notes
    assert "0.15" not in notes
