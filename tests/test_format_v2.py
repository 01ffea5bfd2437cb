"""What users may have stored with release 0.2. The fixtures never change, and are synthetic."""

import argparse
import json
import pickle
from pathlib import Path

import openpyxl
import pytest

from excel_addin import functions, worksheet  # noqa: F401 (functions fills SIGNATURES)
from mixopt_pandas import Market, cli, option_sheet, read_table
from tests.test_public_surface import holds, still_holds, surface

V2 = Path(__file__).parent / "fixtures" / "v2"
SURVEY = "survey.csv --price max_price --costs survey_costs.csv --combinations combinations.csv"
TERMS = "--costs part_worth_costs.csv --competitors competitors.csv --none none"
STUDY = f"part_worths.csv {TERMS}"
COMMANDS = {
    "survey_best": f"best {SURVEY}",
    "survey_recommend": f"recommend {SURVEY}",
    "first_best": f"best {STUDY} --choice first",
    "logit_line": f"line {STUDY} --choice logit --exponent 2 -k 2 --prove",
    "long_best": f"best part_worths_long.csv {TERMS} --choice first --respondent id",
}


def commands(parser):
    yield f"{parser.prog}: " + " ".join(f for each in parser._actions for f in each.option_strings)
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from commands(command)


def all_doors():
    yield from surface()
    yield from commands(cli.build_parser())
    for name, signature in worksheet.SIGNATURES.items():
        yield f"{name}({', '.join(a.name + '=None' * a.optional for a in signature.arguments)})"


def study(**keywords):
    costs, rivals = (read_table(V2 / f"{name}.csv") for name in ("part_worth_costs", "competitors"))
    table = read_table(V2 / "part_worths.csv")
    return Market(table, qualities=costs, competitors=rivals, none="none", **keywords)


def test_every_signature_command_and_formula_still_holds():
    now, released = list(all_doors()), (V2 / "surface.txt").read_text(encoding="utf-8").splitlines()
    (options,) = (old for old in released if not any(still_holds(old, new) for new in now))
    assert set(options.removeprefix("Excel's options: ").split()) <= set(option_sheet.NAMES)


def rounded(text):
    """The last digits of logit shares vary with the processor."""
    return json.loads(text, parse_float=lambda digits: float(f"{float(digits):.9g}"))


@pytest.mark.parametrize("name", COMMANDS)
def test_stored_sheets_still_give_the_stored_json(name, capsys, monkeypatch):
    monkeypatch.chdir(V2)
    assert cli.main([*COMMANDS[name].split(), "--json"]) == 0
    stored = rounded((V2 / f"{name}.json").read_text(encoding="utf-8"))
    now = rounded(capsys.readouterr().out)
    assert stored.keys() <= now.keys()
    estimates = ("expected_profit", "profit_interval")  # A later release may make better ones.
    assert holds(now, {key: value for key, value in stored.items() if key not in estimates})


@pytest.mark.parametrize("name", ["product", "line", "stability", "recommendation", "check"])
def test_a_pickled_result_loads_and_prints_as_it_did(name):
    """They were made from the part-worths, on pandas 2.2."""
    result = pickle.loads((V2 / f"{name}.pickle").read_bytes())
    assert f"{result!r}\n" == (V2 / f"{name}.txt").read_text(encoding="utf-8")
    assert json.loads(json.dumps(result.to_dict()))["notes"] == list(result.notes)
    assert len(result.to_frame())
    if name in ("product", "line"):
        assert result.probability.to_numpy().sum() == pytest.approx(result.demand)


@pytest.mark.usefixtures("quick_recommend")
def test_stored_templates_fill(tmp_path):
    market = study(choice="logit")
    page = market.report(tmp_path / "r.html", V2 / "template.html").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(market.report(tmp_path / "r.xlsx", V2 / "template.xlsx"))
    cells = " ".join(str(cell) for row in book.active.values for cell in row)
    level = market.best_product().qualities["size"]
    for text in (page, cells):
        assert "{{" not in text
        assert all(part in text for part in (f"Cup size={level}", "highest price", "Importance"))
    assert len(book.active._images) == 1
