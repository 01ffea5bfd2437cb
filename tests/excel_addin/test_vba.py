"""The add-in's VBA, against xlwings' own and under pyOpenVBA's interpreter."""

import re

import pytest
from pyopenvba.apps.excel import ExcelApplication

from excel_addin import vba
from excel_addin.worksheet import SIGNATURES
from mixopt_pandas import MixoptError
from tests.excel_addin import windows

SHARED = "[costs], [eps], [options], [competitors], [portfolio]"
# Workbooks depend on these. A new argument can only go at the end.
PERMANENT = [
    f"MIXOPT_BEST(data, {SHARED})",
    f"MIXOPT_PRICE(data, {SHARED})",
    f"MIXOPT_PROFIT(data, {SHARED})",
    f"MIXOPT_EVALUATE(data, products, {SHARED})",
    f"MIXOPT_BUYERS(data, {SHARED}, [product])",
    f"MIXOPT_LINE(data, k, {SHARED})",
    f"MIXOPT_CURVE(data, {SHARED}, [product])",
    f"MIXOPT_FRONTIER(data, {SHARED}, [shares])",
    f"MIXOPT_SENSITIVITY(data, {SHARED}, [product])",
    f"MIXOPT_SEGMENTS(data, by, {SHARED})",
    f"MIXOPT_STABILITY(data, {SHARED}, [n])",
    f"MIXOPT_CHECK(data, {SHARED})",
    f"MIXOPT_SIMULATE(data, products, {SHARED})",
    f"MIXOPT_RECOMMEND(data, {SHARED})",
]
PERMANENT = [f"{heading[:-1]}, [combinations], [recode])" for heading in PERMANENT]
# The reserved identifiers of VBA, then the names that a wrapper's own body uses.
RESERVED = """
abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur cdate
cdbl cdec cdecl cint circle clng clnglng clngptr close const csng cstr currency cvar cverr date
debug decimal declare defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr
defobj defsng defstr defvar dim do doevents double each else elseif empty end endif enum eqv erase
event exit false fix for friend function get global gosub goto if imp implements in input inputb int
integer is lbound len lenb let like lineinput lock long longlong longptr loop lset me mod new next
not nothing null on open option optional or paramarray preserve print private pset public put
raiseevent redim rem resume return rset scale seek select set sgn shared single spc static stop
string sub tab then to true type typeof ubound unlock until variant wend while with withevents
write xor
caller err failed reasonnottocall xlpy
"""


def headings(source):
    return re.findall(r"^Function (\w+)\((.*)\)\s*$", source, re.MULTILINE)


def test_the_functions_and_their_arguments_never_change():
    written = [f"{name}({arguments})" for name, arguments in headings(vba.wrappers())]
    assert [re.sub(r"Optional (\w+)", r"[\1]", text) for text in written] == PERMANENT


def test_the_wrappers_make_the_calls_that_xlwings_own_would(excel):
    ours, theirs = vba.wrappers(), excel.run(windows.generated_vba)
    assert sorted(headings(ours)) == sorted(headings(theirs))
    calls = [line.strip() for line in ours.splitlines() if "CallUDF" in line]
    assert len(calls) == len(PERMANENT)
    assert set(calls) <= {line.strip() for line in theirs.splitlines()}


def test_no_name_is_reserved_or_looks_like_a_cell():
    for name, arguments in headings(vba.wrappers()):
        names = [name, *arguments.replace("Optional ", "").split(", ")]
        assert all(re.fullmatch(r"[A-Za-z]\w*", each, re.ASCII) for each in names)
        assert not {each.lower() for each in names} & set(RESERVED.split())
        assert not re.fullmatch(r"[A-Z]{1,3}\d+", name)


def test_both_routes_give_the_wizard_the_same_help(excel):
    registered = excel.run(windows.registered)
    assert list(registered) == list(SIGNATURES)
    statements = vba.descriptions().split("Application.MacroOptions")[1:]
    for statement, (name, described) in zip(statements, registered.items(), strict=True):
        category, summary, arguments = described
        texts = [text.replace('""', '"') for text in re.findall(r'"((?:[^"]|"")*)"', statement)]
        assert texts == ["'", f"'!{name}", summary, category, *arguments]
        assert all(20 < len(text) <= 255 and text.endswith(".") for text in [summary, *arguments])
        assert statement.count(" _\n") <= 24


def interpreter(**modules):
    application = ExcelApplication()
    application.add_workbook()
    for name, source in modules.items():
        application.add_module(source, name=name, kind="class" if name == "Server" else "standard")
    return application


@pytest.mark.parametrize("text", ["", 'a "b"', "C:\\Études & Łódź\\日本語\\python.exe", "é." * 129])
def test_text_survives_as_a_literal(text):
    source = f"Function Given()\nGiven = {vba.literal(text)}\nEnd Function"
    assert source.isascii()
    assert max(map(len, source.splitlines())) < 1023
    assert source.count(" _\n") <= 24
    assert interpreter(Main=source).run("Given") == text


def with_server(body):
    server = f"Function CallUDF(script, fname, args)\n{body}\nEnd Function"
    bridge = "Function XLPy()\nSet XLPy = New Server\nEnd Function\n"
    bridge += "Function ReasonNotToCall()\nEnd Function"
    return interpreter(Server=server, Bridge=bridge, Wrappers=vba.wrappers())


def test_a_wrapper_hands_over_its_arguments_and_returns_the_result():
    body = "CallUDF = Array(script, fname, args(0), args(1), UBound(args), IsMissing(args(2)))"
    result = with_server(body).run("MIXOPT_LINE", "cells", 3.0)
    assert result == ["excel_addin.functions", "MIXOPT_LINE", "cells", 3, 8, True]


def test_a_wrapper_says_what_to_do_when_python_fails():
    result = with_server('Err.Raise 1000, , "No server."').run("MIXOPT_BEST", 1.0)
    assert result == '#MIXOPT! Python did not answer; run "mixopt excel doctor". No server.'


WORKBOOK = """
Public IsAddin, Saved, Name, ScreenUpdating, Described, Refuses
Sub MacroOptions(Macro, Description, Category, ArgumentDescriptions)
    If Refuses = "always" Or (Refuses = "hidden" And IsAddin) Then Err.Raise 1004
    Described = Described + 1
    Saved = False
End Sub
"""
OPENING = """
Public Host
Function Opened(refuses)
    Set Host = New Server
    Host.IsAddin = True: Host.ScreenUpdating = True: Host.Described = 0: Host.Refuses = refuses
    Workbook_Open
    Opened = Array(Host.Described, Host.IsAddin, Host.Saved, Host.ScreenUpdating)
End Function
"""


@pytest.mark.parametrize(
    ("refuses", "described"), [("never", len(PERMANENT)), ("hidden", len(PERMANENT)), ("always", 0)]
)
def test_opening_registers_the_help_and_leaves_the_addin_hidden(refuses, described):
    on_open, helps = (
        re.sub(r"\b(Application|ThisWorkbook)\.", "Host.", source)
        for source in (vba.ON_OPEN, vba.descriptions())
    )
    application = interpreter(Server=WORKBOOK, Main=OPENING + on_open, Helps=helps)
    assert application.run("Opened", refuses) == [described, True, True, True]


def test_an_unknown_template_is_refused():
    with pytest.raises(MixoptError, match="template that mixopt does not know"):
        vba.bridge('Attribute VB_Name = "xlwings"\n')
