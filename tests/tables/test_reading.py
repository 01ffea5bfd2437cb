import random

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables import read_table
from mixopt_pandas.tables.files import delimited
from mixopt_pandas.validation import build_model

HEADER = "price,kg,café"
BODY = "1200,1.5,crème\n950,2.25,\n800,,noir"
CLEAN = f"{HEADER}\n{BODY}\n"
EXPECTED = {"price": [1200, 950, 800], "kg": [1.5, 2.25, None], "café": ["crème", None, "noir"]}
GERMAN = "price;kg;café\n1.200;1,5;crème\n950;2,25;\n800;;noir\n"


@pytest.fixture
def load(tmp_path):
    def load(content, name="table.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return load


def cells(table):
    return {name: [None if pd.isna(v) else v for v in column] for name, column in table.items()}


def notes(table):
    return " ".join(build_model(table, qualities=[]).notes)


FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "ctrl-z": CLEAN + "\x1a",
    "german": GERMAN,
    "pipes": CLEAN.replace(",", "|"),
    "sep line": "sep=;\n" + GERMAN,
    "spaces": CLEAN.replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,\n,,,\n",
    "one trailing separator a row": f"{HEADER}\n" + f"{BODY}\n".replace("\n", ",\n"),
    "left margin": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "title": "Survey of laptops\n\n" + CLEAN,
    "title with commas": "Survey, spring, north\n" + GERMAN,
    "title as wide": "Survey, spring, north\n\n" + CLEAN,
    "details": "Exported,2024-03-01\nRows,3\n" + CLEAN,
    "groups": "Budget,Needs,\n" + CLEAN,
    "units": f"{HEADER}\nUSD,kg,\n{BODY}",
    "questions": f"{HEADER}\nWhat would you pay?,How heavy may it be?,Which?\n{BODY}",
    "gaps": CLEAN.replace("\n", "\n\n  \n"),
    "total": CLEAN + "2950,3.75,Total\n",
    "total and mean": CLEAN + "\nTOTAL:,3.75,\nAverage,1.875,\n",
    "footnote": CLEAN + "\nSource: a synthetic survey\n",
    "joined files": CLEAN.replace("950", f"{HEADER}\n950"),
    "short rows": CLEAN.replace("2.25,", "2.25"),
    "money": f'{HEADER}\n"$1,200",1.5 kg,crème\n$950,2.25kg,\nUSD 800,n/a,noir',
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_a_messy_file_gives_the_clean_table(load, content):
    assert cells(load(content)) == EXPECTED


PLAIN_LINES = [name for name, text in FORMS.items() if isinstance(text, str) and "\r" not in text]


@pytest.mark.parametrize("name", PLAIN_LINES)
def test_lines_that_end_cr_cr_lf_give_the_clean_table(load, name):
    assert cells(load(FORMS[name].replace("\n", "\r\r\n"))) == EXPECTED


def test_double_spaced_rows_have_the_numbers_that_a_spreadsheet_shows(load):
    content = "Title\r\r\nprice\r\r\n5\r\r\n7\r\r\n9\r\r\n"
    assert load(content, header_row=3, last_row=7)["price"].to_dict() == {5: 5, 7: 7}


@pytest.mark.parametrize("end", ["\n", "\r\r\n"])
def test_a_last_row_of_words_is_a_footnote_only_after_a_gap(load, end):
    lines = ["name,price", "a,1", "b,2", "c,3", "the fourth customer,"]
    assert len(load(end.join(lines))) == 4
    assert len(load(end.join([*lines[:-1], "", lines[-1]]))) == 3


def test_double_spacing_does_not_make_a_trailing_separator_look_like_a_split_number(load):
    table = load("a,price\r\r\n\r\r\n5,200,\r\r\n6,300,\r\r\n")
    assert cells(table) == {"a": [5, 6], "price": [200, 300]}


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", ["серый", "красный", "чёрный"]),
        ("cp932", ["グレー", "赤いもの", "黒いもの"]),
        ("cp1250", ["żółty", "biały", "różowy"]),
        ("cp1252", ["5 €", "grün", "blå"]),
    ],
)
def test_code_pages_are_detected_and_named(load, encoding, words):
    table = load(("price,colour\n" + "".join(f"1,{word}\n" for word in words)).encode(encoding))
    assert table["colour"].tolist() == words
    assert f"read as {encoding}" in notes(table)


def test_overrides(load):
    content = "a:b\nprice:code\n1,200:007\n3,400:010\n9:9\n".encode("cp500")
    options = {"separator": ":", "decimal": ",", "header_row": 2, "last_row": 4, "text": ["code"]}
    table = load(content, encoding="cp500", **options)
    assert cells(table) == {"price": [1.2, 3.4], "code": ["007", "010"]}
    assert len(load(CLEAN + "2950,3.75,Total\n", keep_totals=True)) == 4


def test_rows_are_numbered_as_in_a_spreadsheet(load):
    table = load('sep=,\nTitle\n\nprice,note\n1,"two\nlines"\n\noops,x\n')
    assert table.index.tolist() == [4, 6]
    with pytest.raises(MixoptError, match="row 6: 'oops'"):
        build_model(table)


def test_what_was_decided_reaches_the_model(load):
    told = notes(load("Title\nname,price\né,1.200\nb,950\nTotal,2.150\n".encode("cp1252")))
    for fact in ("cp1252", "row 2 as the column names", "row 5 ('Total')", "read as 1200"):
        assert fact in told


def test_one_column(load):
    assert cells(load("price\n1,5\n2,25\n")) == {"price": [1.5, 2.25]}
    assert cells(load("What they will pay\nprice\n1\n2\n")) == {"price": [1, 2]}


def test_a_semicolon_in_every_row_is_not_the_separator(load):
    table = load("price,likes\n1,a;b\n2,c;d\n")
    assert cells(table) == {"price": [1, 2], "likes": ["a;b", "c;d"]}


def test_a_first_customer_is_never_taken_for_a_header_or_units(load):
    assert len(load("price,ram,\n5,n/a,call her back\n6,8,\n")) == 2
    assert len(load("price,ram\nfree,lots\n6,8\n7,8\n")) == 3
    assert len(load("price,ram\n\nn/a,n/a\n6,8\n")) == 2


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("", "empty"),
        ("1,2\n3,4\n", "no column names"),
        ("price,ram\n1,200,8\n950,8\n", "Row 2 has 3 cells under 2"),
        ("price,ram\n950,8\n1,200,\n900,4\n", "Row 3 has 3 cells under 2"),
        ('price,size,ram\n1,"15,8\n2,13",4\n3,14,4\n', "Row 2 has a quotation mark"),
        # pytest puts the id in an environment variable, which Windows limits to 32,767 characters.
        pytest.param('price,size\n1,"15\n' + "2,13\n" * 40_000, "quotation mark", id="unclosed"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (bytes(range(256)) * 4, "not a table of text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1\0\0", "damaged"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_file(load, content, problem):
    with pytest.raises(MixoptError, match=rf"^table\.csv: .*{problem}"):
        load(content)


@pytest.mark.parametrize(
    ("option", "problem"),
    [
        ({"encoding": "klingon"}, "no encoding"),
        ({"encoding": "ascii"}, "Line 1 is not ascii"),
        ({"separator": "ab"}, "one character"),
        ({"decimal": ";"}, "decimal must be"),
        ({"header_row": 0}, "counting from 1"),
        ({"header_row": 40}, "Row 40 is empty"),
        ({"sheet": "Data"}, "no sheets"),
    ],
)
def test_bad_options(load, option, problem):
    with pytest.raises(MixoptError, match=problem):
        load(CLEAN, **option)


def test_a_missing_file_suggests_its_neighbour(load, tmp_path):
    load(CLEAN)
    with pytest.raises(MixoptError, match=r"did you mean 'table\.csv'"):
        read_table(tmp_path / "tabel.csv")
    with pytest.raises(MixoptError, match="is a folder"):
        read_table(tmp_path)


def test_parquet_keeps_the_table_and_its_notes(load, tmp_path):
    pytest.importorskip("pyarrow")
    load(CLEAN + "2950,3.75,Total\n").to_parquet(tmp_path / "t.parquet")
    table = read_table(tmp_path / "t.parquet")
    assert cells(table) == EXPECTED
    assert "Total" in notes(table)


def test_converting_columns_hides_nothing_from_the_market(load):
    table = load("price,ssd,size\n12k,None,-\n15k,256GB,1\n")
    with pytest.raises(MixoptError, match="in full"):
        build_model(table, qualities=[])
    table["price"] = [1, 2]
    model = build_model(table, qualities={"ssd": {"None": 0, "256GB": 9}})
    assert model.qualities[0].needs.tolist() == [0, 1]
    with pytest.raises(MixoptError, match=r"text=\['size'\]"):
        build_model(table, qualities={"size": {1: 0, "-": 5}})
    with pytest.raises(MixoptError, match="decimal= to read_table"):
        build_model(load("price\n1.200\n"), decimal=",")


LINE_ENDS = ["\n", "\r\n", "\r", "\r\r\n"]
LATE_CELLS = ["1.200", "n/a", "#N/A", " 7 ", "", "$5", "1e3", "TRUE", "9007199254740993", '"a\nb"']


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.no_cover
def test_large_files_are_read_as_small_ones_are(load, monkeypatch, seed):
    rng = random.Random(seed)
    separator, mark = rng.choice([",.", ";,", "\t.", ";."])
    makers = [
        lambda: str(rng.randrange(1000)),
        lambda: rng.choice(["", "8", "16"]),
        lambda: rng.choice([f"{rng.random() * 99:.2f}", repr(rng.random())]).replace(".", mark),
        lambda: rng.choice(["HD", "Full HD", "", '"x"' if seed % 3 else "y "]),
    ]
    rng.shuffle(makers)
    makers = makers[: rng.randint(2, 4)]
    rows = [[make() for make in makers] for _ in range(1500)]
    rows[1400][rng.randrange(len(makers))] = LATE_CELLS[seed % 10]
    rows[1300] = rng.choice([rows[1300], [], rows[1300][:-1]])
    lines = [separator.join("abcd"[: len(makers)]), *map(separator.join, rows)]
    lines[0] = rng.choice(["", "", "\ufeff", "Title\n"]) + lines[0]
    content = rng.choice(LINE_ENDS).join(lines) + rng.choice(["", "\n", "\n\n"])
    small = load(content)
    monkeypatch.setattr(delimited, "HEAD_BYTES", len(content) // 3)
    large = load(content)
    pd.testing.assert_frame_equal(large, small, check_exact=True, check_index_type=False)
    assert large.attrs["mixopt"]["notes"] == small.attrs["mixopt"]["notes"]


def test_a_large_clean_file_takes_the_quick_way_and_is_exact(load, monkeypatch):
    frame = pd.DataFrame(np.random.default_rng(0).random((9000, 2)), columns=["price", "a"])
    monkeypatch.setattr(delimited, "frame_under", None)
    assert (load(frame.to_csv(index=False)).to_numpy() == frame.to_numpy()).all()


def test_a_slipped_row_late_in_a_large_file(load):
    with pytest.raises(MixoptError, match="Row 40002 has 3 cells"):
        load("price,ram\n" + "950,8\n" * 40_000 + "1,200,8\n")


def test_a_slipped_row_that_begins_one_of_pandas_chunks(load):
    with pytest.raises(MixoptError, match=f"Row {2**18 + 2} has 3 cells"):
        load("price,ram\n" + "9,8\n" * 2**18 + "1,200,8\n9,8\n")


def test_an_earlier_block_is_never_taken_for_a_title(load):
    first = "name,price\nAnn,1\nBo,2\n\n"
    assert load(first + "name,price\nCy,3\n")["price"].tolist() == [1, 2, 3]
    with pytest.raises(MixoptError, match="Row 5 has 3 cells"):
        load(first + "name,price,town\nCy,3,Ely\n")


PIECES = [
    *(
        "price",
        "Price",
        "quality",
        "cost",
        "level",
        "Total",
        "a",
        "HD",
        "None",
        "yes",
        "no",
        "",
        "",
    ),
    *(
        "1",
        "2",
        "0",
        "-3",
        "1.200",
        "1,5",
        "$5",
        "8GB",
        "1TB",
        "15%",
        "#N/A",
        "n/a",
        "1-2",
        "1e999",
    ),
    *(
        '"',
        '"a,b"',
        " ",
        "\t",
        ";",
        "é",
        "(",
        "=",
        "'",
        "\0",
        "\ufeff",
        "\u200b",
        "9" * 30,
        "sep=;",
    ),
]


@pytest.mark.filterwarnings("ignore::mixopt_pandas.errors.DataWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.no_cover
@pytest.mark.floors
def test_any_text_gives_a_market_or_a_message(load):
    outcomes = set()
    for seed in range(400):
        rng = random.Random(seed)
        width, pool = rng.randint(1, 4), [*rng.sample(PIECES, rng.randint(1, 6)), "1", "7"]
        rows = [[rng.choice(pool) for _ in range(width)] for _ in range(rng.choice([0, 1, 3, 14]))]
        header = rng.choice([["price", "a", "b", "c"], ["quality", "cost", "level", "max"], pool])
        try:
            table = load("\n".join(map(rng.choice(",;").join, [header[:width], *rows])))
            customers = table if "price" in table else pd.DataFrame({"price": [1], "a": [1]})
            levels = {"a": dict.fromkeys(pool, 1)}
            qualities = table if "cost" in table else rng.choice([None, None, levels])
            build_model(customers, qualities=qualities, competitors=rng.choice([None, table]))
            outcomes.add("market")
        except MixoptError:
            outcomes.add("message")
    assert outcomes == {"market", "message"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [3, 20_000])
def test_the_table_can_be_edited(load, rows):
    table = load("a,b,c,d\n" + "1,2.5,x,$4\n,2.5,x,$4\n\n" * rows)
    for column, value in zip("abcd", (7, 7.5, "y", 9), strict=True):
        table.loc[2, column] = value
    assert table.loc[2].tolist() == [7, 7.5, "y", 9]
