"""A built add-in in pyOpenVBA's interpreter, which has no Windows, DLL or function wizard.

On Windows, `dll` binds the interpreter to the real Windows and DLL.
"""

import re
import warnings

from pyopenvba.apps.excel import ExcelApplication

from mixopt_pandas.cli import main

PYTHON = "C:\\Users\\L'équipe R & D\\my env\\Scripts\\python.exe"
# One class plays Application, its calling cell, its buttons, and the Python server.
_OBJECT = """
Function Caller()
    If VarType(CellHasFormula) = vbString Then Caller = 2023 Else Set Caller = New StandIn
End Function
Function HasFormula()
    HasFormula = CellHasFormula
End Function
Function CommandBars(name)
    Set CommandBars = New StandIn
End Function
Function Controls(number)
    Set Controls = New StandIn
End Function
Function Enabled()
    Enabled = Not ButtonsDisabled
End Function
Sub CalculateFull()
    Recalculated = "recalculated"
End Sub
Function CallUDF(script, fname, args)
    If CStr(args(0)) = "crash" Then Err.Raise 462
    CallUDF = "answered"
End Function
"""
_EXCEL = """
Public CellHasFormula, ButtonsDisabled, Recalculated

Function Host()
    Set Host = New StandIn
End Function
"""
_WINDOWS = """
Public SearchPath, Failure, Starts As Long, LastCommand, LastLibrary

Sub Arrange(what, value)
    If what = "path" Then SearchPath = value
    If what = "failure" Then Failure = value
    If what = "formula" Then CellHasFormula = value
    If what = "buttons" Then ButtonsDisabled = Not value
End Sub
Function Seen()
    Seen = Array(Starts, LastCommand, LastLibrary, Recalculated)
End Function
Sub CloseWorkbook()
    ActiveWorkbook.Close False
End Sub
Function Expanded(text)
    Expanded = Replace(Replace(text, "%PATH%", SearchPath), "%HOME%", "C:\\Users\\Ana")
End Function
Function Attributes(path)
    If Left(path, 10) = "C:\\Windows" Then Err.Raise 53
    Attributes = 0
End Function
Function LoadLibrary(path)
    LastLibrary = path
    LoadLibrary = 1
End Function
Function Activated(command)
    Starts = Starts + 1
    LastCommand = command
    If Failure <> "" Then Err.Raise 1000, , Failure
    Set Activated = New StandIn
End Function
"""
_EXCEL_EDITS = {
    r"(?m)^( *#.*?)'.*": r"\1",  # The interpreter takes no comment after a directive.
    r"Application\.(?=Caller|CommandBars|CalculateFull)": "Host.",
}
_WINDOWS_EDITS = {
    r"(?m)^.*Declare .*Function LoadLibrary.*": "",
    r"If 0 <> XLPyDLLActivateAuto\(XLPy, XLPyCommand, 1\).*": "Set XLPy = Activated(XLPyCommand)",
    r"WScript\.ExpandEnvironmentStrings\(": "Expanded(",
    r"GetAttr\(": "Attributes(",
}


def addin_for(folder, python):
    assert main(["excel", "build", str(folder), *(["--python", python] if python else [])]) == 0
    return folder / "mixopt.xlam"


def modules_of(path):
    with warnings.catch_warnings(action="ignore"):  # of the old names that it calls pyparsing by
        from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(path))
    found = {name.split(".")[0]: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    return {name: code.replace("\r\n", "\n") for name, code in found.items()}


def loaded(addin):
    """With Windows and the DLL stood in for, as well as Excel."""
    application = with_excel_stood_in(addin, _WINDOWS_EDITS)
    application.add_module(_WINDOWS, name="WindowsStandIns")
    return application


def with_excel_stood_in(addin, more_edits=None):
    application = ExcelApplication()
    application.add_workbook()
    application.add_module(_OBJECT, name="StandIn", kind="class")
    application.add_module(_EXCEL, name="ExcelStandIns")
    for name, code in modules_of(addin).items():
        if name == "xlwings" or name.startswith("mixopt_"):
            for pattern, replacement in (_EXCEL_EDITS | (more_edits or {})).items():
                code = re.sub(pattern, replacement, code)
            application.add_module(code, name=name)
    return application
