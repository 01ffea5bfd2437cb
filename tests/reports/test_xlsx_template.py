"""xlsx templates, as three different programs write them."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from mixopt_pandas import DataWarning, Market, MixoptError
from tests.reports import markets
from tests.reports.programs import recalculated

FIRST_VERSION = Path(__file__).parents[1] / "fixtures" / "v1" / "template.xlsx"


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewrite(path, change):
    changed = change(parts(path))
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in changed.items():
            archive.writestr(name, content)


@pytest.fixture
def template(tmp_path):
    def template(cells, more=None):
        with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
            sheet = book.add_worksheet("Board")
            for address, value in cells.items():
                sheet.write(address, value)
            if more:
                more(book, sheet)
        return tmp_path / "t.xlsx"

    return template


def fill(path, market=None, **keywords):
    return (market or markets.five()).report(path.with_name("r.xlsx"), path, **keywords)


def sheet_of(path, **options):
    return openpyxl.load_workbook(path, **options).worksheets[0]


def assert_first_version_filled(path):
    sheet = sheet_of(path)
    assert sheet["A1"].value == "Cups: Charge 30, for a profit of 60"
    assert [cell.value for (cell,) in sheet["B3:B7"]] == [30, 60, 0.6, "gloss", "=B4*12"]
    assert [row[1] for row in sheet.iter_rows(min_row=9, values_only=True)][:3] == ["Demand", 5, 4]
    assert (sheet["B4"].number_format.count("€"), sheet["E9"].font.b) == (1, True)
    assert len(sheet._images) == 1


def test_a_template_of_the_first_version_still_fills(tmp_path):
    assert_first_version_filled(
        markets.five().report(tmp_path / "r.xlsx", FIRST_VERSION, title="Cups")
    )


def test_so_does_the_same_template_saved_by_openpyxl(tmp_path):
    openpyxl.load_workbook(FIRST_VERSION).save(tmp_path / "t.xlsx")
    assert_first_version_filled(fill(tmp_path / "t.xlsx", title="Cups"))


@pytest.mark.slow
def test_libreoffice_works_out_the_formulas_afresh_and_its_own_templates_fill(template, tmp_path):
    def stale(book, sheet):
        sheet.write_formula("B1", "=A1*2", None, 999)
        book.add_worksheet().write_formula("A1", "=SUM(Board!E4:E8)", None, 999)

    filled = fill(template({"A1": "{{ profit }}", "A3": "{{ tables.price_curve }}"}, stale))
    assert b"999" not in b"".join(parts(filled)[f"xl/worksheets/sheet{n}.xml"] for n in (1, 2))
    book, _ = recalculated([filled, FIRST_VERSION], tmp_path)
    assert (book["Board"]["B1"].value, book["Sheet2"]["A1"].value) == (120, 0 + 40 + 60 + 60 + 40)
    assert_first_version_filled(fill(tmp_path / "out" / FIRST_VERSION.name, title="Cups"))


def test_what_holds_no_placeholder_is_kept_byte_for_byte(template):
    def decorate(book, sheet):
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Data!$A$1:$A$3"})
        sheet.insert_chart("H2", chart)
        sheet.insert_textbox("H20", "Ours")
        sheet.add_sparkline("C1", {"range": "Data!A1:A3"})
        sheet.conditional_format("A1", {"type": "data_bar", "data_bar_2010": True})
        sheet.write_comment("A1", "Checked")
        data = book.add_worksheet("Data")
        data.write_column("A1", [1, 2, 3])
        data.add_table("C1:D4")

    path = template({"A1": "{{ profit }}", "A3": "{{ plots.market }}"}, decorate)
    before, after = parts(path), parts(fill(path))
    assert {name for name in before if before[name] != after[name]} == {
        *("[Content_Types].xml", "xl/workbook.xml", "xl/styles.xml", "xl/worksheets/sheet1.xml"),
        *("xl/drawings/drawing1.xml", "xl/drawings/_rels/drawing1.xml.rels"),
    }
    for kept in (b'mc:Ignorable="x14ac"', b"xmlns:x14ac=", b"<x14:sparkline>", b"<x14:dataBar"):
        assert kept in after["xl/worksheets/sheet1.xml"]
    drawing = after["xl/drawings/drawing1.xml"]
    assert [drawing.count(what) for what in (b"<c:chart ", b"Ours", b"<xdr:pic>")] == [1, 1, 1]
    assert len(set(re.findall(rb'cNvPr id="(\d+)"', drawing))) == 3


def test_new_elements_stand_in_the_order_that_excel_requires(template):
    def decorate(_, sheet):
        sheet.write_comment("A1", "Checked")
        sheet.add_table("J1:K3")

    cells = {"A1": "{{ plots.market }}", "B3": "{{ tables.product }}", "G4": "x", "A20": "y"}
    xml = parts(fill(template(cells, decorate)))["xl/worksheets/sheet1.xml"].decode()
    assert re.findall(r"<(drawing|legacyDrawing|tableParts)\b", xml) == [
        "drawing",
        "legacyDrawing",
        "tableParts",
    ]
    places = [(int(row), column) for column, row in re.findall(r'<c r="([A-Z])(\d+)"', xml)]
    assert len(places) > 15
    assert places == sorted(places)


def test_a_cell_keeps_its_style_and_gains_a_number_format_only_if_it_has_none(template):
    def styled(book, sheet):
        sheet.write("A1", "{{ share }}", book.add_format({"bold": True}))
        sheet.write("A2", "{{ share }}", book.add_format({"num_format": "0.000"}))
        sheet.set_column("D:D", 20, book.add_format({"italic": True}))

    sheet = sheet_of(
        fill(template({"A3": "{{ profit / 8 }}", "C1": "{{ tables.earnings }}"}, styled))
    )
    assert (sheet["A1"].value, sheet["A1"].font.b, sheet["A1"].number_format) == (0.6, True, "0.0%")
    assert (sheet["A2"].number_format, sheet["A3"].value) == ("0.000", 7.5)
    assert (sheet["D2"].value, sheet["D2"].font.i, sheet["D2"].number_format) == (30, True, "#,##0")


def test_sentences_keep_their_styled_runs_even_if_a_placeholder_is_split(template):
    def rich(book, sheet):
        bold = book.add_format({"bold": True})
        sheet.write_rich_string("A1", "Sell at ", bold, "{{ pri", "ce }} to {{share}}.")

    runs = sheet_of(fill(template({}, rich)), rich_text=True)["A1"].value
    assert [(str(run), hasattr(run, "font") and run.font.b) for run in runs] == [
        ("Sell at ", False),
        ("30", True),
        (" to 60.0%.", False),
    ]


def test_text_boxes_chart_titles_and_page_headers_are_filled(template):
    def decorate(book, sheet):
        sheet.insert_textbox("C3", "Finish: {{ levels[“finish”] }}")
        sheet.set_header("&C{{ title }}")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Board!$A$1:$A$3"})
        chart.set_title({"name": "{{ headline }}"})
        sheet.insert_chart("H2", chart)

    after = parts(fill(template({}, decorate), title="R&D"))
    assert b"Finish: gloss" in after["xl/drawings/drawing1.xml"]
    assert b"Charge 30" in after["xl/charts/chart1.xml"]
    assert b"&amp;CR&amp;&amp;D" in after["xl/worksheets/sheet1.xml"]


def test_a_table_brings_its_note_and_an_empty_one_brings_nothing(template):
    sheet = sheet_of(fill(template({"A1": "{{ tables.price_curve }}", "H1": "{{ tables.line }}"})))
    assert sheet["A7"].value == "The same levels at each price that covers their cost."
    assert sheet["H1"].value is None


def test_a_row_grows_to_fit_wrapped_text_and_no_other(template):
    def wrapped(book, sheet):
        sheet.merge_range("A1:D1", "{{ outcome }}", book.add_format({"text_wrap": True}))

    rows = sheet_of(fill(template({"A2": "{{ outcome }}"}, wrapped))).row_dimensions
    assert rows[1].height >= 3 * 15
    assert rows[2].height is None


def test_a_number_too_long_for_its_column_shrinks(template):
    market = Market(pd.DataFrame({"price": [1234.56789012]}))
    sheet = sheet_of(fill(template({"A1": "{{ price }}", "A2": "{{ demand }}"}), market))
    assert (sheet["A1"].value, sheet["A1"].number_format) == (1234.56789012, "#,##0.00000000")
    assert [bool(cell.alignment.shrink_to_fit) for cell in sheet["A"]] == [True, False]


def test_the_area_in_use_grows_with_a_table(template):
    assert sheet_of(fill(template({"A1": "{{ tables.product }}"})), read_only=True).max_row == 5


def test_a_missing_figure_is_not_a_zero(template):
    path = fill(
        template({"A1": "{{ price }}", "A2": "{{ levels.size }}"}), markets.five(base_cost=99)
    )
    assert list(sheet_of(path).values) == [("-",), ("-",)]


def test_a_plot_fills_its_merged_area(template):
    path = template({}, lambda _, sheet: sheet.merge_range("B2:H16", "{{ plots.price_curve }}"))
    (image,) = sheet_of(fill(path))._images
    corners = [(corner.row, corner.col) for corner in (image.anchor._from, image.anchor.to)]
    assert corners == [(1, 1), (16, 8)]
    assert image.width / image.height == pytest.approx(7 * 64 / (15 * 20), rel=0.01)


def test_prefixed_elements_and_cells_without_addresses(template):
    def unusual(found):
        xml = re.sub(rb' r="\w+"', b"", found["xl/worksheets/sheet1.xml"])
        xml = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")
        return found | {"xl/worksheets/sheet1.xml": xml}

    rewrite(path := template({"A1": "At {{ price }}", "B1": "{{ tables.earnings }}"}), unusual)
    assert list(sheet_of(fill(path)).values)[:2] == [
        ("At 30", "Figure", "Value"),
        (None, "Price", 30),
    ]


def test_macros_are_kept_and_an_xltx_becomes_a_workbook(template, tmp_path):
    path = template({"A1": "{{ price }}"})
    rewrite(path, lambda found: found | {"xl/vbaProject.bin": b"macros"})
    report = markets.five().report(tmp_path / "r.xlsm", path.rename(tmp_path / "t.xlsm"))
    assert parts(report)["xl/vbaProject.bin"] == b"macros"
    book = openpyxl.load_workbook(template({"A1": "{{ price }}"}))
    book.template = True
    book.save(tmp_path / "t.xltx")
    assert not openpyxl.load_workbook(fill(tmp_path / "t.xltx")).template


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"C2": "Earn {{ proffit }}"}, "sheet 'Board', cell C2: There is no placeholder 'proffit'"),
        ({"A1": "{{ plots.pie }}"}, r"no placeholder 'plots\.pie'"),
        ({"A1": "{{ price }"}, "is not closed"),
        ({"A1": "{{ unit cost }}"}, "cannot be read"),
        ({"A1": "{% if profit %}"}, "only in HTML"),
        ({"A1": '="At {{ price }}"'}, "formula cannot hold"),
    ],
)
def test_a_mistake_is_told_before_solving(template, monkeypatch, cells, message):
    monkeypatch.delattr(Market, "best_product")
    with pytest.raises(MixoptError, match=message):
        fill(template(cells))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (lambda _, sheet: sheet.write("B4", "mine"), "needs A1:E7, but B4 is filled"),
        (lambda _, sheet: sheet.write("B4", "=1"), "B4 is filled"),
        (lambda _, sheet: sheet.merge_range("D5:F5", ""), "D5 is filled or merged"),
        (lambda _, sheet: sheet.add_table("C2:D9"), "C2 is a heading of an Excel table"),
        (lambda _, sheet: sheet.write("H1", "See {{ tables.product }}"), "a cell to itself"),
        (lambda _, sheet: sheet.write("H1", "{{ title.__class__ }}"), "unsafe"),
        (lambda _, sheet: sheet.set_footer("{{ title * 9 }}"), "Excel's limit"),
    ],
)
def test_nothing_of_the_user_s_is_overwritten_or_broken(template, more, message):
    path = template({"A1": "{{ tables.price_curve }}"}, more)
    with pytest.raises(MixoptError, match=message):
        fill(path)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("part", "message"),
    [("_xmlsignatures/sig1.xml", "signature"), ("xl/pivotCache/x.xml", "until they are refreshed")],
)
def test_what_cannot_be_kept_right_draws_a_warning(template, part, message):
    rewrite(path := template({"A1": "{{ price }}"}), lambda found: found | {part: b"<x/>"})
    with pytest.warns(DataWarning, match=message):
        fill(path)


def test_placeholders_that_will_not_be_filled_draw_a_warning(template):
    with pytest.warns(DataWarning, match="in comments"):
        fill(
            template({"A1": "{{ price }}"}, lambda _, sheet: sheet.write_comment("A1", "{{ gap }}"))
        )
    with pytest.warns(DataWarning, match="has no {{ placeholders }}"):
        fill(template({"A1": "{price}"}))


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0 locked"),
        lambda path: rewrite(path, lambda found: {"other.txt": b""}),
        lambda path: rewrite(path, lambda found: found | {"xl/styles.xml": b"<styleSheet"}),
    ],
)
def test_a_file_that_is_no_workbook_is_refused(template, damage):
    damage(path := template({"A1": "{{ price }}"}))
    with pytest.raises(MixoptError, match="save it again as"):
        fill(path)
