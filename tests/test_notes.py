"""Messages carry a code, and mark their options so that each door can word them."""

import ast
import inspect
import pickle
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from excel_addin.settings import in_sheet_terms
from mixopt_pandas import DataWarning, Market, MixoptError, read_table
from mixopt_pandas.cli.output import in_options
from mixopt_pandas.errors import prefixed
from mixopt_pandas.notes import (
    Note,
    option,
    passing,
    passing_with,
    python_only,
    setting,
    worded_for,
)

ROOT = Path(__file__).parents[1]
METHODS = [f for name, f in vars(Market).items() if inspect.isfunction(f) and name[0] != "_"]
KEYWORDS = {
    name
    for function in (read_table, Market, *METHODS)
    for name in inspect.signature(function).parameters
}
#: Any keyword before "=", the keywords that are not English words, and Python's own names.
HARD_CODED = re.compile(
    rf"\b(?:{'|'.join(KEYWORDS)})=|\b(?:{'|'.join(k for k in KEYWORDS if '_' in k)})\b"
    r"|\b(?:read_table|AtLeast|AtMost|OneOf)\b"
)


def wordings(message):
    with worded_for(in_options):
        command_line = str(message)
    with worded_for(in_sheet_terms):
        excel = str(message)
    return str(message), command_line, excel


@pytest.mark.parametrize(
    ("mention", "python", "command_line", "excel"),
    [
        (option("min_share"), "min_share", "--min-share", "min_share"),
        (option("n_jobs"), "n_jobs", "--jobs", "n_jobs"),
        (setting("method"), "method=", "--method", "the option method"),
        (setting("eps", 0.1), "eps=0.1", "--eps 0.1", "eps 0.1"),
        (
            passing("decimal", ","),
            'pass decimal=","',
            "pass --decimal comma",
            'set the option decimal to ","',
        ),
        (passing("qualities"), "pass qualities=", "pass --costs or --quality", "give a cost sheet"),
        (passing_with("price"), "pass price= with", "pass --price with", "set the option price to"),
        (python_only("AtMost", "the rule"), "AtMost", "the rule", "the rule"),
    ],
)
def test_each_door_words_a_mention(mention, python, command_line, excel):
    note = Note("so ", mention, code="example")
    assert note == f"so {python}"
    expected = tuple(f"so {wording}" for wording in (python, command_line, excel))
    assert wordings(note) == wordings(MixoptError(note)) == wordings(DataWarning(note)) == expected


def hard_coded(node):
    """The sentences in some source that spell an option in Python's way."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or (isinstance(node, ast.Call) and ast.unparse(node.func) == "python_only"):
        return []
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        is_sentence = " " in node.value and not re.search(r"<[?/\w]", node.value)  # and not XML
        return [node.value] if is_sentence and HARD_CODED.search(node.value) else []
    return [text for child in ast.iter_child_nodes(node) for text in hard_coded(child)]


def sources(package):
    for path in (ROOT / package).rglob("*.py"):
        yield path.relative_to(ROOT / package).as_posix(), ast.parse(path.read_text("utf-8"))


def test_no_message_hard_codes_an_option():
    found = {
        name: texts
        for name, tree in sources("mixopt_pandas")
        if not name.startswith("cli/") and (texts := hard_coded(tree))  # Its help has examples.
    }
    assert found == {}


def test_no_formula_gives_advice_in_python_s_keywords():
    texts = [text for _, tree in sources("excel_addin") for text in hard_coded(tree)]
    assert [text for text in texts if re.search(rf"\b(?:{'|'.join(KEYWORDS)})=", text)] == []


@pytest.mark.parametrize(
    "source",
    [
        """raise MixoptError(f'{name} is odd; pass decimal=",".')""",
        """text = "Lower min_share." """,
        """Note("Load it with read_table.", code="example")""",
    ],
)
def test_a_hard_coded_option_would_be_found(source):
    assert hard_coded(ast.parse(source))


def test_every_note_is_given_a_code():
    calls = [
        (name, node)
        for package in ("mixopt_pandas", "excel_addin")
        for name, tree in sources(package)
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Note"
    ]
    assert len(calls) > 40
    assert {name for name, call in calls if not call.keywords} <= {"notes.py", "errors.py"}


def test_the_users_own_text_is_never_reworded():
    label = 'pass decimal="," with eps= min_share'
    with pytest.raises(MixoptError) as caught:
        Market(pd.DataFrame({label: ["$8-$10"]}), price=label)
    _, command_line, excel = wordings(caught.value)
    assert command_line.startswith(f"Column '{label}'")
    assert excel.startswith(f"Column '{label}'")
    assert "pass --bands lower" in command_line
    assert 'set the option bands to "lower"' in excel


@pytest.mark.filterwarnings("error")
def test_the_users_own_text_steers_nothing():
    label = "Left out decimal="
    market = Market(pd.DataFrame({"price": [9], label: ["4%"]}))
    assert market.evaluate({"price": 9, label: "4%"}).profit == 5
    products = pd.DataFrame({"price": [9, 9], label: ["4%", "4"]})
    assert market.evaluate(products)["profit"].tolist() == [5, 5]


def test_a_plain_error_has_the_general_code():
    error = MixoptError("text")
    assert (str(error), error.args) == ("text", ("text",))
    assert (error.code, error.option) == ("bad_input", None)


def refuse_a_share():
    with prefixed("In north"):
        Market(pd.DataFrame({"price": [9, 1], "q": [2, 5]})).best_product(min_share=1)


def test_an_error_keeps_its_code_under_a_prefix_and_across_processes():
    with ProcessPoolExecutor(1) as pool:
        error = pool.submit(refuse_a_share).exception()
    assert (error.code, error.option) == ("share_out_of_reach", "min_share")
    assert re.fullmatch(r"In north: No product .* lower --min-share to .*", wordings(error)[1])


@pytest.mark.parametrize("store", ["pickle", "parquet"])
def test_a_file_s_notes_keep_their_codes_and_options_when_stored(tmp_path, store):
    (tmp_path / "s.csv").write_bytes('price,café\n"1,200",1\n'.encode("cp1252"))
    with worded_for(in_options):
        getattr(read_table(tmp_path / "s.csv"), f"to_{store}")(tmp_path / "stored")
    check = Market(getattr(pd, f"read_{store}")(tmp_path / "stored")).check()
    encoding, decimal = pickle.loads(pickle.dumps(check)).notes[:2]
    assert (encoding.code, encoding.option) == ("encoding_guessed", "encoding")
    assert (decimal.code, decimal.option) == ("decimal_guessed", "decimal")
    assert 'pass decimal=","' in decimal
    assert "pass --decimal comma" in wordings(decimal)[1]


def test_notes_stored_as_bare_text_are_still_told():
    note = """Column 'price': '1,200' was read as 1200; pass decimal="," if it means 1.2."""
    column = {"unit": "", "decimal": ".", "guessed": True, "notes": [note], "blank_words": []}
    table = pd.DataFrame({"price": [1200]})
    table.attrs["mixopt"] = {"notes": [], "shown": "", "likely": "", "trimmed": True}
    table.attrs["mixopt"]["columns"] = {"price": column}
    market = Market(table)
    assert market.check().notes == (note,)
    with pytest.warns(DataWarning, match="In the products: Column 'price'"):
        market.evaluate(table)
