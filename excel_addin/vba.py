"""The add-in's VBA. xlwings' own generator imports only on Windows, and writes no wizard help."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable

from excel_addin import command, functions
from excel_addin.cell_range import FAILURE
from excel_addin.command import GET_EXTRA
from excel_addin.worksheet import CATEGORY, SIGNATURES, Signature
from mixopt_pandas.errors import MixoptError

_WRAPPER = """\
Function {name}({parameters})
    {name} = ReasonNotToCall()
    If {name} <> "" Then Exit Function
    On Error GoTo failed
    {name} = XLPy.CallUDF("{module}", "{name}", Array({arguments}))
    Exit Function
failed:
    {name} = {failure} & Err.Description
End Function
"""

_RETRY = """\
Sub MixoptRetry()
    ForgetFailedStart
    Application.CalculateFull
End Sub
"""

# xlwings' own test for the function wizard, the disabled "New" button, also holds while a workbook
# opens, and then leaves a placeholder in every cell. A cell with no formula yet cannot keep one.
_START_MODULE = """\
Option Explicit
Option Private Module

Private failedStart As String

Function ReasonNotToCall() As String
    Dim server
    If IsNewFormulaInWizard() Then
        ReasonNotToCall = {in_wizard}
        Exit Function
    End If
    ReasonNotToCall = failedStart
    If failedStart <> "" Then Exit Function
    On Error GoTo failed
    Set server = XLPy()
    Exit Function
failed:
    failedStart = {not_started} & Err.Description
    ReasonNotToCall = failedStart
End Function

Sub ForgetFailedStart()
    failedStart = ""
End Sub

Private Function IsNewFormulaInWizard() As Boolean
    On Error GoTo unknown
    If Application.Caller.HasFormula = False Then
        IsNewFormulaInWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
    End If
unknown:
End Function

' Left to itself, Windows would look for a bare name in Excel's current folder first.
Function PythonProgram() As String
    Dim program As String, folder As String, entry
    program = Replace(ExpandEnvironmentStrings({interpreter}), "/", "\\")
    PythonProgram = program
    If IsFullPath(program) Then Exit Function
    For Each entry In Split(ExpandEnvironmentStrings("%PATH%"), ";")
        folder = Replace(entry, Chr(34), "")
        If Right(folder, 1) <> "\\" Then folder = folder & "\\"
        If IsFullPath(folder) Then
            PythonProgram = folder & program
            If FileExists(folder & program) Then Exit Function
        End If
    Next
    Err.Raise 1000, , program & " is neither a full path nor on the PATH."
End Function

Private Function IsFullPath(ByVal text As String) As Boolean
    IsFullPath = (Mid(text, 2, 2) = ":\\" Or Left(text, 2) = "\\\\")
End Function
"""

# xlwings' own command names the active workbook, and runs under a cmd.exe that outlives a failed
# Python, so that the DLL waits two minutes for it.
_COMMAND = """\
Function XLPyCommand()
    XLPyCommand = Chr(34) & PythonProgram() & Chr(34) & {arguments}
End Function
"""

# MacroOptions can refuse a hidden workbook, which an add-in is. This is only help, so errors pass.
ON_OPEN = """\
Private Sub Workbook_Open()
    On Error Resume Next
    DescribeFunctions
    If Err.Number <> 0 Then
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
        DescribeFunctions
        ThisWorkbook.IsAddin = True
        Application.ScreenUpdating = True
    End If
    ThisWorkbook.Saved = True
End Sub
"""

# xlwings looks for its settings in the active workbook and its folder first, and imports from that
# folder. A workbook from a stranger could then choose what is run, so the settings are fixed.
_SETTINGS = """\
Function GetConfig(configKey As String, Optional default As String = "", _
        Optional source As String = "") As Variant
    Select Case UCase(configKey)
        Case "INTERPRETER_WIN"
            GetConfig = PythonProgram()
        Case "ADD_WORKBOOK_TO_PYTHONPATH"
            GetConfig = "false"
        Case "DEBUG UDFS", "SHOW CONSOLE"
            GetConfig = False
        Case Else
            GetConfig = default
    End Select
End Function
"""


def literal(text: str) -> str:
    """Text as a VBA expression in ASCII, which reads the same under every code page."""
    data = text.encode("utf-16-le")
    units = "".join(
        chr(int.from_bytes(data[at : at + 2], "little")) for at in range(0, len(data), 2)
    )
    parts = [
        '"{}"'.format(plain.replace('"', '""')) if plain else f"ChrW({ord(other)})"
        for plain, other in re.findall(r"([ -~]+)|(.)", units, re.DOTALL)
    ]
    # A line holds 1,023 characters, and a statement 25 lines.
    lines = [" & ".join(parts[at : at + 20]) for at in range(0, len(parts), 20)]
    return " & _\n".join(lines) or '""'


def wrappers() -> str:
    """A VBA function for each worksheet function, which hands its arguments to Python."""
    return "Option Explicit\n\n" + "\n".join([*map(_wrapper, SIGNATURES.values()), _RETRY])


def start(interpreter: str) -> str:
    """The procedures that find Python, start it once, and remember if that failed."""
    return _START_MODULE.format(
        interpreter=literal(interpreter),
        in_wizard=literal(f"{FAILURE}This is worked out when you press OK."),
        not_started=literal(
            f'{FAILURE}Python did not start; run "mixopt excel doctor". To try again, '
            "press Alt+F8 and run MixoptRetry. "
        ),
    )


def _wrapper(signature: Signature) -> str:
    parameters = (f"Optional {a.name}" if a.optional else a.name for a in signature.arguments)
    return _WRAPPER.format(
        name=signature.name,
        module=functions.__name__,
        parameters=", ".join(parameters),
        arguments=", ".join(argument.name for argument in signature.arguments),
        failure=literal(f'{FAILURE}Python did not answer; run "mixopt excel doctor". '),
    )


def descriptions() -> str:
    """The procedure that gives the function wizard its help."""
    calls = textwrap.indent("\n".join(map(_description, SIGNATURES.values())), "    ")
    return f"Option Explicit\nOption Private Module\n\nSub DescribeFunctions()\n{calls}\nEnd Sub\n"


def _description(signature: Signature) -> str:
    helps = _continued(literal(argument.help) for argument in signature.arguments)
    return "Application.MacroOptions " + _continued(
        [
            f'''Macro:="'" & ThisWorkbook.Name & "'!{signature.name}"''',
            f"Description:={literal(signature.help)}",
            f"Category:={literal(CATEGORY)}",
            f"ArgumentDescriptions:=Array({helps})",
        ]
    )


def _continued(items: Iterable[str]) -> str:
    return ", _\n    ".join(items)


def bridge(source: str) -> str:
    """xlwings' own module, with our settings and command, and kept out of Excel's function list."""
    source = source.replace("\r\n", "\n")
    edits = {
        r'(?<=\AAttribute VB_Name = "xlwings"\n)': "Option Private Module\n",
        r'(?<=Const PROJECT_NAME As String = )"\w+"': '"mixopt"',
        r"^Function GetConfig\(.*?^End Function\n": _SETTINGS,
        r"^Function XLPyCommand\(.*?^End Function\n": _COMMAND.format(
            arguments=literal(" " + " ".join(command.ARGUMENTS))
        ),
    }
    for pattern, text in edits.items():
        if (found := re.search(pattern, source, re.DOTALL | re.MULTILINE)) is None:
            raise MixoptError(
                "This version of xlwings has an add-in template that mixopt does not know; "
                + GET_EXTRA
            )
        source = source[: found.start()] + text + source[found.end() :]
    return source
