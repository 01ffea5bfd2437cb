from pathlib import Path

import pytest

LADDER = ["--price", "10=buy at 10", "--price", "$20=buy at 20", "--price", "30=x=30"]


def figures(result):
    assert result.status == 0, result.err
    return result.json()["price"], result.json()["profit"]


def test_a_ladder(run):
    Path("t.csv").write_text(
        "buy at 10,buy at 20,x=30,size\nYes,Yes,No,0\nYes,No,No,0\nYes,Yes,Yes,-99\n"
    )
    assert figures(run("best t.csv --json --no-qualities", LADDER)) == (20, 40)
    sheet = run("costs t.csv -o - --missing -99", LADDER).out
    assert ("size" in sheet, "buy at" in sheet, "-99" in sheet) == (True, False, False)
    assert "no step of a ladder" in run("best t.csv --price size", LADDER).err


def test_a_column_named_like_a_step_is_a_column(run):
    Path("t.csv").write_text("1=most,most\n7,0\n")
    assert figures(run("best t.csv --json --price 1=most --no-qualities")) == (7, 7)


def test_no_qualities(run):
    Path("t.csv").write_text("cheap,fair,dear\n5,12,20\n8,15,25\n6,18,30\n")
    assert figures(run("best t.csv --json --price dear --base-cost 10 --no-qualities")) == (20, 30)
    assert "not both" in run("best survey.csv --costs costs.csv --no-qualities").err


@pytest.mark.parametrize(
    "codes", ["--missing=-99,9999", "--missing -99,9999", "--missing -99 --missing 9999"]
)
def test_missing(run, codes):
    Path("t.csv").write_text("price,hours\n40,8\n45,-99\n50,10\n35,8\n42,8\n9999,8\n")
    assert figures(run("best t.csv --json --quality hours=2", codes)) == (40, 80)


def test_a_list_that_could_be_one_code_is_refused(run):
    assert "one number or a list" in run("best survey.csv --missing 9,999").err


@pytest.mark.parametrize(
    ("conditions", "kept"),
    [
        ("Region=NORTH", 2),
        ("region=north --where n=2.0", 1),
        ("name=a --where name=d", 2),
        ("screen=", 1),
    ],
)
def test_where(run, conditions, kept):
    found = run("check survey.csv --no-qualities --json --where", conditions).json()
    assert found["customers"] == kept
    assert any(note.startswith(f"Kept {kept} of 4 rows") for note in found["notes"])


@pytest.mark.parametrize(
    ("conditions", "problem"),
    [
        ("region=east", "its values are 'north', 'south'"),
        ("region", "COLUMN=VALUE"),
        ("regoin=north", "did you mean 'region'"),
        ("region=north --where name=d", "no row where"),
    ],
)
def test_where_refusals(run, conditions, problem):
    assert problem in run("best survey.csv --where", conditions).err
