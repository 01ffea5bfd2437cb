"""Decimal marks, lone levels and stray units read alike at every door. The tables are synthetic."""

import json
from pathlib import Path
from types import SimpleNamespace

import dask
import dask.dataframe as dd
import pandas as pd
import pytest

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas import AllOf, AtLeast, OneOf, read_table
from mixopt_pandas.cli import main
from tests.excel_addin.com import grid
from tests.excel_addin.windows import Host

SEPARATORS = {"comma": ",", "tab": "\t", "bar": "|", "semicolon": ";"}
#: A semicolon suggests a decimal comma, so tests of doubtful marks leave that door out.
NEUTRAL_DOORS = ["frame", "comma", "tab", "bar", "xlsx", "cli", "formula", "dask"]
every_door = pytest.mark.parametrize("door", [*NEUTRAL_DOORS, "semicolon"])
neutral_doors = pytest.mark.parametrize("door", NEUTRAL_DOORS)
THOUSANDS = ["1.200", "1.500", "1.100"]
WEIGHTS = [["1,2", "1,4", "1,6"], ["1,2", "1,3", "1,4"], ["1", "1,2", "2,1"], ["1,5", None, "1,5"]]


@pytest.fixture(autouse=True)
def in_a_folder_and_this_thread(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture(scope="module")
def excel():
    host = Host()
    yield host
    host.close()


def cells_of(frame):
    return grid([list(frame.columns), *frame.where(frame.notna(), None).to_numpy().tolist()])


def loaded(door, frame):
    if door == "xlsx":
        frame.to_excel("t.xlsx", index=False)
        return read_table("t.xlsx")
    if door in SEPARATORS:
        frame.to_csv("t.csv", index=False, sep=SEPARATORS[door])
        return read_table("t.csv")
    return dd.from_pandas(frame, npartitions=len(frame), sort=False) if door == "dask" else frame


@pytest.fixture
def solve(door, excel, capsys):
    """The best product's price, profit and cautions, from a table's columns and a sheet's rows."""

    def solve(columns, costs, rivals=None, **options):
        table = pd.DataFrame(columns, dtype=object)
        sheet = pd.DataFrame(costs, columns=["quality", "level", "cost", "rule"], dtype=object)
        others = {"competitors": pd.DataFrame(rivals, dtype=object)} if rivals else {}
        if door == "formula":
            ranges = {name: cells_of(frame) for name, frame in others.items()}
            ranges |= {"options": grid(options.items())} if options else {}
            rows = excel("BEST", cells_of(table), costs=cells_of(sheet), **ranges)
            found = {row[0]: row[1] for row in rows}
            found["cautions"] = [cell for row in rows for cell in row if "Caution" in str(cell)]
        elif door == "cli":
            for name, frame in {"table": table, "costs": sheet, **others}.items():
                frame.to_csv(f"{name}.tsv", index=False, sep="\t")
            flags = [f"--{name}={name}.tsv" for name in ("costs", *others)]
            flags += [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
            assert main(["best", "table.tsv", "--json", *flags]) == 0
            found = json.loads(capsys.readouterr().out)
        else:
            best = loaded(door, table).mixopt.best_product(qualities=sheet, **others, **options)
            found = best.to_dict()
        cautions = " ".join(found["cautions"])
        return SimpleNamespace(price=found["price"], profit=found["profit"], cautions=cautions)

    return solve


@every_door
@pytest.mark.parametrize("kg", WEIGHTS, ids=str)
def test_decimals_that_could_be_lists_settle_the_prices(solve, kg):
    best = solve({"price": THOUSANDS, "kg": kg}, [["kg", None, 100, None]])
    heaviest = max(float(cell.replace(",", ".")) for cell in kg if cell)
    assert (best.price, best.profit) == (1100, pytest.approx(3 * (1100 - 100 * heaviest)))


@every_door
def test_they_settle_three_decimals_too(solve):
    columns = {"price": ["1,459", "1,529", "1,499"], "kg": WEIGHTS[0]}
    assert solve(columns, [["kg", None, 0, None]]).price == 1.459


@every_door
def test_they_settle_listed_levels(solve):
    columns = {"price": [50, 50, 50], "kg": WEIGHTS[0], "rpm": ["1.200", "1.400", "1.200"]}
    costs = [["kg", None, 0, None], ["rpm", 1200, 5, "one of"], [None, 1400, 9, None]]
    assert solve(columns, costs).profit == 90


@neutral_doors
@pytest.mark.parametrize(
    ("other", "price", "remedy"),
    [(WEIGHTS[0], 1100, "."), (WEIGHTS[1], 1100, "."), (["1", "1,2", "2,3"], 1.1, ",")],
    ids=str,
)
def test_an_unused_column_leaves_a_caution_whose_remedy_works(solve, other, price, remedy):
    columns, costs = {"price": THOUSANDS, "ram": 8, "other": other}, [["ram", None, 0, None]]
    best = solve(columns, costs)
    assert best.price == price
    assert "'1.100' in row" in best.cautions
    assert "'1,2' in 'other'" in best.cautions
    told = solve(columns, costs, decimal=remedy)
    assert (told.price, told.cautions) == ({".": 1.1, ",": 1100}[remedy], "")


@every_door
@pytest.mark.parametrize(
    ("prices", "price"), [(["1,200", "1,500", "900"], 900), (["9.50", "9.75", "12"], 9.5)], ids=str
)
def test_two_marks_are_never_silent(solve, prices, price):
    best = solve({"price": prices, "kg": WEIGHTS[0]}, [["kg", None, 0, None]])
    assert best.price == price
    assert "'kg' was read with a decimal comma" in best.cautions
    assert "'price' with a decimal point" in best.cautions


@every_door
@pytest.mark.parametrize(("other", "price"), [(WEIGHTS[0], 950), ("ok", 1.2)], ids=str)
def test_nor_is_a_column_whose_sizes_contradict_another_columns_mark(solve, other, price):
    columns = {"price": ["1.200", "1.500", "950"], "size": ["13.3", "14", "15.6"], "other": other}
    best = solve(columns, [["size", None, 0, None]], max_price=price)
    assert best.profit == pytest.approx(3 * price)
    assert "'1.200' in row" in best.cautions
    assert f"was read as {1200 if price == 950 else 1.2}," in best.cautions


def test_levels_are_read_with_the_mark_that_read_table_gave_their_column():
    table = loaded("tab", pd.DataFrame({"price": [50, 60, 70], "rpm": ["1.000", "1.000", "500"]}))
    best = table.mixopt.best_product(qualities={"rpm": OneOf({"1.000": 5, "500": 1})})
    assert (best.qualities["rpm"], best.profit) == ("1.000", 90)


def test_two_marks_in_a_large_file():
    Path("t.tsv").write_text("price\tsize\n" + "9.50\t13,3\n12\t15,6\n" * 30_000)
    best = read_table("t.tsv").mixopt.best_product(qualities={"size": 0})
    assert [caution.code for caution in best.cautions] == ["caution_two_marks"]


@pytest.mark.parametrize("copies", [1, 30_000])
@pytest.mark.parametrize("kg", [["1,2", "1,4", "1,6"], ["1,2", "1,3", "1,4"]], ids=str)
def test_read_table_gives_both_columns_one_mark(kg, copies):
    rows = "".join(f"{price}\t{cell}\n" for price, cell in zip(THOUSANDS, kg, strict=True))
    Path("t.tsv").write_text("price\tkg\n" + rows * copies)
    assert read_table("t.tsv").iloc[0].tolist() == [1200, 1.2]


def test_a_declared_list_undoes_the_guess_of_read_table_unless_the_column_was_changed():
    table = loaded("tab", pd.DataFrame({"price": THOUSANDS, "extras": WEIGHTS[0]}))
    qualities = {"extras": AllOf(dict.fromkeys([1, 2, 4, 6], 0))}
    best = table.mixopt.best_product(qualities=qualities)
    assert (best.price, best.cautions) == (1.1, ())
    table["price"] += 1
    assert table.mixopt.best_product(qualities=qualities).price == 1101


def test_rows_that_are_filtered_out_still_show_the_mark(capsys):
    Path("t.tsv").write_text("price\tkg\tarea\n1.200\t1\tn\n1.500\t1,2\ts\n1.100\t2,1\ts\n")
    assert main(["best", "t.tsv", "--quality=kg=0", "--where=area=n", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["price"] == 1200


COLOURS = {"price": [30, 30, 30, 30], "colour": ["red", None, None, None]}


@every_door
def test_one_of_is_no_tick_box(solve):
    costs = [["colour", "red", 10, "one of"]]
    best = solve(COLOURS, costs)
    assert (best.profit, best.cautions) == (80, "")
    assert solve(COLOURS, costs, {"price": [25], "colour": ["blue"]}).profit == 60


@pytest.mark.parametrize("rule", [OneOf, AtLeast])
@pytest.mark.parametrize("door", ["frame", "dask"])
def test_nor_is_any_rule_given_in_python(door, rule):
    table = loaded(door, pd.DataFrame(COLOURS))
    best = table.mixopt.best_product(qualities={"colour": rule({"red": 10})})
    assert (best.qualities["colour"], best.profit, best.cautions) == ("red", 80, ())


@every_door
@pytest.mark.parametrize("rule", [None, "at least"])
def test_a_plain_lone_level_draws_a_caution_only_if_it_is_left_out(solve, rule):
    best = solve(COLOURS, [["colour", "red", 10, rule]])
    assert best.profit == 90
    assert "its only level, 'red', is left out" in best.cautions
    best = solve(COLOURS, [["colour", "red", 1, rule]])
    assert (best.profit, best.cautions) == (116, "")


def test_so_does_a_line_but_not_a_tick_box_with_a_cost_per_unit():
    table = pd.DataFrame(COLOURS)
    line = table.mixopt.best_line(2, qualities={"colour": {"red": 10}})
    assert [caution.code for caution in line.cautions] == ["caution_level_left_out"]
    assert table.mixopt.best_product(qualities={"colour": 10}).cautions == ()


@every_door
@pytest.mark.parametrize(
    ("cells", "profit"), [(["12 months", 24, 36], 192), (["1 year", 2, 3, 5], 380)], ids=str
)
def test_a_unit_on_one_answer_is_answered_with_a_caution(solve, cells, profit):
    best = solve({"price": 100, "warranty": cells}, [["warranty", None, 1, None]])
    assert best.profit == profit
    assert f"{cells[0]!r} in row" in best.cautions
